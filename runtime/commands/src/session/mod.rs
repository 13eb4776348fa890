//! Cmdlets for variables, commands, modules and the session.

mod add_type;
mod alias;
mod get_command;
mod get_execution_policy;
mod get_experimental_feature;
mod get_host;
mod get_process;
mod get_ps_call_stack;
mod get_verb;
pub mod help;
mod import_localized_data;
mod invoke_command;
mod invoke_expression;
mod module;
mod names;
mod set_strict_mode;
mod syntax;
pub(crate) mod variable;

use psjit_core::command::Cmdlet;
use psjit_core::types::Library;

pub static CMDLETS: &[&Cmdlet] = &[
    &add_type::CMDLET,
    &alias::get_alias::CMDLET,
    &alias::remove_alias::CMDLET,
    &alias::set_alias::NEW,
    &alias::set_alias::SET,
    &get_command::CMDLET,
    &get_execution_policy::CMDLET,
    &get_experimental_feature::CMDLET,
    &get_host::CMDLET,
    &get_process::CMDLET,
    &get_ps_call_stack::CMDLET,
    &get_verb::CMDLET,
    &help::CMDLET,
    &import_localized_data::CMDLET,
    &invoke_command::CMDLET,
    &invoke_expression::CMDLET,
    &module::export_module_member::CMDLET,
    &module::get_module::CMDLET,
    &module::import_module::CMDLET,
    &module::new_module::CMDLET,
    &module::new_module_manifest::CMDLET,
    &module::remove_module::CMDLET,
    &module::test_module_manifest::CMDLET,
    &set_strict_mode::CMDLET,
    &variable::clear_variable::CMDLET,
    &variable::get_variable::CMDLET,
    &variable::new_variable::CMDLET,
    &variable::remove_variable::CMDLET,
    &variable::set_variable::CMDLET,
];

pub static LIBRARY: Library = Library::of(&[
    &get_ps_call_stack::FRAME,
    &get_verb::VERB_INFO,
    &get_execution_policy::POLICY,
    &help::HELP_INFO,
]);
