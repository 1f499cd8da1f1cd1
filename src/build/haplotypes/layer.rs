//! Building a *layer*: the records for the walks that go through one component in one direction.
//!
//! Every walk waits in a queue at the handle that it visits next. The handle that is furthest
//! behind in the ranking has its turn first. Its walks are inserted into its draft, and each then
//! waits at its next handle. Here the walks are a = 1 2 4, b = 1 3 4 and c = 1 2 4, and the ranking
//! is 1 3 2 4:
//!
//! ```text
//! turn   visits   leave for   waiting afterwards
//! 1      a b c    2 3 2       b at 3, a and c at 2
//! 3      b        4           a and c at 2, b at 4
//! 2      a c      4 4         a, c and b at 4
//! 4      a c b    the end
//! ```
//!
//! As long as the walks follow the ranking, all have reached a handle before its turn comes. So
//! each record is written once, as in R. Durbin's positional BWT. A walk that goes round a cycle or
//! against the ranking gives a handle another turn, and is inserted among the visits that are there
//! already.
//!
//! A waiting walk knows its source, the handle that it came from, and its place among the visits
//! from that source. Above, c waits at 4 with source 2 and place 1. Visits from other sources
//! cannot change that place. Only a later insertion at the source can, and then the queue is told
//! to make room.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::runners::{NOWHERE, Runners};
use super::teams::Team;
use super::watch::Watch;
use crate::Result;
use crate::graph::gbwt::{Direction, Queue, WalkBatch};
use crate::position::Handle;

/// Progress and memory are checked after this much work. Each step of a walk counts 1, and each
/// group of walks that are inserted together counts 32 more.
const STEPS_PER_REPORT: u64 = 1 << 20;

/// A draft for each handle of a component. To save memory, most are kept as bytes between their
/// turns.
pub struct Layer<'a> {
    team: &'a Team<'a>,
    /// For each handle, by [`Team::slot`], where its draft starts in `bytes`. The offset is 0 if
    /// the handle has no visits, or if its draft is in `open`.
    offsets: Vec<u64>,
    /// The drafts, after [`Self::EMPTY`]. One that changes is appended again, and its old bytes go
    /// stale.
    bytes: Vec<u8>,
    /// The number of stale bytes.
    stale: usize,
    /// The large drafts that have had more than one turn. They are likely to have many more, so
    /// they are not turned into bytes each time.
    open: FxHashMap<Handle, Draft>,
    /// The number of steps of the longest walk.
    pub longest: u64,
}

impl<'a> Layer<'a> {
    /// A draft without visits: no sources and no edges.
    const EMPTY: [u8; 2] = [0; 2];

    /// Builds the layer for the walks of `team` that go in `direction`.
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
        // The queue knows a walk by the index of its runner.
        let mut runners = Runners::new(team.steps(direction).collect());
        let mut queue = Queue::default();
        let mut started = FxHashMap::<Handle, u64>::default();
        for ((_, first), runner) in team.members(direction).zip(0..) {
            let place = started.entry(first).or_default();
            queue.push(turn(first), NOWHERE, *place, &[runner]);
            *place += 1;
        }
        let (mut batch, mut draft, mut next) = (WalkBatch::default(), Draft::default(), Vec::new());
        // The work since the last report, and the handles that have had their first turn since.
        let (mut steps, mut begun) = (0, 0);
        while let Some(handle) = queue.pop(&mut batch) {
            let is_new = layer.take(handle, &mut draft);
            begun += u64::from(is_new);
            // A *group* is walks from one source with consecutive places. The groups come in the
            // order of the record, so all visits before a group are in the draft when it is
            // inserted.
            for (source, place, mut group) in batch.groups() {
                let mut place = draft.admit(source, group.len() as u64) + place;
                steps += group.len() as u64 + 32;
                // A walk that starts here still has to read this first step.
                if source == NOWHERE {
                    runners.advance(group, &mut next)?;
                }
                runners.advance(group, &mut next)?;
                // Neighbours in the group that go to the same handle are inserted as one run.
                for alike in next.chunk_by(|a, b| a == b) {
                    let (len, run) = (alike.len() as u64, &group[..alike.len()]);
                    let inserted = draft.insert(place, len, alike[0]);
                    if alike[0] != NOWHERE {
                        let at = turn(Handle(alike[0]));
                        // The later visits by this edge have moved back by `len` places. Some of
                        // their walks may still wait at the target, and must move too.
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
        layer.longest = runners.longest();
        watch.report(begun, 0).map(|()| layer)
    }

    /// Whether any walk visits `handle`.
    pub fn has(&self, handle: Handle) -> bool {
        self.offsets[self.team.slot(handle)] > 0 || self.open.contains_key(&handle)
    }

    /// The draft of `handle`. If it is kept as bytes, it is read into `spare`.
    pub fn draft<'d>(&'d self, handle: Handle, spare: &'d mut Draft) -> &'d Draft {
        self.open.get(&handle).unwrap_or_else(|| {
            let offset = self.offsets[self.team.slot(handle)];
            spare.read(handle.0, &self.bytes[offset as usize..]);
            spare
        })
    }

    /// Moves the draft of `handle` out of the layer and into `draft`. Returns whether it has no
    /// visits yet.
    #[inline]
    fn take(&mut self, handle: Handle, draft: &mut Draft) -> bool {
        let offset = std::mem::take(&mut self.offsets[self.team.slot(handle)]) as usize;
        match self.open.remove(&handle) {
            Some(open) => *draft = open,
            // The bytes that were read are now stale, unless they are the empty draft at offset 0.
            None => self.stale += draft.read(handle.0, &self.bytes[offset..]) * offset.min(1),
        }
        draft.visits == 0
    }

    /// Puts `draft` back as that of `handle`. `is_new` is what [`Self::take`] returned.
    #[inline]
    fn put(&mut self, handle: Handle, draft: &mut Draft, is_new: bool) {
        if !is_new && draft.is_large() {
            self.open.insert(handle, std::mem::take(draft));
        } else {
            self.offsets[self.team.slot(handle)] = self.bytes.len() as u64;
            draft.write(handle.0, &mut self.bytes);
        }
    }

    /// Drops the stale bytes by copying the others. It waits until half of the bytes are stale, and
    /// there is a stale byte for each handle, so that the pass over all drafts pays for itself.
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
