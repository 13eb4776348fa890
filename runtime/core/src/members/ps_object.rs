//! The views that every object has: `psobject`, `psbase`, `psextended` and `PSTypeNames`.

use std::cell::RefCell;

use super::listing::{self, Entry, Meaning};
use super::{extended, get, info, member_object, notes, set};
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::text::case::Case;
use crate::types::{self, DynamicProperties, Members, TypeDef};
use crate::value::{Array, NativeObject, Object, Str, Trace, Tracer, Value};
use crate::{convert, enumerate};

static OBJECT_VIEW: TypeDef =
    TypeDef::class("System.Management.Automation.PSInternalMemberSet").members(object_view);
static BASE_VIEW: TypeDef = TypeDef::class("System.Management.Automation.PSInternalMemberSet")
    .members(|m| m.dynamic_properties(&Declared));
static EXTENDED_VIEW: TypeDef = TypeDef::class("System.Management.Automation.PSInternalMemberSet")
    .members(|m| m.dynamic_properties(&Added));
static TYPE_NAMES: TypeDef =
    TypeDef::class("System.Management.Automation.Runspaces.ConsolidatedString")
        .implements("IEnumerable[String]")
        .members(type_names);
static MEMBER_COLLECTION: TypeDef =
    TypeDef::class("System.Management.Automation.PSMemberInfoIntegratingCollection`1")
        .implements("IEnumerable[PSMemberInfo]")
        .members(member_collection);

/// The state of every view: the object that it shows.
struct Subject(Value);

impl NativeObject for Subject {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

fn view(def: &'static TypeDef, target: &Value) -> Value {
    Value::native(def.ty(), Subject(target.clone()))
}

fn subject(view: &Value) -> &Value {
    view.as_native::<Subject>()
        .map_or(view, |subject| &subject.0)
}

/// The view that a reserved name stands for.
pub(super) fn intrinsic(target: &Value, name: Name) -> Option<Value> {
    let views = [
        ("psobject", &OBJECT_VIEW),
        ("pstypenames", &TYPE_NAMES),
        ("psbase", &BASE_VIEW),
        ("psadapted", &BASE_VIEW),
        ("psextended", &EXTENDED_VIEW),
    ];
    views
        .into_iter()
        .find(|(word, _)| name.is(word))
        .map(|(_, def)| view(def, target))
}

pub(super) fn is_base_view(value: &Value) -> bool {
    value.shape().is_some_and(|shape| shape.ty.is(&BASE_VIEW))
}

/// The object whose methods a call reaches.
pub(super) fn beneath_base_view(value: &Value) -> &Value {
    if is_base_view(value) {
        subject(value)
    } else {
        value
    }
}

/// The members of the type itself, without keys or added members.
struct Declared;

impl DynamicProperties for Declared {
    fn names(&self, this: &Value) -> Vec<Str> {
        let entries = listing::property_entries(subject(this));
        entries
            .filter(|entry| !matches!(entry.meaning, Meaning::Added(_) | Meaning::Dynamic))
            .map(|entry| entry.name)
            .collect()
    }

    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>> {
        let target = subject(this);
        target
            .ty()
            .map_or(Ok(None), |ty| get::declared(target, ty, Name::of(name)))
    }

    fn set(&self, this: &Value, name: &Str, value: &Value) -> Result<bool> {
        let target = subject(this);
        target.ty().map_or(Ok(false), |ty| {
            set::set_declared(target, ty, Name::of(name), value.clone()).map(|()| true)
        })
    }
}

/// Only the added members.
struct Added;

impl DynamicProperties for Added {
    fn names(&self, this: &Value) -> Vec<Str> {
        let entries = listing::property_entries(subject(this));
        entries
            .filter(|entry| matches!(entry.meaning, Meaning::Added(_)))
            .map(|entry| entry.name)
            .collect()
    }

    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>> {
        extended::find(subject(this), Name::of(name))
            .map(|slot| slot.read(subject(this)))
            .transpose()
    }

