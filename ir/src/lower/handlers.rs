//! `try`, `catch`, `finally` and `trap`. No edge leads to a handler: regions describe them.

use psjit_frontend::ast::{StatementBlock, Try};

use super::builder::{Builder, read, take};
use super::statement::Position;
use crate::{Automatic, Constant, Instr, Out, RegionKind, Service};

impl Builder<'_> {
    pub fn attempt(&mut self, attempt: &Try, out: Out) {
        let Some(finally) = &attempt.finally else {
            return self.caught(attempt, out);
        };
        let (pending, handler, end) = (self.temporary(), self.label(), self.label());
        let src = self.constant(Constant::Null);
        self.emit(Instr::Move { dst: pending, src });
        self.within(RegionKind::Finally { pending, handler }, |this| {
            this.caught(attempt, out)
        });
        self.bind(handler);
        self.block(finally, out, Position::Inner);
        self.emit(Instr::BranchNull {
            src: read(pending),
            when: true,
            target: end,
        });
        self.service_statement(Service::EndFinally, [read(pending)]);
        self.bind(end);
        self.discard(take(pending));
    }

    fn caught(&mut self, attempt: &Try, out: Out) {
        if attempt.catches.is_empty() {
            return self.block(&attempt.body, out, Position::Inner);
        }
        let (mark, end) = (self.mark(), self.label());
        let mut clauses = Vec::new();
        for catch in &attempt.catches {
            let types = catch
                .types
                .iter()
                .map(|ty| self.type_id(&ty.name))
                .collect();
            clauses.push((types, self.label()));
        }
        let starts: Vec<_> = clauses.iter().map(|&(_, start)| start).collect();
        let record = self.temporary();
        self.release(mark);
        self.within(RegionKind::Try { clauses, record }, |this| {
            this.block(&attempt.body, out, Position::Inner)
        });
        self.temporary();
        for (catch, start) in attempt.catches.iter().zip(starts) {
            self.jump(end);
            self.bind(start);
            let item = self.automatic(Automatic::Item);
            self.preserving(item, |this| {
                this.emit(Instr::Move {
                    dst: item,
                    src: read(record),
                });
                this.within(RegionKind::Catch { record }, |this| {
                    this.block(&catch.body, out, Position::Inner)
                });
            });
            self.discard(take(record));
        }
        self.release(mark);
        self.bind(end);
    }

    pub fn trapped(&mut self, block: &StatementBlock, out: Out) {
        let mut clauses = Vec::new();
        for trap in &block.traps {
            let ty = trap
                .exception_type
                .as_ref()
                .map(|ty| self.type_id(&ty.name));
            clauses.push((
                ty,
                self.nested(|inner| inner.block(&trap.body, Out::Caller, Position::Inner)),
            ));
        }
        self.within(RegionKind::Traps { clauses, out }, |this| {
            this.statements(&block.statements, out, Position::Inner)
        });
    }
}
