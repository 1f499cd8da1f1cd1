//! Walks that wait for their turn at a handle.
//!
//! Both building a GBWT and going through one move all walks through the graph abreast. They wait
//! at each handle for those behind them, so that a record is dealt with once for all.

use std::collections::BTreeMap;

use crate::position::Handle;

/// Walks whose visits are adjacent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    /// What their places are counted among: the visits from one source.
    source: u32,
    place: u64,
    /// They are `walks[first..][..len]` of their batch.
    first: usize,
    len: usize,
}

/// The walks at one handle.
#[derive(Default)]
pub struct WalkBatch {
    groups: Vec<Group>,
    walks: Vec<u32>,
}

impl WalkBatch {
    /// The source, the first place and the walks of each group, in order.
    #[inline]
    pub fn groups(&self) -> impl Iterator<Item = (u32, u64, &[u32])> {
        let walks = |group: &Group| &self.walks[group.first..][..group.len];
        (self.groups.iter()).map(move |group| (group.source, group.place, walks(group)))
    }

    #[inline]
    fn push(&mut self, source: u32, place: u64, walks: &[u32]) {
        let (first, len) = (self.walks.len(), walks.len());
        self.walks.extend_from_slice(walks);
        match self.groups.last_mut() {
            Some(last)
                if (last.source, last.first + last.len) == (source, first)
                    && last.place.wrapping_add(last.len as u64) == place =>
            {
                last.len += len;
            }
            _ => self.groups.push(Group {
                source,
                place,
                first,
                len,
            }),
        }
    }

    fn clear(&mut self) {
        self.groups.clear();
        self.walks.clear();
    }
}

/// Batches by priority, the least first. A handle must always come with the same priority.
#[derive(Default)]
pub struct Queue {
    waiting: BTreeMap<(u32, Handle), WalkBatch>,
    spare: Vec<WalkBatch>,
}

impl Queue {
    /// The most emptied batches that are kept for their memory.
    const SPARES: usize = 16;

    /// Adds `walks` at consecutive places from `place` on, among the visits from `source`.
    #[inline]
    pub fn push(&mut self, at: (u32, Handle), source: u32, place: u64, walks: &[u32]) {
        let spare = || self.spare.pop().unwrap_or_default();
        let batch = self.waiting.entry(at).or_insert_with(spare);
        batch.push(source, place, walks);
    }

    /// Frees `count` places from `place` on, by moving back the walks that wait there or behind.
    pub fn make_room(&mut self, at: (u32, Handle), source: u32, place: u64, count: u64) {
        let Some(WalkBatch { groups, .. }) = self.waiting.get_mut(&at) else {
            return;
        };
        let mut tail = None;
        for group in groups.iter_mut().filter(|group| group.source == source) {
            let ahead = place.saturating_sub(group.place) as usize;
            if ahead == 0 {
                group.place += count;
            } else if ahead < group.len {
                let (place, first, len) = (place + count, group.first + ahead, group.len - ahead);
                tail = Some(Group {
                    source,
                    place,
                    first,
                    len,
                });
                group.len = ahead;
            }
        }
        groups.extend(tail);
    }

    /// Moves the walks whose turn it is into `batch`, and returns their handle.
    pub fn pop(&mut self, batch: &mut WalkBatch) -> Option<Handle> {
        let ((_, handle), mut due) = self.waiting.pop_first()?;
        batch.clear();
        if due.groups.len() == 1 {
            std::mem::swap(batch, &mut due);
        } else {
            due.groups.sort_unstable();
            (due.groups()).for_each(|(source, place, walks)| batch.push(source, place, walks));
            due.clear();
        }
        if self.spare.len() < Self::SPARES {
            self.spare.push(due);
        }
        Some(handle)
    }
}
