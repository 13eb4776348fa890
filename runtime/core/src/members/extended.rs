//! The extended type system: notes, script properties and other members added to an object.

use super::{errors, notes, type_data};
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::script::{Inputs, ScriptBlock};
use crate::types::{OBJECT, Type};
use crate::value::{FieldKind, NativeObject, Object, Str, Trace, Tracer, Value};
use crate::{convert, name};

/// A member that is not part of an object's type.
#[derive(Clone)]
pub enum Extra {
    Note(Value),
    /// Another property's name, and the type that its value is converted to.
    Alias(Str, Option<Type>),
    ScriptProperty {
        get: Option<ScriptBlock>,
        set: Option<ScriptBlock>,
    },
    ScriptMethod(ScriptBlock),
    /// The names of some properties.
    PropertySet(Vec<Str>),
    /// A custom object whose members are those of the set.
    MemberSet(Object),
}

impl NativeObject for Extra {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Extra::Note(value) => value.show(tracer),
            Extra::ScriptProperty { get, set } => {
                get.show(tracer);
                set.show(tracer);
            }
            Extra::ScriptMethod(block) => block.show(tracer),
            Extra::MemberSet(members) => members.show(tracer),
            Extra::Alias(..) | Extra::PropertySet(_) => {}
        }
    }
}

/// The slot of an added member, in the object itself or in a holder.
pub(super) struct Slot {
    pub holder: Object,
    pub index: usize,
}

impl Slot {
    pub(super) fn find(holder: Object, name: Name) -> Option<Slot> {
        let index = holder.shape().slot(name)?;
        let is_added = !matches!(holder.shape().fields[index].kind, FieldKind::Typed { .. });
        is_added.then_some(Slot { holder, index })
    }

    pub(super) fn spelling(&self) -> &'static Str {
        &self.holder.shape().fields[self.index].spelling
    }

    pub(super) fn extra(&self) -> Extra {
        let held = self.holder.get(self.index);
        held.as_native().cloned().unwrap_or(Extra::Note(held))
    }

    pub(super) fn read(&self, this: &Value) -> Result<Value> {
        match self.extra() {
            Extra::Note(value) => Ok(value),
            Extra::Alias(target, ty) => {
                let value =
                    super::property(this, resolve_alias(this, &target)?)?.unwrap_or_default();
                ty.map_or(Ok(value.clone()), |ty| convert::to(&value, ty))
            }
            Extra::ScriptProperty { get: Some(get), .. } => Ok(run(&get, this, &[])?.or_null()),
            Extra::ScriptProperty { get: None, .. } => Ok(Value::NULL),
            Extra::MemberSet(set) => Ok(set.into()),
            extra => Ok(super::member_object(
                this,
                super::Entry::added(self.spelling().clone(), extra),
            )),
        }
    }

    pub(super) fn write(&self, this: &Value, value: Value) -> Result<()> {
        let name = self.spelling();
        match self.extra() {
            Extra::Note(_) => {
                self.holder.set(self.index, value);
                Ok(())
            }
            Extra::Alias(target, _) => {
                super::set(this, &resolve_alias(this, &target)?.text().into(), value)
            }
            Extra::ScriptProperty { set: Some(set), .. } => {
                run(&set, this, &[value]).map(drop).map_err(|cause| {
                    let action = format_args!("Setting '{name}'");
                    errors::wrap(
                        cause,
                        &exceptions::SET_VALUE_INVOCATION,
                        "ScriptSetValueRuntimeException",
                        action,
                    )
                })
            }
            Extra::ScriptProperty { set: None, .. } => Err(exceptions::SET_VALUE
                .error(format!("The script property '{name}' has no setter."))
                .id("SetWithoutSetterFromScriptProperty")),
            _ => Err(errors::not_assignable(name)),
        }
    }
}

/// Follows a chain of aliases far enough to know that it ends.
fn resolve_alias(this: &Value, target: &Str) -> Result<Name> {
    const LONGEST_CHAIN: usize = 64;
    let mut name = Name::of(target);
    for _ in 0..LONGEST_CHAIN {
        match find(this, name).map(|slot| slot.extra()) {
            Some(Extra::Alias(next, _)) => name = Name::of(&next),
            _ => return Ok(Name::of(target)),
        }
    }
    Err(exceptions::EXTENDED_TYPE_SYSTEM
        .error(format!("The alias of '{target}' leads back to itself."))
        .id("CycleInAliasLookup"))
}

fn run(block: &ScriptBlock, this: &Value, arguments: &[Value]) -> Result<Value> {
    block.evaluate(Inputs {
        arguments,
        this: Some(this.clone().wrapped()),
        ..Inputs::default()
    })
}

