# Runs common operations at one and at ten times a size, and fails if any takes over 20 times as long.
#   psjit benches/growth.ps1 [-Size 20000] [-Name 'csv*']
param([int] $Size = 20000, [string] $Name = '*')

$MostGrowth = 20
# Times below this many milliseconds are mostly noise.
$Resolution = 2

function Get-Number([int] $n) { foreach ($i in 1..$n) { ($i * 7919L) % $n } }
function Get-Word([int] $n) { foreach ($i in Get-Number $n) { "word$i" } }
function Get-Row([int] $n) {
    foreach ($i in Get-Number $n) { [pscustomobject]@{ Id = $i; Name = "name $i"; Team = "t$($i -shr 2)" } }
}

$operations = [ordered]@{
    'array +='        = { param($n) $a = @(); foreach ($i in 1..$n) { $a += $i } }
    'property +='     = { param($n) $o = @{ a = @(); s = '' }; foreach ($i in 1..$n) { $o.a += $i; $o.s += 'ab' } }
    'string +='       = { param($n) $s = ''; foreach ($i in 1..$n) { $s += "é$i" } }
    'string indexing' = { param($n) $s = 'é' * $n; for ($i = 0; $i -lt $n; $i++) { $null = $s[$i], $s.Substring($i, 1) } }
    'split, replace'  = { param($n) $null = (((Get-Word $n) -join ' é') -replace '\d+', '<$0>') -split '\s' }
    'queue'           = {
        param($n)
        $q = [Collections.Generic.Queue[int]]::new()
        foreach ($i in 1..$n) { $q.Enqueue($i) }
        while ($q.Count) { $null = $q.Dequeue() }
    }
    'priority queue'  = {
        param($n)
        $q = [Collections.Generic.PriorityQueue[long, long]]::new()
        foreach ($i in Get-Number $n) { $q.Enqueue($i, $i) }
        while ($q.Count) { $null = $q.Dequeue() }
    }
    'ordered removal' = { param($n) $t = [ordered]@{}; foreach ($w in Get-Word $n) { $t[$w] = 1 }; foreach ($w in Get-Word $n) { $t.Remove($w) } }
    'sort'            = { param($n) $null = Get-Row $n | Sort-Object Team, Id }
    'sort -Unique'    = { param($n) $null = Get-Word $n | Sort-Object -Unique }
    'group'           = { param($n) $null = Get-Row $n | Group-Object Team }
    'group by two'    = { param($n) $null = Get-Row $n | Group-Object Team, Id }
    'select -Unique'  = { param($n) $null = Get-Word $n | Select-Object -Unique; $null = Get-Number $n | Select-Object -Unique }
    'rows -Unique'    = { param($n) $null = Get-Row $n | Select-Object Team -Unique }
    'compare'         = { param($n) $null = Compare-Object (Get-Word $n) (Get-Word (2 * $n)) }
    'compare rows'    = { param($n) $null = Compare-Object (Get-Row $n) (Get-Row (2 * $n)) -Property Id, Team }
    'csv'             = { param($n) $null = Get-Row $n | ConvertTo-Csv | ConvertFrom-Csv }
    'json rows'       = { param($n) $null = Get-Row $n | ConvertTo-Json | ConvertFrom-Json }
    'json keys'       = { param($n) $null = "{`"$((Get-Word $n) -join '":1,"')`":1}" | ConvertFrom-Json | ConvertTo-Json }
    'table'           = { param($n) $null = Get-Row $n | Format-Table | Out-String }
    'parser'          = { param($n) $null = [scriptblock]::Create("if (`$a) { f `"x `$b`" }`n" * $n + "# $(New-Guid)") }
    'long script'     = { param($n) Invoke-Expression (-join (Get-Word $n).ForEach{ "`$$_ = 1`n" }) }
    'cycles'          = { param($n) $all = foreach ($i in 1..(5 * $n)) { $t = @{}; $t.self = $t; $t } }
}

function Measure-Best([scriptblock] $operation, [int] $n) {
    $times = foreach ($run in 1..2) { (Measure-Command { & $operation $n }).TotalMilliseconds }
    ($times | Measure-Object -Minimum).Minimum
}

$failures = 0
'{0,-16} {1,10} {2,10} {3,7}' -f 'operation', '1x, ms', '10x, ms', 'growth'
foreach ($key in @($operations.Keys) -like $Name) {
    $small = Measure-Best $operations[$key] $Size
    $large = Measure-Best $operations[$key] (10 * $Size)
    $growth = $large / [math]::Max($small, $Resolution)
    $verdict = if ($growth -gt $MostGrowth) { $failures++; '  too steep' }
    '{0,-16} {1,10:F1} {2,10:F1} {3,7:F1}{4}' -f $key, $small, $large, $growth, $verdict
}
exit [int]($failures -gt 0)
