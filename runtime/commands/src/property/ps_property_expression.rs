//! `[PSPropertyExpression]`: an [`Expression`] that a script holds.

use psjit_core::error::{Result, Unwind};
use psjit_core::members;
use psjit_core::types::{self, Library, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Object, Trace, Tracer, Value};

use super::Expression;

pub static LIBRARY: Library = Library::of(&[&PROPERTY_EXPRESSION, &RESULT]);

static PROPERTY_EXPRESSION: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.PSPropertyExpression").members(declare);

static RESULT: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.PSPropertyExpressionResult")
    .fields(&[
        "Result: Object",
        "ResolvedExpression: Object",
        "Exception: Exception",
    ]);

/// The string or script block that an expression was made from.
pub(super) struct Written(pub Value);

impl NativeObject for Written {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

fn create(written: Value) -> Value {
    Value::native(PROPERTY_EXPRESSION.ty(), Written(written))
}

fn declare(m: &mut Members) {
    m.constructor("new(String); new(ScriptBlock)", create);
    m.property("Script: ScriptBlock", |this: &Written| {
        this.0.as_script_block().cloned()
    });
    m.property("HasWildCardCharacters: Boolean", |this: &Written| {
        Expression::of(&this.0).map(|expression| expression.is_pattern())
    });
    m.method("ToString(): String", |this: &Written| {
        Expression::of(&this.0).map(|expression| expression.text())
    });
    m.method(
        "ResolveNames(Object): Object",
        |this: &Written, item: &Value| {
            let resolved = resolve(this, item)?.into_iter().map(create);
            Ok::<_, Unwind>(Array::of(
                types::LIST.of(&[PROPERTY_EXPRESSION.ty()]),
                resolved,
            ))
        },
    );
    m.method("GetValues(Object): Object", values);
}

/// A script block stands for itself, and a name or pattern for the properties that it matches.
fn resolve(this: &Written, item: &Value) -> Result<Vec<Value>> {
    let expression = Expression::of(&this.0)?;
    if expression.is_block() {
        return Ok(vec![this.0.clone()]);
    }
    let names = expression
        .property_set(item)
        .unwrap_or_else(|| expression.names(item));
    Ok(names.into_iter().map(Value::from).collect())
}

fn values(this: &Written, item: &Value) -> Result<Array> {
    let results = Array::with_capacity(types::LIST.of(&[RESULT.ty()]), 1);
    for written in resolve(this, item)? {
        let expression = match written.as_str() {
            Some(name) => Expression::named(name.clone()),
            None => Expression::of(&written)?,
        };
        let (value, exception) = match expression.get(item) {
            Ok(value) => (value.unwrap_or_default().or_null(), None),
            Err(error) if members::is_exception(&error) => (
                Value::NULL,
                error.failure().map(|failure| failure.exception.clone()),
            ),
            Err(other) => return Err(other),
        };
        let fields = [value, create(written), exception.into()];
        results.push(Object::new(RESULT.ty().shape(), fields).into());
    }
    Ok(results)
}
