//! Following visits from one record to the next.

use super::arrays::{Gbwt, Visits};
use super::record::{Edge, Run, Runs};
use crate::position::Handle;

/// An edge of the open record.
#[derive(Clone, Copy)]
struct Way {
    edge: Edge,
    /// The visits before the reader that leave by it, now and when a range began.
    passed: u64,
    marked: u64,
}

/// A place among the visits of one record, which only moves forward. Keep it for its memory.
///
/// A damaged record reads as one with other visits, or none.
pub struct Reader<'a> {
    gbwt: Gbwt<'a>,
    ways: Vec<Way>,
    runs: Runs<'a>,
    /// The visit that the reader is at, and what is left of its run.
    at: u64,
    run: Run,
}

impl<'a> Reader<'a> {
    pub fn new(gbwt: Gbwt<'a>) -> Self {
        Self {
            gbwt,
            ways: Vec::new(),
            runs: Runs::default(),
            at: 0,
            run: Run::default(),
        }
    }

    /// Moves to the first visit of `handle`.
    #[inline(always)]
    pub fn open(&mut self, handle: Handle) {
        self.ways.clear();
        let (passed, marked) = (0, 0);
        let record = self.gbwt.record(handle).unwrap_or_default();
        let runs = Runs::parse(
            handle,
            record,
            #[inline(always)]
            |edge| {
                self.ways.push(Way {
                    edge,
                    passed,
                    marked,
                })
            },
        );
        self.runs = runs.unwrap_or_default();
        (self.at, self.run) = (0, self.runs.next());
    }

    /// Moves on to `visit`, or to the end of the record.
    #[inline(always)]
    pub fn seek(&mut self, visit: u64) {
        if let Some(checkpoint) = self.runs.jump(self.at, visit) {
            for (edge, way) in self.ways.iter_mut().enumerate() {
                way.passed = checkpoint.visits_by(edge);
            }
            (self.at, self.run) = (checkpoint.visits(), self.runs.next());
        }
        while self.at < visit && self.run.len > 0 {
            self.pass(self.run.len.min(visit - self.at));
        }
    }

    /// Moves over `count` visits of the current run.
    #[inline(always)]
    fn pass(&mut self, count: u64) {
        let way = &mut self.ways[self.run.edge];
        way.passed = way.passed.wrapping_add(count);
        self.at = self.at.wrapping_add(count);
        self.run.len -= count;
        if self.run.len == 0 {
            self.run = self.runs.next();
        }
    }

    /// Moves over up to `most` visits that leave by one edge. Returns where the first of them goes,
    /// and their number; or `None` at the end of the record.
    #[inline(always)]
    pub fn take(&mut self, most: u64) -> Option<(Edge, u64)> {
        let count = Some(self.run.len.min(most)).filter(|&count| count > 0)?;
        let Way { edge, passed, .. } = self.ways[self.run.edge];
        self.pass(count);
        let offset = edge.offset.wrapping_add(passed);
        Some((Edge { offset, ..edge }, count))
    }

    /// Takes `visits` one step on. For each edge that some of them leave by, `next` gets where the
    /// first of those goes and their number. Two of the edges may lead to the same handle.
    #[inline(always)]
    pub fn split(&mut self, visits: Visits, mut next: impl FnMut(Edge, u64)) {
        self.open(visits.handle);
        self.seek(visits.start);
        self.ways.iter_mut().for_each(|way| way.marked = way.passed);
        self.seek(visits.end);
        for &Way {
            edge,
            passed,
            marked,
        } in &self.ways
        {
            if passed > marked {
                let offset = edge.offset.wrapping_add(marked);
                next(
                    Edge { offset, ..edge },
                    (passed - marked).min(visits.count()),
                );
            }
        }
    }

    /// Like [`Self::split`], for the visits that go on: `next` gets those that they become.
    #[inline(always)]
    pub fn follow(&mut self, visits: Visits, mut next: impl FnMut(Visits)) {
        let segments = self.gbwt.segments;
        self.split(
            visits,
            #[inline(always)]
            |Edge { to, offset: start }, count| {
                if let Some(handle) = to.filter(|to| (to.segment() as u64) < segments) {
                    let end = start.saturating_add(count);
                    next(Visits { handle, start, end });
                }
            },
        );
    }
}
