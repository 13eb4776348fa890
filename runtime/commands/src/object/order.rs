//! How the object cmdlets compare values, and how they sort rows of keys.

use std::cmp::Ordering;

use psjit_core::command::Context;
use psjit_core::error::{Result, Unwind};
use psjit_core::operators::loose;
use psjit_core::text::culture::Culture;
use psjit_core::text::{Case, collation};
use psjit_core::value::{Str, Tag, Value, View};
use psjit_core::{convert, sort, types};

/// What a property expression gave for one object. `None` means that it has no such property.
pub type Key = Option<Value>;

/// The languages that order text as the invariant culture does.
const UNTAILORED: [&str; 8] = ["", "iv", "en", "de", "fr", "it", "nl", "pt"];

/// The rule that `-CaseSensitive` and `-Culture` choose.
pub fn case_rule(cx: &Context) -> Result<Case> {
    if let Some(name) = cx.string("Culture") {
        let culture = Culture::by_name(&name.to_str());
        if !culture.is_some_and(|culture| UNTAILORED.contains(&culture.language())) {
            return Err(Unwind::unsupported(format!(
                "ordering by the culture '{name}'"
            )));
        }
    }
    Ok(if cx.switch("CaseSensitive") {
        Case::Sensitive
    } else {
        Case::Insensitive
    })
}

/// The rule of a cmdlet that minds case unless it is given `-CaseInsensitive`.
pub fn strict_case_rule(cx: &Context) -> Case {
    if cx.switch("CaseInsensitive") {
        Case::Insensitive
    } else {
        Case::Sensitive
    }
}

/// Compares as `-lt` does, and where that is impossible, by text.
pub fn compare(a: &Value, b: &Value, case: Case) -> Result<Ordering> {
    if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) {
        return Ok(collation::compare(a.text(), b.text(), case));
    }
    if let (Some(a), Some(b)) = (a.as_integer(), b.as_integer()) {
        return Ok(a.cmp(&b));
    }
    if is_custom(a) && is_custom(b) {
        return Ok(Ordering::Equal);
    }
    if let Some(order) = loose::try_compare(a, b, case)? {
        return Ok(order);
    }
    Ok(collation::compare(
        bare_text(a)?.text(),
        bare_text(b)?.text(),
        case,
    ))
}

fn is_custom(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|object| object.ty().is(&types::CUSTOM_OBJECT))
}

/// The text of a value without its notes, which for a custom object is none at all.
pub fn bare_text(value: &Value) -> Result<Str> {
    if is_custom(value) {
        return Ok(Default::default());
    }
    convert::to_string(value)
}

/// One of the keys that rows are sorted by.
pub struct Column {
    keys: Vec<Key>,
    is_descending: bool,
    /// A number for each key, where a lower one means an earlier place. Keys with equal numbers
    /// need comparing, unless `is_ranked_exactly`.
    ranks: Vec<u64>,
    is_ranked_exactly: bool,
}

impl Column {
    pub fn new(keys: Vec<Key>, is_descending: bool) -> Column {
        let exact = ranks(&keys, integer_rank)
            .or_else(|| ranks(&keys, float_rank))
            .or_else(|| uniform_ranks(&keys));
        let is_ranked_exactly = exact.is_some();
        let mut ranks = exact
            .or_else(|| text_ranks(&keys))
            .unwrap_or_else(|| vec![0; keys.len()]);
        if is_descending {
            ranks.iter_mut().for_each(|rank| *rank = !*rank);
        }
        Column {
            keys,
            is_descending,
            ranks,
            is_ranked_exactly,
        }
    }

    #[inline]
    fn compare(&self, a: usize, b: usize, case: Case) -> Result<Ordering> {
        let by_rank = self.ranks[a].cmp(&self.ranks[b]);
        if by_rank.is_ne() || self.is_ranked_exactly {
            return Ok(by_rank);
        }
        match (&self.keys[a], &self.keys[b]) {
            (Some(a), Some(b)) if self.is_descending => Ok(compare(a, b, case)?.reverse()),
            (Some(a), Some(b)) => compare(a, b, case),
            // An object that lacks the property comes last in both directions.
            (a, b) => Ok(a.is_none().cmp(&b.is_none())),
        }
    }
}

