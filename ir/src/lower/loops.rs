//! Loops, and the cursors that they step.

use psjit_frontend::ast::{self, BinaryOperator, Case, Expr, ExprKind, Statement, StatementBlock};

use super::builder::{Builder, take};
use super::expression::unparenthesized;
use super::statement::Position;
use super::variables::Home;
use crate::{
    Constant, Cursor, Enumeration, Instr, Operand, Out, Pc, Reg, RegionKind, Service,
    SlotConstraint,
};

/// What a loop enumerates. A range is counted, and never made.
#[derive(Clone, Copy)]
pub(super) enum Items {
    Of(Operand),
    Range(Operand, Operand),
}

impl Builder<'_> {
    /// Emits a loop's head, and its body, which must jump back to the label that it is given.
    fn cycle(&mut self, body: impl FnOnce(&mut Self, Pc)) {
        let (head, end) = (self.label(), self.label());
        self.bind(head);
        self.emit(Instr::Loop {
            end,
            depth: self.mark(),
        });
        body(self, head);
        self.bind(end);
    }

    /// Lowers what `break` and `continue` apply to. `continue` goes to just after it.
    pub fn breakable(&mut self, label: Option<&str>, on_break: Pc, body: impl FnOnce(&mut Self)) {
        let on_continue = self.label();
        self.within(
            RegionKind::Loop {
                label: label.map(Into::into),
                on_break,
                on_continue,
            },
            body,
        );
        self.bind(on_continue);
    }

    pub fn test_first_loop(
        &mut self,
        label: Option<&str>,
        condition: Option<&Statement>,
        body: &StatementBlock,
        iterator: Option<&Statement>,
        out: Out,
    ) {
        let done = self.label();
        self.cycle(|this, head| {
            if let Some(condition) = condition {
                this.branch_on_statement(condition, false, done);
            }
            this.breakable(label, done, |this| this.block(body, out, Position::Inner));
            if let Some(iterator) = iterator {
                this.statement(iterator, Out::Discard, Position::Inner);
            }
            this.jump(head);
        });
        self.bind(done);
    }

    pub fn test_last_loop(&mut self, it: &ast::ConditionalLoop, repeats_when: bool, out: Out) {
        let done = self.label();
        self.cycle(|this, head| {
            this.breakable(it.label.as_deref(), done, |this| {
                this.block(&it.body, out, Position::Inner)
            });
            this.branch_on_statement(&it.condition, repeats_when, head);
        });
        self.bind(done);
    }

    pub fn items(&mut self, expr: &Expr) -> Items {
        match &unparenthesized(expr).kind {
            ExprKind::Binary(range) if range.operator == BinaryOperator::Range => {
                let ends = self.expressions([&range.left, &range.right]);
                self.span = expr.span;
                Items::Range(ends[0], ends[1])
            }
            _ => Items::Of(self.expression(expr)),
        }
    }

    pub fn items_of_statement(&mut self, statement: &Statement) -> Items {
        match statement.as_expression() {
            Some(expr) => self.items(expr),
            None => Items::Of(self.statement_value(statement)),
        }
    }

    /// Starts a cursor in new temporaries, which the caller drops when the loop is over.
    pub fn cursor(&mut self, items: Items, by: Enumeration) -> Cursor {
        let cursor = Cursor {
            source: self.temporary(),
            index: self.temporary(),
            limit: self.temporary(),
        };
        self.emit(match items {
            Items::Of(src) => Instr::StartEach { cursor, src, by },
            Items::Range(from, to) => Instr::StartRange { cursor, from, to },
        });
        cursor
    }

    /// Runs `body` with each item in `dst`. The test stands before the loop and again at its end, so
    /// the compiler can see that a loop over a single value never repeats.
    pub fn each(
        &mut self,
        cursor: Cursor,
        dst: Reg,
        by: Enumeration,
        done: Pc,
        body: impl FnOnce(&mut Self),
    ) {
        let span = self.span;
        self.emit(Instr::Next {
            cursor,
            dst,
            by,
            when: false,
            target: done,
        });
        self.cycle(|this, head| {
            body(this);
            this.span = span;
            this.emit(Instr::Next {
                cursor,
                dst,
                by,
                when: true,
                target: head,
            });
        });
    }

    /// Lowers code after which a variable has its earlier content again.
    pub fn preserving(&mut self, variable: Reg, body: impl FnOnce(&mut Self)) {
        let (mark, saved) = (self.mark(), self.temporary());
        self.emit(Instr::Save {
            dst: saved,
            variable,
        });
        self.within(RegionKind::Saved { variable, saved }, body);
        self.emit(Instr::Restore { variable, saved });
        self.release(mark);
    }

    /// Runs `body` with a cursor over the items. If the script can name the loop's enumerator, the
    /// cursor goes through a real one, which that variable holds.
    pub fn enumerating(
        &mut self,
        items: Items,
        by: Enumeration,
        exposed_as: Option<&str>,
        body: impl FnOnce(&mut Self, Cursor),
    ) {
        let Some(name) = exposed_as else {
            let cursor = self.cursor(items, by);
            return body(self, cursor);
        };
        let mark = self.mark();
        let src = match items {
            Items::Of(src) => src,
            Items::Range(left, right) => self.produce(mark, self.span, |dst| Instr::Binary {
                operator: BinaryOperator::Range,
                case: Case::Insensitive,
                dst,
                left,
                right,
            }),
        };
        let skips_null = self.constant(Constant::Bool(by == Enumeration::ForEach));
        let enumerator = self.service(mark, Service::NewEnumerator, [src, skips_null]);
        let cursor = self.cursor(Items::Of(enumerator.kept()), by);
        let variable = self.variable(name, SlotConstraint::None);
        self.preserving(variable, |this| {
            this.emit(Instr::Move {
                dst: variable,
                src: enumerator,
            });
            body(this, cursor);
        });
    }

    pub fn for_each(&mut self, each: &ast::ForEach, out: Out) {
        let (mark, done, by) = (self.mark(), self.label(), Enumeration::ForEach);
        let items = self.items_of_statement(&each.collection);
        let exposed_as = self.context.facts.mentions_foreach.then_some("foreach");
        self.enumerating(items, by, exposed_as, |this, cursor| {
            let (home, depth) = (this.home(&each.variable, SlotConstraint::None), this.mark());
            let direct = match home {
                Home::Slot(reg) if this.function.constraint(reg) == SlotConstraint::None => {
                    Some(reg)
                }
                _ => None,
            };
            let dst = direct.unwrap_or_else(|| this.temporary());
            this.each(cursor, dst, by, done, |this| {
                if direct.is_none() {
                    this.store(home, take(dst));
                }
                this.breakable(each.label.as_deref(), done, |this| {
                    this.block(&each.body, out, Position::Inner)
                });
            });
            this.release(depth);
            this.bind(done);
        });
        self.drop_down_to(mark);
    }
}
