//! A record of the GBWT while it is being built.
//!
//! A draft lists the visits to one handle. They are ordered by their *source*, the handle that they
//! came from. Each leaves by an *edge* to a *target*, the handle that it goes to next. Consecutive
//! visits that leave by the same edge are a *run*. This draft has five visits:
//!
//! ```text
//! place      0  1  2  3  4       sources:  (2, 3 visits) (3, 2 visits)
//! source     2  2  2  3  3       edges:    (5, 3 visits) (6, 2 visits)
//! target     5  5  6  6  5       runs:     2 by edge 0, 2 by edge 1, 1 by edge 0
//! ```
//!
//! A finished record also says where the visits of each edge begin in the target's record. That
//! changes as long as visits are inserted, so a draft leaves it out, and `records` works it out at
//! the end.

use rustc_hash::FxHashMap;

use super::sources::VisitSources;
use crate::graph::gbwt::Run;
use crate::varint;

/// The number of runs in a new block. A block is split in two when it has grown to twice as many.
const BLOCK: usize = 256;

/// So many edges are quicker to scan than to hash.
const SCANNED_EDGES: usize = 16;

/// Consecutive runs of a large draft. Their sums let an insertion skip them without reading each
/// run.
struct Block {
    runs: Vec<Run>,
    visits: u64,
    /// For each edge, how many of the block's visits leave by it.
    by_edge: FxHashMap<usize, u64>,
}

impl Block {
    fn new(runs: Vec<Run>) -> Self {
        let mut by_edge = FxHashMap::default();
        for run in &runs {
            *by_edge.entry(run.edge).or_default() += run.len;
        }
        let visits = by_edge.values().sum();
        Self {
            runs,
            visits,
            by_edge,
        }
    }
}

/// The visits to one handle so far. Sources and targets are plain numbers here: the caller gives
/// those of handles, and one more number for walks that start or end.
#[derive(Default)]
pub struct Draft {
    sources: VisitSources,
    /// The target of each edge with the number of its visits, in the order in which they were first
    /// taken.
    pub edges: Vec<(u32, u64)>,
    /// The rank of each edge after the first [`SCANNED_EDGES`], by its target.
    later_edges: FxHashMap<u32, usize>,
    /// The runs are those of `blocks` and then those of `last`. Most drafts have few runs, and no
    /// blocks.
    blocks: Vec<Block>,
    last: Vec<Run>,
    pub visits: u64,
}

/// Where new visits went among the visits that leave by the same edge.
pub struct Inserted {
    /// How many visits by that edge come before them. This is also their place in the target's
    /// record, counted from the first visit that comes from this handle.
    pub place: u64,
    /// Whether no visit by that edge comes after them.
    pub is_last: bool,
}

impl Draft {
    pub fn runs(&self) -> impl Iterator<Item = Run> {
        let blocks = self.blocks.iter().flat_map(|block| &block.runs);
        blocks.chain(&self.last).copied()
    }

    /// Whether turning the draft into bytes and back costs much more than an insertion does.
    pub fn is_large(&self) -> bool {
        !self.blocks.is_empty() || self.sources.len() + self.edges.len() + self.last.len() > BLOCK
    }

    /// Counts `count` more visits from `source`, which the caller must then insert. Returns the
    /// place at which the visits from `source` begin. In the module's example that is 3 for source
    /// 3.
    pub fn admit(&mut self, source: u32, count: u64) -> u64 {
        self.sources.add(source, count)
    }

    /// The rank of the edge to `target`, which is added if there is none.
    #[inline]
    fn edge_to(&mut self, target: u32) -> usize {
        let (new, mut first) = (self.edges.len(), self.edges.iter().take(SCANNED_EDGES));
        let edge = match first.position(|edge| edge.0 == target) {
            Some(edge) => edge,
            None if new < SCANNED_EDGES => new,
            None => *self.later_edges.entry(target).or_insert(new),
        };
        if edge == new {
            self.edges.push((target, 0));
        }
        edge
    }

    /// Inserts `len` visits at `place`, all of which leave for `target`.
    ///
    /// In the module's example, a visit for target 5 at place 3 makes the targets `5 5 6 5 6 5`.
    /// Two visits for 5 come before it and one after it, so the result has `place` 2, and `is_last`
    /// is false.
    #[inline]
    pub fn insert(&mut self, mut place: u64, len: u64, target: u32) -> Inserted {
        let edge = self.edge_to(target);
        let (run, others) = (Run { edge, len }, self.edges[edge].1);
        // `before` counts the earlier visits by this edge, and `rank` is the block that gets the
        // run.
        let (mut before, mut rank) = (0, 0);
        if place == self.visits {
            append(&mut self.last, run);
            (before, rank) = (others, self.blocks.len());
        } else {
            while let Some(block) = self.blocks.get(rank).filter(|block| block.visits < place) {
                before += block.by_edge.get(&edge).unwrap_or(&0);
                (place, rank) = (place - block.visits, rank + 1);
            }
            let runs = self.blocks.get_mut(rank).map_or(&mut self.last, |block| {
                block.visits += len;
                *block.by_edge.entry(edge).or_default() += len;
                &mut block.runs
            });
            before += insert_among(runs, place, run);
        }
        self.visits += len;
        self.edges[edge].1 += len;
        self.balance(rank);
        Inserted {
            place: before,
            is_last: before == others,
        }
    }

