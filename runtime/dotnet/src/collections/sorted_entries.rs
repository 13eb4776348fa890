//! The storage of the sorted collections: a two-level B-tree of short sorted runs.
//!
//! A search is two binary searches, and a change moves part of one run. Searching and changing are
//! separate steps, so a script's comparer never runs while the runs are half changed.

use std::cell::OnceCell;
use std::cmp::Ordering;

use psjit_core::value::{Trace, Tracer};

const LONGEST_RUN: usize = 128;

/// Where an item is, or would go. Places order as their items do, and any change invalidates them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    run: usize,
    offset: usize,
}

#[derive(Clone)]
pub struct SortedEntries<T> {
    /// None is empty.
    runs: Vec<Vec<T>>,
    len: usize,
    /// How many items come before each run. Only access by position needs it.
    starts: OnceCell<Vec<usize>>,
}

impl<T> Default for SortedEntries<T> {
    fn default() -> Self {
        SortedEntries {
            runs: Vec::new(),
            len: 0,
            starts: OnceCell::new(),
        }
    }
}

impl<T: Trace> Trace for SortedEntries<T> {
    fn show(&self, tracer: &mut Tracer) {
        self.runs.show(tracer);
    }
}

impl<T> SortedEntries<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The place after the last item.
    pub fn end(&self) -> Place {
        Place {
            run: self.runs.len(),
            offset: 0,
        }
    }

    /// The first place whose item is not less than the one sought, and whether it is equal.
    #[inline]
    pub fn search<E>(
        &self,
        mut against_sought: impl FnMut(&T) -> Result<Ordering, E>,
    ) -> Result<(Place, bool), E> {
        let (run, is_last) = bisect(self.runs.len(), |run| {
            let items = &self.runs[run];
            against_sought(&items[items.len() - 1])
        })?;
        let Some(items) = self.runs.get(run) else {
            return Ok((self.end(), false));
        };
        let last = items.len() - 1;
        let (offset, is_found) = if is_last {
            (last, true)
        } else {
            bisect(last, |offset| against_sought(&items[offset]))?
        };
        Ok((Place { run, offset }, is_found))
    }

    pub fn get(&self, place: Place) -> Option<&T> {
        self.runs.get(place.run)?.get(place.offset)
    }

    pub fn get_mut(&mut self, place: Place) -> Option<&mut T> {
        self.runs.get_mut(place.run)?.get_mut(place.offset)
    }

    pub fn after(&self, Place { run, offset }: Place) -> Place {
        match self.runs.get(run) {
            Some(items) if offset + 1 < items.len() => Place {
                run,
                offset: offset + 1,
            },
            Some(_) => Place {
                run: run + 1,
                offset: 0,
            },
            None => self.end(),
        }
    }

    pub fn before(&self, Place { run, offset }: Place) -> Option<Place> {
        if let Some(offset) = offset.checked_sub(1) {
            return Some(Place { run, offset });
        }
        let run = run.checked_sub(1)?;
        Some(Place {
            run,
            offset: self.runs.get(run)?.len() - 1,
        })
    }

    /// Inserts at a place that [`SortedEntries::search`] gave.
    pub fn insert(&mut self, Place { run, offset }: Place, item: T) {
        if self.runs.is_empty() {
            self.runs.push(Vec::new());
        }
        let at = run.min(self.runs.len() - 1);
        let items = &mut self.runs[at];
        items.insert(if at == run { offset } else { items.len() }, item);
        if items.len() == LONGEST_RUN {
            let upper = items.split_off(LONGEST_RUN / 2);
            self.runs.insert(at + 1, upper);
        }
        self.len += 1;
        self.starts.take();
    }

    /// Removes the item at a place, which must hold one.
    pub fn remove(&mut self, Place { run, offset }: Place) -> T {
        let item = self.runs[run].remove(offset);
        if self.runs[run].is_empty() {
            self.runs.remove(run);
        }
        self.len -= 1;
        self.starts.take();
        item
    }

    fn starts(&self) -> &[usize] {
        self.starts.get_or_init(|| {
            let start = |total: &mut usize, run: &Vec<T>| {
                Some(std::mem::replace(total, *total + run.len()))
            };
            self.runs.iter().scan(0, start).collect()
        })
    }

    /// How many items come before a place.
    pub fn index_of(&self, place: Place) -> usize {
        self.starts()
            .get(place.run)
            .map_or(self.len, |start| start + place.offset)
    }

    /// The place of the item that has `index` others before it.
    pub fn place_of(&self, index: usize) -> Option<Place> {
        (index < self.len).then(|| {
            let starts = self.starts();
            let run = starts.partition_point(|&start| start <= index) - 1;
            Place {
                run,
                offset: index - starts[run],
            }
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.runs.iter().flatten()
    }
}

/// A binary search that probes the indexes that .NET's does, so it finds the same one among equals.
#[inline]
pub fn bisect<E>(
    len: usize,
    mut against_sought: impl FnMut(usize) -> Result<Ordering, E>,
) -> Result<(usize, bool), E> {
    let (mut low, mut end) = (0, len);
    while low < end {
        let middle = low + (end - 1 - low) / 2;
        match against_sought(middle)? {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok((middle, true)),
            Ordering::Greater => end = middle,
        }
    }
    Ok((low, false))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_the_standard_set() {
        let (mut entries, mut model) = (SortedEntries::default(), BTreeSet::new());
        for step in 0..20_000u32 {
            let number = step.wrapping_mul(2_654_435_761) % 1_500;
            let (place, is_found) = entries
                .search(|held: &u32| Ok::<_, ()>(held.cmp(&number)))
                .unwrap();
            assert_eq!(entries.index_of(place), model.range(..number).count());
            if is_found {
                assert_eq!(entries.place_of(entries.index_of(place)), Some(place));
                assert!(model.remove(&entries.remove(place)));
            } else {
                entries.insert(place, number);
                assert!(model.insert(number));
            }
        }
        assert!(entries.iter().eq(&model));
    }
}