    fn set(&self, this: &Value, name: &Str, value: &Value) -> Result<bool> {
        let slot = extended::find(subject(this), Name::of(name));
        slot.map_or(Ok(false), |slot| {
            slot.write(subject(this), value.clone()).map(|()| true)
        })
    }
}

fn empty_object() -> Value {
    Value::from(Object::new(types::CUSTOM_OBJECT.ty().shape(), [])).wrapped()
}

pub(super) fn static_members(m: &mut Members) {
    m.constructor("new(); new(Int32)", empty_object);
    m.constructor(
        "new(Object); static AsPSObject(Object): PSObject",
        |value: Value| match value.is_null() {
            true => {
                Err(exceptions::PS_ARGUMENT_NULL.error("Null cannot be wrapped in a PSObject."))
            }
            false => Ok(value.wrapped()),
        },
    );
}

fn object_view(m: &mut Members) {
    m.property("BaseObject: Object", |this: &Subject| {
        this.0.clone().unwrapped()
    });
    m.property("Members: Object", |this: &Subject| all_members(&this.0));
    m.property("Properties: Object", |this: &Subject| {
        MemberCollection::create(&this.0, Selection::Properties)
    });
    m.property("Methods: Object", |this: &Subject| {
        MemberCollection::create(&this.0, Selection::Methods)
    });
    m.property("ImmediateBaseObject: Object", |this: &Subject| {
        this.0.clone().unwrapped()
    });
    m.property("TypeNames: Collection[String]", |this: &Subject| {
        view(&TYPE_NAMES, &this.0)
    });
    m.method("ToString(): String", |this: &Subject| {
        convert::to_string(&this.0)
    });
    m.method("Copy(): PSObject", |this: &Subject| copy(&this.0));
    m.method(
        "Equals(Object): Boolean",
        |this: &Subject, other: &Value| crate::operators::equality::object_equals(&this.0, other),
    );
    m.method("GetHashCode(): Int32", |this: &Subject| {
        crate::operators::equality::object_hash(&this.0)
    });
}

/// A copy with members of its own. What cannot be cloned is shared.
fn copy(original: &Value) -> Result<Value> {
    let is_cloneable = |ty: types::Type| ty.is_a(&types::ICLONEABLE);
    let mut copy = match original.as_object() {
        Some(object) if object.ty().is(&types::CUSTOM_OBJECT) || object.ty().is_value_type() => {
            object.duplicate().into()
        }
        _ if original.ty().is_some_and(is_cloneable) => super::call(original, "Clone", &[])?,
        _ => original.clone(),
    };
    if let Some(holder) =
        notes::holder(original, None).filter(|_| copy.shape().is_none() || !copy.is_same(original))
    {
        notes::give_holder(&mut copy, holder.duplicate());
    }
    Ok(copy.wrapped())
}

impl Subject {
    fn edit_type_names<R>(&self, edit: impl FnOnce(&mut Vec<Str>) -> R) -> R {
        let mut names = extended::type_names(&self.0);
        let result = edit(&mut names);
        extended::set_type_names(&mut self.0.clone(), names);
        result
    }

