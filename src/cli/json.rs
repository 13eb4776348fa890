//! The JSON that `check` and `bench` print. It is the engine's own `ConvertTo-Json` that writes it.

use psjit::top_level;
use psjit_core::command::{Argument, Command};
use psjit_core::value::{Array, Object, Value};
use psjit_core::{host, pipeline};

pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    Object::custom(fields).into()
}

pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
    Array::from_iter(items).into()
}

pub fn print(document: Value) {
    let argument = |name: &str, value: Value| Argument::Parameter {
        name: name.into(),
        value: Some(value),
    };
    let arguments = vec![
        argument("InputObject", document),
        argument("Depth", 8.into()),
    ];
    let command = Command::resolve(&"ConvertTo-Json".into()).expect("the cmdlet is built in");
    let call = top_level::call(command, arguments);
    // Only the write can fail, which the host remembers for the exit code.
    let _ = host::with_default_output(|out| pipeline::run(vec![call], None, out));
}
