//! The aliases that every session starts with. They are static text, and are in no scope.

use std::cell::RefCell;
use std::rc::Rc;

use crate::name::Name;
use crate::scope::{Definition, Meaning, Namespace, Options, Scope};
use crate::value::Str;

const BUILTIN: &str = "
    ?=Where-Object %=ForEach-Object cd=Set-Location chdir=Set-Location clc=Clear-Content
    clhy=Clear-History cli=Clear-Item clp=Clear-ItemProperty cls=Clear-Host clv=Clear-Variable
    copy=Copy-Item cpi=Copy-Item cvpa=Convert-Path dbp=Disable-PSBreakpoint del=Remove-Item
    dir=Get-ChildItem ebp=Enable-PSBreakpoint echo=Write-Output epal=Export-Alias
    epcsv=Export-Csv erase=Remove-Item etsn=Enter-PSSession exsn=Exit-PSSession fc=Format-Custom
    fhx=Format-Hex fl=Format-List foreach=ForEach-Object ft=Format-Table fw=Format-Wide
    gal=Get-Alias gbp=Get-PSBreakpoint gc=Get-Content gcb=Get-Clipboard gci=Get-ChildItem
    gcm=Get-Command gcs=Get-PSCallStack gdr=Get-PSDrive gerr=Get-Error ghy=Get-History
    gi=Get-Item gjb=Get-Job gl=Get-Location gm=Get-Member gmo=Get-Module gp=Get-ItemProperty
    gps=Get-Process gpv=Get-ItemPropertyValue group=Group-Object gsn=Get-PSSession
    gtz=Get-TimeZone gu=Get-Unique gv=Get-Variable h=Get-History history=Get-History
    icm=Invoke-Command iex=Invoke-Expression ihy=Invoke-History ii=Invoke-Item ipal=Import-Alias
    ipcsv=Import-Csv ipmo=Import-Module irm=Invoke-RestMethod iwr=Invoke-WebRequest md=mkdir
    measure=Measure-Object mi=Move-Item move=Move-Item mp=Move-ItemProperty nal=New-Alias
    ndr=New-PSDrive ni=New-Item nmo=New-Module nsn=New-PSSession nv=New-Variable oh=Out-Host
    popd=Pop-Location pushd=Push-Location pwd=Get-Location r=Invoke-History
    rbp=Remove-PSBreakpoint rcjb=Receive-Job rcsn=Receive-PSSession rd=Remove-Item
    rdr=Remove-PSDrive ren=Rename-Item ri=Remove-Item rjb=Remove-Job rmo=Remove-Module
    rni=Rename-Item rnp=Rename-ItemProperty rp=Remove-ItemProperty rsn=Remove-PSSession
    rv=Remove-Variable rvpa=Resolve-Path sajb=Start-Job sal=Set-Alias saps=Start-Process
    sbp=Set-PSBreakpoint scb=Set-Clipboard select=Select-Object set=Set-Variable si=Set-Item
    sl=Set-Location sls=Select-String sp=Set-ItemProperty spjb=Stop-Job spps=Stop-Process
    sv=Set-Variable type=Get-Content where=Where-Object wjb=Wait-Job";

/// All the others are read-only.
const WRITABLE: &str =
    "cd chdir cls copy del dir echo erase etsn exsn fhx gcb gjb gsn gtz h history icm
    md move nsn popd pushd pwd r rcjb rd ren rjb rsn sajb scb set sls spjb type wjb";
const IN_ALL_SCOPES: &str =
    "? % cd copy del dir echo fc fl foreach ft fw md move popd pushd select where";

thread_local!(static REMOVED: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) });

/// Each name, with the command that it stands for.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let pairs = BUILTIN
        .split_ascii_whitespace()
        .filter_map(|pair| pair.split_once('='));
    pairs.filter(|(name, _)| !REMOVED.with_borrow(|removed| removed.contains(name)))
}

pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    // No alias has a dash, so the names of cmdlets need no search.
    if name.contains('-') {
        return None;
    }
    all().find(|(own, _)| own.eq_ignore_ascii_case(name))
}

/// A built-in alias in the form that scopes keep theirs in.
pub fn definition((name, target): (&str, &str)) -> Definition {
    let is_in = |list: &str| list.split_ascii_whitespace().any(|own| own == name);
    let read_only = if is_in(WRITABLE) {
        0
    } else {
        Options::READ_ONLY.0
    };
    let all_scope = if is_in(IN_ALL_SCOPES) {
        Options::ALL_SCOPE.0
    } else {
        0
    };
    Definition {
        name: name.into(),
        meaning: Meaning::Alias(target.into()),
        options: Options(read_only | all_scope),
        description: Str::empty(),
    }
}

/// The alias that a scope sees, with the scope that has it. Built-in ones count as global.
pub fn locate(from: Scope, name: &Str) -> Option<(Scope, Rc<Definition>)> {
    from.locate(Namespace::Aliases, Name::of(name))
        .or_else(|| Some((Scope::global(), definition(find(name.as_ascii()?)?).into())))
}

/// Tells whether there was such an alias.
pub fn remove(name: &str) -> bool {
    let Some((own, _)) = find(name) else {
        return false;
    };
    REMOVED.with_borrow_mut(|removed| removed.push(own));
    Name::new(own).command_changed();
    true
}
