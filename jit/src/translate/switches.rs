//! A `switch` on integer constants or the names of an enum, as one jump through a table.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use psjit_core::interpreter::Flags;
use psjit_core::types::Type;
use psjit_core::value::Types;
use psjit_frontend::ast::SwitchMode;
use psjit_ir::{Instr, Operand, Pc};

use super::Translator;
use super::arithmetic::WHOLE;
use super::comparison::enum_member;
use super::emit::ins;
use super::flow::Edge;
use crate::stats::Counter;

/// Fewer clauses than this are tested sooner one by one.
const FEWEST_CLAUSES: usize = 6;
const MOST_SLOTS_PER_CLAUSE: usize = 4;

impl Translator<'_> {
    /// The number and position of each test in the chain that starts here, and where it ends.
    fn clause_chain(&self, item: Operand, names: Option<Type>) -> (Vec<(i64, Pc)>, Pc) {
        let (code, mut pc, mut clauses) = (self.code(), self.pc(), Vec::new());
        while let Instr::BranchUnlessCase {
            mode: SwitchMode::Exact,
            item: own,
            pattern,
            target,
            case,
        } = code.function.code[pc.index()]
            && own == item
            && pattern.is_constant()
            && let label = &code.constants[pattern.index()]
            && let Some(number) = match names {
                Some(ty) => enum_member(ty, case, label).and_then(|it| it.try_into().ok()),
                None => label.as_i32(),
            }
        {
            clauses.push((number.into(), pc));
            pc = target;
        }
        (clauses, pc)
    }

    /// `BranchUnlessCase`, together with those that it leads to.
    pub(super) fn jump_by_case(&mut self, item: Operand) -> Option<()> {
        let names = self.speculates().then(|| self.site().compared_enum())?;
        let (clauses, end) = self.clause_chain(item, names);
        let numbers = clauses.iter().map(|&(number, _)| number);
        let (least, greatest) = (numbers.clone().min()?, numbers.max()?);
        let slots = (greatest - least + 1) as usize;
        (clauses.len() >= FEWEST_CLAUSES && slots <= clauses.len() * MOST_SLOTS_PER_CLAUSE)
            .then_some(())?;
        let item = self.operand(item, self.site().left.get());
        item.is(names.map_or(WHOLE, |_| Types::Enum))
            .then_some(())?;
        let item = names.map_or(item, |ty| self.narrow_to_enum(item, ty));
        self.is_reachable.then_some(())?;

        // A way that has never been taken is an exit.
        let taken = |pc: Pc, way, target| self.code().site(pc).has(way).then_some(target);
        let mut targets: Vec<_> = clauses
            .iter()
            .map(|&(_, pc)| taken(pc, Flags::FELL_THROUGH, pc.next()))
            .collect();
        targets.push(taken(clauses.last()?.1, Flags::JUMPED, end));
        let blocks: Vec<_> = targets.iter().map(|_| self.e.new_block()).collect();
        let otherwise = *blocks.last()?;
        let mut table = vec![otherwise; slots];
        for (&(number, _), &block) in clauses.iter().zip(&blocks).rev() {
            table[(number - least) as usize] = block;
        }
        let number = self.e.bits(item.payload);
        let offset = ins!(self.e, iadd_imm_s(number, -least));
        let is_inside = self
            .e
            .compare(IntCC::UnsignedLessThan, offset, slots as i64);
        self.e.unless(is_inside, otherwise, &[]);
        let offset = ins!(self.e, ireduce(I32, offset));
        self.e.jump_through(offset, &table, otherwise);

        let (state, exit) = (self.state.clone(), self.exit);
        for (block, target) in blocks.into_iter().zip(targets) {
            self.resume(Edge {
                block,
                state: state.clone(),
                exit,
            });
            match target {
                Some(target) => self.goto(target),
                None => self.exit_now(Counter::ExitUnreached),
            }
        }
        Some(())
    }
}
