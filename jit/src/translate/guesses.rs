//! Code without a profile. An instruction gets an inline path for the common types, and goes to the
//! general implementation with any others, so a wrong guess costs a test and no exit.

use psjit_core::types::Type;
use psjit_core::value::Types;
use psjit_ir::{Instr, Operand};

use cranelift_codegen::ir::condcodes::IntCC;

use super::Translator;
use super::emit::ins;
use super::flow::Edge;
use crate::stats::Counter;

/// Whether an instruction's inline paths rely on nothing that a run has found out, such as what a
/// name or a type means. Only those can be compiled before there is a run.
fn is_self_contained(instr: &Instr) -> bool {
    matches!(
        instr,
        Instr::Move { .. }
            | Instr::Drop { .. }
            | Instr::Save { .. }
            | Instr::Restore { .. }
            | Instr::Arithmetic { .. }
            | Instr::Compare { .. }
            | Instr::Unary { .. }
            | Instr::Wrap { .. }
            | Instr::NewArray { .. }
            | Instr::Emit { .. }
            | Instr::Write { .. }
            | Instr::BeginCapture { .. }
            | Instr::EndCapture { .. }
            | Instr::Loop { .. }
            | Instr::Jump { .. }
            | Instr::Branch { .. }
            | Instr::BranchCompare { .. }
            | Instr::BranchNull { .. }
            | Instr::BranchBound { .. }
            | Instr::Return { .. }
            | Instr::Succeed
    )
}

impl Translator<'_> {
    /// The operands that are worth a guess, with the types to guess.
    fn guesses(&self) -> Option<Vec<(Operand, Types)>> {
        let is_text = |operand| self.static_types(operand).is(Types::String);
        let guesses = match *self.instr() {
            Instr::Compare { left, right, .. } | Instr::BranchCompare { left, right, .. }
                if is_text(right) =>
            {
                vec![(left, Types::String)]
            }
            Instr::Arithmetic { left, right, .. }
            | Instr::Append { left, right, .. }
            | Instr::Compare { left, right, .. }
            | Instr::BranchCompare { left, right, .. } => {
                vec![(left, Types::NUMBERS), (right, Types::NUMBERS)]
            }
            Instr::GetIndex { target, index, .. } => {
                vec![(target, Types::Array), (index, Types::Int32)]
            }
            Instr::Unary { src, .. } => vec![(src, Types::NUMBERS | Types::Bool)],
            Instr::Move { src, .. } | Instr::Branch { src, .. } | Instr::BranchNull { src, .. } => {
                vec![(src, Types::ANY)]
            }
            _ => return None,
        };
        let is_possible =
            |&(operand, types): &(Operand, Types)| self.static_types(operand).may_be(types);
        guesses.iter().all(is_possible).then_some(guesses)
    }

    /// Translates the current instruction, for a site that has no profile to trust.
    pub(super) fn unprofiled(&mut self) {
        let Some(guesses) = self.guesses().filter(|_| !self.is_inlined()) else {
            let may_specialise = !self.mode.is_ahead_of_time || is_self_contained(self.instr());
            return may_specialise
                .then(|| self.specialised())
                .flatten()
                .unwrap_or_else(|| self.general());
        };
        let wrong = Edge {
            block: self.e.new_block(),
            state: self.state.clone(),
            exit: self.exit,
        };
        self.diversion = Some((wrong.block, false));
        for (operand, types) in guesses {
            if let Some(reg) = operand.reg() {
                self.held(self.index(reg), types.maybe_wrapped());
            }
        }
        self.instr()
            .dst()
            .into_iter()
            .for_each(|dst| self.assume_unshared(self.index(dst)));
        let element = match *self.instr() {
            Instr::GetIndex { dst, target, index } if self.is_reachable => {
                Some((dst, self.guess_element(target, index)))
            }
            _ => None,
        };
        let may_be_wrong = self.diversion.take().is_some_and(|(_, is_used)| is_used);
        match element {
            _ if !self.is_reachable => {}
            Some((dst, element)) => self.produce(dst, element),
            None => self.specialised().unwrap_or_else(|| self.general()),
        }
        if may_be_wrong {
            self.goto(self.following());
            self.resume(wrong);
            self.general();
        }
    }

    /// The element of an `object[]` at a position inside it.
    fn guess_element(&mut self, target: Operand, index: Operand) -> super::value::Val {
        let ((items, index), shape) = (
            self.operand_pair(target, index),
            Type::object_array().shape(),
        );
        let items = self.narrow_to_shape(items, shape);
        let (position, len) = (self.e.bits(index.payload), self.sequence_length(items));
        let is_inside = ins!(self.e, icmp(IntCC::UnsignedLessThan, position, len));
        self.guard(is_inside, Counter::ExitBounds);
        self.load_element(items, shape, position)
    }
}
