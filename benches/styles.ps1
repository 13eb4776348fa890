# One small job, written in several styles. A row far above its neighbours is a cliff.
param([int]$Size = 3000000)

class Point {
    [int]$X
    Point([int]$x) { $this.X = $x }
}

function Get-Weight($Number) { $Number % 7 }

$null = New-Module { function Get-ModuleWeight($Number) { $Number % 7 } }

$styles = [ordered]@{
    'for'              = { param($n) $sum = 0; for ($i = 1; $i -le $n; $i++) { $sum += $i % 7 }; $sum }
    'for, typed'       = { param([int]$n) [int]$sum = 0; for ([int]$i = 1; $i -le $n; $i++) { $sum += $i % 7 }; $sum }
    'foreach'          = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += $i % 7 }; $sum }
    'ForEach-Object'   = { param($n) $sum = 0; 1..$n | ForEach-Object { $sum += $_ % 7 }; $sum }
    'Measure-Object'   = { param($n) [int](1..$n | ForEach-Object { $_ % 7 } | Measure-Object -Sum).Sum }
    'script scope'     = { param($n) $script:sum = 0; foreach ($i in 1..$n) { $script:sum += $i % 7 }; $script:sum }
    'try'              = { param($n) $sum = 0; foreach ($i in 1..$n) { try { $sum += $i % 7 } catch { throw } }; $sum }
    'function'         = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += Get-Weight $i }; $sum }
    'module function'  = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += Get-ModuleWeight $i }; $sum }
    'process block'    = { param($n) 1..$n | & { begin { $sum = 0 } process { $sum += $_ % 7 } end { $sum } } }
    'class'            = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += [Point]::new($i).X % 7 }; $sum }
    'pscustomobject'   = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += ([pscustomobject]@{ X = $i }).X % 7 }; $sum }
    'hashtable'        = { param($n) $sum = 0; foreach ($i in 1..$n) { $sum += @{ X = $i }.X % 7 }; $sum }
    'strict mode'      = { param($n) Set-StrictMode -Version Latest; $sum = 0; foreach ($i in 1..$n) { $sum += Get-Weight $i }; $sum }
}

$expected = & $styles['for'] $Size
foreach ($name in $styles.Keys) {
    $watch = [Diagnostics.Stopwatch]::StartNew()
    $result = & $styles[$name] $Size
    if ($result -ne $expected) { throw "The style '$name' gave $result instead of $expected." }
    '{0,-18}{1,8:F1} ns' -f $name, ($watch.Elapsed.TotalMilliseconds * 1e6 / $Size)
}
