//! `ScriptBlock`.

use psjit_core::error::{Result, exceptions};
use psjit_core::modules::Module;
use psjit_core::name::Name;
use psjit_core::pipeline::{Output, Sink};
use psjit_core::scope::{Definition, Meaning, Options, Scope, Variable};
use psjit_core::script::{Activation, Inputs, Placement, ScriptBlock};
use psjit_core::types::{self, Members};
use psjit_core::value::{Array, Str, Table, Value};
use psjit_core::{convert, enumerate};
use psjit_frontend::Source;

pub fn members(m: &mut Members) {
    m.static_method("Create(String): ScriptBlock", |text: &Str| {
        ScriptBlock::parse(Source::anonymous(text.to_str()))
    });
    m.property("File: String", |this: &ScriptBlock| {
        this.body()
            .script
            .source
            .path()
            .map(|path| path.display().to_string())
    });
    m.property("Module: PSModuleInfo", Module::of_block);
    m.method("ToString(): String", ScriptBlock::text);
    m.method("GetNewClosure(): ScriptBlock", ScriptBlock::closure);
    m.method(
        "Invoke(params Object[]): Collection[PSObject]",
        |this: &ScriptBlock, arguments: Option<&Array>| {
            collect(
                this,
                Inputs {
                    arguments: &spread(arguments),
                    ..Inputs::default()
                },
            )
        },
    );
    m.method(
        "InvokeReturnAsIs(params Object[]): Object",
        |this: &ScriptBlock, arguments: Option<&Array>| {
            this.evaluate(Inputs {
                arguments: &spread(arguments),
                ..Inputs::default()
            })
        },
    );
    m.method(
        "InvokeWithContext(IDictionary, List[PSVariable], params Object[]): Collection[PSObject]",
        invoke_with_context,
    );
}

fn spread(arguments: Option<&Array>) -> Vec<Value> {
    arguments.map_or(Vec::new(), Array::to_vec)
}

fn collect(block: &ScriptBlock, inputs: Inputs) -> Result<Array> {
    let results = Array::with_capacity(types::COLLECTION.of(&[types::PS_OBJECT.ty()]), 0);
    let keep = |item: Value| {
        results.push(item.wrapped());
        Ok(())
    };
    block.invoke(inputs, Output::to(&(&keep as &dyn Sink)))?;
    Ok(results)
}

/// Runs the block under a scope of its own that holds the given functions and variables.
fn invoke_with_context(
    block: &ScriptBlock,
    functions: Option<&Table>,
    variables: &Value,
    arguments: Option<&Array>,
) -> Result<Array> {
    let arguments = spread(arguments);
    let mut inputs = Inputs {
        arguments: &arguments,
        ..Inputs::default()
    };
    let context = Activation::new(
        &ScriptBlock::parse(Source::anonymous(""))?,
        Placement::Child,
    )?;
    for (name, body) in functions.into_iter().flat_map(Table::iter) {
        let body = body
            .as_script_block()
            .ok_or_else(|| exceptions::ARGUMENT.error("A function must be a script block."))?;
        context.scope().define(Definition {
            name: convert::to_string(&name)?,
            meaning: Meaning::Function(body.clone()),
            options: Options::default(),
            description: Str::empty(),
        });
    }
    for variable in enumerate::to_vec(variables)?
        .iter()
        .filter_map(Value::as_native::<Variable>)
    {
        match Name::of(&variable.name) {
            name if name.is("_") || name.is("PSItem") => inputs.item = Some(variable.get()),
            name if name.is("this") => inputs.this = Some(variable.get()),
            name => context.set_variable(name, variable.get()),
        }
    }
    Scope::enter(context.scope(), || collect(block, inputs))
}
