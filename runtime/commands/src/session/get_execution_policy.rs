//! `Get-ExecutionPolicy`

use psjit_core::command::{Cmdlet, Run};
use psjit_core::types::TypeDef;
use psjit_core::value::Value;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-ExecutionPolicy Microsoft.PowerShell.Commands.GetExecutionPolicyCommand
        -Scope String (Process|CurrentUser|LocalMachine|UserPolicy|MachinePolicy) position=0 by-name
        -List SwitchParameter unsupported",
    summary: "Gets the policy on running scripts, which outside Windows is unrestricted in every scope.",
    examples: &[("\"$(Get-ExecutionPolicy)\"", "Unrestricted")],
    run: Run::Each(|cx| cx.write(Value::enumeration(POLICY.ty(), 0))),
};

pub static POLICY: TypeDef = TypeDef::enumeration(
    "Microsoft.PowerShell.ExecutionPolicy",
    "Unrestricted=0 RemoteSigned=1 AllSigned=2 Restricted=3 Bypass=4 Undefined=5",
);
