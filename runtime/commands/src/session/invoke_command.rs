//! `Invoke-Command`, on this computer.

use psjit_core::command::{Argument, Call, Cmdlet, Command, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::pipeline;
use psjit_core::script::{Inputs, Placement};
use psjit_core::value::Value;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Invoke-Command Microsoft.PowerShell.Commands.InvokeCommandCommand default=InProcess
        -ScriptBlock|Command ScriptBlock position=0 mandatory in InProcess
        -NoNewScope SwitchParameter in InProcess
        -InputObject PSObject pipeline
        -ArgumentList|Args Object[]
        -Session Object unsupported
        -ComputerName|Cn Object unsupported
        -ConnectionUri|URI|CU Object unsupported
        -HostName Object unsupported
        -SSHConnection Object unsupported
        -VMId|VMGuid Object unsupported
        -VMName Object unsupported
        -ContainerId Object unsupported
        -Credential Object unsupported
        -FilePath|PSPath Object unsupported
        -AsJob SwitchParameter unsupported",
    summary: "Runs a script block.",
    examples: &[("Invoke-Command { $args[0] * 2 } -ArgumentList 4", "8")],
    run: Run::Stage(|_| Ok(Box::new(InvokeCommand::default()))),
};

#[derive(Default)]
struct InvokeCommand {
    input: Vec<Value>,
}

impl Stage for InvokeCommand {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.input.extend(cx.input());
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let Some(block) = cx.block("ScriptBlock") else {
            return Ok(());
        };
        let arguments = cx.list("ArgumentList");
        let is_dotted = cx.switch("NoNewScope");
        if self.input.is_empty() && !cx.expects_input() {
            let inputs = Inputs {
                placement: if is_dotted {
                    Placement::Dotted
                } else {
                    Placement::Child
                },
                arguments: &arguments,
                ..Inputs::default()
            };
            return block.invoke(inputs, cx.output());
        }
        let arguments = arguments.into_iter().map(Argument::Value).collect();
        let call = Call::new(
            Command::Function { name: None, block },
            arguments,
            cx.origin().clone(),
        );
        let input = std::mem::take(&mut self.input).into();
        pipeline::run(vec![Call { is_dotted, ..call }], Some(&input), cx.output())
    }
}
