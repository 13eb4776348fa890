//! `Join-String`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::text::TextBuf;
use psjit_core::text::culture::{Culture, INVARIANT};
use psjit_core::value::{Str, Value};
use psjit_core::{convert, enumerate, name, scope};

use crate::property::Expression;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Join-String Microsoft.PowerShell.Commands.Utility.JoinStringCommand default=default
        -Property PSPropertyExpression position=0
        -Separator String position=1
        -OutputPrefix|op String
        -OutputSuffix|os String
        -SingleQuote SwitchParameter in SingleQuote
        -DoubleQuote SwitchParameter in DoubleQuote
        -FormatString String in Format
        -UseCulture SwitchParameter
        -InputObject PSObject[] pipeline",
    summary: "Joins objects, or a property of each, into one string.",
    examples: &[(
        "1..3 | Join-String -Separator ', ' -SingleQuote",
        "'1', '2', '3'",
    )],
    run: Run::Stage(|cx| Ok(Box::new(JoinString::new(cx)?))),
};

struct JoinString {
    property: Option<Expression>,
    separator: Str,
    quote: &'static str,
    template: Option<Str>,
    culture: &'static Culture,
    text: TextBuf,
    is_first: bool,
}

impl JoinString {
    fn new(cx: &Context) -> Result<JoinString> {
        let property = cx.get("Property").filter(|property| !property.is_null());
        let separator = cx.get("Separator").or_else(|| scope::lookup(name!("OFS")));
        Ok(JoinString {
            property: property.as_ref().map(Expression::of).transpose()?,
            separator: convert::to_string(&separator.unwrap_or_default())?,
            quote: match (cx.switch("SingleQuote"), cx.switch("DoubleQuote")) {
                (true, _) => "'",
                (_, true) => "\"",
                _ => "",
            },
            template: cx
                .string("FormatString")
                .filter(|template| !template.is_empty()),
            culture: if cx.switch("UseCulture") {
                Culture::current()
            } else {
                &INVARIANT
            },
            text: cx.string("OutputPrefix").unwrap_or_default().text().into(),
            is_first: true,
        })
    }

    fn add(&mut self, item: Value) -> Result<()> {
        let value = match &self.property {
            Some(property) => property.get_or_null(&item)?,
            None => item,
        };
        let text = match &self.template {
            Some(template) => convert::format_composite(template, &[value], self.culture)?,
            None if std::ptr::eq(self.culture, &INVARIANT) => convert::to_string(&value)?,
            None => convert::display_string(&value)?,
        };
        if !std::mem::take(&mut self.is_first) {
            self.text.push_text(self.separator.text());
        }
        self.text.push_str(self.quote);
        self.text.push_text(text.text());
        self.text.push_str(self.quote);
        Ok(())
    }
}

impl Stage for JoinString {
    fn process(&mut self, cx: &Context) -> Result<()> {
        match cx.input().filter(|input| !input.is_null()) {
            Some(items) => enumerate::for_each(&items, |item| self.add(item)),
            None => Ok(()),
        }
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        self.text
            .push_text(cx.string("OutputSuffix").unwrap_or_default().text());
        cx.write(self.text.as_text())
    }
}
