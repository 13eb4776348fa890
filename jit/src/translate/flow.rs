//! Control flow: branches, alternatives within one instruction, and leaving an activation.

use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self, Block};
use psjit_core::frame::Frame;
use psjit_core::frame::machine::Machine;
use psjit_core::interpreter::Flags;
use psjit_core::tiering::Start;
use psjit_core::value::{Tag, Types};
use psjit_ir::{Entry, Operand, Pc, Reg};

use super::Translator;
use super::emit::{at, ins};
use super::guards::{ExitBlock, Truth};
use super::value::{Held, State, Val};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

/// A path that has been set aside: a block that is not ended yet, and the state in it.
pub struct Edge {
    pub block: Block,
    pub state: State,
    pub exit: Option<ExitBlock>,
}

/// What happens when none of an instruction's alternatives applies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Otherwise {
    Exit,
    General,
}

impl Translator<'_> {
    /// Notes that nothing reaches the code that follows.
    pub(super) fn end_path(&mut self) {
        self.e.block = self.e.cold_block();
        self.is_reachable = false;
    }

    fn edge_to(&self, block: Block) -> Edge {
        Edge {
            block,
            state: self.state.clone(),
            exit: self.exit,
        }
    }

    /// Sets the current path aside.
    pub(super) fn suspend(&mut self) -> Option<Edge> {
        let edge = self.is_reachable.then(|| self.edge_to(self.e.block))?;
        self.end_path();
        Some(edge)
    }

    pub(super) fn resume(&mut self, edge: Edge) {
        (self.e.block, self.state, self.exit, self.is_reachable) =
            (edge.block, edge.state, edge.exit, true);
    }

    /// Goes on where the condition holds, and gives the path on which it does not.
    pub(super) fn fork(&mut self, truth: Truth) -> Option<Edge> {
        match truth {
            _ if !self.is_reachable => None,
            Truth::Known(true) => None,
            Truth::Known(false) => self.suspend(),
            Truth::Computed(condition) => {
                let other = self.e.new_block();
                self.e.unless(condition, other, &[]);
                Some(self.edge_to(other))
            }
        }
    }

    /// Finishes the current instruction in one of two ways.
    pub(super) fn either(
        &mut self,
        truth: Truth,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let other = self.fork(truth);
        if self.is_reachable {
            then(self);
        }
        if let Some(other) = other {
            self.goto(self.following());
            self.resume(other);
            otherwise(self);
        }
    }

    /// Finishes the current instruction with the first alternative whose guards hold. One whose
    /// body gives `None` gets the general implementation.
    pub(super) fn alternatives<T, R>(
        &mut self,
        items: &[T],
        otherwise: Otherwise,
        test: impl Fn(&mut Self, &T) -> R,
        body: impl Fn(&mut Self, &T, R) -> Option<()>,
    ) -> Option<()> {
        if items.is_empty() || !self.speculates() {
            return None;
        }
        for (index, item) in items.iter().enumerate() {
            let is_last = index + 1 == items.len() && otherwise == Otherwise::Exit;
            let other = (!is_last)
                .then(|| self.e.new_block())
                .map(|block| self.edge_to(block));
            self.diversion = other.as_ref().map(|other| (other.block, false));
            let tested = test(self, item);
            let may_miss = self.diversion.take().is_some_and(|(_, is_used)| is_used);
            if self.is_reachable && body(self, item, tested).is_none() {
                self.general();
            }
            let Some(other) = other.filter(|_| may_miss) else {
                return Some(());
            };
            self.goto(self.following());
            self.resume(other);
        }
        self.general();
        Some(())
    }

    /// Ends the current path with a jump.
    pub(super) fn goto(&mut self, target: Pc) {
        if !self.is_reachable {
            return;
        }
        let is_outside = !self.is_inlined() && !self.extent.contains(&target);
        if is_outside || target <= self.pc() {
            let from = std::mem::replace(&mut self.activation_mut().pc, target);
            if is_outside {
                self.exit_now(Counter::ExitLoopEnd)
            } else {
                self.back_edge()
            }
            self.activation_mut().pc = from;
            if let Some(guard) = self.exits.guards.last_mut().filter(|_| is_outside) {
                guard.way = Some((from, target != from.next()));
            }
        } else if let Some(edge) = self.suspend() {
            self.activation_mut()
                .edges
                .entry(target)
                .or_default()
                .push(edge);
        }
    }

    /// Joins the jumps to the current position with the path that falls into it.
    pub(super) fn arrive(&mut self) {
        let pc = self.pc();
        if let Some(mut edges) = self.activation_mut().edges.remove(&pc) {
            edges.extend(self.suspend());
            self.merge(edges);
        }
    }

    /// Makes a condition known, by a guard, if the branch has only ever gone one way. The end of a
    /// loop is never assumed away, since it comes sooner or later.
    pub(super) fn predicted(&mut self, truth: Truth, when: bool, target: Pc) -> Truth {
        let (jumped, fell) = (
            self.site().has(Flags::JUMPED),
            self.site().has(Flags::FELL_THROUGH),
        );
        let other = if jumped { self.pc().next() } else { target };
        let ends_unit = !self.is_inlined() && !self.extent.contains(&other);
        if jumped == fell || ends_unit || !self.speculates() || matches!(truth, Truth::Known(_)) {
            return truth;
        }
        let usual = jumped == when;
        let holds = if usual { truth } else { self.not(truth) };
        self.guard(holds, Counter::ExitUnreached);
        Truth::Known(usual)
    }

    /// Ends an instruction that jumps if the truth equals `when`.
    pub(super) fn branch(&mut self, truth: Truth, when: bool, target: Pc) {
        let truth = self.predicted(truth, when, target);
        self.conclude();
        self.split(truth, when, target, |_, _| {});
    }

    /// The same for a test of a value's tag, which each side then knows.
    pub(super) fn branch_on_types(&mut self, value: Val, tags: Types, when: bool, target: Pc) {
        let truth = self.has_tag(value, tags);
        let truth = self.predicted(truth, when, target);
        self.conclude();
        self.split(truth, when, target, |this, has| {
            this.refine(
                value,
                if has {
                    tags.maybe_wrapped()
                } else {
                    Types::SLOT.without(tags)
                },
            );
        });
    }

    /// Sends each side of a condition its way, after `prepare` has been told which it is.
    pub(super) fn split(
        &mut self,
        truth: Truth,
        when: bool,
        target: Pc,
        prepare: impl Fn(&mut Self, bool),
    ) {
        let other = self.fork(truth);
        let next = self.pc().next();
        if self.is_reachable {
            prepare(self, true);
            self.goto(if when { target } else { next });
        }
        if let Some(other) = other {
            self.resume(other);
            prepare(self, false);
            self.goto(if when { next } else { target });
        }
    }

    pub(super) fn produce_truth(&mut self, dst: Reg, truth: Truth) {
        let value = self.boolean(truth);
        self.produce(dst, value);
    }

    pub(super) fn boolean(&mut self, truth: Truth) -> Val {
        match truth {
            Truth::Known(known) => Val::immediate(Tag::Bool, known.into()),
            Truth::Computed(value) => {
                Val::computed(Tag::Bool, ins!(self.e, uextend(ir::types::I64, value)))
            }
        }
    }

    pub(super) fn succeed(&mut self) {
        let machine = self.e.link(Link::Machine);
        self.e
            .store_number(I8, at(machine, Machine::SUCCEEDED_OFFSET), 1);
        self.commit();
    }

    /// `Return`
    pub(super) fn leave_with(&mut self, src: Operand) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        match self.activation().stage {
            Some(stage) => self.return_from_stage(stage, value)?,
            None if self.is_inlined() => self.return_inlined(value),
            None => self.return_by_lanes(value, Self::leave_unit),
        }
        Some(())
    }

    fn leave_unit(&mut self, value: Val) {
        let ends_frame = self.exits.start == Start::Entry(Entry::Call);
        let result = self.hold(value);
        for index in 0..result {
            if ends_frame || !self.is_variable(index) {
                self.vacate(index);
            }
        }
        let value = self.pop_owned();
        if ends_frame && self.state.is_exposed {
            let extras = self.e.load(at(self.e.frame, Frame::EXTRAS_OFFSET));
            let (drop, after) = (self.e.cold_block(), self.e.new_block());
            ins!(self.e, brif(extras, drop, &[], after, &[]));
            self.e.block = drop;
            self.e.call(Helper::DropExtras, &[self.e.frame]);
            self.e.jump(after, &[]);
            self.e.block = after;
        }
        let words = self.words(value);
        ins!(self.e, return_(&words));
        self.state.registers.fill(Held::Dead);
        self.end_path();
    }
}
