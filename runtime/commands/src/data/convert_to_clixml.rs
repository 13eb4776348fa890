//! `ConvertTo-CliXml`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::value::Value;

use super::clixml::{DEFAULT_DEPTH, Writer};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-CliXml Microsoft.PowerShell.Commands.ConvertToClixmlCommand
        -InputObject PSObject position=0 mandatory pipeline
        -Depth Int32 range=1..",
    summary: "Writes objects, with their types, as XML text.",
    examples: &[("([xml](ConvertTo-CliXml 1.5)).Objs.Db", "1.5")],
    run: Run::Stage(|_| Ok(Box::new(Convert(Vec::new())))),
};

struct Convert(Vec<Value>);

impl Stage for Convert {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.0.extend(cx.input());
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let mut writer = Writer::new(cx.int("Depth").unwrap_or(DEFAULT_DEPTH));
        self.0.iter().try_for_each(|item| writer.add(item))?;
        cx.write(writer.finish())
    }
}
