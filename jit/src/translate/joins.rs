//! Joins: the state in which several paths meet, and the heads of loops.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::types::{F64, I8, I64};
use psjit_core::interpreter::Flags;
use psjit_core::value::{Shape, Types};
use psjit_ir::{Instr, Out, Pc, Reg};

use super::Translator;
use super::emit::at;
use super::flow::Edge;
use super::output::Target;
use super::value::{CONTAINERS, Held, Keeper, Known, State, Val, Word, word_of};
use crate::links::Link;
use crate::stats::Counter;

/// A block, and the pattern that the states which jump to it must be brought to.
#[derive(Clone)]
pub struct Join {
    block: Block,
    pattern: Vec<Held>,
}

/// How a register has turned out to vary around a loop.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Lesson {
    types: Types,
    has_any_shape: bool,
    word_varies: bool,
    payload_varies: bool,
    is_owned: bool,
    is_stored: bool,
}

fn same_word(a: Word, b: Word) -> Word {
    if a == b { a } else { Word::Varying }
}

fn has_payload(types: Types) -> bool {
    !types.is(Types::NULLS | Types::Unset)
}

/// A register's value as a join sees it, and whether it is stored and whether its words are at hand.
fn parts(held: Held) -> (Val, bool, bool) {
    match held {
        Held::Dead => (Val::UNSET, false, true),
        Held::Loose(value) => (value.settled(), false, true),
        Held::Stored {
            types,
            shape,
            words,
        } => {
            let (word, payload) = words.unwrap_or((Word::Varying, Word::Varying));
            (
                Val {
                    types,
                    shape,
                    word,
                    payload,
                    ..Val::NULL
                },
                true,
                words.is_some(),
            )
        }
    }
}

fn assemble(value: Val, is_stored: bool, has_words: bool) -> Held {
    let value = Val {
        word: word_of(value.types).unwrap_or(value.word),
        ..value
    };
    match (is_stored, has_words) {
        (false, _) => Held::Loose(value),
        (true, true) => Held::stored_as(value),
        (true, false) => Held::Stored {
            types: value.types,
            shape: value.shape,
            words: None,
        },
    }
}

fn joined_shape(a: Val, b: Val) -> Option<&'static Shape> {
    match (a.may_be(CONTAINERS), b.may_be(CONTAINERS)) {
        (true, true) => a.shape.filter(|_| a.shape == b.shape),
        (true, false) => a.shape,
        (false, _) => b.shape,
    }
}

fn joined_keeper(a: Val, b: Val) -> Keeper {
    match (a.may_be_heap(), b.may_be_heap(), a.keeper, b.keeper) {
        // A keeper that is a register has to hold the same value on every path.
        (true, true, Keeper::Register(_), _) | (true, true, _, Keeper::Register(_))
            if a.keeper == b.keeper =>
        {
            a.keeper
        }
        (true, false, keeper, _)
        | (false, true, _, keeper)
        | (true, true, Keeper::Forever, keeper)
        | (true, true, keeper, Keeper::Forever)
            if !matches!(keeper, Keeper::Register(_)) =>
        {
            keeper
        }
        (true, true, Keeper::Heap, Keeper::Heap) => Keeper::Heap,
        _ => Keeper::Own,
    }
}

/// The least pattern that covers both.
fn join(a: Held, b: Held) -> Held {
    if let (Held::Dead, Held::Dead) = (a, b) {
        return Held::Dead;
    }
    let ((a, a_stored, a_words), (b, b_stored, b_words)) = (parts(a), parts(b));
    let payload = same_word(a.payload, b.payload);
    let is_same = payload != Word::Varying && a.word == b.word;
    let value = Val {
        types: a.types | b.types,
        shape: joined_shape(a, b),
        word: same_word(a.word, b.word),
        payload: if has_payload(a.types | b.types) {
            payload
        } else {
            Word::Number(0)
        },
        keeper: joined_keeper(a, b),
        known: if is_same { a.known } else { Known::Nothing },
    };
    assemble(value, a_stored || b_stored, a_words && b_words)
}

