//! Types as objects, and the members that all objects, enums and the engine's own values have.

mod accelerators;
mod activator;
mod attributes;
mod enumeration;
mod expando;
mod member_info;
mod object;
mod runtime_type;
mod script_block;
mod spans;
mod variable;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[
        &accelerators::ASSEMBLY,
        &accelerators::TYPE_ACCELERATORS,
        &activator::ACTIVATOR,
        &attributes::FLAGS,
        &attributes::USAGE,
        &attributes::TARGETS,
        &attributes::DESCRIPTION,
        &expando::EXPANDO,
        &object::EVENT_ARGS,
        &object::NULLABLE,
        &spans::MEMORY_EXTENSIONS,
        &member_info::BINDING_FLAGS,
        &member_info::CONSTRUCTOR_INFO,
        &member_info::METHOD_INFO,
        &member_info::PARAMETER_INFO,
        &member_info::PROPERTY_INFO,
        &member_info::FIELD_INFO,
        &member_info::TARGET_INVOCATION,
        &variable::SCOPED_ITEM_OPTIONS,
        &variable::VISIBILITY,
        &variable::ATTRIBUTES,
        &variable::CONVERTER,
    ],
    extensions: &[
        (&types::OBJECT, object::members),
        (&types::ENUM, enumeration::members),
        (&types::NULLABLE, object::nullable_members),
        (&types::TYPE, accelerators::type_members),
        (&types::TYPE, runtime_type::members),
        (&types::TYPE, member_info::type_members),
        (&types::SCRIPT_BLOCK, script_block::members),
        (&types::PS_VARIABLE, variable::variable_members),
        (&types::PS_REFERENCE, variable::reference_members),
        (&types::SWITCH, variable::switch_members),
    ],
};
