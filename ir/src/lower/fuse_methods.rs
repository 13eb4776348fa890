//! Fusion of `.Where({ ... })` and `.ForEach({ ... })`: on a plain sequence, a loop with the block
//! inlined. On anything else they are called as they are written.

use psjit_frontend::Span;
use psjit_frontend::ast::{self, ExprKind, Statement};

use super::builder::{Builder, read, take};
use super::loops::Items;
use super::statement::Position;
use crate::{Automatic, Enumeration, Instr, Operand, Out};

impl Builder<'_> {
    /// The statements of the call's block, if it is one of the two methods and can be fused.
    pub fn fusable_method<'e>(&self, call: &'e ast::Invoke) -> Option<&'e [Statement]> {
        let name = call
            .member
            .name
            .as_str()
            .filter(|_| !call.member.is_static && call.type_arguments.is_empty())?;
        match &call.arguments[..] {
            [
                ast::Expr {
                    kind: ExprKind::ScriptBlock(block),
                    ..
                },
            ] if is_filter(name) || name.eq_ignore_ascii_case("ForEach") => {
                self.inlinable_statements(block)
            }
            _ => None,
        }
    }

    /// `as_written` lowers the call itself, on the target that it is given.
    pub fn fused_method(
        &mut self,
        mark: u32,
        span: Span,
        name: &str,
        target: Operand,
        statements: &[Statement],
        as_written: impl FnOnce(&mut Self, Operand) -> Operand,
    ) -> Operand {
        let (otherwise, end) = (self.label(), self.label());
        self.release(mark);
        let result = self.temporary();
        self.move_to(result, target);
        let method = self.text(name);
        self.emit(Instr::BranchUnlessSequence {
            src: read(result),
            name: method,
            target: otherwise,
        });
        let cursor = self.cursor(Items::Of(take(result)), Enumeration::ForEach);
        let capture = self.capture(|this, out| {
            let variable = this.automatic(Automatic::Item);
            this.preserving(variable, |this| {
                let (done, depth, item) = (this.label(), this.mark(), this.temporary());
                this.each(cursor, item, Enumeration::ForEach, done, |this| {
                    this.method_step(is_filter(name), item, statements, out)
                });
                this.release(depth);
                this.bind(done);
            });
        });
        self.span = span;
        self.emit(Instr::EndCapture {
            dst: result,
            capture,
            as_array: true,
        });
        self.drop_down_to(mark + 1);
        self.release(mark + 1);
        self.emit(Instr::ToCollection {
            dst: result,
            src: take(result),
        });
        self.jump(end);
        self.bind(otherwise);
        let called = as_written(self, take(result));
        self.move_to(result, called);
        self.bind(end);
        take(result)
    }

    fn method_step(
        &mut self,
        is_filter: bool,
        item: crate::Reg,
        statements: &[Statement],
        out: Out,
    ) {
        let variable = self.automatic(Automatic::Item);
        if !is_filter {
            self.emit(Instr::Move {
                dst: variable,
                src: take(item),
            });
            return self.inlined_block(|this| this.statements(statements, out, Position::Inner));
        }
        let rejected = self.label();
        self.emit(Instr::Move {
            dst: variable,
            src: read(item),
        });
        self.filter_test(statements, rejected);
        self.emit(Instr::Write {
            out,
            src: read(item),
        });
        self.bind(rejected);
        self.discard(take(item));
    }
}

fn is_filter(name: &str) -> bool {
    name.eq_ignore_ascii_case("Where")
}
