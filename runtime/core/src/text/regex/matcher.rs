//! Runs a program over ASCII or wide text, backtracking on a stack of its own.

use std::ops::Range;
use std::time::Instant;

use hashbrown::HashSet;

use super::captures::{Captures, Resume, UNSET};
use super::class::{ClassTable, Guard, is_word};
use super::program::{Counter, Instruction, Label, Register, Run, Start};
use super::tree::{Anchor, Direction, Quantifier};
use super::{Options, Regex, Timeout};
use crate::frame::machine;
use crate::text::{Case, Text, case};

/// A step is a return to a choice, or a turn of a counted loop. Limits are checked this often.
const STEPS_PER_CHECK: usize = 1 << 14;
/// Without a timeout, an attempt at one position gives up after this many steps, which take a
/// second or two, and some more for each unit of a long text.
const STEP_LIMIT: usize = 1 << 27;
const STEPS_PER_UNIT: usize = 256;
const MEMORY_LIMIT: usize = 1 << 30;

/// Looks for a match from `from` on, with `\G` at `origin`.
pub(super) fn search(
    regex: &Regex,
    text: Text,
    origin: usize,
    from: usize,
    captures: &mut Captures,
) -> Result<bool, Timeout> {
    captures.prepare(regex.groups.count(), regex.program.register_count);
    let result = match text {
        _ if from > text.len() => Ok(false),
        Text::Ascii(text) => Matcher::new(regex, text.as_bytes(), origin, captures).search(from),
        Text::Wide(units) => Matcher::new(regex, units, origin, captures).search(from),
    };
    captures.cut(0);
    if result.is_err() {
        captures.forget();
    }
    result
}

/// How a text stores its UTF-16 units.
trait Unit: Copy {
    const IS_ASCII: bool;

    fn get(self) -> u16;

    /// The first unit that `guard` admits.
    #[inline]
    fn find(text: &[Self], guard: &Guard, _ascii_pair: Option<(u8, u8)>) -> Option<usize> {
        text.iter().position(|unit| guard.admits(unit.get()))
    }
}

impl Unit for u8 {
    const IS_ASCII: bool = true;

    /// The mask changes nothing, but lets the compiler drop every path for wide units.
    #[inline(always)]
    fn get(self) -> u16 {
        u16::from(self & 0x7f)
    }

    #[inline]
    fn find(text: &[u8], guard: &Guard, ascii_pair: Option<(u8, u8)>) -> Option<usize> {
        match ascii_pair {
            Some((low, high)) if text.len() >= 16 => memchr::memchr2(low, high, text),
            _ => text.iter().position(|unit| guard.admits(unit.get())),
        }
    }
}

impl Unit for u16 {
    const IS_ASCII: bool = false;

    #[inline(always)]
    fn get(self) -> u16 {
        self
    }
}

struct Matcher<'a, U> {
    regex: &'a Regex,
    text: &'a [U],
    origin: usize,
    state: &'a mut Captures,
    steps: usize,
    steps_before_attempt: usize,
    /// Set at the first check, so that a quick search never reads the clock.
    started: Option<Instant>,
    /// The loop bodies that have been tried at each position, kept once backtracking looks explosive.
    visited: Option<HashSet<(Label, usize)>>,
}

impl<'a, U: Unit> Matcher<'a, U> {
    fn new(regex: &'a Regex, text: &'a [U], origin: usize, state: &'a mut Captures) -> Self {
        Matcher {
            regex,
            text,
            origin,
            state,
            steps: 0,
            steps_before_attempt: 0,
            started: None,
            visited: None,
        }
    }

