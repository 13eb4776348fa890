//! Loops, and `switch`, which is one.

use hashbrown::HashSet;
use psjit_frontend::ast::{
    self, BinaryOperator, Case, Expr, ExprKind, Number, Statement, StatementBlock, SwitchMode,
};

use super::builder::{Builder, read, take};
use super::expression::{is_inert, unparenthesized};
use super::statement::Position;
use super::variables::Home;
use crate::{
    Automatic, Constant, Cursor, Enumeration, Instr, Operand, Out, Pc, Reg, RegionKind, Service,
    SlotConstraint,
};

/// What a loop enumerates. A range is counted, and never made.
#[derive(Clone, Copy)]
pub(super) enum Items {
    Of(Operand),
    Range(Operand, Operand),
}

/// Whether the patterns are constants of which no item can match two. A clause compares as text.
fn has_exclusive_clauses(switch: &ast::Switch) -> bool {
    let text = |pattern: &Expr| match &pattern.kind {
        ExprKind::Number(ast::NumberLiteral {
            value: Number::I32(number),
            ..
        }) => Some(number.to_string()),
        _ => pattern
            .as_str()
            .filter(|text| text.bytes().all(|byte| (b' '..=b'~').contains(&byte)))
            .map(str::to_ascii_lowercase),
    };
    let mut seen = HashSet::new();
    let mut patterns = switch.clauses.iter().map(|clause| text(&clause.pattern));
    switch.mode == SwitchMode::Exact
        && patterns.all(|text| text.is_some_and(|text| seen.insert(text)))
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
    fn breakable(&mut self, label: Option<&str>, on_break: Pc, body: impl FnOnce(&mut Self)) {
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

    fn items_of_statement(&mut self, statement: &Statement) -> Items {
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
    fn enumerating(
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

    pub fn switch(&mut self, switch: &ast::Switch, out: Out) {
        let (mark, done, by) = (self.mark(), self.label(), Enumeration::Switch);
        let items = if switch.file {
            let path = self.statement_value(&switch.subject);
            Items::Of(self.service(mark, Service::ReadLines, [path]))
        } else {
            self.items_of_statement(&switch.subject)
        };
        if switch.mode == SwitchMode::Regex {
            self.expect_matches();
        }
        let item = self.automatic(Automatic::Item);
        let exposed_as = self.context.facts.mentions_switch.then_some("switch");
        self.enumerating(items, by, exposed_as, |this, cursor| {
            this.preserving(item, |this| {
                this.each(cursor, item, by, done, |this| {
                    this.breakable(switch.label.as_deref(), done, |this| {
                        this.clauses(switch, item, out)
                    });
                });
                this.bind(done);
            });
        });
        self.drop_down_to(mark);
    }

    /// Every clause that matches runs, and the default only if none did.
    fn clauses(&mut self, switch: &ast::Switch, item: Reg, out: Out) {
        let (mark, end) = (self.mark(), self.label());
        let is_exclusive = has_exclusive_clauses(switch);
        let matched = (switch.default.is_some() && !is_exclusive).then(|| self.temporary());
        let [no, yes] = [false, true].map(|truth| self.constant(Constant::Bool(truth)));
        if let Some(dst) = matched {
            self.emit(Instr::Move { dst, src: no });
        }
        for clause in &switch.clauses {
            let next = self.label();
            self.clause_test(switch, &clause.pattern, item, next);
            if let Some(dst) = matched {
                self.emit(Instr::Drop { reg: dst });
                self.emit(Instr::Move { dst, src: yes });
            }
            self.block(&clause.body, out, Position::Inner);
            if is_exclusive {
                self.jump(end);
            }
            self.bind(next);
        }
        if let Some(flag) = matched {
            self.emit(Instr::Branch {
                src: take(flag),
                when: true,
                target: end,
            });
        }
        self.release(mark);
        if let Some(default) = &switch.default {
            self.block(default, out, Position::Inner);
        }
        self.bind(end);
    }

    fn clause_test(&mut self, switch: &ast::Switch, pattern: &Expr, item: Reg, target: Pc) {
        if let ExprKind::ScriptBlock(block) = &pattern.kind
            && let Some([only]) = self.inlinable_statements(block)
            && let Some(condition) = only.as_expression().filter(|it| is_inert(it))
        {
            return self.branch(condition, false, target);
        }
        let mark = self.mark();
        let pattern = self.expression(pattern);
        let case = if switch.case_sensitive {
            Case::Sensitive
        } else {
            Case::Insensitive
        };
        self.emit(Instr::BranchUnlessCase {
            mode: switch.mode,
            case,
            item: read(item),
            pattern,
            target,
        });
        self.release(mark);
    }
}