    /// Splits block `rank` if it has too many runs. The rank after the last block stands for
    /// `last`.
    #[inline]
    fn balance(&mut self, rank: usize) {
        // Blocks grow with their number, so that passing them costs no more than going through one.
        let size = BLOCK.max(4 * self.blocks.len());
        let runs = self
            .blocks
            .get_mut(rank)
            .map_or(&mut self.last, |block| &mut block.runs);
        if runs.len() >= 2 * size {
            let front = Block::new(runs.drain(..size).collect());
            if let Some(back) = self.blocks.get_mut(rank) {
                *back = Block::new(std::mem::take(&mut back.runs));
            }
            self.blocks.insert(rank, front);
        }
    }

    /// Appends the draft of the handle `own` to `out`, as varints.
    ///
    /// The sources and targets are written as differences from `own`, which are mostly small. A run
    /// is one number, its length times the number of edges plus its edge: with three edges, five
    /// visits by edge 2 are 17. With only one edge there is only one run, and it is left out.
    pub fn write(&self, own: u32, out: &mut Vec<u8>) {
        let near = |other: u32| varint::zigzag((other.wrapping_sub(own) as i32).into());
        let push = |out: &mut Vec<u8>, &(other, count): &(u32, u64)| {
            varint::push(out, near(other));
            varint::push(out, count);
        };
        varint::push(out, self.sources.len() as u64);
        self.sources.iter().for_each(|source| push(out, source));
        varint::push(out, self.edges.len() as u64);
        self.edges.iter().for_each(|edge| push(out, edge));
        if self.edges.len() > 1 {
            for run in self.runs() {
                varint::push(out, run.len * self.edges.len() as u64 + run.edge as u64);
            }
        }
    }

    /// Replaces this draft by the one that [`Self::write`] wrote at the front of `bytes`, and
    /// returns the number of bytes that it took. Empty `bytes` give a draft without visits.
    pub fn read(&mut self, own: u32, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        let mut take = || varint::take(&mut rest).unwrap_or(0);
        let other = |code| own.wrapping_add(varint::unzigzag(code) as u32);
        self.sources.clear();
        for _ in 0..take() {
            self.sources.add(other(take()), take());
        }
        self.edges.clear();
        if !self.later_edges.is_empty() {
            self.later_edges = FxHashMap::default();
        }
        for _ in 0..take() {
            let edge = self.edge_to(other(take()));
            self.edges[edge].1 = take();
        }
        self.blocks.clear();
        self.last.clear();
        self.visits = self.edges.iter().map(|edge| edge.1).sum();
        let (degree, mut left) = (self.edges.len() as u64, self.visits);
        while left > 0 {
            let code = if degree > 1 { take() } else { left };
            let (edge, len) = ((code % degree) as usize, code / degree);
            self.last.push(Run { edge, len });
            self.balance(self.blocks.len());
            left -= len;
        }
        bytes.len() - rest.len()
    }
}

/// Adds `run` at the end of `runs`. If the last run has the same edge, the two become one.
#[inline]
fn append(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.edge == run.edge => last.len += run.len,
        _ => runs.push(run),
    }
}

/// Inserts `new` before visit `place` of `runs`, and returns how many earlier visits have its edge.
/// It lengthens a run with that edge if it touches one, and splits another run if it falls inside
/// one.
fn insert_among(runs: &mut Vec<Run>, mut place: u64, new: Run) -> u64 {
    let mut before = 0;
    for (rank, run) in runs.iter_mut().enumerate() {
        if run.edge == new.edge && place <= run.len {
            run.len += new.len;
            return before + place;
        }
        if place < run.len {
            let front = Run { len: place, ..*run };
            run.len -= place;
            runs.splice(
                rank..rank,
                [front, new].into_iter().filter(|run| run.len > 0),
            );
            return before;
        }
        place -= run.len;
        before += if run.edge == new.edge { run.len } else { 0 };
    }
    runs.push(new);
    before
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn insertions_equal_those_into_a_plain_list() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut draft, mut plain) = (Draft::default(), Vec::<u32>::new());
        for round in 0..3000 {
            let (place, len, target) = (rng.usize(..=plain.len()), rng.usize(1..3), rng.u32(..24));
            let count = |visits: &[u32]| visits.iter().filter(|&&to| to == target).count() as u64;
            let inserted = draft.insert(place as u64, len as u64, target);
            assert_eq!(inserted.place, count(&plain[..place]));
            assert_eq!(inserted.is_last, count(&plain[place..]) == 0);
            plain.splice(place..place, vec![target; len]);
            if round % 700 == 0 {
                let mut bytes = Vec::new();
                draft.write(2, &mut bytes);
                assert_eq!(draft.read(2, &bytes), bytes.len());
            }
        }
        assert!(draft.blocks.len() > 3);
        let spelled = draft
            .runs()
            .flat_map(|run| vec![draft.edges[run.edge].0; run.len as usize]);
        assert!(spelled.eq(plain));
    }
}
