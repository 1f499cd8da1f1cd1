//! Going through many walks of a GBWT at once, a run at a time.

use rustc_hash::FxHashMap;

use super::arrays::Gbwt;
use super::queue::{Queue, WalkBatch};
use super::reader::Reader;
use super::record::Edge;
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

/// A record of more bytes is kept decoded during a sweep. Opening it takes time for each edge, and
/// walks may come back to it as often as it has edges.
const LARGE_RECORD: usize = 1 << 10;

/// The runs of one record: the place after each, and where its first visit goes.
struct DecodedRecord(Vec<(u64, Edge)>);

impl DecodedRecord {
    fn new(reader: &mut Reader, handle: Handle) -> Self {
        reader.open(handle);
        let mut end = 0;
        let runs = std::iter::from_fn(|| reader.take(u64::MAX)).map(|(edge, count)| {
            end += count;
            (end, edge)
        });
        Self(runs.collect())
    }

    /// What [`Reader::take`] gives at `place`.
    fn take(&self, place: u64, most: u64) -> Option<(Edge, u64)> {
        let rank = self.0.partition_point(|run| run.0 <= place);
        let start = rank.checked_sub(1).map_or(0, |before| self.0[before].0);
        let &(end, edge) = self.0.get(rank).filter(|_| most > 0)?;
        let offset = edge.offset + (place - start);
        Some((Edge { offset, ..edge }, most.min(end - place)))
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
    // A large record is decoded at its second turn. Most have only one.
    let mut large = FxHashMap::<Handle, Option<DecodedRecord>>::default();
    while let Some(handle) = queue.pop(&mut batch) {
        let mut decoded = None;
        if (gbwt.record(handle)).is_some_and(|(_, bytes)| bytes.len() > LARGE_RECORD) {
            let decode = |known: &mut Option<_>| {
                known.get_or_insert_with(|| DecodedRecord::new(&mut reader, handle));
            };
            decoded = large.entry(handle).and_modify(decode).or_default().as_ref();
        }
        if decoded.is_none() {
            reader.open(handle);
        }
        for (_, mut place, mut walks) in batch.groups() {
            visit(Some(handle), place, walks);
            if decoded.is_none() {
                reader.seek(place);
            }
            while let Some((edge, count)) = match decoded {
                Some(record) => record.take(place, walks.len() as u64),
                None => reader.take(walks.len() as u64),
            } {
                place += count;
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
