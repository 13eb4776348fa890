//! Type accelerators, which modules add to make their classes visible everywhere, and the way
//! that scripts reach them: `[psobject].Assembly.GetType(...)`.

use psjit_core::error::{Result, Unwind};
use psjit_core::types::{self, Members, Type, TypeDef, accelerators};
use psjit_core::value::{Keys, Object, Str, Table, Value};

/// psjit has no assemblies, so this one stands for all of them.
pub static ASSEMBLY: TypeDef = TypeDef::class("System.Reflection.Assembly").members(|m| {
    let shape = m.ty().shape();
    m.static_method(
        "LoadWithPartialName(String): Assembly",
        move |name: &Str| {
            psjit_core::prepare::use_assembly(&name.to_str()).map(|()| Object::new(shape, []))
        },
    );
    m.method("GetType(String): Type", |_: &Value, name: &Str| {
        Type::named(&name.to_str())
            .ok_or_else(|| Unwind::unsupported(format_args!("the type [{name}]")))
    });
});

pub static TYPE_ACCELERATORS: TypeDef =
    TypeDef::class("System.Management.Automation.TypeAccelerators").members(|m| {
        m.static_method("Add(String, Type): Void", |name: &Str, ty: Type| {
            accelerators::add(name, ty)
        });
        m.static_method("Remove(String): Boolean", accelerators::remove);
        m.static_property("Get: Dictionary[String, Type]", table);
    });

pub fn type_members(m: &mut Members) {
    m.property("Assembly: Assembly", || {
        Object::new(ASSEMBLY.ty().shape(), [])
    });
}

fn table() -> Result<Table> {
    let ty = types::DICTIONARY.of(&[types::STRING.ty(), types::TYPE.ty()]);
    let table = Table::new(ty, Keys::IgnoreCase);
    for (name, ty) in accelerators::all() {
        table.set(name, ty)?;
    }
    Ok(table)
}
