//! Inlining. An inlined call has no frame: its registers are SSA values, and only an exit builds one.
//! So a body can be inlined only if nothing that it has done needs a frame to look at.

use cranelift_codegen::ir::Block;
use psjit_core::script::Code;
use psjit_core::value::Types;
use psjit_ir::{Entry, Instr, Pc, Reg};

use super::calls::{Callee, Home};
use super::flow::Edge;
use super::value::{Held, Val};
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
        let calls = self.activations.iter().filter(|it| it.stage.is_none());
        is_small && calls.count() < DEEPEST && self.may_inline(code)
    }

    /// Whether a body of a suitable size has a place here.
    pub(super) fn may_inline(&self, code: &'static Code) -> bool {
        // A function is inlined into itself once, which takes care of its base case.
        let is_recursive = self.is_inlined()
            && self
                .activations
                .iter()
                .any(|activation| std::ptr::eq(activation.code, code));
        // Once a call is being inlined, the budget must not strand the calls inside it.
        let budget = if self.is_inlined() {
            2 * BUDGET
        } else {
            BUDGET
        };
        self.mode.inlines
            && !is_recursive
            && self.inlined_size < budget
            && !self.lessons.real_calls.contains(&self.path_into(code))
    }

    /// Inlines a call. Paths that turn out to need a frame before they have done anything go back
    /// and make the call for real.
    pub(super) fn inline(&mut self, dst: Reg, callee: Callee) {
        let before = Edge {
            block: self.e.new_block(),
            state: self.state.clone(),
            exit: self.exit,
        };
        let retreat = (!self.is_inlined()).then_some((before.block, self.state.effects));
        if self.inline_paths(dst, callee.clone(), retreat) {
            self.goto(self.pc().next());
            self.resume(before);
            self.call_directly(dst, callee);
        }
    }

    /// Tells whether any path has retreated.
    fn inline_paths(&mut self, dst: Reg, callee: Callee, retreat: Option<(Block, u32)>) -> bool {
        let (code, made) = (callee.code, callee.made);
        self.counts.push(Counter::CallsInlined);
        let (closure, mut module) = (self.root_of(callee.home), None);
        match callee.home {
            Home::Closure(block) => _ = self.hold(block),
            Home::Module(session) => module = Some(session),
            Home::Caller => {}
        }
        let base = self.state.registers.len();
        self.state
            .registers
            .resize(base + code.function.registers.len(), Held::Dead);
        code.variables.iter().for_each(|&(_, reg)| {
            self.state.registers[base + reg.index()] = Held::Loose(Val::UNSET)
        });
        for (reg, value) in callee.inputs {
            self.state.registers[base + reg.index()] = Held::Loose(value);
        }
        made.into_iter().for_each(|object| _ = self.hold(object));

        let activation = Activation::new(code, base, extent(code), callee.out, self.lessons);
        self.activations.push(Activation {
            closure,
            module,
            holds_object: made.is_some(),
            retreat,
            ..activation
        });
        self.walk(extent(code));
        let Activation {
            returns,
            has_retreated,
            ..
        } = self.activations.pop().expect("it was just pushed");
        self.merge(returns);
        if !self.is_reachable {
            self.state
                .registers
                .resize(self.first_scratch(), Held::Dead);
            return has_retreated;
        }
        let Some(Held::Loose(result)) = self.state.registers.pop() else {
            unreachable!("each return leaves its result last")
        };
        self.finish_call(dst, result);
        has_retreated
    }

    pub(super) fn return_inlined(&mut self, value: Val) {
        let own = self.activation().registers();
        let value = if self.activation().holds_object {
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
