//! Output. A capture is a register, so collecting one object is a move, and `$x = if ...` or a
//! function's single result costs nothing.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use psjit_core::frame::Frame;
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::pipelines::Fed;
use psjit_core::pipeline::{Inlet, Tally};
use psjit_core::types::Type;
use psjit_core::value::{Tag, Types};
use psjit_ir::{Operand, Out, Reg};

use super::Translator;
use super::emit::{at, ins};
use super::value::{Held, Keeper, SEQUENCES, Val};
use crate::helpers::Helper;
use crate::stats::Counter;

/// Where output goes, seen from the unit's own frame.
#[derive(Clone, Copy)]
pub enum Target {
    Caller,
    /// The register at this index of the state.
    Capture(usize),
    Discard,
    /// Whatever follows the inlined stage that has this inlet.
    Next(ir::Value),
    /// The capture in the inlet of an inlined filter.
    Verdict(ir::Value),
}

const CAPTURES: Types = Types::ANY.or(Types::Collected);

impl Translator<'_> {
    pub(super) fn target(&self, out: Out) -> Target {
        match out {
            Out::Caller => self.activation().out,
            Out::Capture(capture) => Target::Capture(self.index(capture)),
            Out::Discard => Target::Discard,
        }
    }

    /// The word that a callee's frame holds for a target. A capture must be in the unit's own frame.
    pub(super) fn output_word(&mut self, target: Target) -> ir::Value {
        match target {
            Target::Caller => self.e.load(at(self.e.frame, Frame::OUT_OFFSET)),
            Target::Discard => self.e.number(0),
            Target::Next(inlet) => self.e.load(at(inlet, Inlet::NEXT_OFFSET)),
            Target::Verdict(inlet) => self.e.address(at(inlet, Inlet::VERDICT_OFFSET)),
            Target::Capture(index) => {
                self.flush(index);
                self.e.address(self.slot(index))
            }
        }
    }

    pub(super) fn emit_to(&mut self, target: Target, value: Val) -> Option<()> {
        let rest = Val {
            types: value.types.without(SEQUENCES),
            ..value
        };
        let are_objects_single = !rest.may_be(Types::ENUMERABLE)
            || self
                .seen_shapes(rest)
                .is_some_and(|shapes| shapes.iter().all(|it| !it.ty.unrolls()));
        if !are_objects_single {
            return (!self.is_inlined()).then(|| self.send(target, value, Helper::Emit));
        }
        let is_sequence = self.has_tag(value, SEQUENCES);
        self.either(
            is_sequence,
            |this| this.unroll(target, value),
            |this| {
                let value = this.refine(value, Types::ANY.without(SEQUENCES));
                let value = this.single(value).unwrap_or(value);
                this.write_to(target, value);
            },
        );
        Some(())
    }

    fn unroll(&mut self, target: Target, items: Val) {
        match target {
            Target::Discard => self.conclude(),
            Target::Caller | Target::Next(_) | Target::Verdict(_) => {
                self.pass_on(target, items, Helper::Emit)
            }
            Target::Capture(index) => self.collect(index, items, Helper::CollectAll),
        }
    }

    pub(super) fn write_to(&mut self, target: Target, item: Val) {
        match target {
            _ if item.is(Types::NoOutput) => self.conclude(),
            Target::Discard => self.conclude(),
            Target::Verdict(_) => self.pass_on(target, item, Helper::Write),
            Target::Caller | Target::Next(_) => {
                let outlets = &self.code().outlets;
                let expects_others = outlets.has_sink.get() || outlets.has_capture.get();
                let is_something = self.has_tag(item, Types::ANY.without(Types::NoOutput));
                let write = |this: &mut Self| {
                    let item = this.refine(item, Types::ANY.without(Types::NoOutput));
                    this.write_by_lanes(target, item, expects_others, |this| {
                        this.pass_on(target, item, Helper::Write)
                    });
                };
                self.either(is_something, write, Self::conclude);
            }
            Target::Capture(index) => self.capture_one(index, item),
        }
    }

    fn capture_one(&mut self, index: usize, item: Val) {
        let known = self.state.registers[index].types() & CAPTURES;
        let is_own_site = matches!(self.instr().out(), Some(Out::Capture(_)));
        let is_unknown = matches!(
            self.state.registers[index],
            Held::Stored { words: None, .. }
        );
        let was_empty = is_own_site
            && is_unknown
            && self
                .expected(known, self.site().right.get())
                .is(Types::NoOutput);
        let capture = self.held(index, if was_empty { Types::NoOutput } else { CAPTURES });
        let is_empty = self.has_tag(capture, Types::NoOutput);
        let first = |this: &mut Self| {
            this.refine(capture, Types::NoOutput);
            this.assign(index, item);
            this.conclude();
        };
        let append = |this: &mut Self| {
            this.push(capture, Type::object_array().shape(), item);
            this.conclude();
        };
        self.either(is_empty, first, |this| {
            let is_something = this.has_tag(item, Types::ANY.without(Types::NoOutput));
            let is_growing = this.has_tag(capture, Types::Collected);
            let is_append = this.both(is_growing, is_something);
            this.either(is_append, append, |this| {
                this.collect(index, item, Helper::Collect)
            });
        });
    }

    fn collect(&mut self, index: usize, value: Val, helper: Helper) {
        let ([word, payload], value) = (
            {
                let capture = self.held(index, CAPTURES);
                self.hold(capture);
                self.vacate(index);
                let capture = self.pop_owned();
                self.words(capture)
            },
            self.claim(value),
        );
        let value = self.words(value);
        let [word, payload] = self.call_for_value(helper, &[word, payload, value[0], value[1]]);
        self.state.registers[index] =
            Held::Loose(Val::of_words(CAPTURES, word, payload, Keeper::Own));
        self.conclude();
    }

    fn pass_on(&mut self, target: Target, value: Val, helper: Helper) {
        let outlets = &self.code().outlets;
        let may_be_sink =
            !self.speculates() || outlets.has_sink.get() || outlets.lanes().next().is_some();
        if may_be_sink && !matches!(target, Target::Verdict(_)) {
            return self.send(target, value, helper);
        }
        let out = self.output_word(target);
        let low = ins!(self.e, band_imm_u(out, 1));
        let is_capture = self.e.equals(low, 0);
        self.guard(is_capture, Counter::ExitDeclined);
        let value = self.claim(value);
        let [word, payload] = self.words(value);
        self.e.call(helper, &[out, word, payload]);
        self.conclude();
    }

    /// Writes where other code may run. A later stage runs in the scope of its pipeline, so it has
    /// no use for the frames of inlined calls.
    fn send(&mut self, target: Target, value: Val, helper: Helper) {
        let value = self.claim(value);
        let (out, [word, payload]) = (self.output_word(target), self.words(value));
        self.expose_as_current();
        let result = self.call_for_value(helper, &[out, word, payload]);
        if let Target::Capture(index) = target {
            self.state.registers[index] = Held::stored(CAPTURES);
        }
        self.after_call(result, Types::Null);
        self.conclude();
    }

    /// `Feed`, where the stage has only ever needed its objects added to a tally.
    pub(super) fn tally(&mut self, pipeline: Reg, src: Operand) -> Option<()> {
        let item = self.operand(src, self.site().left.get());
        (self.speculates() && !self.site().has(Flags::IRREGULAR)).then_some(())?;
        let running = self.held(self.index(pipeline), Types::Native);
        if !item.is(Types::NUMBERS) {
            let arguments = [self.words(running), self.words(item)].concat();
            let is_added = self.e.call(Helper::Tally, &arguments)[0];
            self.guard(is_added, Counter::ExitDeclined);
            self.commit();
            self.conclude();
            return Some(());
        }
        let cell = self.e.bits(running.payload);
        let tally = self.e.load(at(cell, Fed::NUMBERS_OFFSET));
        self.guard(tally, Counter::ExitDeclined);
        let is_open = self.e.load_as(I8, at(tally, Tally::IS_OPEN_OFFSET));
        self.guard(is_open, Counter::ExitDeclined);
        let number = self.double(item);
        if item.may_be(Types::Double) {
            let is_number = ins!(self.e, fcmp(FloatCC::Ordered, number, number));
            self.guard(is_number, Counter::ExitDeclined);
        }
        self.e.add_in_place(I64, at(tally, Tally::COUNT_OFFSET), 1);
        let sum = self.e.load_as(F64, at(tally, Tally::SUM_OFFSET));
        let sum = ins!(self.e, fadd(sum, number));
        self.e.store(at(tally, Tally::SUM_OFFSET), sum);
        for (offset, beats) in [
            (Tally::LEAST_OFFSET, FloatCC::LessThan),
            (Tally::GREATEST_OFFSET, FloatCC::GreaterThan),
        ] {
            let extreme = self.e.load_as(F64, at(tally, offset));
            let is_beaten = ins!(self.e, fcmp(beats, number, extreme));
            self.when(is_beaten.into(), |this| {
                this.e.store(at(tally, offset), number)
            });
        }
        self.commit();
        self.conclude();
        Some(())
    }

    pub(super) fn end_capture(&mut self, dst: Reg, capture: Reg, as_array: bool) {
        let index = self.index(capture);
        let known = self.state.registers[index].types() & CAPTURES;
        let wanted = self.expected(known, self.site().left.get());
        let value = self.held(
            index,
            if wanted.bare().0.count_ones() <= 3 {
                wanted
            } else {
                CAPTURES
            },
        );
        self.hold(value);
        self.vacate(index);
        let result = if as_array && !value.is(Types::Collected) {
            let value = self.pop_owned();
            let words = self.words(value);
            let array = self.call_for_value(Helper::CapturedArray, &words)[1];
            self.commit();
            Val {
                shape: Some(Type::object_array().shape()),
                ..Val::computed(Tag::Array, array)
            }
        } else {
            let Some(Held::Loose(value)) = self.state.registers.pop() else {
                unreachable!("it was just held")
            };
            let shape = if value.is(Types::Collected) {
                Some(Type::object_array().shape())
            } else {
                value.shape.filter(|_| !value.may_be(Types::Collected))
            };
            Val {
                shape,
                ..self.replace_tag(value, Tag::Collected, Tag::Array)
            }
        };
        self.produce(dst, result);
    }
}
