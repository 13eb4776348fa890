//! `ConvertTo-Json`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::value::Value;

use super::json::writer::{self, Escaping, Options};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-Json Microsoft.PowerShell.Commands.ConvertToJsonCommand
        -InputObject Object position=0 mandatory pipeline allow-null allow-empty
        -Depth Int32 range=0..100
        -Compress SwitchParameter
        -EnumsAsStrings SwitchParameter
        -AsArray SwitchParameter
        -EscapeHandling StringEscapeHandling (Default|EscapeNonAscii|EscapeHtml)",
    summary: "Writes objects as JSON text.",
    examples: &[(
        "@{ a = 1, 'x' } | ConvertTo-Json -Compress",
        r#"{"a":[1,"x"]}"#,
    )],
    run: Run::Stage(|_| Ok(Box::new(Inputs(Vec::new())))),
};

struct Inputs(Vec<Value>);

impl Stage for Inputs {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.0.push(cx.input().unwrap_or_default());
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let value = match &self.0[..] {
            [] => return Ok(()),
            [only] if !cx.switch("AsArray") => only.clone(),
            _ => std::mem::take(&mut self.0).into(),
        };
        let depth = cx.int("Depth").unwrap_or(2);
        let options = Options {
            depth: depth as usize,
            is_compact: cx.switch("Compress"),
            names_enums: cx.switch("EnumsAsStrings"),
            escaping: match cx.choice("EscapeHandling") {
                Some("EscapeNonAscii") => Escaping::NonAscii,
                Some("EscapeHtml") => Escaping::Html,
                _ => Escaping::Least,
            },
        };
        let document = writer::write(&value, options)?;
        if document.is_truncated {
            cx.warning(format!("Objects nested more than {depth} deep were written as text. Raise -Depth to keep them."))?;
        }
        cx.write(document.text)
    }
}
