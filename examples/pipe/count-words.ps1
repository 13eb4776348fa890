# A stage for a distributed engine: lines in, and a "word<TAB>count" line out for each word.
param([int] $MinimumLength = 1)

$counts = @{}
foreach ($line in $input) {
    foreach ($word in $line.ToLowerInvariant() -split '\W+') {
        if ($word.Length -ge $MinimumLength) { $counts[$word]++ }
    }
}
foreach ($entry in $counts.GetEnumerator()) { "$($entry.Key)`t$($entry.Value)" }