pub(super) fn call_script_method(
    name: &Str,
    block: &ScriptBlock,
    this: &Value,
    arguments: &[Value],
) -> Result<Value> {
    run(block, this, arguments).map_err(|cause| {
        let action = format_args!("The call to '{name}'");
        errors::wrap(
            cause,
            &exceptions::METHOD_INVOCATION,
            "ScriptMethodRuntimeException",
            action,
        )
    })
}

fn find_own(target: &Value, name: Name) -> Option<Slot> {
    let outside = notes::holder(target, Some(name)).and_then(|holder| Slot::find(holder, name));
    outside.or_else(|| Slot::find(target.as_object()?.clone(), name))
}

/// A member that was added to the object, or to one of its type names.
pub(super) fn find(target: &Value, name: Name) -> Option<Slot> {
    find_own(target, name).or_else(|| type_data::find(target, name))
}

/// Whether a member of this name was added to the object itself.
pub fn has(target: &Value, name: Name) -> bool {
    find_own(target, name).is_some()
}

/// Puts a member in a holder, in the place of any of that name.
pub(super) fn store(holder: &Object, name: Str, extra: Extra) {
    let (kind, held) = match extra {
        Extra::Note(value) => (FieldKind::Note, value),
        extra => (FieldKind::Computed, Value::native(OBJECT.ty(), extra)),
    };
    if let Some(slot) = holder.shape().slot(Name::of(&name)) {
        if holder.shape().fields[slot].kind == kind {
            return holder.set(slot, held);
        }
        holder.remove_field(slot);
    }
    holder.add_field(name, kind, held);
}

/// Adds or replaces a member. A string or number changes, since it carries its own notes.
pub fn add(target: &mut Value, name: Str, extra: Extra) {
    let key = Name::of(&name);
    if let Some(object) = target
        .as_object()
        .filter(|object| object.ty().shape().slot(key).is_none())
    {
        return store(object, name, extra);
    }
    if target.shape().is_none() {
        type_data::note_shadowing(key);
    }
    store(&notes::ensure_holder(target), name, extra);
}

/// [`add`] for a note property.
pub fn add_note(target: &mut Value, name: Str, value: Value) {
    add(target, name, Extra::Note(value));
}

/// Removes a member that was added to the object itself, if there is one.
pub fn remove(target: &Value, name: Name) {
    if let Some(slot) = find_own(target, name) {
        slot.holder.remove_field(slot.index);
    }
}

/// `$target.PSTypeNames`
pub fn type_names(target: &Value) -> Vec<Str> {
    let shape = match target.as_object() {
        Some(object) => Some(object.shape()),
        None => notes::holder(target, Some(name!("PSTypeNames"))).map(|holder| holder.shape()),
    };
    shape
        .and_then(|shape| shape.type_names.clone())
        .unwrap_or_else(|| {
            target
                .ty()
                .into_iter()
                .flat_map(Type::ancestry)
                .map(|ty| ty.qualified_name().into())
                .collect()
        })
}

pub fn set_type_names(target: &mut Value, names: Vec<Str>) {
    match target.as_object() {
        Some(object) => object.set_type_names(names),
        None => notes::ensure_holder(target).set_type_names(names),
    }
}

/// Whether the value has been given a `ToString` script method.
#[inline]
pub fn has_custom_string(value: &Value) -> bool {
    let may_have = value.as_object().is_some()
        || value.notes_id() != 0
        || value.shape().is_some_and(|shape| shape.is_annotated)
        || super::epoch() != 0;
    may_have
        && find(value, name!("ToString"))
            .is_some_and(|slot| matches!(slot.extra(), Extra::ScriptMethod(_)))
}

/// A member of the `PSStandardMembers` set, such as `DefaultDisplayPropertySet`.
pub fn standard_member(target: &Value, name: Name) -> Option<Extra> {
    let Extra::MemberSet(set) = find(target, name!("PSStandardMembers"))?.extra() else {
        return None;
    };
    Slot::find(set, name).map(|slot| slot.extra())
}

/// The properties that the object asks to be shown with.
pub fn default_display_properties(target: &Value) -> Option<Vec<Str>> {
    match standard_member(target, name!("DefaultDisplayPropertySet"))? {
        Extra::PropertySet(names) => Some(names),
        _ => None,
    }
}

impl Extra {
    /// A member set made of `PSMemberInfo` objects.
    pub fn member_set(members: &Value) -> Result<Extra> {
        let set = Object::new(crate::types::CUSTOM_OBJECT.ty().shape(), []);
        for member in crate::enumerate::to_vec(members)?
            .iter()
            .filter(|member| !member.is_null())
        {
            let (name, extra) = super::info::detach(member)?;
            store(&set, name, extra);
        }
        Ok(Extra::MemberSet(set))
    }
}
