//! Following visits along steps that are known, which needs no [`Reader`](super::Reader).

use super::arrays::{Gbwt, Visits};
use super::record::{Edge, Runs, only_edge};
use crate::position::Handle;

impl Gbwt<'_> {
    /// All visits of `handle`.
    #[inline(always)]
    pub fn visits(&self, handle: Handle) -> Visits {
        let runs = (self.record(handle)).and_then(|record| Runs::parse(handle, record, |_| {}));
        let (mut runs, mut end) = (runs.unwrap_or_default(), 0);
        if let Some(checkpoint) = runs.jump(0, u64::MAX) {
            end = checkpoint.visits();
        }
        while let run @ 1.. = runs.next().len {
            end = end.wrapping_add(run);
        }
        let start = 0;
        Visits { handle, start, end }
    }

    /// Where one of the edges from `handle` leads, if it has any.
    #[inline(always)]
    pub fn any_successor(&self, handle: Handle) -> Option<Handle> {
        let mut found = None;
        Runs::parse(handle, self.record(handle)?, |edge| found = edge.to);
        found
    }

    /// Takes those of `visits` that go on to `to` there. `next` gets them as a range for each edge.
    #[inline(always)]
    pub fn step(&self, visits: Visits, to: Handle, mut next: impl FnMut(Visits)) {
        let record = self.record(visits.handle).unwrap_or_default();
        // Half of all steps leave an allele, which has one way out. Its runs need not be read.
        if visits != Visits::all(visits.handle)
            && let Some(Edge { to: only, offset }) = only_edge(visits.handle, record)
        {
            let [start, end] = [visits.start, visits.end].map(|it| it.saturating_add(offset));
            if only == Some(to) && start < end {
                let handle = to;
                next(Visits { handle, start, end });
            }
            return;
        }
        let mut first_edge = 0;
        loop {
            // The first edge to `to` from `first_edge` on, its offset, and how many there are.
            let (mut rank, mut edge, mut offset, mut edges) = (0, 0, 0, 0);
            let runs = Runs::parse(
                visits.handle,
                record,
                #[inline(always)]
                |it| {
                    let leads_there = (it.to == Some(to)) & (rank >= first_edge);
                    let is_first = leads_there & (edges == 0);
                    edge = std::hint::select_unpredictable(is_first, rank, edge);
                    offset = std::hint::select_unpredictable(is_first, it.offset, offset);
                    (rank, edges) = (rank + 1, edges + u64::from(leads_there));
                },
            );
            let Some(runs) = runs.filter(|_| edges > 0) else {
                return;
            };
            let [before, through] = runs.ranks(edge, visits.start, visits.end);
            if through > before {
                let start = offset.wrapping_add(before);
                let end = start.saturating_add((through - before).min(visits.count()));
                let handle = to;
                next(Visits { handle, start, end });
            }
            if edges == 1 {
                return;
            }
            first_edge = edge + 1;
        }
    }

    /// Appends the visits to the last of `steps` by all walks that have just taken them.
    #[inline(always)]
    pub fn find(&self, mut steps: impl Iterator<Item = Handle>, found: &mut Vec<Visits>) {
        let first = found.len();
        found.extend(steps.next().map(|handle| self.visits(handle)));
        for to in steps {
            let end = found.len();
            for place in first..end {
                self.step(found[place], to, |visits| found.push(visits));
            }
            found.drain(first..end);
        }
    }
}
