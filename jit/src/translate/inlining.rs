//! Inlining. An inlined call has no frame: its registers are SSA values, and only an exit builds one.
//! So a body can be inlined only if nothing that it has done needs a frame to look at.

use psjit_core::script::{BlockState, Code};
use psjit_core::value::Types;
use psjit_ir::{Entry, Instr, Pc, Reg};

use super::calls::Callee;
use super::emit::at;
use super::value::{Held, Val, Word};
use super::{Activation, Translator};
use crate::stats::Counter;

const DEEPEST: usize = 6;
/// In instructions, of which about half produce code.
const LARGEST_BODY: usize = 160;
/// A body with a loop spends its time there, so a call costs it little.
const LARGEST_BODY_WITH_LOOP: usize = 70;
const BUDGET: usize = 700;

fn extent(code: &Code) -> std::ops::Range<Pc> {
    super::extent(code, psjit_core::tiering::Start::Entry(Entry::Call))
}

impl Translator<'_> {
    pub(super) fn should_inline(&self, code: &'static Code) -> bool {
        let instructions = &code.function.code[extent(code).start.index()..];
        let has_loop = || {
            instructions
                .iter()
                .any(|instr| matches!(instr, Instr::Loop { .. }))
        };
        let is_small = instructions.len() <= LARGEST_BODY_WITH_LOOP
            || instructions.len() <= LARGEST_BODY && !has_loop();
        let is_recursive = self
            .activations
            .iter()
            .any(|activation| std::ptr::eq(activation.code, code));
        let mut path = self.path();
        path.push((std::ptr::from_ref(code).addr(), Pc(0)));
        // Once a call is being inlined, the budget must not strand the calls inside it.
        let budget = if self.is_inlined() {
            2 * BUDGET
        } else {
            BUDGET
        };
        self.mode.inlines
            && is_small
            && !is_recursive
            && self.activations.len() < DEEPEST
            && self.inlined_size < budget
            && !self.lessons.real_calls.contains(&path)
    }

    pub(super) fn inline(&mut self, dst: Reg, callee: Callee) {
        let Callee {
            code,
            inputs,
            out,
            closure,
            made,
        } = callee;
        self.counts.push(Counter::CallsInlined);
        let closure = closure.map(|block| {
            self.hold(block);
            let cell = self.e.bits(block.payload);
            Word::Computed(self.e.load(at(cell, BlockState::ROOT_OFFSET)))
        });
        let base = self.state.registers.len();
        self.state
            .registers
            .resize(base + code.function.registers.len(), Held::Dead);
        code.variables.iter().for_each(|&(_, reg)| {
            self.state.registers[base + reg.index()] = Held::Loose(Val::UNSET)
        });
        inputs
            .into_iter()
            .for_each(|(reg, value)| self.state.registers[base + reg.index()] = Held::Loose(value));
        made.into_iter().for_each(|object| _ = self.hold(object));

        let activation = Activation::new(code, base, extent(code), out, self.lessons);
        self.activations.push(Activation {
            closure,
            constructs: made.is_some(),
            ..activation
        });
        self.walk(extent(code));
        let returns = self.activations.pop().expect("it was just pushed").returns;
        self.merge(returns);
        if !self.is_reachable {
            return self
                .state
                .registers
                .resize(self.first_scratch(), Held::Dead);
        }
        let Some(Held::Loose(result)) = self.state.registers.pop() else {
            unreachable!("each return leaves its result last")
        };
        self.finish_call(dst, result);
    }

    pub(super) fn return_inlined(&mut self, value: Val) {
        let own = self.activation().registers();
        let value = if self.activation().constructs {
            self.held(own.end, Types::SLOT)
        } else {
            value
        };
        let result = self.hold(value);
        (own.start..result).for_each(|index| self.vacate(index));
        if result != own.start {
            self.relocate(result, own.start);
        }
        self.state.registers.truncate(own.start + 1);
        let edge = self.suspend();
        self.activation_mut().returns.extend(edge);
    }
}
