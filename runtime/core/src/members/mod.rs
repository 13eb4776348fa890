//! Dynamic member access: properties, methods and indexing, on any value.
//!
//! A name is looked for in layers: the members added to the object ([`extended`]), those added to
//! its type names ([`type_data`]), a dictionary's keys, and the type's own members. When all of
//! these miss on a collection, its elements are asked instead.

mod errors;
pub mod extended;
mod filters;
mod get;
mod index;
mod info;
mod invoke;
mod lacking;
mod listing;
pub mod notes;
mod plan;
mod ps_object;
mod resolve;
mod set;
pub mod type_data;

pub use errors::is_exception;
pub(crate) use errors::setting as setting_failed;
pub use extended::{Extra, add, add_note, has_custom_string, set_type_names, type_names};
pub use filters::{has_builtin_filter, into_collection};
pub use get::{PropertyReader, get, get_static, property};
pub use index::{get_index, get_key, set_index, set_key};
pub use info::{PS_METHOD, member_object, overloads_of};
pub use invoke::{Dispatch, MethodCall, call, call_best, call_static, construct, invoke};
pub use listing::{
    Entry, Meaning, MemberType, all_properties, as_plain_record, find, list, list_static,
    properties, property_names,
};
pub use plan::{CallPlan, plan_base_constructor, plan_call, plan_get, plan_index, plan_static_get};
pub(crate) use resolve::convert_argument;
pub use set::{set, set_property, set_static};
pub use type_data::{epoch, may_be_added};

use crate::types::{self, Library};

pub(crate) static LIBRARY: Library = Library {
    types: info::TYPES,
    extensions: &[(&types::PS_OBJECT, ps_object::static_members)],
};
