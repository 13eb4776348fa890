//! Guards: testing a speculation, and the exit that is taken when it fails.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, Block};
use psjit_core::value::heap::Container;
use psjit_core::value::{HEAP_BIT, IDENTITY_BITS, Shape, TAG_MASK, Tag, Types, word};
use psjit_ir::Reg;

use super::Translator;
use super::emit::{at, ins};
use super::output::Target;
use super::value::{CONTAINERS, Held, Keeper, Val, Word, word_of};
use crate::exits::{self, Destination, FrameState, Guard, Part, Recorded, Resumption, Snapshot};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

/// Beyond this many tags, knowing the set saves less than testing it costs.
const MOST_SPECULATED_TAGS: u32 = 4;
/// The stress tier fails every guard that it has doctored once in this many runs.
const FORCED_PERIOD: i64 = 64;

/// The code that hands one snapshot to the interpreter. Its parameter says which guard failed.
#[derive(Clone, Copy)]
pub struct ExitBlock {
    block: Block,
    snapshot: usize,
}

/// A condition, which may be known already.
#[derive(Clone, Copy)]
pub enum Truth {
    Known(bool),
    /// Zero or one.
    Computed(ir::Value),
}

impl From<ir::Value> for Truth {
    fn from(value: ir::Value) -> Truth {
        Truth::Computed(value)
    }
}

/// How the interpreter goes on after an exit. See [`Resumption`].
#[derive(Clone, Copy)]
pub enum Onward {
    Before,
    With(Val),
    AfterStep,
}

/// Stores the parts of a snapshot that only native code has.
struct Recorder<'t, 'a> {
    translator: &'t mut Translator<'a>,
    passed: Vec<ir::Value>,
}

impl Recorder<'_, '_> {
    fn part(&mut self, word: Word) -> Part {
        match word {
            Word::Number(number) => Part::Known(number),
            Word::Link(id) => Part::Link(id),
            Word::Computed(value) => {
                let index = self
                    .passed
                    .iter()
                    .position(|&passed| passed == value)
                    .unwrap_or_else(|| {
                        self.passed.push(value);
                        self.passed.len() - 1
                    });
                Part::Passed(index as u32)
            }
            Word::Varying => unreachable!("only the patterns of joins have varying words"),
        }
    }

    fn value(&mut self, value: Val) -> Recorded {
        Recorded {
            word: self.part(value.word),
            payload: self.part(value.payload),
            is_owned: value.keeper == Keeper::Own,
        }
    }

    fn register(&mut self, index: usize) -> Option<Recorded> {
        match self.translator.state.registers[index] {
            Held::Dead => Some(exits::NOTHING),
            Held::Stored { .. } => None,
            Held::Loose(value) => Some(self.value(value)),
        }
    }

    fn frame(&mut self, depth: usize) -> FrameState {
        let activations = &self.translator.activations;
        let activation = &activations[depth];
        let (code, pc, own) = (activation.code, activation.pc, activation.registers());
        let (closure, is_stage) = (activation.closure, activation.stage.is_some());
        let holds_object = activation.holds_object;
        let end = activations
            .get(depth + 1)
            .map_or(self.translator.state.registers.len(), |next| next.base);
        let out = match activation.out {
            Target::Caller | Target::Next(_) | Target::Verdict(_) => Destination::Inherited,
            Target::Discard => Destination::Discard,
            Target::Capture(index) => {
                let owner = activations
                    .iter()
                    .rposition(|it| it.base <= index)
                    .expect("a capture is in some frame");
                Destination::Capture(owner, Reg((index - activations[owner].base) as u32))
            }
        };
        FrameState {
            inlined: (depth > 0).then_some(code),
            pc,
            held: (own.end..end)
                .filter_map(|index| self.register(index))
                .collect(),
            registers: (0..)
                .map(Reg)
                .zip(own)
                .filter_map(|(reg, index)| Some((reg, self.register(index)?)))
                .collect(),
            out,
            closure: closure.map(|root| self.part(root)),
            is_stage,
            holds_object,
        }
    }
}

