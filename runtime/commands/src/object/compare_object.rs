//! `Compare-Object`

use std::collections::VecDeque;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::members;
use psjit_core::value::{Object, Shape, Str, Value};

use super::key_classes::KeyClasses;
use super::order::{self, Key};
use crate::property::{Calculated, Expression};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Compare-Object Microsoft.PowerShell.Commands.CompareObjectCommand
        -ReferenceObject PSObject[] position=0 mandatory allow-empty
        -DifferenceObject PSObject[] position=1 mandatory pipeline allow-empty
        -SyncWindow Int32 range=0..
        -Property Object[]
        -ExcludeDifferent SwitchParameter
        -IncludeEqual SwitchParameter
        -PassThru SwitchParameter
        -Culture String
        -CaseSensitive SwitchParameter",
    summary: "Reports the objects that only one of two lists has.",
    examples: &[(
        "Compare-Object (1, 2) (2, 3) | % { $_.SideIndicator + $_.InputObject }",
        "=>3\n<=1",
    )],
    run: Run::Stage(|cx| Ok(Box::new(Comparison::new(cx)?))),
};

const REFERENCE: usize = 0;
const DIFFERENCE: usize = 1;
const BOTH: usize = 2;

/// The two lists advance in step. An item that finds no partner waits in its side's backlog.
struct Comparison {
    references: std::vec::IntoIter<Value>,
    /// With none, an object is its own key.
    expressions: Vec<Expression>,
    classes: KeyClasses,
    backlogs: [Backlog; 2],
    window: usize,
    /// The `SideIndicator` of each side and of a match, if such items are reported.
    indicators: [Option<Str>; 3],
    /// The shape of a report. With none, the items themselves are passed on.
    report: Option<&'static Shape>,
}

struct Entry {
    item: Value,
    keys: Vec<Key>,
    class: usize,
}

/// Unmatched entries, oldest first, and found by class without a search.
#[derive(Default)]
struct Backlog {
    entries: Vec<Option<Entry>>,
    /// No entry before this one is still waiting.
    oldest: usize,
    waiting: usize,
    by_class: Vec<VecDeque<usize>>,
}

impl Backlog {
    fn push(&mut self, entry: Entry) {
        if self.by_class.len() <= entry.class {
            self.by_class.resize_with(entry.class + 1, VecDeque::new);
        }
        self.by_class[entry.class].push_back(self.entries.len());
        self.entries.push(Some(entry));
        self.waiting += 1;
    }

    fn take(&mut self, class: usize) -> Option<Entry> {
        let place = self.by_class.get_mut(class)?.pop_front()?;
        self.waiting -= 1;
        self.entries[place].take()
    }

    fn take_oldest(&mut self) -> Option<Entry> {
        loop {
            match self.entries.get(self.oldest)? {
                Some(entry) => return self.take(entry.class),
                None => self.oldest += 1,
            }
        }
    }
}

impl Stage for Comparison {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let mut items = cx.list("DifferenceObject").into_iter();
        items.try_for_each(|item| self.step(Some(item), cx))
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        while self.references.len() > 0 {
            self.step(None, cx)?;
        }
        for side in [DIFFERENCE, REFERENCE] {
            while let Some(entry) = self.backlogs[side].take_oldest() {
                self.write(entry, side, cx)?;
            }
        }
        Ok(())
    }
}

impl Comparison {
    fn new(cx: &Context) -> Result<Comparison> {
        let references = cx.list("ReferenceObject");
        let mut expressions = Vec::new();
        for argument in cx.list("Property") {
            let expression = Calculated::parse(&argument, &[])?.expression;
            for expression in expression.expand(&references) {
                // A report cannot have two properties of one name.
                let name = expression.text();
                let is_taken = |taken: &Expression| taken.text().eq_ignore_case(&name);
                if !expressions.iter().any(is_taken)
                    && !name.eq_ignore_case(&"SideIndicator".into())
                {
                    expressions.push(expression);
                }
            }
        }
        let mut names: Vec<Str> = expressions.iter().map(Expression::text).collect();
        if names.is_empty() {
            names.push("InputObject".into());
        }
        names.push("SideIndicator".into());

        let shows_different = !cx.switch("ExcludeDifferent");
        let shows_equal = cx.switch("IncludeEqual") || !shows_different && !cx.has("IncludeEqual");
        let indicators = [
            ("<=", shows_different),
            ("=>", shows_different),
            ("==", shows_equal),
        ];
        Ok(Comparison {
            references: references.into_iter(),
            classes: KeyClasses::new(expressions.len().max(1), order::case_rule(cx)?),
            expressions,
            backlogs: Default::default(),
            window: cx
                .int("SyncWindow")
                .map_or(usize::MAX, |window| window as usize),
            indicators: indicators.map(|(text, is_shown)| is_shown.then(|| text.into())),
            report: (!cx.switch("PassThru")).then(|| Shape::custom(names)),
        })
    }

    fn entry(&mut self, item: Value, cx: &Context) -> Result<Entry> {
        let keys = self
            .expressions
            .iter()
            .map(|expression| expression.key(&item, cx));
        let keys: Vec<Key> = keys.collect::<Result<_>>()?;
        let class = match keys.is_empty() {
            true => self.classes.classify(&[Some(item.clone())])?,
            false => self.classes.classify(&keys)?,
        };
        Ok(Entry { item, keys, class })
    }

    fn step(&mut self, difference: Option<Value>, cx: &Context) -> Result<()> {
        let reference = self.references.next().map(|item| self.entry(item, cx));
        let mut reference = reference.transpose()?;
        let mut difference = difference.map(|item| self.entry(item, cx)).transpose()?;
        let difference_class = difference.as_ref().map(|entry| entry.class);
        if let Some(matched) = reference.take_if(|entry| Some(entry.class) == difference_class) {
            return self.write(matched, BOTH, cx);
        }
        if let Some(matched) =
            difference_class.and_then(|class| self.backlogs[REFERENCE].take(class))
        {
            difference = None;
            self.write(matched, BOTH, cx)?;
        }
        let differences = &mut self.backlogs[DIFFERENCE];
        if let Some(matched) = reference.take_if(|entry| differences.take(entry.class).is_some()) {
            self.write(matched, BOTH, cx)?;
        }
        for (side, entry) in [(DIFFERENCE, difference), (REFERENCE, reference)] {
            let backlog = &mut self.backlogs[side];
            entry.into_iter().for_each(|entry| backlog.push(entry));
            if backlog.waiting > self.window
                && let Some(expired) = backlog.take_oldest()
            {
                self.write(expired, side, cx)?;
            }
        }
        Ok(())
    }

    fn write(&self, mut entry: Entry, side: usize, cx: &Context) -> Result<()> {
        let Some(indicator) = &self.indicators[side] else {
            return Ok(());
        };
        let indicator = Value::from(indicator);
        let Some(shape) = self.report else {
            members::add_note(&mut entry.item, "SideIndicator".into(), indicator);
            return cx.write(entry.item);
        };
        let item = entry.keys.is_empty().then_some(entry.item);
        let keys = entry.keys.into_iter().map(Option::unwrap_or_default);
        cx.write(Object::new(shape, keys.chain(item).chain([indicator])))
    }
}
