//! Commands that the host implements. Each is a cmdlet that passes its arguments to a closure.

use std::cell::RefCell;
use std::collections::HashMap;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Result, Unwind, exceptions};

use super::Value;

type Callback = Box<dyn FnMut(&[Value]) -> std::result::Result<Value, String>>;

thread_local! {
    /// By the command's name in lower case.
    static CALLBACKS: RefCell<HashMap<String, Callback>> = RefCell::default();
}

pub fn register(name: &str, callback: Callback) -> Result<()> {
    let key = name.to_ascii_lowercase();
    if !CALLBACKS.with_borrow(|callbacks| callbacks.contains_key(&key)) {
        declare(name)?;
    }
    CALLBACKS.with_borrow_mut(|callbacks| callbacks.insert(key, callback));
    Ok(())
}

fn declare(name: &str) -> Result<()> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    if name.is_empty() || !name.chars().all(is_plain) || Cmdlet::find(name).is_some() {
        let error =
            exceptions::PS_ARGUMENT.error(format!("A host command cannot be named '{name}'."));
        return Err(error.id("InvalidCommandName"));
    }
    let declaration = format!(
        "{name} {name}
        -Arguments Object[] position=0 remaining
        -InputObject Object pipeline"
    );
    let cmdlet: &Cmdlet = Box::leak(Box::new(Cmdlet {
        declaration: declaration.leak(),
        summary: "A command of the program that embeds psjit.",
        examples: &[],
        run: Run::Each(process),
    }));
    let all: &[&Cmdlet] = Vec::from_iter(Cmdlet::all().chain([cmdlet])).leak();
    Cmdlet::install(vec![all].leak());
    Ok(())
}

fn process(cx: &Context) -> Result<()> {
    let arguments = cx.input().into_iter().chain(cx.list("Arguments"));
    let arguments: Vec<Value> = arguments
        .map(|it| Value::of_script(&it))
        .collect::<Result<_>>()?;
    let key = cx
        .invocation()
        .command
        .name()
        .unwrap_or_default()
        .to_str()
        .to_ascii_lowercase();
    let result = CALLBACKS.with_borrow_mut(|callbacks| {
        callbacks
            .get_mut(&key)
            .expect("each host command has a callback")(&arguments)
    });
    match result {
        Ok(Value::Null) => Ok(()),
        Ok(value) => cx.emit(value.to_script()?),
        Err(message) => Err(Unwind::runtime("HostCommandFailed", message)),
    }
}
