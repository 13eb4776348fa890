//! Cursors. The kind of a cursor is the tag of its source, so the state usually knows it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use psjit_core::interpreter::Flags;
use psjit_core::name::Name;
use psjit_core::value::{Array, Shape, Tag, Types};
use psjit_core::{members, types};
use psjit_ir::{Cursor, Enumeration, Operand, Pc, Reg};

use super::Translator;
use super::emit::{at, ins};
use super::flow::Otherwise;
use super::guards::Truth;
use super::value::{SEQUENCES, Val, Word};
use crate::stats::Counter;

const ZERO: Val = Val::immediate(Tag::Int64, 0);

/// What a cursor is going through.
#[derive(Clone, Copy)]
enum Source {
    Range,
    Sequence(&'static Shape),
    Single,
    Nothing,
}

impl Translator<'_> {
    fn set_cursor(&mut self, cursor: Cursor, [source, index, limit]: [Val; 3]) {
        for (reg, value) in [
            (cursor.source, source),
            (cursor.index, index),
            (cursor.limit, limit),
        ] {
            self.assign(self.index(reg), value);
        }
        self.conclude();
    }

    pub(super) fn start_each(
        &mut self,
        cursor: Cursor,
        src: Operand,
        by: Enumeration,
    ) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        let nothing = if by == Enumeration::ForEach {
            Types::NULLS
        } else {
            Types::NoOutput
        };
        let kinds = [
            Types::Array,
            Types::List,
            nothing,
            Types::ANY.without(SEQUENCES | nothing),
        ];
        let kinds: Vec<Types> = kinds
            .into_iter()
            .filter(|&kind| value.may_be(kind))
            .collect();
        let test = |this: &mut Self, &kind: &Types| this.narrow_to(value, kind);
        self.alternatives(&kinds, Otherwise::Exit, test, |this, _, value| {
            let parts = if value.is(SEQUENCES) {
                let cell = this.e.bits(value.payload);
                let version = value
                    .is(Types::List)
                    .then(|| this.e.load_unsigned(I32, at(cell, Array::VERSION_OFFSET)));
                [
                    value.unwrapped(),
                    ZERO,
                    version.map_or(ZERO, |version| Val::computed(Tag::Int64, version)),
                ]
            } else if value.is(nothing) {
                [Val::NULL, ZERO, ZERO]
            } else {
                // The lines of `switch -File` come as an object whose type does not unroll.
                (!value.may_be(Types::Native)).then_some(())?;
                [Val::immediate(Tag::Bool, 1), ZERO, this.single(value)?]
            };
            this.set_cursor(cursor, parts);
            Some(())
        })
    }

    /// `BranchUnlessSequence`, where it has never jumped.
    pub(super) fn assume_sequence(
        &mut self,
        src: Operand,
        name: psjit_ir::ConstantId,
    ) -> Option<()> {
        let (value, name) = (
            self.operand(src, self.site().left.get()),
            Name::of(self.code().text(name)),
        );
        let shapes = self
            .seen_shapes(value)
            .filter(|_| !self.site().has(Flags::JUMPED) && self.speculates())?;
        (value.is(SEQUENCES)
            && shapes
                .iter()
                .all(|shape| members::has_builtin_filter(shape, name)))
        .then_some(())?;
        let (value, cell) = (
            self.guard_shapes(value, &shapes),
            self.e.bits(value.payload),
        );
        if value.shape.is_none_or(|shape| shape.raw_element.is_none()) {
            let is_clean = self
                .e
                .lacks_flags(at(cell, Array::FLAGS_OFFSET), Array::MAY_HOLD_NO_OUTPUT);
            self.guard(is_clean, Counter::ExitDeclined);
        }
        Some(())
    }

    pub(super) fn start_range(&mut self, cursor: Cursor, from: Operand, to: Operand) -> Option<()> {
        let (from, to) = self.operand_pair(from, to);
        ((from.types | to.types).is(Types::NUMBERS) && self.speculates()).then_some(())?;
        let (from, to) = (
            self.coerce_inline(from, types::INT32.ty(), &[])?,
            self.coerce_inline(to, types::INT32.ty(), &[])?,
        );
        let (first, last) = (self.e.bits(from.payload), self.e.bits(to.payload));
        let ascends = ins!(self.e, icmp(IntCC::SignedLessThanOrEqual, first, last));
        let step = if self.site().has(Flags::DESCENDED) {
            let (up, down) = (self.e.number(1), self.e.number(-1));
            Word::Computed(ins!(self.e, select(ascends, up, down)))
        } else {
            self.guard(ascends, Counter::ExitUnreached);
            Word::Number(1)
        };
        let amount = self.e.bits(step);
        let limit = Val::computed(Tag::Int64, ins!(self.e, iadd(last, amount)));
        self.set_cursor(
            cursor,
            [
                Val::bare(Tag::Int32, step),
                Val::bare(Tag::Int64, from.payload),
                limit,
            ],
        );
        Some(())
    }

    pub(super) fn next(&mut self, cursor: Cursor, dst: Reg, when: bool, target: Pc) -> Option<()> {
        let site = self.site();
        self.sharing(self.index(dst)).is_empty().then_some(())?;
        let source = self.held(self.index(cursor.source), Types::SLOT);
        let expected = self.expected(source.types, site.left.get());
        let shapes = source
            .shape
            .map_or_else(|| site.shapes().collect(), |shape| vec![shape]);
        let mut sources: Vec<Source> = shapes
            .into_iter()
            .filter(|_| expected.may_be(SEQUENCES))
            .map(Source::Sequence)
            .collect();
        let others = [
            (Types::Int32, Source::Range),
            (Types::Bool, Source::Single),
            (Types::Null, Source::Nothing),
        ];
        sources.extend(
            others
                .into_iter()
                .filter(|&(tag, _)| expected.may_be(tag))
                .map(|(_, source)| source),
        );
        let is_covered = !expected.may_be(Types::Native) && !site.has(Flags::MANY_SHAPES);
        let test = |this: &mut Self, kind: &Source| match *kind {
            Source::Range => this.narrow(source, Types::Int32),
            Source::Sequence(shape) => this.narrow_to_shape(source, shape),
            Source::Single => this.narrow(source, Types::Bool),
            Source::Nothing => this.narrow(source, Types::Null),
        };
        self.alternatives(
            &sources,
            if is_covered {
                Otherwise::Exit
            } else {
                Otherwise::General
            },
            test,
            |this, &kind, source| {
                let (found, done) = if when {
                    (target, this.pc().next())
                } else {
                    (this.pc().next(), target)
                };
                let has_more = this.has_more(cursor, kind, source);
                let finished = this.fork(has_more);
                if this.is_reachable {
                    this.advance(cursor, kind, source, dst);
                    this.goto(found);
                }
                if let Some(finished) = finished {
                    this.resume(finished);
                    this.goto(done);
                }
                Some(())
            },
        )
    }

    fn counter(&mut self, reg: Reg) -> cranelift_codegen::ir::Value {
        let value = self.held(self.index(reg), Types::Int64);
        self.e.bits(value.payload)
    }

    fn has_more(&mut self, cursor: Cursor, kind: Source, source: Val) -> Truth {
        match kind {
            Source::Single | Source::Nothing => Truth::Known(matches!(kind, Source::Single)),
            Source::Range => {
                let (next, limit) = (self.counter(cursor.index), self.counter(cursor.limit));
                ins!(self.e, icmp(IntCC::NotEqual, next, limit)).into()
            }
            Source::Sequence(_) => {
                if source.is(Types::List) {
                    let (cell, version) = (self.e.bits(source.payload), self.counter(cursor.limit));
                    let now = self.e.load_unsigned(I32, at(cell, Array::VERSION_OFFSET));
                    let is_unchanged = ins!(self.e, icmp(IntCC::Equal, now, version));
                    self.guard(is_unchanged, Counter::ExitFailure);
                }
                let (next, len) = (self.counter(cursor.index), self.sequence_length(source));
                ins!(self.e, icmp(IntCC::UnsignedLessThan, next, len)).into()
            }
        }
    }

    fn advance(&mut self, cursor: Cursor, kind: Source, source: Val, dst: Reg) {
        let (item, step) = match kind {
            Source::Range => (
                Val::computed(Tag::Int32, self.counter(cursor.index)),
                source.payload,
            ),
            Source::Sequence(shape) => {
                let position = self.counter(cursor.index);
                let mut item = self.load_element(source, shape, position);
                // A pipeline skips an element that is "no output".
                if matches!(
                    self.instr(),
                    psjit_ir::Instr::Next {
                        by: Enumeration::Pipeline,
                        ..
                    }
                ) {
                    item = self.narrow(item, Types::ANY.without(Types::NoOutput));
                }
                (item, Word::Number(1))
            }
            Source::Single | Source::Nothing => {
                let limit = self.index(cursor.limit);
                let item = self.held(limit, Types::ANY);
                let item = self.speculate(item, self.site().result.get());
                self.hold(item);
                self.assign(limit, ZERO);
                self.assign(self.index(cursor.source), Val::NULL);
                return self.assign_last(self.index(dst));
            }
        };
        let (position, step) = (self.counter(cursor.index), self.e.bits(step));
        let position = Val::computed(Tag::Int64, ins!(self.e, iadd(position, step)));
        self.assign(self.index(cursor.index), position);
        self.assign(self.index(dst), item);
    }
}
