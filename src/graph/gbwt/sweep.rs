//! Going through many walks of a GBWT at once, a run at a time.

use super::arrays::Gbwt;
use super::queue::{Queue, WalkBatch};
use super::reader::Reader;
use crate::position::Handle;

/// The way in which walks go along some ranking of the segments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Up, Self::Down];

    /// The direction that most of `steps` take. A wrong guess only costs time.
    pub fn of(steps: &[Handle], rank: impl Fn(Handle) -> u32) -> Self {
        let slope = |pair: &[Handle]| rank(pair[1]).cmp(&rank(pair[0])) as i64;
        match steps.windows(2).map(slope).sum::<i64>() {
            0.. => Self::Up,
            _ => Self::Down,
        }
    }

    /// The priority in a [`Queue`] of a segment with `rank`: those behind go first.
    #[inline]
    pub fn priority(self, rank: u32) -> u32 {
        match self {
            Self::Up => rank,
            Self::Down => !rank,
        }
    }
}

/// Follows `walks` to their ends. `visit` gets a handle, a place among its visits, and the walks at
/// that place and the next ones; or `None` and a place among the ends. It sees the steps of any one
/// walk in order.
///
/// The GBWT must be sound. If `priority` rises along the walks, each record is read once.
pub fn sweep(
    gbwt: Gbwt,
    walks: impl IntoIterator<Item = u32>,
    priority: impl Fn(Handle) -> u32,
    mut visit: impl FnMut(Option<Handle>, u64, &[u32]),
) {
    let (mut queue, mut batch, mut reader) =
        (Queue::default(), WalkBatch::default(), Reader::new(gbwt));
    for walk in walks {
        let first = gbwt.start(walk as usize);
        queue.push(
            (priority(first.handle), first.handle),
            0,
            first.start,
            &[walk],
        );
    }
    while let Some(handle) = queue.pop(&mut batch) {
        reader.open(handle);
        for (_, place, mut walks) in batch.groups() {
            visit(Some(handle), place, walks);
            reader.seek(place);
            while let Some((edge, count)) = reader.take(walks.len() as u64) {
                let run;
                (run, walks) = walks.split_at(count as usize);
                match edge.to {
                    Some(to) => queue.push((priority(to), to), 0, edge.offset, run),
                    None => visit(None, edge.offset, run),
                }
            }
        }
    }
}
