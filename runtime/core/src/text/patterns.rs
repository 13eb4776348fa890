//! A list of wildcards that picks names, ignoring case.

use std::rc::Rc;

use super::Case;
use super::wildcard::Wildcard;
use crate::error::Result;
use crate::operators::matching;
use crate::value::Str;

#[derive(Clone, Default)]
pub struct Patterns(Vec<Rc<Wildcard>>);

impl Patterns {
    pub fn new<'a>(patterns: impl IntoIterator<Item = &'a Str>) -> Result<Patterns> {
        let compile = |pattern: &Str| matching::wildcard(&pattern.into(), Case::Insensitive);
        let compiled: Result<_> = patterns.into_iter().map(compile).collect();
        compiled.map(Patterns)
    }

    pub fn matches(&self, name: &Str) -> bool {
        self.0.iter().any(|pattern| pattern.is_match(name.text()))
    }
}
