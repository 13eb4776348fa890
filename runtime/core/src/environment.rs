//! Environment variables. The engine keeps its own copy, which child programs get, because changing
//! the process's is not safe while other threads run.

use std::cell::RefCell;
use std::collections::BTreeMap;

thread_local! {
    static VARIABLES: RefCell<BTreeMap<String, String>> = RefCell::new(inherited());
}

fn inherited() -> BTreeMap<String, String> {
    let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
    let mut variables: BTreeMap<_, _> = std::env::vars_os()
        .map(|(name, value)| (text(name), text(value)))
        .collect();
    let modules =
        crate::modules::default_search_path(variables.get("HOME").map_or("", String::as_str));
    variables.entry("PSModulePath".into()).or_insert(modules);
    variables
}

pub fn get(name: &str) -> Option<String> {
    VARIABLES.with_borrow(|variables| variables.get(name).cloned())
}

/// Sets a variable, or with `None` removes it.
pub fn set(name: &str, value: Option<&str>) {
    VARIABLES.with_borrow_mut(|variables| match value {
        Some(value) => variables.insert(name.into(), value.into()),
        None => variables.remove(name),
    });
}

/// Every variable, ordered by name.
pub fn all() -> Vec<(String, String)> {
    VARIABLES.with_borrow(|variables| variables.clone().into_iter().collect())
}
