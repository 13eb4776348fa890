//! `Get-Verb`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Value};

use super::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Verb Microsoft.PowerShell.Commands.GetVerbCommand
        -Verb String[] position=0 pipeline by-name
        -Group String[] (Common|Communications|Data|Diagnostic|Lifecycle|Other|Security) position=1 pipeline by-name",
    summary: "Lists the verbs that commands' names should start with.",
    examples: &[("(Get-Verb Invoke).Group", "Lifecycle")],
    run: Run::Each(process),
};

pub static VERB_INFO: TypeDef = TypeDef::class("System.Management.Automation.VerbInfo").fields(&[
    "Verb: String",
    "AliasPrefix: String",
    "Group: String",
]);

/// Each group's verbs, with the letters that their aliases start with.
const GROUPS: &[(&str, &str)] = &[
    (
        "Common",
        "Add=a Clear=cl Close=cs Copy=cp Enter=et Exit=ex Find=fd Format=f Get=g Hide=h Join=j
        Lock=lk Move=m New=n Open=op Optimize=om Push=pu Pop=pop Redo=re Remove=r Rename=rn Reset=rs
        Resize=rz Search=sr Select=sc Set=s Show=sh Skip=sk Split=sl Step=st Switch=sw Undo=un
        Unlock=uk Watch=wc",
    ),
    (
        "Communications",
        "Connect=cc Disconnect=dc Read=rd Receive=rc Send=sd Write=wr",
    ),
    (
        "Data",
        "Backup=ba Checkpoint=ch Compare=cr Compress=cm Convert=cv ConvertFrom=cf ConvertTo=ct
        Dismount=dm Edit=ed Expand=en Export=ep Group=gp Import=ip Initialize=in Limit=l Merge=mg
        Mount=mt Out=o Publish=pb Restore=rr Save=sv Sync=sy Unpublish=ub Update=ud",
    ),
    (
        "Diagnostic",
        "Debug=db Measure=ms Ping=pi Repair=rp Resolve=rv Test=t Trace=tr",
    ),
    (
        "Lifecycle",
        "Approve=ap Assert=as Build=bd Complete=cmp Confirm=cn Deny=dn Deploy=dp Disable=d
        Enable=e Install=is Invoke=i Register=rg Request=rq Restart=rt Resume=ru Start=sa Stop=sp
        Submit=sb Suspend=ss Uninstall=us Unregister=ur Wait=w",
    ),
    ("Other", "Use=u"),
    (
        "Security",
        "Block=bl Grant=gr Protect=pt Revoke=rk Unblock=ul Unprotect=up",
    ),
];

/// The fields of each `VerbInfo`.
fn verbs() -> impl Iterator<Item = [&'static str; 3]> {
    GROUPS.iter().flat_map(|&(group, verbs)| {
        let pairs = verbs
            .split_ascii_whitespace()
            .filter_map(|pair| pair.split_once('='));
        pairs.map(move |(verb, prefix)| [verb, prefix, group])
    })
}

/// Whether a module may use a verb without a warning. That covers a few that only cmdlets have.
pub fn is_approved(verb: &str) -> bool {
    let mut allowed = verbs()
        .map(|[own, ..]| own)
        .chain(["ForEach", "Sort", "Tee", "Where"]);
    allowed.any(|own| own.eq_ignore_ascii_case(verb))
}

fn process(cx: &Context) -> Result<()> {
    let (wanted, groups) = (names::patterns(cx, "Verb")?, names::patterns(cx, "Group")?);
    for fields @ [verb, _, group] in verbs() {
        if names::admits(&wanted, &verb.into()) && names::admits(&groups, &group.into()) {
            cx.write(Object::new(VERB_INFO.ty().shape(), fields.map(Value::from)))?;
        }
    }
    Ok(())
}
