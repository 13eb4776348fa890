//! Calling code that may look at scopes, and the general implementation of any instruction, which
//! is to call the interpreter's own.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32};
use psjit_core::frame::Frame;
use psjit_core::frame::machine::Machine;
use psjit_core::interpreter::Flags;
use psjit_core::members::notes::reshaped_types;
use psjit_core::value::Types;
use psjit_ir::passes::inference::result_types;
use psjit_ir::{Instr, Pc, Reg};

use super::emit::at;
use super::guards::{Onward, Truth};
use super::registers::SHARED;
use super::value::{Held, Keeper, Val};
use super::{Path, Translator};
use crate::helpers::{self, Helper};
use crate::links::Link;
use crate::stats::Counter;

impl Translator<'_> {
    /// Learns that the innermost inlined call needs a frame of its own.
    pub(super) fn refuse_inlining(&mut self) {
        let retreat = self
            .activations
            .get(1)
            .and_then(|it| it.retreat)
            .filter(|&(_, effects)| effects == self.state.effects);
        if let Some((block, _)) =
            retreat.filter(|_| self.is_reachable && self.activations.len() == 2)
        {
            self.e.jump(block, &[]);
            self.activation_mut().has_retreated = true;
            self.end_path();
        }
        let mut path = self.path();
        path.last_mut().expect("the path ends in the callee").1 = Pc(0);
        self.learn_real_call(path);
    }

    /// Ends the current path, since the next walk will not inline what it leads into.
    pub(super) fn learn_real_call(&mut self, path: Path) {
        if self.is_reachable {
            self.lessons.real_calls.insert(path);
            self.lessons.are_new = true;
            self.end_path();
        }
    }

    /// Readies the frame for other code to see. That code may overwrite anything, so nothing stays
    /// borrowed. The frames of inlined calls are not among what it sees.
    pub(super) fn expose(&mut self) {
        self.retain_borrowed_from_memory();
        for &(_, reg) in &self.exits.code.variables {
            self.flush(reg.index());
        }
        self.e.store_number(
            I32,
            at(self.e.frame, Frame::PC_OFFSET),
            self.activations[0].pc.0.into(),
        );
        self.state.is_exposed = true;
        self.commit();
    }

    /// Like [`Translator::expose`], for a helper, which finds the frame through the machine.
    pub(super) fn expose_as_current(&mut self) {
        self.expose();
        let machine = self.e.link(Link::Machine);
        self.e
            .store(at(machine, Machine::CURRENT_OFFSET), self.e.frame);
    }

    /// Whether what is called from here is expected to change the frame's variables.
    fn expects_writes(&self) -> bool {
        self.exits
            .code
            .site(self.activations[0].pc)
            .has(Flags::CLOBBERED)
            || !self.mode.speculates
    }

    /// Forgets what a call may have changed. Values are reloaded from the frame, which is no dearer
    /// than spilling them would have been.
    fn forget_after_call(&mut self) {
        let is_clobbered = self.expects_writes();
        for index in 0..self.state.registers.len() {
            // An inlined stage gets no notice of a change.
            let may_change =
                self.is_variable(index) && (is_clobbered || !self.is_in_own_frame(index));
            match &mut self.state.registers[index] {
                held @ Held::Stored { .. } if may_change => *held = Held::stored(Types::SLOT),
                Held::Stored {
                    types,
                    shape,
                    words,
                } => {
                    *words = words.filter(|&(_, payload)| {
                        !matches!(payload, super::value::Word::Computed(_))
                    });
                    *shape = shape.filter(|_| !types.may_be(reshaped_types()));
                }
                Held::Loose(value) if value.may_be(reshaped_types()) => value.shape = None,
                _ => {}
            }
        }
    }

    /// Checks the result of a call that saw the frame, and whether the frame has been given notice.
    /// The instruction's operands must have been consumed, or be dropped by [`Translator::conclude`].
    pub(super) fn after_call(&mut self, [word, payload]: [ir::Value; 2], types: Types) -> Val {
        self.forget_after_call();
        let raw = Val {
            word: super::value::Word::Computed(word),
            ..Val::of_words(types, word, payload, Keeper::Own)
        };
        let exit = self.exit_block(Onward::With(raw));
        self.guard_to(exit, word, Counter::ExitFailure);
        let notices = at(self.e.frame, Frame::NOTICES_OFFSET);
        let heeded = if self.expects_writes() {
            Frame::STALE
        } else {
            Frame::STALE | Frame::WRITTEN
        };
        let is_quiet = self.e.lacks_flags(notices, heeded);
        self.guard_to(exit, is_quiet, Counter::ExitNotified);
        if self.expects_writes() {
            self.e.store_number(I8, notices, 0);
        }
        Val::of_words(types, word, payload, Keeper::Own)
    }

    /// Assigns an owned value to a variable, through whatever constraint it has.
    pub(super) fn store_by_helper(&mut self, index: usize, value: Val) {
        if !self.is_in_own_frame(index) {
            return self.refuse_inlining();
        }
        let words = self.words(value);
        self.expose_as_current();
        let reg = self.e.number(index as i64);
        let result = self.call_for_value(
            Helper::StoreVariable,
            &[self.e.frame, reg, words[0], words[1]],
        );
        self.forget_unshared(
            index,
            Val {
                types: Types::ANY,
                ..value
            },
        );
        self.forget_after_call();
        self.guard_success(result);
    }

    /// Leaves with the failure of a helper that cannot be called again.
    pub(super) fn guard_success(&mut self, [word, payload]: [ir::Value; 2]) {
        let failure = Val::of_words(Types::ANY, word, payload, Keeper::Own);
        let exit = self.exit_block(Onward::With(failure));
        self.guard_to(exit, word, Counter::ExitFailure);
    }

    /// Translates the current instruction to a call of the interpreter.
    pub(super) fn general(&mut self) {
        if !self.is_reachable {
            return;
        }
        if self.is_inlined() {
            return self.refuse_inlining();
        }
        self.counts.push(Counter::GeneralSteps);
        self.drop_from(self.activation().registers().end);
        let instr = self.instr();
        let taken: Vec<Reg> = instr
            .operands()
            .iter()
            .filter(|it| it.is_taken())
            .filter_map(|it| it.reg())
            .collect();
        let changed: Vec<Reg> = instr.updated().into_iter().chain(instr.dst()).collect();
        let operand_types: Vec<Types> = instr
            .operands()
            .iter()
            .map(|&operand| self.static_types(operand))
            .collect();
        self.expose_as_current();
        let read = instr
            .operands()
            .into_iter()
            .filter_map(|operand| operand.reg());
        read.chain(changed.iter().copied())
            .for_each(|reg| self.flush(reg.index()));

        let helper = if self.expects_writes() {
            Helper::StepClobbering
        } else {
            Helper::Step
        };
        let status = self.e.call(helper, &[self.e.frame])[0];
        let sharing: Vec<Types> = changed
            .iter()
            .map(|reg| self.state.registers[reg.index()].types().only(SHARED))
            .collect();
        taken
            .iter()
            .chain(&changed)
            .for_each(|reg| self.state.registers[reg.index()] = Held::stored(Types::SLOT));
        self.forget_after_call();
        let exit = self.exit_block(Onward::AfterStep);
        let went_well = self
            .e
            .compare(IntCC::NotEqual, status, helpers::MUST_LEAVE as i64);
        self.guard_to(exit, went_well, Counter::ExitNotified);

        taken
            .iter()
            .for_each(|reg| self.state.registers[reg.index()] = Held::Dead);
        let result = result_types(instr, &operand_types, &|ty| {
            self.code().known_type(ty).and_then(|ty| ty.tag())
        });
        for (&reg, sharing) in changed.iter().zip(sharing) {
            let is_result = instr.dst() == Some(reg) && !matches!(instr, Instr::Next { .. });
            self.state.registers[reg.index()] = match *instr {
                _ if is_result && self.is_variable(reg.index()) && self.expects_writes() => {
                    Held::stored(Types::SLOT)
                }
                _ if is_result => Held::stored(result | sharing),
                Instr::EndCapture { .. } | Instr::Drop { .. } => Held::Dead,
                Instr::Restore { saved, .. } if saved == reg => Held::Dead,
                _ => Held::stored(Types::SLOT),
            };
        }
        match instr.target() {
            Some(target) => self.after_branching_step(instr, status, target),
            None if !instr.falls_through() => self.end_path(),
            None => {}
        }
    }

    fn after_branching_step(&mut self, instr: &Instr, status: ir::Value, target: Pc) {
        let jumped = Truth::Computed(self.e.equals(status, helpers::JUMPED as i64));
        self.split(jumped, true, target, |this, jumped| {
            if let Instr::Next { dst, when, .. } = *instr
                && !this.is_variable(dst.index())
            {
                this.state.registers[dst.index()] = if jumped == when {
                    Held::stored(Types::ANY)
                } else {
                    Held::Dead
                };
            }
        });
    }

    /// What is known of an operand without a guard.
    pub(super) fn static_types(&self, operand: psjit_ir::Operand) -> Types {
        match operand
            .reg()
            .map(|reg| self.state.registers[self.index(reg)].types())
        {
            None => self.code().constants[operand.index()].types(),
            Some(types) if types.may_be(Types::INDIRECT) => Types::ANY,
            Some(types) => types,
        }
    }
}
