//! Forward dataflow over a whole function, and the edges that regions add to its graph.

use hashbrown::HashMap;

use crate::{Entry, Function, Pc, Reg, Region, RegionKind};

pub(super) trait Analysis {
    type State: Clone + PartialEq;

    fn join(state: &mut Self::State, other: &Self::State);

    /// Makes `state` the one after an instruction, and adds those of the other paths out of it.
    fn step(&mut self, pc: Pc, state: &mut Self::State, edges: &mut Vec<(Pc, Self::State)>);
}

/// Sweeps the code in order until no loop's head changes. The last sweep sees the fixpoint.
pub(super) fn solve<A: Analysis>(function: &Function, analysis: &mut A, start: A::State) {
    let entries = Entry::ALL.into_iter().filter_map(|it| function.entry(it));
    let mut arriving: HashMap<Pc, A::State> = entries.map(|pc| (pc, start.clone())).collect();
    let (mut edges, mut has_changed) = (Vec::new(), true);
    while std::mem::take(&mut has_changed) {
        let mut current = None;
        for (pc, instr) in (0..).map(Pc).zip(&function.code) {
            match (&mut current, arriving.get(&pc)) {
                (Some(state), Some(other)) => A::join(state, other),
                (None, other) => current = other.cloned(),
                (Some(_), None) => {}
            }
            let Some(state) = &mut current else { continue };
            analysis.step(pc, state, &mut edges);
            for (target, mut state) in edges.drain(..) {
                let known = arriving.get(&target);
                known.inspect(|known| A::join(&mut state, known));
                has_changed |= target <= pc && known != Some(&state);
                arriving.insert(target, state);
            }
            current = current.filter(|_| instr.falls_through());
        }
    }
}

/// Where a region may take what is raised inside it, and the temporary that it fills on the way.
pub(super) fn resumptions(region: &Region) -> Vec<(Pc, Option<Reg>)> {
    match region.kind {
        RegionKind::Statement { resume } => vec![(resume, None)],
        RegionKind::Loop {
            on_break,
            on_continue,
            ..
        } => vec![(on_break, None), (on_continue, None)],
        RegionKind::Try {
            ref clauses,
            record,
        } => clauses
            .iter()
            .map(|&(_, start)| (start, Some(record)))
            .collect(),
        RegionKind::Finally { pending, handler } => vec![(handler, Some(pending))],
        _ => Vec::new(),
    }
}
