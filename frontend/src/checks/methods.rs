//! A method is stricter than a function: it sees no outer variable without a qualifier, and
//! it returns a value on every path or on none.
//!
//! Only `if` is followed branch by branch. Loops, `switch` and `try` get the benefit of the doubt,
//! so that no method is refused that `pwsh` accepts.

use std::collections::BTreeSet;
use std::mem;

use super::Checker;
use super::assignment::split_target;
use crate::ast::{
    Assignment, ClassDefinition, ExprKind, If, MethodDefinition, Statement, StatementBlock,
    StatementKind, Variable,
};
use crate::visit::{Node, Walk};

/// The variables that a method can read without assigning them, besides `$this` and preferences.
const AUTOMATIC: &str = "\
    ? ^ $ _ args enabledexperimentalfeatures error executioncontext false foreach home host \
    input iscoreclr islinux ismacos iswindows lastexitcode matches myinvocation \
    nestedpromptlevel null ofs outputencoding pid psboundparameters pscmdlet pscommandpath \
    psculture psedition pshome psitem psnativecommandargumentpassing psscriptroot psstyle \
    psuiculture psversiontable pwd shellid stacktrace switch true";

impl Checker {
    pub(super) fn method_body(&mut self, class: &ClassDefinition, method: &MethodDefinition) {
        let Some(end) = &method.body.end else {
            return;
        };
        let is_void = |name: String| {
            name.eq_ignore_ascii_case("void") || name.eq_ignore_ascii_case("System.Void")
        };
        let returns_value = method
            .return_type
            .as_ref()
            .is_some_and(|found| !is_void(found.name.to_string()));
        let parameters = method.body.parameters().iter();
        let assigned = parameters
            .map(|parameter| parameter.variable.name.to_lowercase())
            .collect();
        Body {
            checker: self,
            class,
            method,
            returns_value,
            assigned,
        }
        .visit(Node::Block(&end.body));
        if returns_value && !method.is_constructor && !always_leaves(&end.body) {
            let message = format!(
                "`{}` can reach its end without returning a value",
                method.name
            );
            self.report("MethodHasCodePathNotReturn", method.span, message);
        }
    }
}

struct Body<'a> {
    checker: &'a mut Checker,
    class: &'a ClassDefinition,
    method: &'a MethodDefinition,
    returns_value: bool,
    /// In lower case.
    assigned: BTreeSet<String>,
}

