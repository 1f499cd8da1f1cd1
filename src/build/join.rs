//! Finishing the top of the trie, above the buckets.
//!
//! A bucket is refined without a look at its neighbours. So its first node still lacks its LCP value and
//! its share of the counts, and buckets that are single nodes with equal values have yet to be merged.

use super::leaves::flags;
use super::refine::Boundary;
use super::subtrees::{Forest, Subtree};
use crate::container::Blob;
use crate::{Result, varint};

/// A subtree in its place in the whole trie.
#[derive(Clone, Copy)]
pub struct Branch<'a> {
    pub subtree: &'a Subtree,
    columns: &'a Blob,
    boundary: Boundary,
}

/// One of a branch's [`NodeColumns`](super::leaves::NodeColumns).
#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Lcp,
    Flags,
    Extras,
    Samples,
}

impl Branch<'_> {
    /// Reads a column into `out`, with the boundary before the first node filled in.
    pub fn read(&self, column: Column, out: &mut Vec<u8>) -> Result<()> {
        let (bounds, shared) = (self.subtree.bounds(), self.boundary.shared);
        out.clear();
        if column == Column::Extras && shared > 0 {
            varint::push(out, shared);
        }
        self.columns
            .append(bounds[column as usize]..bounds[column as usize + 1], out)?;
        match column {
            Column::Lcp => out[0] = self.boundary.lcp,
            Column::Flags if shared > 0 => out[0] |= flags::SHARED,
            _ => {}
        }
        Ok(())
    }

    /// The file that holds the columns.
    pub fn source(&self) -> &str {
        self.columns.name()
    }
}

/// All nodes of the index, in order: the sink, then those of the branches.
pub struct Trie<'a> {
    /// The bases after which some walk ends, one a bit.
    pub sink_bases: u8,
    pub branches: Vec<Branch<'a>>,
}

impl<'a> Trie<'a> {
    /// Joins the forests of all shards, which come in order.
    pub fn new(forests: &'a [Forest]) -> Self {
        let branches = |forest: &'a Forest| {
            forest.subtrees.iter().map(|subtree| Branch {
                subtree,
                columns: &forest.columns,
                boundary: Boundary::default(),
            })
        };
        let all: Vec<Branch> = forests.iter().flat_map(branches).collect();
        let tips = all
            .iter()
            .map(|branch| branch.subtree.prefix())
            .filter(|word| word.len() == 1);
        let mut trie = Self {
            sink_bases: tips.fold(0, |bases, word| bases | 1 << word.rank(1)),
            branches: Vec::with_capacity(all.len()),
        };
        if !all.is_empty() {
            trie.descend(&all, Boundary::default());
        }
        trie
    }

    fn descend(&mut self, branches: &[Branch<'a>], boundary: Boundary) {
        let [first, .., last] = branches else {
            return self.branches.push(Branch {
                boundary,
                ..branches[0]
            });
        };
        let depth = first.subtree.prefix().common(last.subtree.prefix());
        let prefix = |branch: &Branch| branch.subtree.prefix().prefix(depth + 1);
        let (mark, mut inherited) = (self.branches.len(), Some(boundary));
        for child in branches.chunk_by(|a, b| prefix(a) == prefix(b)) {
            let shared = child
                .iter()
                .map(|branch| branch.subtree.shared[depth as usize])
                .sum();
            self.descend(
                child,
                inherited.take().unwrap_or(Boundary {
                    lcp: depth as u8,
                    shared,
                }),
            );
        }
        // A key can be shorter than the buckets' prefixes.
        let digest = self.branches[mark].subtree.digest;
        let alike = |branch: &Branch| branch.subtree.nodes == 1 && branch.subtree.digest == digest;
        if self.branches[mark..].iter().all(alike) {
            self.branches.truncate(mark + 1);
        }
    }

    /// The sum of some figure of the branches.
    pub fn total(&self, figure: impl Fn(&Subtree) -> u64) -> u64 {
        self.branches
            .iter()
            .map(|branch| figure(branch.subtree))
            .sum()
    }

    pub fn nodes(&self) -> u64 {
        1 + self.total(|subtree| subtree.nodes)
    }

    /// The branches whose keys begin with `base`, and the rank of their first node.
    pub fn under(&self, base: usize) -> (&[Branch<'a>], u64) {
        let before = |base| {
            self.branches
                .partition_point(|branch| branch.subtree.prefix().rank(1) < base)
        };
        let skipped = self.branches[..before(base)]
            .iter()
            .map(|branch| branch.subtree.nodes);
        (
            &self.branches[before(base)..before(base + 1)],
            1 + skipped.sum::<u64>(),
        )
    }
}
