//! The records of the walks that go through one component in one direction.
//!
//! The walks move abreast, and those that are furthest behind go next. So where the graph has no
//! cycle, all reach a record together and it is written once, as in R. Durbin's positional BWT.
//! Walks that come later, round a cycle or against the ranking, are inserted into what is there.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::teams::Team;
use super::watch::Watch;
use crate::Result;
use crate::graph::gbwt::{Batch, Direction, Queue};
use crate::graph::walks::Steps;
use crate::position::Handle;

/// In place of a handle: where walks come from when they start, and where they go when they end.
pub const NOWHERE: u32 = u32::MAX;
/// Progress and memory are looked at after this much work: a step counts 1, and a group 32 more.
const STEPS_PER_REPORT: u64 = 1 << 20;

/// A draft for each handle of a component, most of them as bytes.
pub struct Layer<'a> {
    team: &'a Team<'a>,
    /// Where each is in `bytes`, which begin with one that has no visits.
    offsets: Vec<u64>,
    bytes: Vec<u8>,
    /// The bytes of drafts that have been replaced.
    stale: usize,
    /// The large ones that walks have come back to.
    open: FxHashMap<Handle, Draft>,
    /// The most steps of a walk.
    pub longest: u64,
}

impl<'a> Layer<'a> {
    const EMPTY: [u8; 2] = [0; 2];

    /// Inserts the walks of `team` that go in `direction`.
    pub fn build(team: &'a Team, direction: Direction, watch: &Watch) -> Result<Self> {
        let mut layer = Self {
            team,
            offsets: team.table(),
            bytes: Self::EMPTY.to_vec(),
            stale: 0,
            open: FxHashMap::default(),
            longest: 0,
        };
        let turn = |handle| (direction.priority(team.rank(handle)), handle);
        let (mut queue, mut runners) = (Queue::default(), Vec::from_iter(team.steps(direction)));
        let mut started = FxHashMap::<Handle, u64>::default();
        for ((_, first), runner) in team.members(direction).zip(0..) {
            let place = started.entry(first).or_default();
            queue.push(turn(first), NOWHERE, *place, &[runner]);
            *place += 1;
        }
        let (mut batch, mut draft, mut next) = (Batch::default(), Draft::default(), Vec::new());
        let (mut steps, mut begun) = (0, 0);
        while let Some(handle) = queue.pop(&mut batch) {
            let is_new = layer.take(handle, &mut draft);
            begun += u64::from(is_new);
            for (source, place, mut group) in batch.groups() {
                let mut place = draft.admit(source, group.len() as u64) + place;
                steps += group.len() as u64 + 32;
                next.clear();
                for &runner in group {
                    let runner = &mut runners[runner as usize];
                    // A walk is read only from its start on, so that those which wait for it take no memory.
                    if source == NOWHERE {
                        runner.next()?;
                    }
                    next.push(runner.next()?);
                }
                for alike in next.chunk_by(|a, b| a == b) {
                    let (len, run) = (alike.len() as u64, &group[..alike.len()]);
                    let inserted = draft.insert(place, len, alike[0].map_or(NOWHERE, |to| to.0));
                    if let Some(at) = alike[0].map(turn) {
                        if !inserted.is_last {
                            queue.make_room(at, handle.0, inserted.place, len);
                        }
                        queue.push(at, handle.0, inserted.place, run);
                    }
                    (place, group) = (place + len, &group[alike.len()..]);
                }
            }
            layer.put(handle, &mut draft, is_new);
            if steps >= STEPS_PER_REPORT {
                // Tidying copies the drafts, and is due once half of the bytes are stale.
                watch.report(std::mem::take(&mut begun), 2 * layer.stale as u64)?;
                layer.tidy();
                steps = 0;
            }
        }
        layer.longest = runners.iter().map(Steps::taken).max().unwrap_or(0);
        watch.report(begun, 0).map(|()| layer)
    }

    /// Whether any walk visits `handle`.
    pub fn has(&self, handle: Handle) -> bool {
        self.offsets[self.team.slot(handle)] > 0 || self.open.contains_key(&handle)
    }

    /// The draft of `handle`, which may be read into `spare`.
    pub fn draft<'d>(&'d self, handle: Handle, spare: &'d mut Draft) -> &'d Draft {
        self.open.get(&handle).unwrap_or_else(|| {
            let offset = self.offsets[self.team.slot(handle)];
            spare.read(handle.0, &self.bytes[offset as usize..]);
            spare
        })
    }

    /// Moves the draft of `handle` into `draft`, and tells whether it has no visits yet.
    #[inline]
    fn take(&mut self, handle: Handle, draft: &mut Draft) -> bool {
        let offset = std::mem::take(&mut self.offsets[self.team.slot(handle)]) as usize;
        match self.open.remove(&handle) {
            Some(open) => *draft = open,
            None => self.stale += draft.read(handle.0, &self.bytes[offset..]) * offset.min(1),
        }
        draft.visits == 0
    }

    #[inline]
    fn put(&mut self, handle: Handle, draft: &mut Draft, is_new: bool) {
        if !is_new && draft.is_large() {
            self.open.insert(handle, std::mem::take(draft));
        } else {
            self.offsets[self.team.slot(handle)] = self.bytes.len() as u64;
            draft.write(handle.0, &mut self.bytes);
        }
    }

    /// Drops the stale bytes, once they are worth a pass over all drafts.
    fn tidy(&mut self) {
        if self.stale < (self.bytes.len() / 2).max(self.offsets.len()) {
            return;
        }
        let (mut fresh, mut draft) = (Self::EMPTY.to_vec(), Draft::default());
        for offset in self.offsets.iter_mut().filter(|offset| **offset > 0) {
            let old = &self.bytes[std::mem::replace(offset, fresh.len() as u64) as usize..];
            fresh.extend_from_slice(&old[..draft.read(0, old)]);
        }
        (self.bytes, self.stale) = (fresh, 0);
    }
}
