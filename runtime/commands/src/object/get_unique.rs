//! `Get-Unique`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::Case;
use psjit_core::value::Value;

use super::order;
use crate::property;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Unique Microsoft.PowerShell.Commands.GetUniqueCommand default=AsString
        -InputObject PSObject pipeline
        -AsString SwitchParameter in AsString
        -OnType SwitchParameter in UniqueByType
        -CaseInsensitive SwitchParameter",
    summary: "Drops each object that equals the one before it.",
    examples: &[("1, 1, 2, 1 | Get-Unique", "1\n2\n1")],
    run: Run::Stage(|cx| Ok(Box::new(Unique::new(cx)))),
};

struct Unique {
    key_of: fn(&Value) -> Result<Value>,
    case: Case,
    last: Option<Value>,
}

impl Unique {
    fn new(cx: &Context) -> Unique {
        let key_of: fn(&Value) -> Result<Value> = if cx.switch("OnType") {
            |item| Ok(property::type_name(item).into())
        } else if cx.switch("AsString") {
            |item| Ok(convert::to_string(item)?.into())
        } else {
            |item| Ok(item.clone())
        };
        Unique {
            key_of,
            case: order::strict_case_rule(cx),
            last: None,
        }
    }
}

impl Stage for Unique {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        let key = (self.key_of)(&item)?;
        if let Some(last) = &self.last
            && order::compare(&key, last, self.case)?.is_eq()
        {
            return Ok(());
        }
        self.last = Some(key);
        cx.write(item)
    }
}
