//! `Select-Object`

use std::collections::VecDeque;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::text::Case;
use psjit_core::value::{Object, Shape, Value};
use smallvec::SmallVec;

use super::key_classes::KeyClasses;
use super::order::{self, Key};
use super::projection::Projection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Select-Object Microsoft.PowerShell.Commands.SelectObjectCommand default=DefaultParameter
        -InputObject PSObject pipeline
        -Property Object[] position=0 in DefaultParameter|SkipLastParameter
        -ExcludeProperty String[] in DefaultParameter|SkipLastParameter
        -ExpandProperty String in DefaultParameter|SkipLastParameter
        -Unique SwitchParameter
        -CaseInsensitive SwitchParameter
        -Last Int32 in DefaultParameter range=0..
        -First Int32 in DefaultParameter range=0..
        -Skip Int32 in DefaultParameter|SkipLastParameter range=0..
        -SkipLast Int32 in SkipLastParameter range=0..
        -Wait SwitchParameter in DefaultParameter|IndexParameter
        -Index Int32[] in IndexParameter range=0..
        -SkipIndex Int32[] in SkipIndexParameter range=0..",
    summary: "Picks objects by position, or makes new ones from their properties.",
    examples: &[
        ("1..9 | Select-Object -Skip 1 -First 2", "2\n3"),
        (
            "('ab' | Select-Object Length, @{ n = 'Big'; e = { $_.ToUpper() } }).Big",
            "AB",
        ),
    ],
    run: Run::Stage(|cx| Ok(Box::new(Selection::new(cx)?))),
};

struct Selection {
    picker: Picker,
    /// Whether the earlier stages run on when nothing more is wanted.
    waits: bool,
    projection: Option<Box<Projection>>,
    distinct: Option<Box<Distinct>>,
}

impl Selection {
    fn new(cx: &Context) -> Result<Selection> {
        let distinct = || Distinct {
            case: order::strict_case_rule(cx),
            classes: Vec::new(),
            kept: Vec::new(),
        };
        Ok(Selection {
            picker: Picker::new(cx),
            waits: cx.switch("Wait"),
            projection: Projection::new(cx)?,
            distinct: cx.switch("Unique").then(|| Box::new(distinct())),
        })
    }

    fn pass_on(&mut self, item: Value, cx: &Context) -> Result<()> {
        let mut write = |item, notes: Option<&Object>| match &mut self.distinct {
            Some(distinct) => distinct.add(item, notes),
            None => cx.write(item),
        };
        match &mut self.projection {
            Some(projection) => projection.apply(&item, cx, write),
            None => write(item, None),
        }
    }
}

impl Stage for Selection {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        if let Some(item) = self.picker.offer(item) {
            self.pass_on(item, cx)?;
        }
        if self.picker.is_satisfied() && !self.waits {
            return Err(cx.stop_upstream());
        }
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        for item in self.picker.finish() {
            self.pass_on(item, cx)?;
        }
        let mut kept = self
            .distinct
            .take()
            .into_iter()
            .flat_map(|distinct| distinct.kept);
        kept.try_for_each(|item| cx.write(item))
    }
}

/// Chooses items by their position.
enum Picker {
    Ends {
        /// How many items are still to be dropped, and then how many to be passed on.
        skip: usize,
        first: usize,
        /// The latest items, of which up to `last + skip_last` are held.
        tail: VecDeque<Value>,
        last: usize,
        skip_last: usize,
        stops_early: bool,
    },
    Indexes {
        /// The positions that are still to come, nearest last.
        positions: Vec<usize>,
        position: usize,
        are_wanted: bool,
    },
}

