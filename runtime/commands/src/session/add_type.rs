//! `Add-Type`, as far as it needs no compiler.

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::prepare;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Add-Type Microsoft.PowerShell.Commands.AddTypeCommand default=FromSource
        -TypeDefinition String position=0 mandatory unsupported in FromSource
        -Name String position=0 mandatory unsupported in FromMember
        -MemberDefinition String[] position=1 mandatory unsupported in FromMember
        -Namespace|NS String unsupported in FromMember
        -UsingNamespace|Using String[] unsupported in FromMember
        -Path String[] position=0 mandatory unsupported in FromPath
        -LiteralPath|PSPath|LP String[] mandatory unsupported in FromLiteralPath
        -AssemblyName|AN String[] mandatory in FromAssemblyName
        -Language String unsupported
        -ReferencedAssemblies|RA String[] unsupported
        -OutputAssembly|OA String unsupported
        -OutputType|OT String unsupported
        -PassThru SwitchParameter unsupported
        -IgnoreWarnings SwitchParameter unsupported
        -CompilerOptions String[] unsupported",
    summary: "Asks for assemblies of .NET itself, whose types are built in.",
    examples: &[(
        "Add-Type -AssemblyName System.Numerics; \"$([bigint]::Pow(2, 70))\"",
        "1180591620717411303424",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    cx.strings("AssemblyName")
        .iter()
        .try_for_each(|name| prepare::use_assembly(&name.to_str()))
}