    fn position_of(&self, name: &Str) -> Option<usize> {
        extended::type_names(&self.0)
            .iter()
            .position(|own| own == name)
    }
}

fn checked(index: i32, len: usize) -> Result<usize> {
    let at = usize::try_from(index).ok().filter(|&at| at < len);
    at.ok_or_else(|| {
        exceptions::ARGUMENT_OUT_OF_RANGE.error(format!("The index {index} is out of range."))
    })
}

fn type_names(m: &mut Members) {
    m.property("Count: Int32", |this: &Subject| {
        extended::type_names(&this.0).len()
    });
    m.indexer("Item(Int32): String", |this: &Subject, index: i32| {
        let names = extended::type_names(&this.0);
        checked(index, names.len()).map(|at| names[at].clone())
    });
    m.index_setter(
        "Item(Int32): String",
        |this: &Subject, index: i32, name: &Str| {
            this.edit_type_names(|names| {
                checked(index, names.len()).map(|at| names[at] = name.clone())
            })
        },
    );
    m.method("Add(String): Void", |this: &Subject, name: &Str| {
        this.edit_type_names(|names| names.push(name.clone()))
    });
    m.method(
        "Insert(Int32, String): Void",
        |this: &Subject, index: i32, name: &Str| {
            this.edit_type_names(|names| {
                checked(index, names.len() + 1).map(|at| names.insert(at, name.clone()))
            })
        },
    );
    m.method("RemoveAt(Int32): Void", |this: &Subject, index: i32| {
        this.edit_type_names(|names| checked(index, names.len()).map(|at| drop(names.remove(at))))
    });
    m.method("Remove(String): Boolean", |this: &Subject, name: &Str| {
        this.position_of(name)
            .map(|at| this.edit_type_names(|names| names.remove(at)))
            .is_some()
    });
    m.method("Clear(): Void", |this: &Subject| {
        this.edit_type_names(Vec::clear)
    });
    m.method("Contains(String): Boolean", |this: &Subject, name: &Str| {
        this.position_of(name).is_some()
    });
    m.method("IndexOf(String): Int32", |this: &Subject, name: &Str| {
        this.position_of(name).map_or(-1, |at| at as i32)
    });
    m.enumerable(|this| {
        Ok(enumerate::from_vec(
            extended::type_names(subject(this))
                .into_iter()
                .map(Value::from)
                .collect(),
        ))
    });
}

#[derive(Clone, Copy)]
enum Selection {
    All,
    Properties,
    Methods,
}

/// The state of `psobject.Members`, `.Properties` and `.Methods`.
struct MemberCollection {
    owner: RefCell<Value>,
    selection: Selection,
}

impl NativeObject for MemberCollection {
    fn trace(&self, tracer: &mut Tracer) {
        self.owner.show(tracer);
    }
}

pub(super) fn all_members(owner: &Value) -> Value {
    MemberCollection::create(owner, Selection::All)
}

impl MemberCollection {
    fn create(owner: &Value, selection: Selection) -> Value {
        Value::native(
            MEMBER_COLLECTION.ty(),
            MemberCollection {
                owner: RefCell::new(owner.clone()),
                selection,
            },
        )
    }

    fn owner(&self) -> Value {
        self.owner.borrow().clone()
    }

    fn selects(&self, entry: &Entry) -> bool {
        match self.selection {
            Selection::All => true,
            Selection::Properties => entry.is_property(),
            Selection::Methods => entry.is_method(),
        }
    }

    fn objects(&self, is_wanted: impl Fn(&Entry) -> bool) -> Vec<Value> {
        let owner = self.owner();
        let entries = match self.selection {
            Selection::Properties => listing::property_entries(&owner).collect(),
            Selection::All | Selection::Methods => listing::list(&owner),
        };
        let entries = entries
            .into_iter()
            .filter(|entry| !entry.is_hidden && self.selects(entry) && is_wanted(entry));
        entries.map(|entry| member_object(&owner, entry)).collect()
    }

    fn matching(&self, pattern: &Str, kinds: Option<i32>) -> Result<Array> {
        let pattern = crate::operators::matching::wildcard(&pattern.into(), Case::Insensitive)?;
        let found = self.objects(|entry| {
            pattern.is_match(entry.name.text())
                && kinds.is_none_or(|kinds| kinds & entry.member_type() as i32 != 0)
        });
        Ok(Array::of(
            types::COLLECTION.of(&[info::PS_MEMBER_INFO.ty()]),
            found,
        ))
    }
}

fn member_collection(m: &mut Members) {
    m.indexer(
        "Item(String): PSMemberInfo",
        |this: &MemberCollection, name: &Str| {
            let entry =
                listing::find(&this.owner(), Name::of(name)).filter(|entry| this.selects(entry));
            entry.map(|entry| member_object(&this.owner(), entry))
        },
    );
    m.method(
        "Add(PSMemberInfo): Void; Add(PSMemberInfo, Boolean): Void",
        |this: &MemberCollection, member: &Value| {
            info::detach(member)
                .map(|(name, extra)| extended::add(&mut this.owner.borrow_mut(), name, extra))
        },
    );
    m.method(
        "Remove(String): Void",
        |this: &MemberCollection, name: &Str| extended::remove(&this.owner(), Name::of(name)),
    );
    m.method(
        "Match(String): Object; Match(String, PSMemberTypes): Object",
        MemberCollection::matching,
    );
    m.enumerable(|this| {
        Ok(enumerate::from_vec(
            this.as_native()
                .map_or(Vec::new(), |this: &MemberCollection| this.objects(|_| true)),
        ))
    });
}
