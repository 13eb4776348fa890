//! The `*-Alias` cmdlets.

pub mod get_alias;
pub mod remove_alias;
pub mod set_alias;

use psjit_core::error::{Category, Unwind, exceptions};
use psjit_core::value::Str;

fn not_found(name: &Str) -> Unwind {
    let error = exceptions::ITEM_NOT_FOUND.error(format!("No alias matches '{name}'."));
    let error = error.id("ItemNotFoundException").target(name);
    error.category(Category::ObjectNotFound)
}

fn refusal(name: &Str, id: &str, reason: &str) -> Unwind {
    let error = exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS
        .error(format!("The alias '{name}' {reason}."));
    error.id(id).category(Category::WriteError).target(name)
}
