//! What the four `Format-*` cmdlets share.

use psjit_core::command::{Context, Stage};
use psjit_core::error::{Category, Result, exceptions};

use super::shaping::column::Column;
use super::shaping::{Expansion, Request, Shaper, Style};

/// A declaration: the command's own lines, then the parameters that all four have.
macro_rules! format_declaration {
    ($own:literal) => {
        concat!(
            $own,
            "
            -GroupBy Object
            -View String
            -ShowError SwitchParameter
            -DisplayError SwitchParameter
            -Force SwitchParameter
            -Expand String (CoreOnly|EnumOnly|Both)
            -InputObject PSObject pipeline"
        )
    };
}
pub(super) use format_declaration;

/// Reads the shared parameters. A calculated property may have these keys.
pub fn request(cx: &Context, style: Style, keys: &[&'static str]) -> Result<Request> {
    let properties = match cx.get("Property").filter(|given| !given.is_null()) {
        Some(given) => psjit_core::enumerate::to_vec(&given)?,
        None => Vec::new(),
    };
    if !properties.is_empty() && cx.has("View") {
        let error = exceptions::ARGUMENT.error("-Property and -View cannot be used together.");
        return Err(error
            .id("FormatCannotSpecifyViewAndProperty")
            .category(Category::InvalidArgument));
    }
    let group_by = cx.get("GroupBy").filter(|key| !key.is_null());
    Ok(Request {
        style: Some(style),
        properties: properties
            .iter()
            .map(|given| Column::parse(given, keys))
            .collect::<Result<_>>()?,
        view: cx.string("View"),
        group_by: group_by
            .map(|key| Column::parse(&key, &["Name", "Label", "FormatString"]))
            .transpose()?,
        expansion: match cx.choice("Expand") {
            Some("CoreOnly") => Expansion::Itself,
            Some("Both") => Expansion::Both,
            _ => Expansion::Items,
        },
        is_forced: cx.switch("Force"),
        ..Request::default()
    })
}

pub fn start(cx: &Context, request: Request) -> Result<Box<dyn Stage>> {
    let mut shaper = Shaper::new(request);
    shaper.errors.are_marked = cx.switch("DisplayError");
    shaper.errors.kept = cx.switch("ShowError").then(Vec::new);
    Ok(Box::new(shaper))
}

impl Stage for Shaper {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.add(&cx.input().unwrap_or_default(), &mut |packet| {
            cx.write(packet)
        })?;
        let mut errors = self.errors.kept.iter_mut().flat_map(std::mem::take);
        errors.try_for_each(|error| cx.error(error))
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        Shaper::end(self, &mut |packet| cx.write(packet))
    }
}
