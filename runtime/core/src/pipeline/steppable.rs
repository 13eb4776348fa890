//! `SteppablePipeline`: a pipeline that a script begins, feeds and ends by hand.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use psjit_frontend::Source;
use psjit_frontend::ast::{self, CommandElement, ExprKind, PipelineElementKind, StatementKind};

use super::{Capture, Output, Pipeline, Run, Sink};
use crate::command::ps_cmdlet::PsCmdlet;
use crate::command::{Argument, Call, Command};
use crate::error::{Result, Unwind, exceptions};
use crate::scope;
use crate::script::{Inputs, Origin, Script, ScriptBlock};
use crate::types::{self, Library, Members, TypeDef};
use crate::value::{Array, NativeObject, Value};

static STEPPABLE: TypeDef =
    TypeDef::class("System.Management.Automation.SteppablePipeline").members(members);

pub(crate) static LIBRARY: Library = Library {
    types: &[&STEPPABLE],
    extensions: &[(&types::SCRIPT_BLOCK, |m| {
        m.method(
            "GetSteppablePipeline(CommandOrigin?): SteppablePipeline",
            |block: &Value| create(block),
        );
    })],
};

#[derive(Default)]
struct Steppable {
    calls: Cell<Vec<Call>>,
    pipeline: OnceCell<Box<Pipeline>>,
    /// The function whose output it writes to. Without one, each step returns what was written.
    owner: OnceCell<PsCmdlet>,
}

impl NativeObject for Steppable {}

fn misuse(message: &str) -> Unwind {
    exceptions::PS_INVALID_OPERATION
        .error(message)
        .id("InvalidOperation")
}

impl Steppable {
    fn collect(&self, step: impl FnOnce(Output) -> Result<()>) -> Result<Array> {
        let capture = Capture::default();
        match self.owner.get() {
            Some(owner) => step(Output::to(&(&(|item| owner.write(item)) as &dyn Sink)))?,
            None => step(capture.output())?,
        }
        Ok(capture.finish_array())
    }

    fn step(&self, step: impl FnOnce(&Pipeline, Output) -> Result<()>) -> Result<Array> {
        let pipeline = self
            .pipeline
            .get()
            .ok_or_else(|| misuse("The pipeline has not begun."))?;
        self.collect(|out| step(pipeline, out))
            .inspect_err(|_| pipeline.abandon())
    }

    fn begin(&self, expects_input: bool) -> Result<()> {
        let calls = self.calls.take();
        if calls.is_empty() {
            return Err(misuse("The pipeline has already begun."));
        }
        let source = if expects_input {
            super::Source::Values
        } else {
            super::Source::Nothing
        };
        let begin = |out: Output| {
            Pipeline::begin(calls, source, out).map(|pipeline| _ = self.pipeline.set(pipeline))
        };
        self.collect(begin).map(drop)
    }
}

fn members(m: &mut Members) {
    m.method(
        "Begin(Boolean): Void; Begin(Boolean, Object): Void",
        |this: &Steppable, expects_input: bool| this.begin(expects_input),
    );
    m.method(
        "Begin(Cmdlet): Void",
        |this: &Steppable, owner: &PsCmdlet| {
            this.owner.get_or_init(|| PsCmdlet(owner.0.clone()));
            this.begin(owner.0.place.expects_input)
        },
    );
    m.method("Process(Object): Array", |this: &Steppable, item: Value| {
        this.step(
            |pipeline, out| match pipeline.stages[0].invocation.place.expects_input {
                true => pipeline.process(item, out).map(drop),
                false => process_unfed(pipeline, out),
            },
        )
    });
    m.method("Process(): Array", |this: &Steppable| {
        this.step(process_unfed)
    });
    m.method("End(): Array", |this: &Steppable| {
        this.step(|pipeline, out| {
            // The script has called `Process` as often as it wanted.
            pipeline.is_stopped.set(true);
            pipeline.end(out)
        })
    });
    m.method("Clean(): Void; Dispose(): Void", |this: &Steppable| {
        this.pipeline.get().into_iter().for_each(|it| it.abandon())
    });
}

fn process_unfed(pipeline: &Pipeline, out: Output) -> Result<()> {
    pipeline
        .settle(Run::new(pipeline, out).process(0, None))
        .map(drop)
}

fn create(block: &Value) -> Result<Value> {
    let refusal = || misuse("Only a block that holds one pipeline of commands can be stepped.");
    let body = block.as_script_block().ok_or_else(refusal)?.body();
    let tree = body.whole_tree();
    let statements = tree
        .end
        .as_ref()
        .map_or(&[][..], |end| &end.body.statements);
    let [
        ast::Statement {
            kind: StatementKind::Pipeline(pipeline),
            ..
        },
    ] = statements
    else {
        return Err(refusal());
    };
    let mut calls = Vec::new();
    for element in &pipeline.elements {
        let PipelineElementKind::Command(command) = &element.kind else {
            return Err(refusal());
        };
        if !element.redirections.is_empty() {
            return Err(Unwind::unsupported("redirections in a steppable pipeline"));
        }
        let name = evaluate(&command.name, &body.script)?;
        calls.push(Call {
            memo: None,
            command: Command::resolve(&name)?,
            written_name: name.as_str().cloned(),
            is_dotted: command.invocation == ast::Invocation::DotSource,
            arguments: command
                .elements
                .iter()
                .map(|element| argument(element, &body.script))
                .collect::<Result<_>>()?,
            redirections: Vec::new(),
            origin: Origin {
                script: body.script.clone(),
                span: element.span,
            },
        });
    }
    Ok(Value::native(
        STEPPABLE.ty(),
        Steppable {
            calls: Cell::new(calls),
            ..Steppable::default()
        },
    ))
}

fn argument(element: &CommandElement, script: &Rc<Script>) -> Result<Argument> {
    Ok(match element {
        CommandElement::Parameter(parameter) => Argument::Parameter {
            name: parameter.name.as_str().into(),
            value: parameter
                .argument
                .as_ref()
                .map(|value| evaluate(value, script))
                .transpose()?,
        },
        CommandElement::Argument(expression) => match &expression.kind {
            ExprKind::Variable(variable) if variable.splatted => {
                Argument::Splat(evaluate(expression, script)?)
            }
            _ => Argument::Value(evaluate(expression, script)?),
        },
        CommandElement::EndOfParameters(_) => Argument::EndOfParameters,
        CommandElement::StopParsing { text, .. } => Argument::Verbatim(text.as_str().into()),
    })
}

/// The value of an argument in the current scope.
fn evaluate(expression: &ast::Expr, script: &Rc<Script>) -> Result<Value> {
    match &expression.kind {
        ExprKind::String { value, .. } => Ok(value.as_str().into()),
        ExprKind::ScriptBlock(block) => Ok(ScriptBlock::from_ast(block, script).into()),
        ExprKind::Variable(variable) if variable.qualifier.is_none() => {
            Ok(scope::lookup(crate::name::Name::new(&variable.name)).unwrap_or(Value::NULL))
        }
        // Only as an argument does the text mean what it meant where it was written.
        _ => {
            let text = format!(
                "& {{ , $args[0] }} {}",
                script.source.slice(expression.span)
            );
            ScriptBlock::parse(Source::anonymous(text))?.evaluate(Inputs::default())
        }
    }
}
