//! Members added to every object that has a type name, as `Update-TypeData` adds them.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use hashbrown::{HashMap, HashSet};

use super::extended::{self, Extra, Slot};
use crate::name::Name;
use crate::types::CUSTOM_OBJECT;
use crate::value::{Object, Str, Value};

#[derive(Default)]
struct TypeData {
    /// A holder for each type name.
    holders: HashMap<Name, Object>,
    /// The names of all their members.
    names: HashSet<Name>,
    /// The names added to some string or number, whose tag does not show it.
    on_scalars: HashSet<Name>,
}

thread_local! {
    static DATA: ManuallyDrop<RefCell<TypeData>> = ManuallyDrop::default();
    static EPOCH: Cell<u32> = const { Cell::new(0) };
}

fn with_data<R>(change: impl FnOnce(&mut TypeData) -> R) -> R {
    DATA.with(|data| change(&mut data.borrow_mut()))
}

/// Changes whenever a name may have come to mean something else for values of the same tag and shape.
#[inline]
pub fn epoch() -> u32 {
    EPOCH.get()
}

fn holder_of(type_name: &Str) -> Option<Object> {
    let key = Name::existing(type_name)?;
    with_data(|data| data.holders.get(&key).cloned())
}

/// Adds or replaces a member of a type name.
pub fn add(type_name: &Str, name: Str, extra: Extra) {
    let holder = with_data(|data| {
        data.names.insert(Name::of(&name));
        let empty = || {
            // The holder's own type name keeps the spelling.
            let shape = CUSTOM_OBJECT.ty().shape();
            Object::new(shape.with_type_names(vec![type_name.clone()]), [])
        };
        data.holders
            .entry(Name::of(type_name))
            .or_insert_with(empty)
            .clone()
    });
    extended::store(&holder, name, extra);
    advance_epoch();
}

/// Adds or replaces one of a type name's `PSStandardMembers`, such as `DefaultDisplayPropertySet`.
pub fn add_standard(type_name: &Str, name: Str, extra: Extra) {
    let set = match get(type_name, crate::name!("PSStandardMembers")) {
        Some(Extra::MemberSet(set)) => set,
        _ => Object::new(CUSTOM_OBJECT.ty().shape(), []),
    };
    extended::store(&set, name, extra);
    add(type_name, "PSStandardMembers".into(), Extra::MemberSet(set));
}

pub fn get(type_name: &Str, name: Name) -> Option<Extra> {
    Slot::find(holder_of(type_name)?, name).map(|slot| slot.extra())
}

/// One of a type name's `PSStandardMembers`.
pub fn get_standard(type_name: &Str, name: Name) -> Option<Extra> {
    match get(type_name, crate::name!("PSStandardMembers"))? {
        Extra::MemberSet(set) => Slot::find(set, name).map(|slot| slot.extra()),
        _ => None,
    }
}

/// Each type name that has members, in order, with those members.
pub fn all() -> Vec<(Str, Vec<super::Entry>)> {
    let describe = |holder: &Object| {
        let slots = (0..holder.shape().fields.len()).map(|index| Slot {
            holder: holder.clone(),
            index,
        });
        let entries = slots.map(|slot| super::Entry::added(slot.spelling().clone(), slot.extra()));
        Some((
            holder.shape().type_names.as_ref()?.first()?.clone(),
            entries.collect(),
        ))
    };
    let mut all: Vec<_> = with_data(|data| data.holders.values().filter_map(describe).collect());
    all.sort_by(|a: &(Str, _), b| a.0.text().cmp(&b.0.text()));
    all
}

/// Removes all that was added to a type name. False if nothing was.
pub fn remove(type_name: &Str) -> bool {
    advance_epoch();
    with_data(|data| data.holders.remove(&Name::of(type_name))).is_some()
}

/// The holders that apply to a value, most specific first.
pub(super) fn holders(target: &Value) -> Vec<Object> {
    if epoch() == 0 || with_data(|data| data.holders.is_empty()) {
        return Vec::new();
    }
    extended::type_names(target)
        .iter()
        .filter_map(holder_of)
        .collect()
}

#[inline]
pub(super) fn find(target: &Value, name: Name) -> Option<Slot> {
    if epoch() == 0 || !with_data(|data| data.names.contains(&name)) {
        return None;
    }
    holders(target)
        .into_iter()
        .find_map(|holder| Slot::find(holder, name))
}

pub(super) fn note_shadowing(name: Name) {
    if with_data(|data| data.on_scalars.insert(name)) {
        advance_epoch();
    }
}

/// Whether some string or number has been given a member of this name.
pub(super) fn is_on_scalars(name: Name) -> bool {
    epoch() != 0 && with_data(|data| data.on_scalars.contains(&name))
}

fn advance_epoch() {
    EPOCH.set(epoch() + 1);
    crate::tiering::invalidate_all();
}

/// Whether a member of this name may have been added where no tag or shape shows it.
#[inline]
pub fn may_be_added(name: Name) -> bool {
    epoch() != 0 && with_data(|data| data.names.contains(&name) || data.on_scalars.contains(&name))
}
