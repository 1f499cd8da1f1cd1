//! A record of the GBWT that still takes visits.

use rustc_hash::FxHashMap;

use crate::graph::gbwt::Run;
use crate::varint;

/// The runs in a block, which is split when it has twice as many.
const BLOCK: usize = 256;

/// Consecutive runs, with their visits summed so that an insertion can pass them at once.
struct Block {
    runs: Vec<Run>,
    visits: u64,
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

/// A record without its edges' offsets. Its neighbours are numbers that mean nothing here.
#[derive(Default)]
pub struct Draft {
    /// Where visits came from and how many did, in the order of the visits.
    sources: Vec<(u32, u64)>,
    /// Where each edge leads, and how many visits take it.
    pub edges: Vec<(u32, u64)>,
    /// The runs: most records have few, and all of them in `last`.
    blocks: Vec<Block>,
    last: Vec<Run>,
    pub visits: u64,
}

/// Where new visits went among those that leave by their edge.
pub struct Inserted {
    pub place: u64,
    /// Whether that was after all the others.
    pub is_last: bool,
}

impl Draft {
    pub fn runs(&self) -> impl Iterator<Item = Run> {
        let blocks = self.blocks.iter().flat_map(|block| &block.runs);
        blocks.chain(&self.last).copied()
    }

    /// Whether reading and writing it costs much more than an insertion.
    pub fn is_large(&self) -> bool {
        !self.blocks.is_empty() || self.sources.len() + self.edges.len() + self.last.len() > BLOCK
    }

    /// Counts `count` more visits from `source`, and returns where all of those from it begin.
    pub fn admit(&mut self, source: u32, count: u64) -> u64 {
        let rank = self.sources.partition_point(|known| known.0 < source);
        match self.sources.get_mut(rank) {
            Some(known) if known.0 == source => known.1 += count,
            _ => self.sources.insert(rank, (source, count)),
        }
        self.sources[..rank].iter().map(|known| known.1).sum()
    }

    /// Inserts `len` visits at `place`, all of which leave for `target`.
    #[inline]
    pub fn insert(&mut self, mut place: u64, len: u64, target: u32) -> Inserted {
        let edge = self.edges.iter().position(|edge| edge.0 == target);
        let edge = edge.unwrap_or_else(|| {
            self.edges.push((target, 0));
            self.edges.len() - 1
        });
        let (run, others) = (Run { edge, len }, self.edges[edge].1);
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

    /// Splits block `rank`, or the last runs, if they have grown too many.
    #[inline]
    fn balance(&mut self, rank: usize) {
        let runs = self
            .blocks
            .get_mut(rank)
            .map_or(&mut self.last, |block| &mut block.runs);
        if runs.len() >= 2 * BLOCK {
            let front = Block::new(runs.drain(..BLOCK).collect());
            if let Some(back) = self.blocks.get_mut(rank) {
                *back = Block::new(std::mem::take(&mut back.runs));
            }
            self.blocks.insert(rank, front);
        }
    }

    /// Appends the draft to `out`, with its neighbours as differences from its `own` number.
    pub fn write(&self, own: u32, out: &mut Vec<u8>) {
        let near = |other: u32| varint::zigzag((other.wrapping_sub(own) as i32).into());
        for neighbours in [&self.sources, &self.edges] {
            varint::push(out, neighbours.len() as u64);
            for &(other, count) in neighbours {
                varint::push(out, near(other));
                varint::push(out, count);
            }
        }
        if self.edges.len() > 1 {
            for run in self.runs() {
                varint::push(out, run.len * self.edges.len() as u64 + run.edge as u64);
            }
        }
    }

    /// Becomes what [`Self::write`] wrote at the front of `bytes`, and returns the size of that.
    /// No bytes at all are a record without visits.
    pub fn read(&mut self, own: u32, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        let mut take = || varint::take(&mut rest).unwrap_or(0);
        for neighbours in [&mut self.sources, &mut self.edges] {
            neighbours.clear();
            for _ in 0..take() {
                neighbours.push((own.wrapping_add(varint::unzigzag(take()) as u32), take()));
            }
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

/// Adds `run` at the end of `runs`.
#[inline]
fn append(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.edge == run.edge => last.len += run.len,
        _ => runs.push(run),
    }
}

/// Inserts `new` before visit `place` of `runs`, and returns the earlier visits with its edge.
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
            let (place, len, target) = (rng.usize(..=plain.len()), rng.usize(1..3), rng.u32(..4));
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
