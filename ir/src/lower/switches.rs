//! `switch`: a loop whose body tests each clause.

use hashbrown::HashSet;
use psjit_frontend::ast::{
    self, Case, Expr, ExprKind, Number, PipelineElementKind, StatementBlock, StatementKind,
    SwitchMode, Variable,
};
use psjit_frontend::visit::{Node, Walk};

use super::builder::{Builder, read, take};
use super::expression::{is_inert, is_step, unparenthesized};
use super::loops::Items;
use super::statement::Position;
use crate::{Automatic, Constant, Enumeration, Instr, Out, Pc, Reg, Service};

fn is_item(variable: &Variable) -> bool {
    Automatic::named(&variable.name) == Some(Automatic::Item)
}

/// Whether storing into an expression stores into `$_`.
fn stands_for_item(target: &Expr) -> bool {
    match &unparenthesized(target).kind {
        ExprKind::Variable(variable) => is_item(variable),
        ExprKind::ArrayLiteral(targets) => targets.iter().any(stands_for_item),
        ExprKind::Convert { operand, .. } | ExprKind::Attributed { operand, .. } => {
            stands_for_item(operand)
        }
        _ => false,
    }
}

/// Later clauses test what a body has left in `$_`. Any command can set a variable of its caller.
fn may_change_item(body: &StatementBlock) -> bool {
    let changes_item = |node| match node {
        Node::PipelineElement(element) => matches!(element.kind, PipelineElementKind::Command(_)),
        Node::DeclaredVariable(variable) => is_item(variable),
        Node::Statement(statement) => {
            matches!(&statement.kind, StatementKind::Assignment(it) if stands_for_item(&it.target))
        }
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Unary { operator, operand } => is_step(*operator) && stands_for_item(operand),
            ExprKind::Convert { target, operand } => {
                target.name.is("ref") && stands_for_item(operand)
            }
            _ => false,
        },
        _ => false,
    };
    let mut is_found = false;
    Node::Block(body).walk(|node| {
        is_found = changes_item(node);
        if is_found { Walk::Stop } else { Walk::Descend }
    });
    is_found
}

/// Whether no item can match two clauses, as the patterns are constants that differ as text.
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
        && !switch.clauses.iter().any(|it| may_change_item(&it.body))
}

impl Builder<'_> {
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