    fn search(&mut self, mut from: usize) -> Result<bool, Timeout> {
        match &self.regex.program.start {
            Start::Once => return self.attempt(from),
            Start::Backward => {
                for position in (0..=from).rev() {
                    if self.attempt(position)? {
                        return Ok(true);
                    }
                }
            }
            Start::Forward {
                guard,
                ascii_pair,
                leading_run,
            } => {
                while let Some(rest) = self.text.get(from..) {
                    from += U::find(rest, guard, *ascii_pair).unwrap_or(rest.len());
                    if self.attempt(from)? {
                        return Ok(true);
                    }
                    from += leading_run
                        .as_ref()
                        .map_or(0, |class| self.count(class, from, usize::MAX))
                        + 1;
                }
            }
        }
        Ok(false)
    }

    /// Tries for a match that begins at `start`.
    fn attempt(&mut self, start: usize) -> Result<bool, Timeout> {
        let instructions = self.regex.program.instructions.as_slice();
        self.steps_before_attempt = self.steps;
        let (mut label, mut position) = (0, start);
        loop {
            let instruction = &instructions[label];
            label += 1;
            // Where the instruction leaves the position, or nothing if it fails.
            let moved = match instruction {
                Instruction::Unit(wanted) => self.advance(position, |unit| unit == *wanted),
                Instruction::Letter(lower) => {
                    self.advance(position, |unit| case::to_lower(unit) == *lower)
                }
                Instruction::Class(class) => self.advance(position, |unit| class.contains(unit)),
                Instruction::ClassBackward(class) => self
                    .before(position)
                    .filter(|&unit| class.contains(unit))
                    .map(|_| position - 1),
                Instruction::Run(run) => self.run(run, label - 1, position),
                Instruction::LazyRun(run) => self.lazy_run(run, label - 1, position),
                Instruction::Anchor(anchor) => self.is_at(*anchor, position).then_some(position),
                Instruction::Backreference {
                    group,
                    case,
                    direction,
                } => self.backreference(*group, *case, *direction, position),
                Instruction::Jump(target) => {
                    label = *target;
                    continue;
                }
                Instruction::Fork { first, second } => {
                    if self.admits(&first.guard, position) {
                        if self.admits(&second.guard, position) {
                            self.leave_choice(second.target, position, UNSET);
                        }
                        label = first.target;
                    } else {
                        label = second.target;
                    }
                    continue;
                }
                Instruction::JumpUnlessCaptured { group, target } => {
                    if self.state.get(*group).is_none() {
                        label = *target;
                    }
                    continue;
                }
                Instruction::Visit => {
                    let visited = self.visited.as_mut();
                    visited
                        .is_none_or(|set| set.insert((label, position)))
                        .then_some(position)
                }
                Instruction::Fail => None,
                Instruction::Match => {
                    self.state.capture(0, between(start, position));
                    return Ok(true);
                }
                Instruction::SavePosition(register) => {
                    self.state.set(*register, position);
                    continue;
                }
                Instruction::RestorePosition(register) => Some(self.state.register(*register)),
                Instruction::SaveChoices(register) => {
                    self.state.set(*register, self.state.choice_count());
                    continue;
                }
                Instruction::Cut(register) => {
                    self.state.cut(self.state.register(*register));
                    continue;
                }
                Instruction::Capture { group, saved } => {
                    self.state
                        .capture(*group, between(self.state.register(*saved), position));
                    continue;
                }
                Instruction::Balance {
                    group,
                    popped,
                    saved,
                } => self.balance(*group, *popped, *saved, position),
                Instruction::ResetLoop(counter) => {
                    self.set_counter(*counter, 0, UNSET);
                    continue;
                }
                Instruction::TestLoop {
                    counter,
                    quantifier,
                    exit,
                } => {
                    label = self.test_loop(*counter, *quantifier, label, *exit, position);
                    continue;
                }
                Instruction::EnterLoop(counter) => {
                    self.step()?;
                    self.set_counter(*counter, self.state.register(counter.count) + 1, position);
                    continue;
                }
            };
            if let Some(moved) = moved {
                position = moved;
            } else if let Some(resumed) = self.backtrack()? {
                (label, position) = resumed;
            } else {
                self.state.forget();
                return Ok(false);
            }
        }
    }

