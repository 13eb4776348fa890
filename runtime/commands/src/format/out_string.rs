//! `Out-String`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::value::Str;

use super::Page;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Out-String Microsoft.PowerShell.Commands.OutStringCommand default=NoNewLineFormatting
        -Stream SwitchParameter in StreamFormatting
        -Width Int32 range=2..
        -NoNewline SwitchParameter in NoNewLineFormatting
        -InputObject PSObject pipeline",
    summary: "Gives the text that objects would be shown as.",
    examples: &[
        ("(1, 2 | Out-String).Length", "4"),
        ("1, 2 | Out-String -NoNewline", "12"),
    ],
    run: Run::Stage(|cx| Ok(Box::new(OutString::new(cx)))),
};

pub static STREAM_CMDLET: Cmdlet = Cmdlet {
    declaration: "oss Microsoft.PowerShell.Commands.OutStringCommand
        -Width Int32 range=2..
        -InputObject PSObject pipeline",
    summary: "Stands for Out-String -Stream.",
    examples: &[("(@{ a = 1 } | oss).Count", "5")],
    run: Run::Stage(|cx| {
        let result = Gathered::Lines(Vec::new());
        Ok(Box::new(OutString {
            page: Page::for_command(cx),
            result,
        }))
    }),
};

struct OutString {
    page: Page,
    result: Gathered,
}

enum Gathered {
    /// The lines that have not been passed on yet.
    Lines(Vec<Str>),
    Text {
        text: String,
        terminator: &'static str,
    },
}

impl Gathered {
    fn add(&mut self, line: &str) {
        match self {
            Gathered::Lines(lines) => lines.push(line.into()),
            Gathered::Text { text, terminator } => text.extend([line, terminator]),
        }
    }
}

impl OutString {
    fn new(cx: &Context) -> OutString {
        let terminator = if cx.switch("NoNewline") { "" } else { "\n" };
        OutString {
            page: Page::for_command(cx),
            result: match cx.switch("Stream") {
                true => Gathered::Lines(Vec::new()),
                false => Gathered::Text {
                    text: String::new(),
                    terminator,
                },
            },
        }
    }
}

impl Stage for OutString {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let item = cx.input().unwrap_or_default();
        self.page.add(&item, &mut |line| self.result.add(line))?;
        match &mut self.result {
            Gathered::Lines(lines) => lines.drain(..).try_for_each(|line| cx.write(line)),
            Gathered::Text { .. } => Ok(()),
        }
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        self.page.end(&mut |line| self.result.add(line))?;
        match &mut self.result {
            Gathered::Lines(lines) => lines.drain(..).try_for_each(|line| cx.write(line)),
            Gathered::Text { text, .. } => cx.write(text.as_str()),
        }
    }
}
