//! The cmdlets that `pwsh` has and psjit lacks, so that an error can tell them from misspellings.

const CMDLETS: &str = "
    Add-History Clear-History Clear-ItemProperty Copy-ItemProperty Debug-Job Debug-Process
    Debug-Runspace Disable-ExperimentalFeature Disable-PSBreakpoint Disable-RunspaceDebug
    Enable-ExperimentalFeature Enable-PSBreakpoint Enable-RunspaceDebug Enter-PSHostProcess
    Enter-PSSession Exit-PSHostProcess Exit-PSSession Export-Alias Export-FormatData
    Export-PSSession Get-Clipboard Get-CmsMessage Get-Credential Get-Event Get-EventSubscriber
    Get-FormatData Get-History Get-Job Get-MarkdownOption Get-PSBreakpoint Get-PSHostProcessInfo
    Get-PSSession Get-PSSubsystem Get-PfxCertificate Get-Runspace Get-RunspaceDebug Get-TraceSource
    Import-Alias Import-PSSession Invoke-History Invoke-Item Invoke-RestMethod Invoke-WebRequest
    Move-ItemProperty New-Event New-ItemProperty New-PSRoleCapabilityFile New-PSSession
    New-PSSessionConfigurationFile New-PSSessionOption New-PSTransportOption Protect-CmsMessage
    Receive-Job Register-ArgumentCompleter Register-EngineEvent Register-ObjectEvent Remove-Event
    Remove-ItemProperty Remove-Job Remove-PSBreakpoint Remove-PSSession Rename-ItemProperty
    Restart-Computer Save-Help Send-MailMessage Set-Clipboard Set-Date Set-ExecutionPolicy
    Set-MarkdownOption Set-PSBreakpoint Set-PSDebug Set-TraceSource Show-Markdown Start-Job
    Start-Process Start-ThreadJob Start-Transcript Stop-Computer Stop-Job Stop-Process
    Stop-Transcript Switch-Process Test-Connection Trace-Command Unblock-File Unprotect-CmsMessage
    Unregister-Event Update-FormatData Update-Help Wait-Debugger Wait-Event Wait-Job Wait-Process";

pub fn cmdlets() -> impl Iterator<Item = &'static str> {
    CMDLETS.split_ascii_whitespace()
}

pub fn is_cmdlet(name: &str) -> bool {
    cmdlets().any(|own| own.eq_ignore_ascii_case(name))
}