fn ranks(keys: &[Key], rank: impl Fn(&Value) -> Option<u64>) -> Option<Vec<u64>> {
    rank(keys.first()?.as_ref()?)?;
    let mut ranks = Vec::with_capacity(keys.len());
    for key in keys {
        ranks.push(rank(key.as_ref()?)?);
    }
    Some(ranks)
}

const SIGN: u64 = 1 << 63;

fn integer_rank(key: &Value) -> Option<u64> {
    key.as_integer().map(|number| number as u64 ^ SIGN)
}

fn float_rank(key: &Value) -> Option<u64> {
    let exact_integer = || key.as_integer().filter(|n| n.unsigned_abs() <= 1 << 53);
    let number = key.as_f64().or_else(|| Some(exact_integer()? as f64))?;
    // Adding zero makes the two zeros alike.
    let bits = (number + 0.0).to_bits();
    Some(match number {
        _ if number.is_nan() => 0,
        ..0.0 => !bits,
        _ => bits | SIGN,
    })
}

/// Ranks for the other types whose values are a word, if all the keys have the same one.
fn uniform_ranks(keys: &[Key]) -> Option<Vec<u64>> {
    let tag = keys.first()?.as_ref()?.tag();
    ranks(keys, |key| match key.view() {
        _ if key.tag() != tag => None,
        View::DateTime(date) => Some(date.ticks() as u64),
        View::TimeSpan(span) => Some(span.ticks() as u64 ^ SIGN),
        _ => matches!(tag, Tag::Bool | Tag::Char | Tag::UInt64).then(|| key.payload()),
    })
}

/// Ranks for plain strings, by the first characters past those that all of them start with.
fn text_ranks(keys: &[Key]) -> Option<Vec<u64>> {
    fn plain(key: &Value) -> Option<&str> {
        key.as_str().filter(|text| text.is_plain())?.as_ascii()
    }
    let first = plain(keys.first()?.as_ref()?)?;
    let shared = keys.iter().try_fold(first.len(), |shared, key| {
        let pairs = first[..shared].bytes().zip(plain(key.as_ref()?)?.bytes());
        Some(pairs.take_while(|(a, b)| a == b).count())
    })?;
    ranks(keys, |key| {
        Some(collation::prefix_rank(&plain(key)?[shared..]))
    })
}

/// Rows of keys, held by column. There is at least one column.
pub struct Rows {
    pub columns: Vec<Column>,
    pub case: Case,
}

impl Rows {
    pub fn compare(&self, a: usize, b: usize) -> Result<Ordering> {
        for column in &self.columns {
            let order = column.compare(a, b, self.case)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }

    /// The row numbers in order, with equal rows where .NET's unstable sort leaves them.
    pub fn sorted(&self) -> Result<Vec<usize>> {
        self.sorted_with(|_, _| Ordering::Equal)
    }

    /// The row numbers in order, with equal rows as they came.
    pub fn sorted_stably(&self) -> Result<Vec<usize>> {
        self.sorted_with(|a, b| a.cmp(&b))
    }

    fn sorted_with(&self, break_tie: impl Fn(usize, usize) -> Ordering) -> Result<Vec<usize>> {
        // The first rank travels with its row number, so most comparisons touch nothing else.
        let mut rows: Vec<(u64, usize)> = self.columns[0].ranks.iter().copied().zip(0..).collect();
        let is_rank_enough = matches!(&self.columns[..], [only] if only.is_ranked_exactly);
        sort::sort_by(&mut rows, |a, b| -> Result<Ordering> {
            Ok(match a.0.cmp(&b.0) {
                Ordering::Equal if is_rank_enough => break_tie(a.1, b.1),
                Ordering::Equal => self.compare(a.1, b.1)?.then_with(|| break_tie(a.1, b.1)),
                order => order,
            })
        })?;
        Ok(rows.into_iter().map(|(_, row)| row).collect())
    }
}
