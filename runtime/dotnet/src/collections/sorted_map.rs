//! The state of every sorted collection: entries in the order of their keys. A set has no values.

use std::rc::Rc;

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::Result;
use psjit_core::value::{NativeObject, Trace, Tracer, Value};

use super::guarded::Guarded;
use super::order::Order;
use super::sorted_entries::{Place, SortedEntries};

pub type Entry = (Value, Value);

/// Clones share the entries, as a collection and its views do.
#[derive(Clone)]
pub struct SortedMap {
    pub entries: Rc<Guarded<SortedEntries<Entry>>>,
    pub order: Order,
}

impl NativeObject for SortedMap {
    fn trace(&self, tracer: &mut Tracer) {
        self.entries.show(tracer);
        self.order.trace(tracer);
    }
}

impl SortedMap {
    pub fn new(order: Order) -> SortedMap {
        SortedMap {
            entries: Rc::default(),
            order,
        }
    }

    pub fn count(&self) -> Result<usize> {
        Ok(self.entries.read()?.len())
    }

    /// Where a key is or would go, and whether it is there.
    #[inline]
    pub fn search(&self, key: &Value) -> Result<(Place, bool)> {
        self.entries
            .read()?
            .search(|(held, _)| self.order.compare(held, key))
    }

    pub fn find(&self, key: &Value) -> Result<Option<Place>> {
        self.search(key)
            .map(|(place, is_found)| is_found.then_some(place))
    }

    pub fn entry_at(&self, place: Option<Place>) -> Result<Option<Entry>> {
        let entries = self.entries.read()?;
        Ok(place.and_then(|place| entries.get(place)).cloned())
    }

    /// Adds an entry, unless its key is there already.
    pub fn add(&self, key: &Value, value: Value) -> Result<bool> {
        let (place, is_found) = self.search(key)?;
        if !is_found {
            self.entries.write()?.insert(place, (key.clone(), value));
        }
        Ok(!is_found)
    }

    pub fn remove(&self, key: &Value) -> Result<bool> {
        let Some(place) = self.find(key)? else {
            return Ok(false);
        };
        self.entries.write()?.remove(place);
        Ok(true)
    }

    pub fn clear(&self) -> Result<()> {
        *self.entries.write()? = SortedEntries::default();
        Ok(())
    }

    /// The places of the first entry, and after the last.
    pub fn extent(&self) -> Result<(Place, Place)> {
        Ok((Place::default(), self.entries.read()?.end()))
    }

    /// Enumerates what `show` makes of the entries between two places, until the map changes.
    pub fn ascending(
        &self,
        (mut next, end): (Place, Place),
        show: impl Fn(Entry) -> Value + 'static,
    ) -> Box<dyn Enumerator> {
        let (entries, version) = (self.entries.clone(), self.entries.version());
        enumerate::from_fn(move || {
            let entries = entries.read_unchanged(version)?;
            let entry = entries.get(next).filter(|_| next < end).cloned();
            next = entries.after(next);
            Ok(entry.map(&show))
        })
    }

    /// Enumerates the keys between two places, from the last on, until the map changes.
    pub fn descending(&self, (start, mut end): (Place, Place)) -> Box<dyn Enumerator> {
        let (entries, version) = (self.entries.clone(), self.entries.version());
        enumerate::from_fn(move || {
            let entries = entries.read_unchanged(version)?;
            let Some(last) = entries.before(end).filter(|&last| last >= start) else {
                return Ok(None);
            };
            end = last;
            Ok(entries.get(last).map(|(key, _)| key.clone()))
        })
    }
}