    /// Goes back to the latest choice that has something left to try.
    #[inline]
    fn backtrack(&mut self) -> Result<Option<(Label, usize)>, Timeout> {
        while let Some(Resume {
            label,
            position,
            limit,
        }) = self.state.pop_choice()
        {
            self.step()?;
            let moved = match &self.regex.program.instructions[label] {
                Instruction::Run(run) if limit != UNSET => {
                    self.shrink(run, label, position - 1, limit)
                }
                Instruction::LazyRun(run) if limit != UNSET => {
                    self.grow(run, label, position + 1, limit)
                }
                _ => return Ok(Some((label, position))),
            };
            if let Some(position) = moved {
                return Ok(Some((label + 1, position)));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn leave_choice(&mut self, label: Label, position: usize, limit: usize) {
        self.state.push_choice(Resume {
            label,
            position,
            limit,
        });
    }

    #[inline(always)]
    fn at(&self, position: usize) -> Option<u16> {
        self.text.get(position).map(|unit| unit.get())
    }

    #[inline(always)]
    fn before(&self, position: usize) -> Option<u16> {
        self.at(position.wrapping_sub(1))
    }

    #[inline(always)]
    fn advance(&self, position: usize, accepts: impl Fn(u16) -> bool) -> Option<usize> {
        self.at(position)
            .is_some_and(accepts)
            .then_some(position + 1)
    }

    /// A guard never rules out the end of the text.
    #[inline(always)]
    fn admits(&self, guard: &Guard, position: usize) -> bool {
        self.at(position).is_none_or(|unit| guard.admits(unit))
    }

    /// How many units of `class` start at `position`, up to `max`.
    #[inline(always)]
    fn count(&self, class: &ClassTable, position: usize, max: usize) -> usize {
        let rest = &self.text[position..];
        let rest = &rest[..rest.len().min(max)];
        rest.iter()
            .position(|unit| !class.contains(unit.get()))
            .unwrap_or(rest.len())
    }

    #[inline(always)]
    fn run(&mut self, run: &Run, label: Label, position: usize) -> Option<usize> {
        let count = self.count(&run.class, position, run.max);
        let gives_back = if U::IS_ASCII {
            run.gives_back_ascii
        } else {
            run.gives_back_wide
        };
        if count < run.min {
            None
        } else if gives_back {
            self.shrink(run, label, position + count, position + run.min)
        } else {
            Some(position + count)
        }
    }

    /// Ends a run at the last place from `end` down to `limit` where the pattern could go on.
    #[inline]
    fn shrink(&mut self, run: &Run, label: Label, mut end: usize, limit: usize) -> Option<usize> {
        while end > limit {
            if self.admits(&run.follow, end) {
                self.leave_choice(label, end, limit);
                return Some(end);
            }
            end -= 1;
        }
        self.admits(&run.follow, end).then_some(end)
    }

    #[inline]
    fn lazy_run(&mut self, run: &Run, label: Label, position: usize) -> Option<usize> {
        if self.count(&run.class, position, run.min) < run.min {
            return None;
        }
        let limit = self.text.len().min(position.saturating_add(run.max));
        self.grow(run, label, position + run.min, limit)
    }

    /// Ends a lazy run at the first place from `end` up to `limit` where the pattern could go on.
    #[inline]
    fn grow(&mut self, run: &Run, label: Label, mut end: usize, limit: usize) -> Option<usize> {
        while end < limit && run.class.contains(self.text[end].get()) {
            if self.admits(&run.follow, end) {
                self.leave_choice(label, end, limit);
                return Some(end);
            }
            end += 1;
        }
        self.admits(&run.follow, end).then_some(end)
    }

    #[inline]
    fn is_at(&self, anchor: Anchor, position: usize) -> bool {
        let is_line_edge = |unit: Option<u16>| unit.is_none_or(|unit| unit == u16::from(b'\n'));
        match anchor {
            Anchor::TextStart => position == 0,
            Anchor::TextEnd => position == self.text.len(),
            Anchor::LastLineEnd => {
                position + 1 >= self.text.len() && is_line_edge(self.at(position))
            }
            Anchor::LineStart => is_line_edge(self.before(position)),
            Anchor::LineEnd => is_line_edge(self.at(position)),
            Anchor::SearchStart => position == self.origin,
            Anchor::WordBoundary => self.is_word_boundary(position),
            Anchor::NotWordBoundary => !self.is_word_boundary(position),
        }
    }

    fn is_word_boundary(&self, position: usize) -> bool {
        let is_in_word = |unit: u16| {
            is_word(unit) && (unit < 0x80 || !self.regex.options.contains(Options::ECMA_SCRIPT))
        };
        self.before(position).is_some_and(is_in_word) != self.at(position).is_some_and(is_in_word)
    }

    fn backreference(
        &self,
        group: Register,
        case: Case,
        direction: Direction,
        position: usize,
    ) -> Option<usize> {
        let captured = &self.text[self.state.get(group)?];
        let moved = match direction {
            Direction::Forward => position + captured.len(),
            Direction::Backward => position.checked_sub(captured.len())?,
        };
        let fold = |unit: &U| match case {
            Case::Sensitive => unit.get(),
            Case::Insensitive => case::to_lower(unit.get()),
        };
        let here = self.text.get(between(position, moved))?;
        here.iter()
            .map(fold)
            .eq(captured.iter().map(fold))
            .then_some(moved)
    }

    fn balance(
        &mut self,
        group: Option<Register>,
        popped: Register,
        saved: Register,
        position: usize,
    ) -> Option<usize> {
        let opening = self.state.take_back(popped)?;
        if let Some(group) = group {
            // The gap between the two, or their overlap when there is no gap.
            let closing = between(self.state.register(saved), position);
            let inner = between(
                opening.start.max(closing.start),
                opening.end.min(closing.end),
            );
            self.state.capture(group, inner);
        }
        Some(position)
    }

    fn set_counter(&mut self, counter: Counter, count: usize, entered_at: usize) {
        self.state.set(counter.count, count);
        self.state.set(counter.entered_at, entered_at);
    }

    fn test_loop(
        &mut self,
        counter: Counter,
        quantifier: Quantifier,
        enter: Label,
        exit: Label,
        position: usize,
    ) -> Label {
        let count = self.state.register(counter.count);
        if count < quantifier.min as usize {
            return enter;
        }
        if count >= quantifier.max as usize || self.state.register(counter.entered_at) == position {
            return exit;
        }
        let (first, second) = if quantifier.is_lazy {
            (exit, enter)
        } else {
            (enter, exit)
        };
        self.leave_choice(second, position, UNSET);
        first
    }

    #[inline(always)]
    fn step(&mut self) -> Result<(), Timeout> {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_CHECK) {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Timeout> {
        let Regex {
            timeout, options, ..
        } = *self.regex;
        // A script that sets a timeout expects an explosive pattern to reach it.
        let may_remember = timeout.is_none() || options.contains(Options::NON_BACKTRACKING);
        if may_remember && self.steps / 32 > self.text.len() {
            self.visited.get_or_insert_default();
        }
        let is_late = match timeout {
            Some(timeout) => self.started.get_or_insert_with(Instant::now).elapsed() > timeout,
            None => {
                self.steps - self.steps_before_attempt
                    > STEP_LIMIT + STEPS_PER_UNIT * self.text.len()
            }
        };
        if is_late
            || machine::interrupt().is_requested()
            || self.state.bytes_in_use() > MEMORY_LIMIT
        {
            Err(Timeout)
        } else {
            Ok(())
        }
    }
}

/// The range between two positions, which come in reverse when matching backward.
#[inline(always)]
fn between(one: usize, other: usize) -> Range<usize> {
    one.min(other)..one.max(other)
}
