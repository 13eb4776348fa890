//! The binder: from a command's arguments and input to its parameters.
//!
//! Cmdlets and script blocks both have a [`Signature`]. A [`Binding`] is made from the command line
//! in the order that scripts can observe: names, positions, dynamic parameters, remaining arguments
//! and `$PSDefaultParameterValues`. Each piped object is then bound on top of it. A call whose
//! binding cannot depend on its values can use a [`Plan`] instead.

mod arguments;
pub mod attributes;
mod command_line;
mod constraint;
mod declaration;
mod default_values;
mod errors;
mod input;
mod param_block;
mod parameter;
mod plan;
mod sets;
mod signature;
mod validation;

pub use arguments::expand_splats;
pub use attributes::attribute;
pub use command_line::{Binder, Binding, Memo};
pub use constraint::Constraint;
pub use default_values::{expect_default_values, has_default_values, may_have_default_values};
pub use parameter::{Parameter, Usage};
pub use plan::{Feed, Plan};
pub use sets::Sets;
pub use signature::{CommandKind, Signature};
pub use validation::{Sign, Validation};
