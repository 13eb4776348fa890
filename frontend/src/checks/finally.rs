//! `return`, `break` and `continue` cannot leave a `finally` block.

use super::Checker;
use crate::ast::{Expr, Statement, StatementBlock, StatementKind};
use crate::visit::{Node, Walk};

impl Checker {
    pub(super) fn finally(&mut self, block: &StatementBlock) {
        // The loops inside the block that enclose the current statement: their ends and labels.
        let mut loops: Vec<(u32, Option<&str>)> = Vec::new();
        Node::Block(block).walk(|node| {
            let statement = match node {
                Node::ScriptBlock(_) | Node::Trap(_) => return Walk::SkipChildren,
                Node::Statement(statement) => statement,
                _ => return Walk::Descend,
            };
            loops.retain(|&(end, _)| statement.span.start < end);
            loops.extend(loop_label(statement).map(|label| (statement.span.end, label.as_deref())));
            let leaves = match &statement.kind {
                StatementKind::Return(_) => true,
                StatementKind::Break(target) | StatementKind::Continue(target) => !loops
                    .iter()
                    .any(|&(_, label)| can_reach(target.as_deref(), label)),
                _ => false,
            };
            if leaves {
                self.report(
                    "ControlLeavingFinally",
                    statement.span,
                    "control cannot jump out of a `finally` block",
                );
            }
            Walk::Descend
        });
    }
}

fn loop_label(statement: &Statement) -> Option<&Option<String>> {
    match &statement.kind {
        StatementKind::While(repeat)
        | StatementKind::DoWhile(repeat)
        | StatementKind::DoUntil(repeat) => Some(&repeat.label),
        StatementKind::For(repeat) => Some(&repeat.label),
        StatementKind::ForEach(each) => Some(&each.label),
        StatementKind::Switch(switch) => Some(&switch.label),
        _ => None,
    }
}

fn can_reach(target: Option<&Expr>, label: Option<&str>) -> bool {
    let name = target.and_then(Expr::as_str);
    name.is_none_or(|name| label.is_some_and(|label| label.eq_ignore_ascii_case(name)))
}