impl Picker {
    fn new(cx: &Context) -> Picker {
        if let Some(name) = ["Index", "SkipIndex"].into_iter().find(|name| cx.has(name)) {
            let listed = cx.list(name).into_iter().filter_map(|index| index.as_i32());
            let mut positions: Vec<usize> = listed.map(|index| index as usize).collect();
            positions.sort_unstable_by(|a, b| b.cmp(a));
            positions.dedup();
            return Picker::Indexes {
                positions,
                position: 0,
                are_wanted: name == "Index",
            };
        }
        let count = |name| cx.int(name).map(|count| count as usize);
        let (first, last) = (count("First"), count("Last"));
        let skip = count("Skip").unwrap_or(0);
        // With `-Last` alone, `-Skip` counts from the end.
        let skips_from_end = last > Some(0) && first.unwrap_or(0) == 0;
        Picker::Ends {
            skip: if skips_from_end { 0 } else { skip },
            first: first.unwrap_or(if last.is_some() { 0 } else { usize::MAX }),
            tail: VecDeque::new(),
            last: last.unwrap_or(0),
            skip_last: if skips_from_end {
                skip
            } else {
                count("SkipLast").unwrap_or(0)
            },
            stops_early: first > Some(0) && last.unwrap_or(0) == 0,
        }
    }

    /// Takes the next item, and gives back one that is now known to be chosen.
    #[inline]
    fn offer(&mut self, item: Value) -> Option<Value> {
        match self {
            Picker::Ends {
                skip: skip @ 1.., ..
            } => {
                *skip -= 1;
                None
            }
            Picker::Ends {
                first: first @ 1..,
                skip_last: 0,
                ..
            } => {
                *first -= 1;
                Some(item)
            }
            Picker::Ends {
                first,
                tail,
                last,
                skip_last,
                ..
            } => {
                tail.push_back(item);
                let is_full = tail.len() > *last + *skip_last;
                is_full.then(|| tail.pop_front())?.filter(|_| *first > 0)
            }
            Picker::Indexes {
                positions,
                position,
                are_wanted,
            } => {
                let is_listed = positions.pop_if(|next| next == position).is_some();
                *position += 1;
                (is_listed == *are_wanted).then_some(item)
            }
        }
    }

    fn is_satisfied(&self) -> bool {
        match self {
            Picker::Ends {
                first, stops_early, ..
            } => *stops_early && *first == 0,
            Picker::Indexes {
                positions,
                are_wanted,
                ..
            } => *are_wanted && positions.is_empty(),
        }
    }

    /// The items that only the end of the input could choose.
    fn finish(&mut self) -> VecDeque<Value> {
        let Picker::Ends {
            tail, skip_last, ..
        } = self
        else {
            return VecDeque::new();
        };
        tail.truncate(tail.len().saturating_sub(*skip_last));
        std::mem::take(tail)
    }
}

/// The results that differ from all earlier ones, in themselves or in the selected properties.
struct Distinct {
    case: Case,
    /// Results are compared only with those that were given the same properties.
    classes: Vec<(Option<&'static Shape>, KeyClasses)>,
    kept: Vec<Value>,
}

impl Distinct {
    fn add(&mut self, item: Value, notes: Option<&Object>) -> Result<()> {
        let values = notes.into_iter().flat_map(|notes| notes.values());
        let row: SmallVec<[Key; 4]> = values.chain([item.clone()]).map(Some).collect();
        let shape = notes.map(|notes| notes.shape());
        let has_same_names = |known: Option<&Shape>| match (known, shape) {
            (Some(a), Some(b)) => a == b || names(a).eq(names(b)),
            (a, b) => a.is_none() && b.is_none(),
        };
        let known = self
            .classes
            .iter()
            .position(|(known, _)| has_same_names(*known));
        let place = known.unwrap_or_else(|| {
            self.classes
                .push((shape, KeyClasses::new(row.len(), self.case)));
            self.classes.len() - 1
        });
        if self.classes[place].1.is_new(&row)? {
            self.kept.push(item);
        }
        Ok(())
    }
}

fn names(shape: &Shape) -> impl Iterator<Item = Name> {
    shape.fields.iter().map(|field| field.name)
}
