//! XPath's functions.

use std::ops::RangeInclusive;

use psjit_core::error::Result;
use psjit_core::value::Str;

use super::evaluate::Datum::{self, Boolean, Number, Text};
use super::evaluate::Focus;
use crate::xml::tree::Node;

/// The parser has checked the number of arguments.
pub(super) type Function = fn(&Focus, &[Datum]) -> Result<Datum>;

const FUNCTIONS: &[(&str, RangeInclusive<usize>, Function)] = &[
    ("last", 0..=0, |focus, _| Ok(Number(focus.size as f64))),
    ("position", 0..=0, |focus, _| {
        Ok(Number(focus.position as f64))
    }),
    ("count", 1..=1, |_, given| {
        Ok(Number(given[0].clone().into_nodes()?.len() as f64))
    }),
    ("name", 0..=1, |focus, given| name(focus, given, Node::name)),
    ("local-name", 0..=1, |focus, given| {
        name(focus, given, Node::local_name)
    }),
    ("namespace-uri", 0..=1, |focus, given| {
        name(focus, given, Node::namespace)
    }),
    ("string", 0..=1, |focus, given| {
        Ok(Text(subject(focus, given).text()))
    }),
    ("concat", 2..=usize::MAX, |_, given| {
        Ok(Text(given.iter().map(Datum::text).collect()))
    }),
    ("starts-with", 2..=2, |_, given| {
        Ok(Boolean(given[0].text().starts_with(&given[1].text())))
    }),
    ("contains", 2..=2, |_, given| {
        Ok(Boolean(given[0].text().contains(&given[1].text())))
    }),
    ("substring-before", 2..=2, |_, given| {
        Ok(Text(
            given[0]
                .text()
                .split_once(&given[1].text())
                .unwrap_or_default()
                .0
                .into(),
        ))
    }),
    ("substring-after", 2..=2, |_, given| {
        Ok(Text(
            given[0]
                .text()
                .split_once(&given[1].text())
                .unwrap_or_default()
                .1
                .into(),
        ))
    }),
    ("substring", 2..=3, substring),
    ("string-length", 0..=1, |focus, given| {
        Ok(Number(
            subject(focus, given).text().encode_utf16().count() as f64
        ))
    }),
    ("normalize-space", 0..=1, |focus, given| {
        Ok(Text(
            subject(focus, given)
                .text()
                .split_ascii_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        ))
    }),
    ("translate", 3..=3, translate),
    ("boolean", 1..=1, |_, given| Ok(Boolean(given[0].boolean()))),
    ("not", 1..=1, |_, given| Ok(Boolean(!given[0].boolean()))),
    ("true", 0..=0, |_, _| Ok(Boolean(true))),
    ("false", 0..=0, |_, _| Ok(Boolean(false))),
    ("number", 0..=1, |focus, given| {
        Ok(Number(subject(focus, given).number()))
    }),
    ("sum", 1..=1, |_, given| {
        Ok(Number(
            given[0].clone().atoms().iter().map(Datum::number).sum(),
        ))
    }),
    ("floor", 1..=1, |_, given| {
        Ok(Number(given[0].number().floor()))
    }),
    ("ceiling", 1..=1, |_, given| {
        Ok(Number(given[0].number().ceil()))
    }),
    ("round", 1..=1, |_, given| Ok(Number(round(&given[0])))),
];

pub(super) fn find(name: &str, argument_count: usize) -> Option<Function> {
    let found = FUNCTIONS
        .iter()
        .find(|(own, counts, _)| *own == name && counts.contains(&argument_count));
    found.map(|&(.., function)| function)
}

/// The argument, or else the node in focus.
fn subject(focus: &Focus, given: &[Datum]) -> Datum {
    given
        .first()
        .cloned()
        .unwrap_or_else(|| Datum::Nodes(vec![focus.node.clone()]))
}

fn name(focus: &Focus, given: &[Datum], part: fn(&Node) -> Str) -> Result<Datum> {
    let name = subject(focus, given)
        .into_nodes()?
        .first()
        .map(part)
        .unwrap_or_default()
        .to_string();
    // Names such as `#text` belong to the document model, and not to XPath.
    Ok(Text(if name.starts_with('#') {
        String::new()
    } else {
        name
    }))
}

fn round(number: &Datum) -> f64 {
    (number.number() + 0.5).floor()
}

fn substring(_: &Focus, given: &[Datum]) -> Result<Datum> {
    let start = round(&given[1]);
    let range = start..given.get(2).map_or(f64::INFINITY, |len| start + round(len));
    let text = given[0].text();
    Ok(Text(
        text.chars()
            .zip(1..)
            .filter(|&(_, position)| range.contains(&f64::from(position)))
            .map(|(c, _)| c)
            .collect(),
    ))
}

fn translate(_: &Focus, given: &[Datum]) -> Result<Datum> {
    let (from, to) = (given[1].text(), given[2].text());
    let replace = |c| {
        from.chars()
            .position(|other| other == c)
            .map_or(Some(c), |index| to.chars().nth(index))
    };
    Ok(Text(given[0].text().chars().filter_map(replace).collect()))
}