impl Body<'_> {
    fn visit(&mut self, root: Node) {
        root.walk(|node| {
            match node {
                Node::ScriptBlock(_) => return Walk::SkipChildren,
                Node::Statement(statement) => return self.statement(statement),
                Node::DeclaredVariable(variable) => {
                    self.assigned.insert(variable.name.to_lowercase());
                }
                Node::Expr(expression) if let ExprKind::Variable(variable) = &expression.kind => {
                    self.read(variable)
                }
                _ => {}
            }
            Walk::Descend
        });
    }

    fn statement(&mut self, statement: &Statement) -> Walk {
        match &statement.kind {
            StatementKind::Assignment(assignment) => self.assignment(assignment),
            StatementKind::If(branch) => self.branches(branch),
            StatementKind::For(repeat) => {
                let before = [&repeat.initializer, &repeat.condition]
                    .into_iter()
                    .flatten()
                    .map(Node::Statement);
                let after = repeat.iterator.iter().map(Node::Statement);
                before
                    .chain([Node::Block(&repeat.body)])
                    .chain(after)
                    .for_each(|part| self.visit(part));
            }
            StatementKind::Data(data) => self
                .assigned
                .extend(data.variable.as_deref().map(str::to_lowercase)),
            StatementKind::Return(value) if value.is_some() != self.returns_value => {
                let (id, message) = match value {
                    Some(_) => (
                        "VoidMethodHasReturn",
                        "a method with no return type cannot return a value",
                    ),
                    None => (
                        "NonVoidMethodMissingReturnValue",
                        "this method must return a value",
                    ),
                };
                self.checker.report(id, statement.span, message);
            }
            _ => return Walk::Descend,
        }
        Walk::SkipChildren
    }

    fn assignment(&mut self, assignment: &Assignment) {
        self.visit(Node::Statement(&assignment.value));
        let (mut variables, mut places) = (Vec::new(), Vec::new());
        split_target(&assignment.target, &mut variables, &mut places);
        for place in places {
            self.visit(Node::Expr(place));
        }
        for variable in variables {
            let is_new = self.assigned.insert(variable.name.to_lowercase());
            let Some(property) = self
                .class
                .properties
                .iter()
                .find(|property| is_new && variable.is(&property.name))
            else {
                continue;
            };
            let (id, owner) = if property.is_static {
                (
                    "MissingTypeInStaticPropertyAssignment",
                    format!("[{}]::", self.class.name),
                )
            } else {
                ("MissingThis", "$this.".to_owned())
            };
            self.checker.report(
                id,
                variable.span,
                format!("to set the property, write `{owner}{}`", property.name),
            );
        }
    }

    /// After an `if`, a variable is assigned if every branch that carries on assigned it.
    fn branches(&mut self, branch: &If) {
        let mut outcomes = Vec::new();
        for clause in &branch.clauses {
            self.visit(Node::Statement(&clause.condition));
            let before = self.assigned.clone();
            self.visit(Node::Block(&clause.body));
            let after = mem::replace(&mut self.assigned, before);
            outcomes.extend((!always_leaves(&clause.body)).then_some(after));
        }
        if let Some(body) = &branch.else_body {
            self.visit(Node::Block(body));
            if always_leaves(body)
                && let Some(other) = outcomes.pop()
            {
                self.assigned = other;
            }
        }
        self.assigned
            .retain(|name| outcomes.iter().all(|outcome| outcome.contains(name)));
    }

    fn read(&mut self, variable: &Variable) {
        let name = variable.name.to_lowercase();
        if variable.qualifier.is_some() || self.assigned.contains(&name) {
            return;
        }
        if name == "this" {
            if self.method.is_static {
                self.checker.report(
                    "NonStaticMemberAccessInStaticMember",
                    variable.span,
                    "a static method has no `$this`",
                );
            }
        } else if !name.ends_with("preference")
            && !AUTOMATIC.split(' ').any(|automatic| automatic == name)
        {
            let message =
                format!("`${variable}` is not assigned in this method; use `$this.` or `$script:`");
            self.checker
                .report("VariableNotLocal", variable.span, message);
        }
    }
}

/// Whether control never runs off the end of `block`.
fn always_leaves(block: &StatementBlock) -> bool {
    use StatementKind::*;
    block
        .statements
        .iter()
        .any(|statement| match &statement.kind {
            Return(_) | Throw(_) | Exit(_) | Break(_) | Continue(_) => true,
            If(branch) => {
                branch.else_body.as_ref().is_some_and(always_leaves)
                    && branch
                        .clauses
                        .iter()
                        .all(|clause| always_leaves(&clause.body))
            }
            Switch(switch) => switch.default.as_ref().is_some_and(always_leaves),
            Try(attempt) => {
                attempt.finally.as_ref().is_some_and(always_leaves)
                    || (always_leaves(&attempt.body)
                        && attempt
                            .catches
                            .iter()
                            .all(|catch| always_leaves(&catch.body)))
            }
            While(repeat) => is_constant(&repeat.condition),
            DoWhile(repeat) | DoUntil(repeat) => {
                is_constant(&repeat.condition) || always_leaves(&repeat.body)
            }
            For(repeat) => repeat.condition.as_ref().is_none_or(is_constant),
            _ => false,
        })
}

fn is_constant(condition: &Statement) -> bool {
    condition
        .as_expression()
        .is_some_and(|expression| !super::expressions::needs_running(expression))
}