impl Lesson {
    fn of(pattern: Held) -> Lesson {
        let (value, is_stored, has_words) = parts(pattern);
        Lesson {
            types: value.types,
            has_any_shape: value.shape.is_none() && value.may_be(CONTAINERS),
            word_varies: has_words && value.word == Word::Varying,
            payload_varies: has_words && value.payload == Word::Varying,
            is_owned: value.may_be_heap() && value.keeper == Keeper::Own,
            is_stored,
        }
    }

    fn apply(self, held: Held) -> Held {
        let (mut value, is_stored, has_words) = parts(held);
        let is_wider = !self.types.within(value.types);
        if self.has_any_shape || self.types.may_be(CONTAINERS) && !value.may_be(CONTAINERS) {
            value.shape = None;
        }
        value.types |= self.types;
        if self.word_varies || is_wider {
            value.word = Word::Varying;
        }
        if (self.payload_varies || is_wider) && has_payload(value.types) {
            (value.payload, value.known) = (Word::Varying, Known::Nothing);
        }
        if self.is_owned {
            value.keeper = Keeper::Own;
        }
        assemble(value, is_stored || self.is_stored, has_words)
    }
}

impl Translator<'_> {
    /// Whether the unit's own code may read a variable from here on, before it writes it.
    fn is_read_later(&self, index: usize) -> bool {
        self.is_inlined()
            || !self.is_variable(index)
            || self
                .activation()
                .liveness
                .is_live(self.pc(), Reg(index as u32))
    }

    /// Drops the cached words of variables that are not worth a parameter.
    fn trim(&self, pattern: &mut [Held]) {
        for (index, held) in pattern.iter_mut().enumerate() {
            if let Held::Stored {
                words: words @ Some((Word::Varying, _) | (_, Word::Varying)),
                ..
            } = held
                && (!self.is_read_later(index) || self.is_inlined())
            {
                *words = None;
            }
        }
    }

    /// Brings the current state to a join's pattern, and jumps there.
    fn enter(&mut self, join: &Join) {
        let mut arguments = Vec::new();
        for (index, &wanted) in join.pattern.iter().enumerate() {
            let (target, is_stored, has_words) = parts(wanted);
            match self.state.registers[index] {
                _ if is_stored => self.flush(index),
                Held::Loose(value)
                    if target.keeper == Keeper::Own && value.keeper != Keeper::Own =>
                {
                    _ = self.retain(value)
                }
                _ => {}
            }
            if has_words && [target.word, target.payload].contains(&Word::Varying) {
                let value = self.held(index, Types::SLOT);
                if target.word == Word::Varying {
                    arguments.push(self.e.bits(value.word));
                }
                if target.payload == Word::Varying {
                    arguments.push(if target.is(Types::Double) {
                        self.e.float(value.payload)
                    } else {
                        self.e.bits(value.payload)
                    });
                }
            }
        }
        self.e.jump(join.block, &arguments);
        self.end_path();
    }

    /// Goes on in a join's block, with a parameter for each word that varies.
    fn open(&mut self, join: &Join, is_exposed: bool, effects: u32) {
        let registers = join.pattern.iter().map(|&held| {
            let (mut value, is_stored, has_words) = parts(held);
            if matches!(held, Held::Dead) || !has_words {
                return held;
            }
            let payload_type = if value.is(Types::Double) { F64 } else { I64 };
            for (word, ty) in [(&mut value.word, I64), (&mut value.payload, payload_type)] {
                if *word == Word::Varying {
                    *word = Word::Computed(self.e.parameter(join.block, ty));
                }
            }
            assemble(value, is_stored, true)
        });
        let state = State {
            registers: registers.collect(),
            is_exposed,
            effects,
        };
        self.resume(Edge {
            block: join.block,
            state,
            exit: None,
        });
    }

    pub(super) fn merge(&mut self, mut edges: Vec<Edge>) {
        if edges.len() <= 1 {
            return edges.pop().into_iter().for_each(|only| self.resume(only));
        }
        let mut pattern = edges[0].state.registers.clone();
        for edge in &edges[1..] {
            debug_assert_eq!(pattern.len(), edge.state.registers.len());
            pattern
                .iter_mut()
                .zip(&edge.state.registers)
                .for_each(|(held, &other)| *held = join(*held, other));
        }
        self.trim(&mut pattern);
        let is_exposed = edges.iter().any(|edge| edge.state.is_exposed);
        let join = Join {
            block: self.e.new_block(),
            pattern,
        };
        let mut effects = 0;
        for edge in edges {
            self.resume(edge);
            self.enter(&join);
            effects = effects.max(self.state.effects);
        }
        self.open(&join, is_exposed, effects);
    }

    /// Whether the loop that starts here has ever gone round. A `switch` on one value never does.
    fn repeats(&self, head: Pc, end: Pc) -> bool {
        let code = self.code();
        let goes_back = |pc: Pc| {
            let instr = &code.function.code[pc.index()];
            instr.target() == Some(head)
                && (!instr.falls_through() || code.site(pc).has(Flags::JUMPED))
        };
        !self.mode.speculates
            || (head == self.extent.start && !self.is_inlined())
            || (head.0..end.0).map(Pc).any(goes_back)
    }

    /// The registers that a loop's code mentions, and whether it writes each.
    fn mentioned(&self, end: Pc) -> Vec<(usize, bool)> {
        let mut is_written = std::collections::BTreeMap::new();
        for instr in &self.code().function.code[self.pc().index()..end.index()] {
            for reg in instr.operands().iter().filter_map(|operand| operand.reg()) {
                is_written.entry(self.index(reg)).or_insert(false);
            }
            let (changed, read) = match *instr {
                Instr::Next { cursor, .. } => {
                    (vec![cursor.index], vec![cursor.source, cursor.limit])
                }
                Instr::Drop { .. } => (Vec::new(), Vec::new()),
                _ => (instr.updated().to_vec(), Vec::new()),
            };
            read.into_iter()
                .for_each(|reg| _ = is_written.entry(self.index(reg)).or_insert(false));
            is_written.extend(
                changed
                    .into_iter()
                    .chain(instr.dst())
                    .map(|reg| (self.index(reg), true)),
            );
            if let (Some(Out::Caller), Target::Capture(capture)) =
                (instr.out(), self.activation().out)
            {
                is_written.insert(capture, true);
            }
        }
        is_written
            .into_iter()
            .filter(|&(index, _)| !matches!(self.state.registers[index], Held::Dead))
            .collect()
    }

    /// Starts a loop. What its registers hold is tested here, once, and known inside.
    pub(super) fn loop_head(&mut self, end: Pc) {
        if !self.repeats(self.pc(), end) {
            return;
        }
        let (unit, base, mentioned) = (
            self.site().unit(),
            self.activation().base,
            self.mentioned(end),
        );
        let observed = |index: usize| {
            index
                .checked_sub(base)
                .map(|reg| unit.observed(Reg(reg as u32)))
                .unwrap_or_default()
        };
        // Only an innermost loop keeps variables in machine registers. Others just know their types.
        let inner = (self.pc().0 + 1..end.0).map(Pc);
        let is_innermost = !inner.into_iter().any(|pc| matches!(self.code().function.code[pc.index()], Instr::Loop { end, .. } if self.repeats(pc, end)));
        let hoists = self.mode.hoists && self.speculates();
        for &(index, is_written) in mentioned.iter().filter(|_| hoists) {
            let mut seen = observed(index);
            if is_written && !self.is_read_later(index) {
                (seen.types, seen.shape) = (seen.types | Types::Unset, None);
                if !self.state.registers[index].types().may_be(Types::Alias) {
                    continue;
                }
            }
            self.assume_observed(index, seen);
            if is_innermost
                && self.is_read_later(index)
                && self.state.registers[index].types().tag().is_some()
            {
                self.held(index, Types::SLOT);
            }
        }
        if !self.is_reachable {
            return;
        }
        let mut pattern = self.state.registers.clone();
        for (index, held) in pattern.iter_mut().enumerate() {
            let is_used = is_innermost
                && mentioned
                    .binary_search_by_key(&index, |&(index, _)| index)
                    .is_ok();
            if let Held::Stored { words, .. } = held
                && !is_used
                && (!self.is_inlined()
                    || words.is_some_and(|(_, payload)| matches!(payload, Word::Computed(_))))
            {
                *words = None;
            }
        }
        for &(index, _) in mentioned.iter().filter(|&&(_, is_written)| is_written) {
            let seen = if self.is_inlined() {
                Default::default()
            } else {
                observed(index)
            };
            let guess = Lesson {
                types: seen.types,
                payload_varies: true,
                is_owned: true,
                is_stored: self.is_variable(index),
                ..Lesson::default()
            };
            pattern[index] = guess.apply(pattern[index]);
        }
        for (&index, lesson) in self.lessons.loops.get(&self.path()).into_iter().flatten() {
            if let Some(held) = pattern.get_mut(index) {
                *held = lesson.apply(*held);
            }
        }
        self.trim(&mut pattern);
        let (join, head) = (
            Join {
                block: self.e.new_block(),
                pattern,
            },
            self.pc(),
        );
        self.enter(&join);
        self.open(&join, true, self.state.effects + 1);
        self.activation_mut().loops.insert(head, join);
        let flag = self.e.invariant_link(Link::Interrupt);
        let flag = self.e.load_as(I8, at(flag, 0));
        let is_calm = self.e.equals(flag, 0);
        self.guard(is_calm, Counter::ExitPoll);
        self.count_stored_run();
    }

    /// Jumps back to the head at the current position, or learns why the state does not fit it.
    pub(super) fn back_edge(&mut self) {
        let Some(head) = self.activation().loops.get(&self.pc()).cloned() else {
            return self.exit_now(Counter::ExitUnreached);
        };
        self.exit = None;
        for (index, &wanted) in head.pattern.iter().enumerate() {
            self.recall(index, wanted);
        }
        if !self.is_reachable {
            return;
        }
        let mut fits = true;
        for (index, &wanted) in head.pattern.iter().enumerate() {
            let (assumed, found) = (
                Lesson::of(wanted),
                Lesson::of(join(wanted, self.state.registers[index])),
            );
            let keeper = |held| parts(held).0.keeper;
            let is_kept_alike = !found.types.may_be(Types::HEAP)
                || keeper(join(wanted, self.state.registers[index])) == keeper(wanted);
            if assumed != found || !is_kept_alike {
                let path = self.path();
                let lesson = self
                    .lessons
                    .loops
                    .entry(path)
                    .or_default()
                    .entry(index)
                    .or_default();
                *lesson = Lesson {
                    types: lesson.types | found.types,
                    has_any_shape: lesson.has_any_shape || found.has_any_shape,
                    word_varies: lesson.word_varies || found.word_varies,
                    payload_varies: lesson.payload_varies || found.payload_varies,
                    is_owned: lesson.is_owned || found.is_owned || !is_kept_alike,
                    is_stored: lesson.is_stored || found.is_stored,
                };
                fits = false;
            }
        }
        self.lessons.are_new |= !fits;
        if fits {
            self.enter(&head)
        } else {
            self.end_path()
        }
    }

    /// Tests again what the head knows of a register and a call has made us forget.
    fn recall(&mut self, index: usize, wanted: Held) {
        let ((target, _, has_words), (current, is_stored, _)) =
            (parts(wanted), parts(self.state.registers[index]));
        if matches!(wanted, Held::Dead) {
            return;
        }
        let own = index
            .checked_sub(self.activation().base)
            .filter(|_| self.speculates());
        let seen = own
            .map(|reg| self.site().unit().observed(Reg(reg as u32)))
            .unwrap_or_default();
        let is_forgotten = Types::ANY.without(Types::NoOutput).within(current.types)
            && !current.types.within(target.types);
        let guards = is_forgotten && !seen.types.is_empty();
        if guards {
            self.assume(index, target.types | seen.types);
        }
        if is_stored && has_words {
            self.held(index, Types::SLOT);
        }
        if let Some(shape) = target
            .shape
            .filter(|&shape| seen.shape == Some(shape) && current.shape.is_none())
        {
            let value = self.held(index, Types::SLOT);
            let value = self.guard_shapes(value, &[shape]);
            if let Held::Loose(Val { shape: own, .. }) | Held::Stored { shape: own, .. } =
                &mut self.state.registers[index]
            {
                *own = value.shape;
            }
        }
    }
}
