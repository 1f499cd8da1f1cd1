//! Where the visits of a draft come from, and where those of each source begin.

/// The number of sources in a new block. A block is split when it has grown to twice as many.
const BLOCK: usize = 256;

/// Consecutive sources with the sum of their visits, which lets a search pass them at once.
struct SourceBlock {
    sources: Vec<(u32, u64)>,
    visits: u64,
}

/// Each source with the number of its visits, sorted by source: those of `blocks`, and then those
/// of `last`. Only a handle with hundreds of links has blocks.
#[derive(Default)]
pub struct VisitSources {
    blocks: Vec<SourceBlock>,
    last: Vec<(u32, u64)>,
    len: usize,
    visits: u64,
}

impl VisitSources {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl Iterator<Item = &(u32, u64)> {
        let blocks = self.blocks.iter().flat_map(|block| &block.sources);
        blocks.chain(&self.last)
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
        self.last.clear();
        (self.len, self.visits) = (0, 0);
    }

    /// Counts `count` more visits from `source`, and returns the visits from lesser sources.
    #[inline]
    pub fn add(&mut self, source: u32, count: u64) -> u64 {
        let ends_before = |sources: &[(u32, u64)]| sources.last().is_some_and(|it| it.0 < source);
        let (mut rank, mut before) = (self.blocks.len(), self.visits);
        // The sources of one turn come in order, so most go at the end.
        if ends_before(&self.last) {
            self.last.push((source, count));
            self.len += 1;
        } else {
            rank = (self.blocks).partition_point(|block| ends_before(&block.sources));
            before = self.blocks[..rank].iter().map(|block| block.visits).sum();
            let sources = self.blocks.get_mut(rank).map_or(&mut self.last, |block| {
                block.visits += count;
                &mut block.sources
            });
            let at = sources.partition_point(|known| known.0 < source);
            before += visits(&sources[..at]);
            match sources.get_mut(at) {
                Some(known) if known.0 == source => known.1 += count,
                _ => {
                    sources.insert(at, (source, count));
                    self.len += 1;
                }
            }
        }
        self.visits += count;
        self.balance(rank);
        before
    }

    /// Splits block `rank` if it has too many sources. The rank after the last stands for `last`.
    #[inline]
    fn balance(&mut self, rank: usize) {
        let size = BLOCK.max(self.blocks.len());
        let block = self.blocks.get_mut(rank);
        let sources = block.map_or(&mut self.last, |block| &mut block.sources);
        if sources.len() >= 2 * size {
            let sources = Vec::from_iter(sources.drain(..size));
            let visits = visits(&sources);
            if let Some(back) = self.blocks.get_mut(rank) {
                back.visits -= visits;
            }
            self.blocks.insert(rank, SourceBlock { sources, visits });
        }
    }
}

fn visits(sources: &[(u32, u64)]) -> u64 {
    sources.iter().map(|source| source.1).sum()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn sums_equal_those_of_a_plain_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut sources, mut plain) = (VisitSources::default(), BTreeMap::new());
        for round in 0..3000 {
            let source = if rng.bool() { round } else { rng.u32(..=round) };
            let before: u64 = plain.range(..source).map(|(_, count)| count).sum();
            assert_eq!(sources.add(source, 2), before);
            *plain.entry(source).or_default() += 2;
        }
        assert!(sources.blocks.len() > 3 && sources.len() == plain.len());
        assert!(sources.iter().copied().eq(plain));
    }
}
