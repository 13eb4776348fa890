//! The groups of a match, in a buffer that also lends the matcher its working memory.

use std::cell::Cell;
use std::ops::Range;

use super::program::{Label, Register};
use crate::text::Text;

/// The value of a register that points nowhere.
pub(super) const UNSET: usize = usize::MAX;

/// What each group of the latest match captured, by the group's index in [`super::Groups`].
///
/// Searching into the same buffer again allocates nothing. A clone holds only the result.
#[derive(Clone, Debug, Default)]
pub struct Captures {
    group_count: usize,
    registers: Vec<usize>,
    spans: Vec<Span>,
    choices: Vec<Choice>,
    /// The values that registers had before they were set, for as long as a choice may need them.
    trail: Vec<(Register, usize)>,
}

/// One capture, linked to the one that the same group made before it.
#[derive(Clone, Copy, Debug)]
struct Span {
    start: usize,
    end: usize,
    previous: usize,
}

#[derive(Clone, Copy, Debug)]
struct Choice {
    resume: Resume,
    trail_length: usize,
    span_count: usize,
}

/// Where to go on after a failure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resume {
    pub label: Label,
    pub position: usize,
    /// For the run at `label`, the last position that it may move to. Otherwise [`UNSET`].
    pub limit: usize,
}

thread_local! {
    static SPARE: Cell<Option<Box<Captures>>> = const { Cell::new(None) };
}

impl Captures {
    pub fn new() -> Captures {
        Captures::default()
    }

    /// Lends `action` this thread's spare buffer. Calls may nest.
    pub fn with<R>(action: impl FnOnce(&mut Captures) -> R) -> R {
        let mut captures = SPARE.take().unwrap_or_default();
        let result = action(&mut captures);
        SPARE.set(Some(captures));
        result
    }

    /// The whole match, or `0..0` after a search that failed.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.get(0).unwrap_or(0..0)
    }

    /// The group's last capture, if it took part in the match.
    #[inline]
    pub fn get(&self, group: usize) -> Option<Range<usize>> {
        self.latest(group).map(|span| span.start..span.end)
    }

    /// The group's last capture in the `text` that was searched.
    #[inline]
    pub fn text<'a>(&self, group: usize, text: Text<'a>) -> Option<Text<'a>> {
        self.get(group).map(|range| text.slice(range))
    }

    /// Every capture of the group, oldest first: .NET's `Group.Captures`.
    pub fn history(&self, group: usize) -> Vec<Range<usize>> {
        let spans = std::iter::successors(self.latest(group), |span| self.spans.get(span.previous));
        let mut ranges: Vec<_> = spans.map(|span| span.start..span.end).collect();
        ranges.reverse();
        ranges
    }

    #[inline]
    fn latest(&self, group: usize) -> Option<&Span> {
        self.spans
            .get(*self.registers[..self.group_count].get(group)?)
    }
}

/// The matcher's side.
impl Captures {
    #[inline]
    pub(super) fn prepare(&mut self, group_count: usize, register_count: usize) {
        self.group_count = group_count;
        self.registers.clear();
        self.registers.resize(register_count, UNSET);
        self.spans.clear();
    }

    /// Forgets what a failed attempt captured.
    #[inline]
    pub(super) fn forget(&mut self) {
        if !self.spans.is_empty() {
            self.registers[..self.group_count].fill(UNSET);
            self.spans.clear();
        }
    }

    #[inline]
    pub(super) fn register(&self, register: Register) -> usize {
        self.registers[register]
    }

    #[inline]
    pub(super) fn set(&mut self, register: Register, value: usize) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if !self.choices.is_empty() {
            self.trail.push((register, old));
        }
    }

    #[inline]
    pub(super) fn capture(&mut self, group: Register, Range { start, end }: Range<usize>) {
        let previous = self.registers[group];
        self.set(group, self.spans.len());
        self.spans.push(Span {
            start,
            end,
            previous,
        });
    }

    pub(super) fn take_back(&mut self, group: Register) -> Option<Range<usize>> {
        let span = *self.latest(group)?;
        self.set(group, span.previous);
        Some(span.start..span.end)
    }

    #[inline]
    pub(super) fn push_choice(&mut self, resume: Resume) {
        self.choices.push(Choice {
            resume,
            trail_length: self.trail.len(),
            span_count: self.spans.len(),
        });
    }

    /// Undoes everything since the latest choice.
    #[inline]
    pub(super) fn pop_choice(&mut self) -> Option<Resume> {
        let choice = self.choices.pop()?;
        for &(register, old) in self.trail[choice.trail_length..].iter().rev() {
            self.registers[register] = old;
        }
        self.trail.truncate(choice.trail_length);
        self.spans.truncate(choice.span_count);
        Some(choice.resume)
    }

    #[inline]
    pub(super) fn choice_count(&self) -> usize {
        self.choices.len()
    }

    /// Keeps only the oldest `count` choices.
    #[inline]
    pub(super) fn cut(&mut self, count: usize) {
        self.choices.truncate(count);
        if count == 0 {
            self.trail.clear();
        }
    }

    pub(super) fn bytes_in_use(&self) -> usize {
        size_of_val(&*self.choices) + size_of_val(&*self.trail) + size_of_val(&*self.spans)
    }
}
