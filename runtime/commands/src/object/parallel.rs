//! `ForEach-Object -Parallel`. An engine has one thread, so the objects take turns: that is one of
//! the schedules that `pwsh` allows, whatever the throttle limit.

use psjit_core::command::{Context, Stage};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members;
use psjit_core::name::Name;
use psjit_core::scope::Scope;
use psjit_core::script::{Activation, Placement, ScriptBlock};
use psjit_core::value::{Str, Value};
use psjit_frontend::Source;
use psjit_frontend::ast::{ExprKind, Variable};
use psjit_frontend::visit::{Node, Walk};

pub struct Parallel {
    /// The block, with a local variable in place of each `$using:`.
    block: ScriptBlock,
    captured: Vec<(Name, Value)>,
}

impl Parallel {
    pub fn new(written: &ScriptBlock) -> Result<Parallel> {
        let text = written.text().to_string();
        let parsed = ScriptBlock::parse(Source::anonymous(text.clone()))?;
        let (mut rewritten, mut copied) = (String::new(), 0);
        let mut captured = Vec::new();
        for variable in using_variables(&parsed) {
            let local = format!("__using_{}", captured.len());
            rewritten += &text[copied..variable.span.range().start];
            rewritten += &match variable.splatted {
                true => format!("@{local}"),
                false => format!("${{{local}}}"),
            };
            copied = variable.span.range().end;
            captured.push((Name::of(&local.into()), capture(&variable)?));
        }
        rewritten += &text[copied..];
        let block = ScriptBlock::parse(Source::anonymous(rewritten))?;
        Ok(Parallel { block, captured })
    }
}

/// The `$using:` variables in written order, without those of a nested `-Parallel` block.
fn using_variables(block: &ScriptBlock) -> Vec<Variable> {
    let mut found = Vec::new();
    let mut is_nested = false;
    Node::ScriptBlock(&block.body().whole_tree()).walk(|node| {
        if std::mem::take(&mut is_nested) {
            return Walk::SkipChildren;
        }
        match node {
            Node::CommandParameter(parameter) => {
                let name = parameter.name.to_ascii_lowercase();
                is_nested = name.len() > 1 && "parallel".starts_with(&name);
            }
            Node::Expr(expression) => {
                if let ExprKind::Using(variable) = &expression.kind {
                    found.push(variable.clone());
                }
            }
            _ => {}
        }
        Walk::Descend
    });
    found.sort_by_key(|variable| variable.span.start);
    found
}

fn capture(variable: &Variable) -> Result<Value> {
    let name = &variable.name;
    let value = match &variable.qualifier {
        None => Scope::current().lookup(Name::of(&Str::from(&**name))),
        Some(qualifier) => {
            let read = Source::anonymous(format!(", ${{{}:{name}}}", qualifier.as_str()));
            Some(ScriptBlock::parse(read)?.evaluate(Default::default())?)
        }
    };
    value.ok_or_else(|| {
        exceptions::RUNTIME
            .error(format!("$using:{name} names no variable."))
            .id("UsingVariableIsUndefined")
            .category(Category::InvalidOperation)
    })
}

impl Stage for Parallel {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let activation = Activation::new(&self.block, Placement::Child)?;
        for (name, value) in &self.captured {
            activation.set_variable(*name, value.clone());
        }
        match activation.run_on(cx.input().unwrap_or(Value::NULL), cx.output()) {
            // A failure ends only this object's turn.
            Err(error) if members::is_exception(&error) => cx.error(
                error
                    .id("PSTaskException")
                    .category(Category::OperationStopped),
            ),
            outcome => outcome,
        }
    }
}
