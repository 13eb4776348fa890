//! Reference counts, and leaving them out: a value is borrowed for as long as something else is
//! known to keep it alive, and a reference moves instead of being copied and released.

use cranelift_codegen::ir::types::I32;
use psjit_core::value::{Tag, Types, word};

use super::Translator;
use super::emit::{at, ins};
use super::guards::Truth;
use super::value::{Held, Keeper, Val, Word};
use crate::helpers::Helper;

/// The heap values that refer to no others, so that freeing one frees nothing else.
const LEAVES: Types = Types::String.or(Types::Decimal).or(Types::BigInt);

impl Translator<'_> {
    /// Emits code that runs only if a condition holds. It must leave the state as it is.
    pub(super) fn when(&mut self, truth: Truth, body: impl FnOnce(&mut Self)) {
        match truth {
            Truth::Known(false) => {}
            Truth::Known(true) => body(self),
            Truth::Computed(condition) => {
                let (after, was_reachable) = (self.e.new_block(), self.is_reachable);
                self.e.unless(condition, after, &[]);
                body(self);
                self.e.jump(after, &[]);
                (self.e.block, self.is_reachable) = (after, was_reachable);
            }
        }
    }

    pub(super) fn retain(&mut self, value: Val) -> Val {
        if value.may_be_heap() {
            let is_heap = self.has_tag(value, Types::HEAP);
            self.when(is_heap, |this| {
                let cell = this.e.bits(value.payload);
                this.e.add_in_place(I32, at(cell, 0), 1);
            });
            self.commit();
        }
        value.kept_by(Keeper::Own)
    }

    /// Gives up a reference that is in no register.
    pub(super) fn release(&mut self, value: Val) {
        if !value.may_be_heap() {
            return;
        }
        if value.may_be(Types::HEAP.without(LEAVES)) {
            self.retain_borrowed(|keeper| keeper == Keeper::Heap);
        }
        let is_heap = self.has_tag(value, Types::HEAP);
        self.when(is_heap, |this| {
            let cell = this.e.bits(value.payload);
            let count = this.e.add_in_place(I32, at(cell, 0), -1);
            let (free, after) = (this.e.cold_block(), this.e.new_block());
            ins!(this.e, brif(count, after, &[], free, &[]));
            this.e.block = free;
            this.e.call(Helper::Free, &[cell]);
            this.e.jump(after, &[]);
            this.e.block = after;
        });
        self.commit();
    }

    /// Gives a reference of their own to the registers that borrow from certain keepers.
    pub(super) fn retain_borrowed(&mut self, is_leaving: impl Fn(Keeper) -> bool) {
        for index in 0..self.state.registers.len() {
            if let Held::Loose(value) = self.state.registers[index]
                && value.may_be_heap()
                && is_leaving(value.keeper)
            {
                self.state.registers[index] = Held::Loose(self.retain(value));
            }
        }
    }

    /// The same for all that other code could overwrite.
    pub(super) fn retain_borrowed_from_memory(&mut self) {
        let indexes = 0..self.state.registers.len();
        let is_variable: Vec<bool> = indexes.map(|index| self.is_variable(index)).collect();
        self.retain_borrowed(|keeper| match keeper {
            Keeper::Register(index) => is_variable.get(index) == Some(&true),
            _ => keeper == Keeper::Heap,
        });
    }

    /// The registers that borrow from one.
    fn borrowers(&self, of: usize) -> Vec<usize> {
        let borrows = |held: &Held| matches!(held, Held::Loose(value) if value.keeper == Keeper::Register(of) && value.may_be_heap());
        self.state
            .registers
            .iter()
            .enumerate()
            .filter(|(_, held)| borrows(held))
            .map(|(index, _)| index)
            .collect()
    }

    fn set_keeper(&mut self, index: usize, keeper: Keeper) {
        if let Held::Loose(value) = &mut self.state.registers[index] {
            value.keeper = keeper;
        }
    }

    /// Empties a register, and gives what it held. Those that borrowed from it must be seen to.
    pub(super) fn remove(&mut self, index: usize) -> Val {
        let value = match self.state.registers[index] {
            Held::Dead => Val::UNSET,
            Held::Loose(value) => value,
            Held::Stored { types, .. } => {
                // What was read from a variable that may be unset is kept by it, or else by an outer one.
                if types.may_be(Types::HEAP) && self.is_variable(index) {
                    self.retain_borrowed(|keeper| keeper == Keeper::Heap);
                }
                let value = self.held(index, Types::SLOT).kept_by(Keeper::Own);
                // The interpreter releases whatever it finds in a temporary.
                if types.may_be(Types::HEAP) && !self.is_variable(index) {
                    self.e
                        .store_word(self.slot(index), Word::Number(word(Tag::Unset)));
                    self.commit();
                }
                value
            }
        };
        self.state.registers[index] = Held::Dead;
        value
    }

    /// Disposes of what a register held: its reference goes to a borrower if it has one.
    pub(super) fn let_go(&mut self, index: usize, old: Val) {
        if old.keeper != Keeper::Own || !old.may_be_heap() {
            return;
        }
        let borrowers = self.borrowers(index);
        let Some((&heir, others)) = borrowers.split_first() else {
            return self.release(old);
        };
        self.set_keeper(heir, Keeper::Own);
        others
            .iter()
            .for_each(|&other| self.set_keeper(other, Keeper::Register(heir)));
    }

    /// Ends the life of a register's value.
    pub(super) fn vacate(&mut self, index: usize) {
        if !self.state.registers[index].types().may_be(Types::HEAP) {
            self.state.registers[index] = Held::Dead;
            return;
        }
        let old = self.remove(index);
        self.let_go(index, old);
    }

    /// Moves a loose value from one register to another, which is dead.
    pub(super) fn relocate(&mut self, from: usize, to: usize) {
        self.state.registers[to] = std::mem::replace(&mut self.state.registers[from], Held::Dead);
        self.borrowers(from)
            .into_iter()
            .for_each(|borrower| self.set_keeper(borrower, Keeper::Register(to)));
    }

    /// Keeps a value in a new register after all others, where exits and keepers know of it.
    pub(super) fn hold(&mut self, value: Val) -> usize {
        self.state.registers.push(Held::Loose(value.settled()));
        self.state.registers.len() - 1
    }

    /// Holds a value, and gives a borrowed view of it.
    pub(super) fn held_view(&mut self, value: Val) -> Val {
        let index = self.hold(value);
        self.held(index, Types::SLOT)
    }

    /// Ends the life of the registers from `first` on, and forgets them.
    pub(super) fn drop_from(&mut self, first: usize) {
        (first..self.state.registers.len())
            .rev()
            .for_each(|index| self.vacate(index));
        self.state.registers.truncate(first);
    }

    /// Takes the last register away, with a reference to its value.
    pub(super) fn pop_owned(&mut self) -> Val {
        let last = self.state.registers.len() - 1;
        self.retain_borrowed(|keeper| keeper == Keeper::Register(last));
        let value = self.remove(last);
        self.state.registers.pop();
        if value.keeper == Keeper::Own {
            value
        } else {
            self.retain(value)
        }
    }

    /// Consumes the instruction's operands, and gives a reference to each of these values. That of
    /// an operand that is taken moves. Nothing that the values came from may be used afterwards.
    pub(super) fn claim_all(&mut self, values: &[Val]) -> Vec<Val> {
        values.iter().for_each(|&value| _ = self.hold(value));
        self.consume_operands();
        let mut claimed: Vec<Val> = values.iter().map(|_| self.pop_owned()).collect();
        claimed.reverse();
        self.commit();
        claimed
    }

    /// A reference to a value that is about to be stored. It is taken from the operand that holds
    /// the value if this is its last use, while the other operands stay.
    pub(super) fn claim(&mut self, value: Val) -> Val {
        let held = self.hold(value);
        if let Keeper::Register(keeper) = value.keeper
            && value.may_be_heap()
            && (self.taken_operands().contains(&keeper) || keeper >= self.first_scratch())
        {
            self.vacate(keeper);
        }
        debug_assert_eq!(held + 1, self.state.registers.len());
        self.commit();
        self.pop_owned()
    }

    fn taken_operands(&self) -> Vec<usize> {
        let taken = self
            .instr()
            .operands()
            .into_iter()
            .filter(|operand| operand.is_taken());
        taken
            .map(|operand| self.activation().base + operand.index())
            .collect()
    }

    pub(super) fn consume_operands(&mut self) {
        self.taken_operands()
            .into_iter()
            .for_each(|index| self.vacate(index));
    }
}