impl Translator<'_> {
    /// Builds an exit from the present state.
    pub(super) fn exit_block(&mut self, onward: Onward) -> ExitBlock {
        let mut recorder = Recorder {
            translator: self,
            passed: Vec::new(),
        };
        let frames = (0..recorder.translator.activations.len())
            .map(|depth| recorder.frame(depth))
            .collect();
        let resumption = match onward {
            Onward::Before => Resumption::Before,
            Onward::With(value) => Resumption::With(recorder.value(value)),
            Onward::AfterStep => Resumption::AfterStep,
        };
        let passed = recorder.passed;
        self.exits.snapshots.push(Snapshot { frames, resumption });
        let snapshot = self.exits.snapshots.len() - 1;
        if passed.is_empty() {
            return ExitBlock {
                block: self.leave,
                snapshot,
            };
        }
        let block = self.e.cold_block();
        let (guard, resumed) = (
            self.e.parameter(block, I32),
            std::mem::replace(&mut self.e.block, block),
        );
        let buffer = self.e.stack_space(self.exit_buffer, passed.len() * 8);
        passed
            .into_iter()
            .enumerate()
            .for_each(|(index, value)| self.e.store(at(buffer, index * 8), value));
        self.e.jump(self.leave, &[guard]);
        self.e.block = resumed;
        ExitBlock { block, snapshot }
    }

    /// The block that all exits end in.
    pub(super) fn epilogue(&mut self) {
        self.e.block = self.leave;
        let guard = self.e.parameter(self.leave, I32);
        let guard = ins!(self.e, uextend(I64, guard));
        let buffer = self.e.stack_space(self.exit_buffer, 8);
        let arguments = [self.e.table, self.e.frame, guard, buffer];
        let result = self.call_for_value(Helper::Leave, &arguments);
        ins!(self.e, return_(&result));
    }

    fn guard_number(&mut self, exit: ExitBlock, reason: Counter) -> ir::Value {
        self.exits.guards.push(Guard {
            snapshot: exit.snapshot,
            reason,
            inlined: self.is_inlined().then(|| self.code()),
            pc: self.pc(),
            way: None,
            failures: 0.into(),
        });
        let number = self.exits.guards.len() as i64 - 1;
        ins!(self.e, iconst(I32, number))
    }

    /// Leaves through a particular exit unless the condition holds.
    pub(super) fn guard_to(&mut self, exit: ExitBlock, truth: impl Into<Truth>, reason: Counter) {
        match truth.into() {
            Truth::Known(true) => {}
            Truth::Known(false) => {
                let number = self.guard_number(exit, reason);
                self.e.jump(exit.block, &[number]);
                self.end_path();
            }
            Truth::Computed(condition) => {
                // The guard's number is set in a block of its own, off the hot path.
                let failed = self.e.cold_block();
                self.e.unless(condition, failed, &[]);
                let passed = std::mem::replace(&mut self.e.block, failed);
                let number = self.guard_number(exit, reason);
                self.e.jump(exit.block, &[number]);
                self.e.block = passed;
            }
        }
    }

    /// Hands the current instruction back to the interpreter unless the condition holds.
    pub(super) fn guard(&mut self, truth: impl Into<Truth>, reason: Counter) {
        let truth = truth.into();
        if matches!(truth, Truth::Known(true)) || !self.is_reachable {
            return;
        }
        if let Some((other, _)) = self.diversion {
            self.diversion = Some((other, true));
            match truth {
                Truth::Computed(condition) => self.e.unless(condition, other, &[]),
                Truth::Known(_) => {
                    self.e.jump(other, &[]);
                    self.end_path();
                }
            }
            return;
        }
        let exit = self.exit.unwrap_or_else(|| self.fresh_exit(reason));
        self.guard_to(exit, truth, reason);
    }

    /// Guards a condition that is certain unless another holds, which it seldom does.
    pub(super) fn guard_rarely(
        &mut self,
        is_needed: ir::Value,
        test: impl FnOnce(&mut Self) -> Truth,
        reason: Counter,
    ) {
        let exit = self.exit.unwrap_or_else(|| self.fresh_exit(reason));
        let (rare, after) = (self.e.cold_block(), self.e.new_block());
        ins!(self.e, brif(is_needed, rare, &[], after, &[]));
        self.e.block = rare;
        let truth = test(self);
        let holds = self.condition(truth);
        self.guard_to(exit, holds, reason);
        self.e.jump(after, &[]);
        self.e.block = after;
    }

    fn fresh_exit(&mut self, reason: Counter) -> ExitBlock {
        let exit = self.exit_block(Onward::Before);
        self.exit = Some(exit);
        // A helper that has not declined has done its work, which must not be done again.
        if self.mode.fails_guards && reason != Counter::ExitDeclined {
            let countdown = self
                .e
                .link(Link::Data(Box::leak(Box::new(exit.snapshot as u64 * 7))));
            let runs = self.e.add_in_place(I64, at(countdown, 0), 1);
            let phase = ins!(self.e, band_imm_u(runs, FORCED_PERIOD - 1));
            self.guard_to(exit, phase, Counter::ExitForced);
        }
        exit
    }

    /// Ends the path by handing the current instruction, and no earlier one, to the interpreter.
    pub(super) fn exit_now(&mut self, reason: Counter) {
        let exit = self.exit_block(Onward::Before);
        self.guard_to(exit, Truth::Known(false), reason);
    }

    /// Notes that memory or a count has changed, so that earlier instructions cannot be run again.
    pub(super) fn commit(&mut self) {
        self.state.effects += 1;
        self.exit = None;
    }

    pub(super) fn not(&mut self, truth: Truth) -> Truth {
        match truth {
            Truth::Known(known) => Truth::Known(!known),
            Truth::Computed(value) => self.e.equals(value, 0).into(),
        }
    }

    pub(super) fn condition(&mut self, truth: Truth) -> ir::Value {
        match truth {
            Truth::Known(known) => ins!(self.e, iconst(ir::types::I8, i64::from(known))),
            Truth::Computed(value) => value,
        }
    }

    /// Whether a value is in a set, which tells wrapped values from bare ones.
    pub(super) fn is_within(&mut self, value: Val, wanted: Types) -> Truth {
        let (inside, outside) = (value.types & wanted, Types(value.types.0 & !wanted.0));
        if outside.is_empty() || inside.is_empty() {
            return Truth::Known(outside.is_empty());
        }
        let bits = self.e.bits(value.word);
        for (types, condition) in [(inside, IntCC::Equal), (outside, IntCC::NotEqual)] {
            if let Some(Word::Number(word)) = word_of(types) {
                return self.e.compare(condition, bits, word as i64).into();
            }
        }
        if inside.is(Types::HEAP) && !outside.may_be(Types::HEAP) {
            let heap = ins!(self.e, band_imm_u(bits, HEAP_BIT as i64));
            return self.e.compare(IntCC::NotEqual, heap, 0).into();
        }
        if let Some(tag) = inside.tag().filter(|&tag| !outside.may_be(Types::of(tag))) {
            let own = ins!(self.e, band_imm_u(bits, TAG_MASK as i64));
            return self.e.equals(own, tag as i64).into();
        }
        // A shift looks only at the low six bits of the word: the tag, and whether it is wrapped.
        let set = self.e.number(inside.0 as i64);
        let shifted = ins!(self.e, ushr(set, bits));
        let bit = ins!(self.e, band_imm_u(shifted, 1));
        self.e.compare(IntCC::NotEqual, bit, 0).into()
    }

    /// Whether a value has one of these tags, wrapped or not.
    pub(super) fn has_tag(&mut self, value: Val, tags: Types) -> Truth {
        self.is_within(value, tags.maybe_wrapped())
    }

    /// Notes that a value is in a set, in every register that holds it.
    pub(super) fn refine(&mut self, value: Val, wanted: Types) -> Val {
        let narrowed = value.types & wanted;
        let word = word_of(narrowed).unwrap_or(value.word);
        if let Word::Computed(_) = value.word {
            for held in &mut self.state.registers {
                match held {
                    Held::Loose(Val {
                        types, word: own, ..
                    })
                    | Held::Stored {
                        types,
                        words: Some((own, _)),
                        ..
                    } if *own == value.word => {
                        (*types, *own) = (*types & narrowed, word);
                    }
                    _ => {}
                }
            }
        }
        Val {
            types: narrowed,
            word,
            ..value
        }
    }

    pub(super) fn narrow(&mut self, value: Val, wanted: Types) -> Val {
        let truth = self.is_within(value, wanted);
        self.guard(truth, Counter::ExitType);
        // On a path that has ended, the value may as well be what was asked for.
        let value = if (value.types & wanted).is_empty() {
            Val {
                types: wanted,
                ..value
            }
        } else {
            value
        };
        self.refine(value, wanted)
    }

    /// Guards that a value has one of these tags, wrapped as far as `seen` says that it may be.
    pub(super) fn narrow_to(&mut self, value: Val, tags: Types) -> Val {
        self.narrow(value, tags.maybe_wrapped())
    }

    /// The types to expect of a value, given what is known and what has been seen.
    pub(super) fn expected(&self, known: Types, seen: Types) -> Types {
        let both = known & seen;
        if both.is_empty() || !self.speculates() {
            known
        } else {
            both
        }
    }

    /// Narrows a value to what has been seen, if that is worth a guard.
    pub(super) fn speculate(&mut self, value: Val, seen: Types) -> Val {
        let wanted = self.expected(value.types, seen);
        let is_useful =
            wanted.bare().0.count_ones() <= MOST_SPECULATED_TAGS || wanted.is(super::value::INERT);
        if is_useful && value.types.tag().is_none() || word_of(wanted).is_some() {
            self.narrow(value, wanted)
        } else {
            value
        }
    }

    pub(super) fn has_shape(&mut self, value: Val, shape: &'static Shape) -> Truth {
        if let Some(known) = value.shape {
            return Truth::Known(known == shape);
        }
        let cell = self.e.bits(value.payload);
        let own = self.e.load(at(cell, Container::SHAPE_OFFSET));
        self.e.equals_link(own, Link::Shape(shape)).into()
    }

    /// Guards a value's tag and shape.
    pub(super) fn narrow_to_shape(&mut self, value: Val, shape: &'static Shape) -> Val {
        // Shapes differ between tags, so it is enough that the value has one.
        let value = self.narrow_to(
            value,
            if value.is(CONTAINERS) {
                CONTAINERS
            } else {
                tags_of(shape)
            },
        );
        let truth = self.has_shape(value, shape);
        self.guard(truth, Counter::ExitShape);
        let value = if value.may_be(tags_of(shape)) {
            self.refine(value, tags_of(shape).maybe_wrapped())
        } else {
            value
        };
        for held in &mut self.state.registers {
            match held {
                Held::Loose(Val {
                    shape: own,
                    payload,
                    ..
                })
                | Held::Stored {
                    shape: own,
                    words: Some((_, payload)),
                    ..
                } if *payload == value.payload => {
                    *own = Some(shape);
                }
                _ => {}
            }
        }
        Val {
            shape: Some(shape),
            ..value
        }
    }

    /// Guards that a value, if it is a container, has one of these shapes.
    pub(super) fn guard_shapes(&mut self, value: Val, shapes: &[&'static Shape]) -> Val {
        match shapes {
            _ if !value.may_be(CONTAINERS)
                || value.shape.is_some_and(|own| shapes.contains(&own)) =>
            {
                return value;
            }
            [only] if value.is(CONTAINERS) => return self.narrow_to_shape(value, only),
            _ => {}
        }
        let is_container = self.has_tag(value, CONTAINERS);
        self.when(is_container, |this| {
            let mut any = Truth::Known(false);
            for &shape in shapes {
                let has = this.has_shape(value, shape);
                let (so_far, has) = (this.condition(any), this.condition(has));
                any = ins!(this.e, bor(so_far, has)).into();
            }
            let any = this.condition(any);
            this.guard(any, Counter::ExitShape);
        });
        Val {
            shape: if let [only] = shapes {
                Some(only)
            } else {
                value.shape
            },
            ..value
        }
    }

    /// The result of a pure helper, which declines with a zero word.
    pub(super) fn accepted(&mut self, result: [ir::Value; 2], types: Types, keeper: Keeper) -> Val {
        self.guard(result[0], Counter::ExitDeclined);
        if keeper == Keeper::Own && types.may_be(Types::HEAP) {
            self.commit();
        }
        Val::of_words(types, result[0], result[1], keeper)
    }

    /// Calls a helper that gives a value.
    pub(super) fn call_for_value(
        &mut self,
        helper: Helper,
        arguments: &[ir::Value],
    ) -> [ir::Value; 2] {
        self.e
            .call(helper, arguments)
            .try_into()
            .expect("the helper gives two words")
    }

    /// The two words of a value, as arguments.
    pub(super) fn words(&mut self, value: Val) -> [ir::Value; 2] {
        [self.e.bits(value.word), self.e.bits(value.payload)]
    }

    /// A value without its `PSObject`, and so without the notes that only that had.
    pub(super) fn unwrap(&mut self, value: Val) -> Val {
        let types = value.types.bare();
        let word = match word_of(types) {
            Some(word) => word,
            None if value.may_be_wrapped() => {
                let own = self.e.bits(value.word);
                Word::Computed(ins!(self.e, band_imm_u(own, IDENTITY_BITS as i64)))
            }
            None => value.word,
        };
        Val {
            types,
            word,
            ..value
        }
    }

    /// Turns one tag into another, in a value whose payload does not matter under either.
    pub(super) fn replace_tag(&mut self, value: Val, from: Tag, to: Tag) -> Val {
        if !value.may_be(Types::of(from)) {
            return value;
        }
        let is_from = self.has_tag(value, Types::of(from));
        let (is_from, new, old) = (
            self.condition(is_from),
            self.e.number(word(to) as i64),
            self.e.bits(value.word),
        );
        let types = value.types.without(Types::of(from)) | Types::of(to);
        let word = word_of(types)
            .unwrap_or_else(|| Word::Computed(ins!(self.e, select(is_from, new, old))));
        Val {
            types,
            word,
            ..value
        }
    }
}

/// The tags that a value of this shape can have.
pub fn tags_of(shape: &Shape) -> Types {
    use psjit_core::types::Kind;
    match shape.ty.kind() {
        Kind::Array { .. } => Types::Array,
        Kind::List { .. } => Types::List,
        Kind::Table => Types::Table,
        Kind::Primitive(tag) => Types::of(tag),
        _ if shape.fields.is_empty() => Types::Object | Types::Native,
        _ => Types::Object,
    }
}
