//! What a script's text mentions anywhere. A callee can read its caller's `$foreach` or `$?`, so
//! one body's tree cannot tell whether they are needed. Scanning text errs only towards yes.

use psjit_frontend::Span;
use serde::{Deserialize, Serialize};

use crate::Automatic;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    /// Whether `$?` has to be kept up to date.
    pub reads_status: bool,
    pub mentions_default_values: bool,
    /// Whether it asks for the arguments of other calls, which then have to be recorded.
    pub inspects_calls: bool,
    pub(super) mentions_foreach: bool,
    pub(super) mentions_switch: bool,
    /// The names written as `$script:name` or `$global:name`, which get slots in the script's frame.
    pub(super) script_variables: Vec<Box<str>>,
    /// Where automatic variables other than `$_` and `$this` are mentioned, in order.
    automatics: Vec<(u32, Automatic)>,
}

impl Facts {
    pub fn scan(text: &str) -> Facts {
        let mut facts = Facts {
            reads_status: text.contains("&&") || text.contains("||"),
            inspects_calls: ["Get-PSCallStack", "Get-Variable"]
                .iter()
                .any(|it| text.contains(it))
                && ["BoundParameters", ".Arguments"]
                    .iter()
                    .any(|it| text.contains(it)),
            ..Facts::default()
        };
        for (at, _) in text.match_indices(['$', '@']) {
            let rest = text[at + 1..].trim_start_matches('{');
            facts.reads_status |= rest.starts_with('?');
            let name = word(rest);
            let is = |other: &str| name.eq_ignore_ascii_case(other);
            facts.mentions_foreach |= is("foreach");
            let unscoped = rest[name.len()..].strip_prefix(':').map_or(name, word);
            facts.mentions_default_values |=
                unscoped.eq_ignore_ascii_case("PSDefaultParameterValues");
            facts.mentions_switch |= is("switch");
            if let Some(scoped) = rest[name.len()..]
                .strip_prefix(':')
                .filter(|_| is("script") || is("global"))
            {
                facts.script_variables.push(word(scoped).into());
            }
            if let Some(variable) =
                Automatic::named(name).filter(|it| !matches!(it, Automatic::Item | Automatic::This))
            {
                facts.automatics.push((at as u32, variable));
            }
        }
        facts
    }

    fn within(&self, span: Span) -> impl Iterator<Item = Automatic> {
        let first = self.automatics.partition_point(|&(at, _)| at < span.start);
        self.automatics[first..]
            .iter()
            .take_while(move |&&(at, _)| at < span.end)
            .map(|&(_, variable)| variable)
    }

    pub(super) fn mentions(&self, variable: Automatic, span: Span) -> bool {
        self.within(span).any(|it| it == variable)
    }

    /// Whether the text reads a variable that a block has for itself even when dot-sourced.
    pub(super) fn mentions_own_call(&self, span: Span) -> bool {
        self.within(span).any(|it| it != Automatic::PsCmdlet)
    }
}

fn word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
    &text[..end.unwrap_or(text.len())]
}
