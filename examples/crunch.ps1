# Three classic workloads in plain PowerShell, each timed: an array, recursion, and floating point.
#
#     psjit examples/crunch.ps1 [-Limit 20000000]
param([int] $Limit = 20000000)

function Measure-Prime([int] $Limit) {
    $composite = [bool[]]::new($Limit + 1)
    $count = 0
    for ($n = 2; $n -le $Limit; $n++) {
        if ($composite[$n]) { continue }
        $count++
        for ($multiple = 2 * $n; $multiple -le $Limit; $multiple += $n) {
            $composite[$multiple] = $true
        }
    }
    $count
}

function Get-Partition($Sum, $Largest) {
    if ($Sum -eq 0) { return 1 }
    if ($Sum -lt 0 -or $Largest -eq 0) { return 0 }
    (Get-Partition ($Sum - $Largest) $Largest) + (Get-Partition $Sum ($Largest - 1))
}

function Get-Pi([int] $Steps) {
    $area = 0.0
    for ($i = 0; $i -lt $Steps; $i++) {
        $x = ($i + 0.5) / $Steps
        $area += [math]::Sqrt(1 - $x * $x)
    }
    [math]::Round(4 * $area / $Steps, 8)
}

function Show-Result([string] $Title, [scriptblock] $Work) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $result = & $Work
    '{0,-28}{1,12}{2,8} ms' -f $Title, $result, $clock.ElapsedMilliseconds
}

Show-Result "Primes up to $Limit" { Measure-Prime $Limit }
Show-Result 'Ways to add up to 55' { Get-Partition 55 55 }
Show-Result "Pi in $Limit steps" { Get-Pi $Limit }
