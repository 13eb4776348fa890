//! `ScriptBlock`.

use psjit_core::error::Result;
use psjit_core::pipeline::{Output, Sink};
use psjit_core::script::{Inputs, ScriptBlock};
use psjit_core::types::{self, Members};
use psjit_core::value::{Array, Str, Value};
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
