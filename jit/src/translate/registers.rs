//! Reading operands and writing results.
//!
//! A variable of the unit's own frame is written through: its slot is always current, so an exit
//! or a callee finds it there, and machine registers are only a cache of it.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use psjit_core::frame::{Frame, Slot};
use psjit_core::interpreter::Flags;
use psjit_core::scope::Variable;
use psjit_core::script::Code;
use psjit_core::tiering::Observed;
use psjit_core::types::Type;
use psjit_core::value::{Tag, Types, Value};
use psjit_ir::{Instr, Operand, Reg, Source};

use super::Translator;
use super::emit::{Address, at, ins};
use super::guards::Onward;
use super::value::{CONTAINERS, Held, Keeper, Known, Val, Word, word_of};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

/// What a slot holds when its variable exists somewhere else.
pub const SHARED: Types = Types::Alias.or(Types::Boxed);
pub const PAYLOAD_OFFSET: usize = 8;

impl Translator<'_> {
    /// Where a register of the innermost activation is in the state.
    pub(super) fn index(&self, reg: Reg) -> usize {
        self.activation().base + reg.index()
    }

    pub(super) fn is_in_own_frame(&self, index: usize) -> bool {
        self.activations[0].registers().contains(&index)
    }

    /// The real frame that a register is in, which is the unit's own or a stage's, and its place there.
    fn frame_of(&self, index: usize) -> Option<(ir::Value, &'static Code, Reg)> {
        if self.is_in_own_frame(index) {
            return Some((self.e.frame, self.exits.code, Reg(index as u32)));
        }
        let mut inlined = self.activations[1..].iter();
        let owner = inlined.find(|it| it.registers().contains(&index))?;
        Some((
            owner.stage?.frame,
            owner.code,
            Reg((index - owner.base) as u32),
        ))
    }

    /// Whether a register is a variable of a real frame.
    pub(super) fn is_variable(&self, index: usize) -> bool {
        self.frame_of(index)
            .is_some_and(|(_, code, reg)| code.function.is_variable(reg))
    }

    pub(super) fn slot(&self, index: usize) -> Address {
        let (frame, _, reg) = self.frame_of(index).expect("only real frames have slots");
        at(frame, Frame::slot_offset(reg))
    }

    /// The kinds of indirection that the interpreter has met in a register.
    fn indirection(&self, index: usize) -> Types {
        self.frame_of(index).map_or(Types::NONE, |(_, code, reg)| {
            code.indirection[reg.index()].get()
        })
    }

    pub(super) fn constant(&mut self, value: &'static Value) -> Val {
        let is_pointer = value.is_heap() || value.tag() == Tag::Type;
        let payload = if is_pointer {
            Word::Link(self.e.links.add(Link::Payload(value)))
        } else {
            Word::Number(value.payload())
        };
        let known = value.as_type().map_or(Known::Constant(value), Known::Type);
        Val {
            types: value.types(),
            shape: None,
            word: Word::Number(value.word()),
            payload,
            keeper: Keeper::Forever,
            known,
        }
    }

    pub(super) fn type_value(&mut self, ty: Type) -> Val {
        Val {
            known: Known::Type(ty),
            ..Val::bare(Tag::Type, Word::Link(self.e.links.add(Link::Type(ty))))
        }
    }

    /// Loads a value of the `known` types, and guards that it has the `wanted` ones.
    pub(super) fn load_value(
        &mut self,
        from: Address,
        known: Types,
        wanted: Types,
        keeper: Keeper,
    ) -> Val {
        let word = word_of(known).unwrap_or_else(|| Word::Computed(self.e.load(from)));
        let value = Val {
            types: known,
            word,
            keeper,
            ..Val::NULL
        };
        let value = self.narrow(value, wanted);
        if value.is(Types::NULLS | Types::Unset) {
            return value;
        }
        let ty = if value.is(Types::Double) { F64 } else { I64 };
        Val {
            payload: Word::Computed(self.e.load_as(ty, from.plus(PAYLOAD_OFFSET))),
            ..value
        }
    }

    /// Loads a value that something on the heap holds, as the result of the current instruction.
    pub(super) fn load_result(&mut self, from: Address, known: Types) -> Val {
        let wanted = self.expected(known, self.site().result.get());
        self.load_value(
            from,
            known,
            if wanted.bare().0.count_ones() <= 4 {
                wanted
            } else {
                known
            },
            Keeper::Heap,
        )
    }

    pub(super) fn store_value(&mut self, to: Address, value: Val) {
        self.e.store_word(to, value.word);
        if !value.is(Types::NULLS | Types::Unset) {
            self.e.store_word(to.plus(PAYLOAD_OFFSET), value.payload);
        }
    }

    /// Stores an owned value over one of the `old` types, and releases that.
    pub(super) fn overwrite(&mut self, place: Address, old: Types, value: Val) {
        let old = old
            .may_be(Types::HEAP)
            .then(|| self.load_value(place, old, old, Keeper::Own));
        if old.is_some() {
            self.retain_borrowed(|keeper| keeper == Keeper::Heap);
        }
        self.store_value(place, value);
        self.commit();
        old.into_iter().for_each(|old| self.release(old));
    }

    /// What a register holds, borrowed, and guarded to be of the `wanted` types.
    pub(super) fn held(&mut self, index: usize, wanted: Types) -> Val {
        let keeper = Keeper::Register(index);
        match self.state.registers[index] {
            Held::Dead => Val::UNSET,
            Held::Loose(value) => self.narrow(
                if value.keeper == Keeper::Own {
                    value.kept_by(keeper)
                } else {
                    value
                },
                wanted,
            ),
            Held::Stored {
                types,
                shape,
                words: Some((word, payload)),
            } => self.narrow(
                Val {
                    types,
                    shape,
                    word,
                    payload,
                    keeper,
                    known: Known::Nothing,
                },
                wanted,
            ),
            Held::Stored {
                types,
                shape,
                words: None,
            } => {
                let value = Val {
                    shape,
                    ..self.load_value(self.slot(index), types, wanted, keeper)
                };
                self.state.registers[index] = Held::stored_as(value);
                value
            }
        }
    }

    /// Guards that a register holds what it has been seen to.
    pub(super) fn assume_observed(&mut self, index: usize, observed: Observed) {
        let held = self.state.registers[index];
        let wanted = self.expected(held.types(), observed.types);
        let has_shape = matches!(
            held,
            Held::Stored { shape: Some(_), .. } | Held::Loose(Val { shape: Some(_), .. })
        );
        match observed
            .shape
            .filter(|_| wanted.is(CONTAINERS) && !has_shape)
        {
            Some(shape) => {
                let value = self.held(index, wanted);
                self.narrow_to_shape(value, shape);
            }
            None => self.assume(index, wanted),
        }
    }

    /// Guards what a register holds, without loading more than its tag.
    pub(super) fn assume(&mut self, index: usize, wanted: Types) {
        let Held::Stored {
            types,
            shape,
            words: None,
        } = self.state.registers[index]
        else {
            self.held(index, wanted);
            return;
        };
        if !types.within(wanted) {
            let word =
                word_of(types).unwrap_or_else(|| Word::Computed(self.e.load(self.slot(index))));
            let types = self
                .narrow(
                    Val {
                        types,
                        word,
                        ..Val::NULL
                    },
                    wanted,
                )
                .types;
            self.state.registers[index] = Held::Stored {
                types,
                shape,
                words: None,
            };
        }
    }

    /// The ways in which a variable may be somewhere else, as far as that has ever been seen.
    pub(super) fn sharing(&self, index: usize) -> Types {
        let possible = self.state.registers[index].types().only(SHARED);
        if !self.is_variable(index)
            || !self.speculates()
            || self.state.registers[index].types().is(SHARED)
        {
            return if self.is_variable(index) {
                possible
            } else {
                Types::NONE
            };
        }
        possible.only(self.indirection(index))
    }

    /// Gives `None` if the instruction's variables need the general implementation. Otherwise it
    /// guards now that a result can simply be stored.
    pub(super) fn check_variables(&mut self, instr: &Instr) -> Option<()> {
        let is_unset = |this: &Self, operand: &Operand| {
            let index = operand
                .reg()
                .filter(|&reg| this.code().function.is_variable(reg))
                .map(|reg| this.index(reg));
            index.is_some_and(|index| this.state.registers[index].types().may_be(Types::INDIRECT))
        };
        let dst = instr
            .dst()
            .map(|dst| self.index(dst))
            .filter(|&dst| self.is_variable(dst));
        let is_dst_shared = dst.is_some_and(|dst| self.state.registers[dst].types().may_be(SHARED));
        if !self.speculates() && !matches!(instr, Instr::Return { .. }) {
            return (!is_dst_shared
                && !instr
                    .operands()
                    .iter()
                    .any(|operand| is_unset(self, operand)))
            .then_some(());
        }
        if let Some(dst) = dst.filter(|&dst| is_dst_shared && self.sharing(dst).is_empty()) {
            self.assume_unshared(dst);
        }
        Some(())
    }

    pub(super) fn assume_unshared(&mut self, index: usize) {
        if self.state.registers[index].types().may_be(SHARED) {
            let unshared = Types::SLOT.without(SHARED);
            let seen = self.observed_in_stage(index).unwrap_or(unshared);
            self.assume(index, self.expected(unshared, seen));
        }
    }

    /// The value of an operand, borrowed, and narrowed to what has been `seen` of it.
    pub(super) fn operand(&mut self, operand: Operand, seen: Types) -> Val {
        let value = match operand.source() {
            Source::Constant(constant) => {
                return self.constant(&self.code().constants[constant.index()]);
            }
            Source::Read(reg) | Source::Own(reg) if self.code().function.is_variable(reg) => {
                self.variable(operand, reg, seen)
            }
            Source::Read(reg) | Source::Own(reg) | Source::Take(reg) => {
                self.settled(self.index(reg), seen)
            }
        };
        self.speculate(value, seen)
    }

    /// The value in a register that is taken to hold one. A first load is guarded by what was seen.
    fn settled(&mut self, index: usize, seen: Types) -> Val {
        let known = self.state.registers[index].types() & Types::ANY;
        let is_loaded_now = matches!(
            self.state.registers[index],
            Held::Stored { words: None, .. }
        );
        let wanted = self.expected(known, seen);
        self.held(
            index,
            if is_loaded_now && wanted.tag().is_some() {
                wanted
            } else {
                Types::ANY
            },
        )
    }

    fn variable(&mut self, operand: Operand, reg: Reg, seen: Types) -> Val {
        let index = self.index(reg);
        let types = self.state.registers[index].types();
        let is_sometimes_unset =
            self.site().has(Flags::READ_UNSET) || !self.speculates() || types.is(Types::Unset);
        if !(is_sometimes_unset && types.may_be(Types::INDIRECT)) {
            return self.set_variable(index, seen);
        }
        let own = match self.sharing(index) {
            Types::NONE => self.held(index, Types::ANY | Types::Unset),
            sharing => {
                let place = self.shared_place(index, sharing);
                self.load_value(place, Types::SLOT, Types::ANY | Types::Unset, Keeper::Heap)
            }
        };
        self.or_outer(own, operand, reg)
    }

    /// The value of a variable that is taken to be set, in any activation.
    pub(super) fn set_variable(&mut self, index: usize, seen: Types) -> Val {
        match self.sharing(index) {
            Types::NONE => self.settled(index, seen),
            sharing => {
                let place = self.shared_place(index, sharing);
                let wanted = self.expected(Types::ANY, seen);
                self.load_value(place, Types::SLOT, wanted, Keeper::Heap)
            }
        }
    }

    /// A variable's own value, or where that is unset, the one in the outer scopes.
    fn or_outer(&mut self, own: Val, operand: Operand, reg: Reg) -> Val {
        if !own.may_be(Types::Unset) {
            return own;
        }
        if self.is_inlined() {
            if matches!(operand.source(), Source::Own(_)) && !self.code().function.counts_as_dotted
            {
                return self.replace_tag(own, Tag::Unset, Tag::Null);
            }
            let outer = own
                .is(Types::Unset)
                .then(|| self.inherited(self.code().name(reg)))
                .flatten();
            return outer.unwrap_or_else(|| {
                self.refuse_inlining();
                Val::NULL
            });
        }
        let is_set = self.has_tag(own, Types::ANY);
        let (is_set, own_words) = (self.condition(is_set), self.words(own));
        let (unset, after) = (self.e.cold_block(), self.e.new_block());
        self.e.unless(is_set, unset, &[]);
        self.e.jump(after, &own_words);
        self.e.block = unset;
        let is_own = matches!(operand.source(), Source::Own(_));
        let [reg, is_own] = [reg.0, is_own.into()].map(|number| self.e.number(number.into()));
        let outer = self.call_for_value(Helper::ReadUnset, &[self.e.frame, reg, is_own]);
        self.e.jump(after, &outer);
        self.e.block = after;
        let [word, payload] = [(); 2].map(|()| self.e.parameter(after, I64));
        self.narrow(
            Val::of_words(Types::ANY | Types::Unset, word, payload, Keeper::Heap),
            Types::ANY,
        )
    }

    /// Follows a slot's alias, and then its box, as far as it may have them.
    fn follow_sharing(&mut self, index: usize, sharing: Types) -> (Address, Option<Val>) {
        let own = self.held(index, Types::SLOT);
        let (mut place, mut held) = (self.slot(index), own);
        if sharing.may_be(Types::Alias) {
            place = self.redirected(place, own, Types::Alias, 0);
            if !self.indirection(index).may_be(Types::Boxed) && self.speculates() {
                return (place, None);
            }
            held = self.load_value(place, Types::SLOT, Types::SLOT, Keeper::Heap);
        }
        (
            self.redirected(place, held, Types::Boxed, Variable::VALUE_OFFSET),
            Some(held),
        )
    }

    fn shared_place(&mut self, index: usize, sharing: Types) -> Address {
        self.follow_sharing(index, sharing).0
    }

    /// Where a value points if it has the tag, and otherwise the place that it came from.
    fn redirected(&mut self, place: Address, held: Val, tag: Types, offset: usize) -> Address {
        let (has_tag, target) = (
            self.has_tag(held, tag),
            at(self.e.bits(held.payload), offset),
        );
        match has_tag {
            super::guards::Truth::Known(has_tag) => {
                if has_tag {
                    target
                } else {
                    place
                }
            }
            super::guards::Truth::Computed(has_tag) => {
                let (target, place) = (self.e.address(target), self.e.address(place));
                at(ins!(self.e, select(has_tag, target, place)), 0)
            }
        }
    }

    /// Ends the current instruction: consumes its operands, and writes its result.
    pub(super) fn produce(&mut self, dst: Reg, value: Val) {
        let held = self.hold(value);
        self.consume_operands();
        (self.first_scratch()..held)
            .rev()
            .for_each(|index| self.vacate(index));
        self.assign_last(self.index(dst));
        self.state.registers.truncate(self.first_scratch());
    }

    /// Ends an instruction that has no result.
    pub(super) fn conclude(&mut self) {
        self.consume_operands();
        self.drop_from(self.first_scratch());
    }

    pub(super) fn assign(&mut self, index: usize, value: Val) {
        self.hold(value);
        self.assign_last(index);
    }

    /// Moves the last register's value to another register.
    pub(super) fn assign_last(&mut self, index: usize) {
        let last = self.state.registers.len() - 1;
        if !self.is_variable(index) {
            self.vacate(index);
            self.relocate(last, index);
            self.state.registers.pop();
        } else if self.state.registers[index].types().may_be(SHARED) {
            self.assign_shared(index);
        } else {
            let value = self.pop_owned();
            self.replace_in_frame(index, value);
        }
    }

    /// Puts an owned value in a slot of the frame, whatever that held.
    pub(super) fn replace_in_frame(&mut self, index: usize, value: Val) {
        let before = self.state.registers[index];
        let old = before
            .types()
            .may_be(Types::HEAP)
            .then(|| self.remove(index));
        let place = self.slot(index);
        match before {
            Held::Stored { types, .. } if word_of(types) == Some(value.word) => {
                self.e.store_word(place.plus(PAYLOAD_OFFSET), value.payload)
            }
            _ => self.store_value(place, value),
        }
        self.commit();
        self.state.registers[index] = Held::Dead;
        old.into_iter().for_each(|old| self.let_go(index, old));
        self.state.registers[index] = Held::stored_as(value);
    }

    fn assign_shared(&mut self, index: usize) {
        let value = self.pop_owned();
        self.retain_borrowed(|keeper| keeper == Keeper::Register(index));
        if self.site().has(Flags::CHECKED_STORE) || !self.speculates() {
            return self.store_by_helper(index, value);
        }
        let exit = self.exit_block(Onward::With(value));
        let sharing = self.sharing(index);
        let own = self.held(index, Types::SLOT);
        if own.may_be(Types::Alias) {
            let word = self.e.bits(own.word);
            let is_constrained = self.e.equals(
                word,
                (psjit_core::value::word(Tag::Alias) | Slot::CONSTRAINED_ALIAS) as i64,
            );
            let is_free = self.not(is_constrained.into());
            self.guard_to(exit, is_free, Counter::ExitVariable);
        }
        let (place, holder) = self.follow_sharing(index, sharing);
        if let Some(holder) = holder {
            let is_boxed = self.has_tag(holder, Types::Boxed);
            self.when(is_boxed, |this| {
                for holds in this.box_accepts(holder, value) {
                    this.guard_to(exit, holds, Counter::ExitVariable);
                }
            });
        }
        let old = self.load_value(place, Types::SLOT, Types::SLOT, Keeper::Heap);
        let is_final = self.is_within(old, Types::SLOT.without(SHARED));
        self.guard_to(exit, is_final, Counter::ExitVariable);
        self.overwrite(place, Types::ANY | Types::Unset, value);
        self.forget_unshared(index, value);
    }

    /// The conditions under which assigning to a boxed variable is just a store.
    pub(super) fn box_accepts(&mut self, boxed: Val, value: Val) -> [ir::Value; 2] {
        let (cell, word) = (self.e.bits(boxed.payload), self.e.bits(value.word));
        let options = self.e.load_as(I8, at(cell, Variable::OPTIONS_OFFSET));
        let accepted = self.e.load(at(cell, Variable::ACCEPTED_OFFSET));
        let shifted = ins!(self.e, ushr(accepted, word));
        let bit = ins!(self.e, band_imm_u(shifted, 1));
        [
            self.e.equals(options, 0),
            self.e.compare(IntCC::NotEqual, bit, 0),
        ]
    }

    /// Notes that a slot that may be shared now holds this value if it is not.
    pub(super) fn forget_unshared(&mut self, index: usize, value: Val) {
        let types = self.state.registers[index].types();
        if !types.is(SHARED) {
            self.state.registers[index] = Held::stored(types.only(SHARED) | value.types);
        }
    }

    /// Puts a register's value in its slot, if it is not there.
    pub(super) fn flush(&mut self, index: usize) {
        let value = match self.state.registers[index] {
            Held::Stored { .. } => return,
            Held::Dead => Val::UNSET,
            Held::Loose(value) if value.keeper == Keeper::Own => value,
            Held::Loose(value) => self.retain(value),
        };
        self.store_value(self.slot(index), value);
        if value.may_be_heap() {
            self.commit();
        }
        self.state.registers[index] = Held::stored_as(value);
    }

    pub(super) fn save(&mut self, dst: Reg, variable: Reg) {
        let (from, to) = (self.index(variable), self.index(dst));
        if self.is_variable(from) {
            self.retain_borrowed(|keeper| keeper == Keeper::Register(from));
            self.state.registers[to] = Held::Loose(self.remove(from));
            self.replace_in_frame(from, Val::UNSET);
        } else {
            self.relocate(from, to);
            self.state.registers[from] = Held::Loose(Val::UNSET);
        }
    }

    pub(super) fn restore(&mut self, variable: Reg, saved: Reg) {
        let (to, from) = (self.index(variable), self.index(saved));
        let value = self.held(from, Types::SLOT);
        self.hold(value);
        self.vacate(from);
        if self.is_variable(to) {
            let value = self.pop_owned();
            self.replace_in_frame(to, value);
        } else {
            self.assign_last(to);
        }
    }
}
