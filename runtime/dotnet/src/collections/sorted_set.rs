//! `SortedSet[T]`, and its live views of a range.

use psjit_core::convert;
use psjit_core::enumerate::Enumerator;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Trace, Tracer, Value};

use super::order::Order;
use super::set_algebra::{self, Set};
use super::sorted_entries::Place;
use super::sorted_map::SortedMap;
use super::{bounds, items};
use crate::linq;

pub static SORTED_SET: TypeDef = TypeDef::class("System.Collections.Generic.SortedSet`1")
    .generic(&["T"])
    .implements("ISet[T] ICollection IReadOnlyCollection[T]")
    .members(members);

#[derive(Clone)]
struct SortedSet {
    map: SortedMap,
    /// The least and the greatest item that a view shows.
    limits: Option<(Value, Value)>,
}

impl NativeObject for SortedSet {
    fn trace(&self, tracer: &mut Tracer) {
        self.map.trace(tracer);
        self.limits.show(tracer);
    }
}

impl SortedSet {
    fn new(order: Order) -> SortedSet {
        SortedSet {
            map: SortedMap::new(order),
            limits: None,
        }
    }

    #[inline]
    fn admits(&self, item: &Value) -> Result<bool> {
        let Some((least, greatest)) = &self.limits else {
            return Ok(true);
        };
        let order = &self.map.order;
        Ok(order.compare(least, item)?.is_le() && order.compare(item, greatest)?.is_le())
    }

    fn extent(&self) -> Result<(Place, Place)> {
        let Some((least, greatest)) = &self.limits else {
            return self.map.extent();
        };
        let (start, _) = self.map.search(least)?;
        let (end, is_found) = self.map.search(greatest)?;
        Ok((
            start,
            if is_found {
                self.map.entries.read()?.after(end)
            } else {
                end
            },
        ))
    }

    fn key_at(&self, place: Option<Place>) -> Result<Option<Value>> {
        Ok(self.map.entry_at(place)?.map(|(key, _)| key))
    }

    fn min(&self) -> Result<Option<Value>> {
        let (start, end) = self.extent()?;
        self.key_at((start < end).then_some(start))
    }

    fn max(&self) -> Result<Option<Value>> {
        let (start, end) = self.extent()?;
        let last = self.map.entries.read()?.before(end);
        self.key_at(last.filter(|&last| last >= start))
    }

    fn ascending(&self) -> Result<Box<dyn Enumerator>> {
        Ok(self.map.ascending(self.extent()?, |(key, _)| key))
    }

    fn view(&self, least: Value, greatest: Value) -> Result<SortedSet> {
        if self.map.order.compare(&least, &greatest)?.is_gt() {
            return Err(exceptions::ARGUMENT.error("The lower limit is above the upper one."));
        }
        if !self.admits(&least)? || !self.admits(&greatest)? {
            return Err(bounds::out_of_range("lowerValue"));
        }
        Ok(SortedSet {
            map: self.map.clone(),
            limits: Some((least, greatest)),
        })
    }
}

impl Set for SortedSet {
    fn count(&self) -> Result<usize> {
        if self.limits.is_none() {
            return self.map.count();
        }
        let (start, end) = self.extent()?;
        let entries = self.map.entries.read()?;
        Ok(entries
            .index_of(end)
            .saturating_sub(entries.index_of(start)))
    }

    fn find(&self, item: &Value) -> Result<Option<Value>> {
        if self.admits(item)? {
            self.key_at(self.map.find(item)?)
        } else {
            Ok(None)
        }
    }

    fn add(&self, item: &Value) -> Result<bool> {
        if self.admits(item)? {
            self.map.add(item, Value::NULL)
        } else {
            Err(bounds::out_of_range("item"))
        }
    }

    fn remove(&self, item: &Value) -> Result<bool> {
        Ok(self.admits(item)? && self.map.remove(item)?)
    }

    fn clear(&self) -> Result<()> {
        match self.limits {
            Some(_) => self.remove_where(|_| Ok(true)).map(drop),
            None => self.map.clear(),
        }
    }

    fn to_vec(&self) -> Result<Vec<Value>> {
        items::iterate(self.ascending()?).collect()
    }

    fn empty_like(&self) -> SortedSet {
        SortedSet::new(self.map.order.clone())
    }
}

fn members(m: &mut Members) {
    let (ty, element) = (m.ty(), m.type_argument(0));
    m.constructor("new(); new(IComparer[T])", move |comparer: &Value| {
        Ok(Value::native(ty, SortedSet::new(Order::of(comparer)?)))
    });
    m.constructor(
        "new(IEnumerable[T]); new(IEnumerable[T], IComparer[T])",
        move |source: &Value, comparer: &Value| {
            let set = SortedSet::new(Order::of(comparer)?);
            set.union_with(source)?;
            Ok(Value::native(ty, set))
        },
    );
    set_algebra::declare::<SortedSet>(m);
    let or_default =
        move |item: Option<Value>| item.unwrap_or_else(|| convert::default_of(element));
    m.property("Comparer: IComparer[T]", move |this: &SortedSet| {
        this.map.order.to_value(element)
    });
    m.property("Min: T", move |this: &SortedSet| this.min().map(or_default));
    m.property("Max: T", move |this: &SortedSet| this.max().map(or_default));
    m.method(
        "GetViewBetween(T, T): Self",
        move |this: &SortedSet, least: Value, greatest: Value| {
            Ok(Value::native(ty, this.view(least, greatest)?))
        },
    );
    m.method("Reverse(): IEnumerable[T]", move |this: &SortedSet| {
        let set = this.clone();
        linq::sequence(element, move || Ok(set.map.descending(set.extent()?)))
    });
    m.enumerable(|this| items::state::<SortedSet>(this)?.ascending());
}
