//! The sampled values, and locating by walking back to them.
//!
//! A node's values are sites of the text. An unsampled node's are those of its predecessor with the
//! least base, each plus one. Every node whose least value is a multiple of the period is sampled,
//! so a walk takes fewer steps than that.

use super::lf::Lf;
use crate::bits::{IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::SectionReader;
use crate::cpu::BURST;
use crate::position::{Node, Site};

pub const ENTRIES: Tag = Tag::new("samples.entries");
pub const LISTS: Tag = Tag::new("samples.lists");

#[derive(Clone, Copy)]
pub struct Samples<'a> {
    pub period: u64,
    /// For each sampled node: twice its only value, or one more than twice the offset of its list.
    pub entries: Ints<'a>,
    /// Lists of several values, each after its length.
    pub lists: Ints<'a>,
}

/// A node's values: those of a sample, some steps further on.
#[derive(Clone, Copy, Default)]
pub struct NodeValues {
    entry: u64,
    steps: u64,
}

impl NodeValues {
    /// The value, if there is just one.
    #[inline(always)]
    pub fn only(self) -> Option<Site> {
        (self.entry & 1 == 0).then_some(Site(self.entry / 2) + self.steps)
    }
}

impl<'a> Samples<'a> {
    pub fn open(file: &SectionReader<'a, '_>, period: u64) -> Result<Self, String> {
        Ok(Self {
            period,
            entries: file.ints(ENTRIES)?,
            lists: file.ints(LISTS)?,
        })
    }

    /// The values of the sampled node with the given rank among them.
    #[inline(always)]
    pub fn get(&self, rank: u64) -> NodeValues {
        let entry = self.entries.get(rank);
        NodeValues { entry, steps: 0 }
    }

    #[inline(always)]
    pub fn len(&self, values: NodeValues) -> u64 {
        match values.only() {
            Some(_) => 1,
            None => {
                let list = values.entry / 2;
                self.lists
                    .get(list)
                    .min(self.lists.len().saturating_sub(list + 1))
            }
        }
    }

    /// Value `i` of the [`Self::len`] values.
    #[inline(always)]
    pub fn nth(&self, values: NodeValues, i: u64) -> Site {
        let listed = || Site(self.lists.get(values.entry / 2 + 1 + i)) + values.steps;
        values.only().unwrap_or_else(listed)
    }

    #[inline(always)]
    pub fn append(&self, values: NodeValues, sites: &mut Vec<Site>) {
        match values.only() {
            Some(site) => sites.push(site),
            None => sites.extend((0..self.len(values)).map(|i| self.nth(values, i))),
        }
    }
}

/// Locates many nodes side by side, so that their cache misses overlap.
#[derive(Default)]
pub struct Locator {
    /// The nodes still walking, each with its place among the results.
    walking: Vec<(Node, usize)>,
    found: Vec<NodeValues>,
}

impl Locator {
    /// The nodes that walk together: few enough for their lines to stay in the cache.
    const WIDTH: usize = 256;

    /// The values of each of `nodes`, none of which is the sink.
    #[inline(always)]
    pub fn locate(
        &mut self,
        lf: &Lf,
        samples: &Samples,
        mut nodes: impl Iterator<Item = Node>,
    ) -> &[NodeValues] {
        self.found.clear();
        loop {
            let done = self.found.len();
            self.walking.clear();
            self.walking
                .extend(nodes.by_ref().take(Self::WIDTH).zip(done..));
            if self.walking.is_empty() {
                return &self.found;
            }
            self.found
                .resize(done + self.walking.len(), NodeValues::default());
            lf.specialized(
                #[inline(always)]
                |lf| self.walk(lf, samples.period),
            );
            for values in &self.found[done..] {
                samples.entries.prefetch(values.entry);
            }
            for values in &mut self.found[done..] {
                values.entry = samples.entries.get(values.entry);
                samples
                    .lists
                    .prefetch((values.entry & 1) * (values.entry / 2));
            }
        }
    }

    /// Takes each walking node back to its sample, and leaves the sample's rank as its entry.
    #[inline(always)]
    fn walk(&mut self, lf: &Lf, period: u64) {
        let (mut left, mut steps) = (self.walking.len(), 0);
        let prefetch = |burst: &[(Node, usize)]| burst.iter().for_each(|it| lf.prefetch(it.0));
        prefetch(&self.walking);
        while left > 0 && steps < period {
            let mut kept = 0;
            for first in (0..left).step_by(BURST) {
                let before = kept;
                for i in first..left.min(first + BURST) {
                    let (node, place) = self.walking[i];
                    if lf.is_sampled(node) {
                        let entry = lf.sample_rank(node);
                        self.found[place] = NodeValues { entry, steps };
                    } else {
                        self.walking[kept] = (lf.step_back(node), place);
                        kept += 1;
                    }
                }
                prefetch(&self.walking[before..kept]);
            }
            (left, steps) = (kept, steps + 1);
        }
    }
}

/// Writes what [`Samples`] reads, node by node.
pub struct SamplesWriter {
    entries: IntPacker,
    lists: IntPacker,
}

impl SamplesWriter {
    /// The lists will have `listed` entries in all, their lengths included.
    pub fn new(text_len: u64, listed: u64) -> Self {
        Self {
            entries: IntPacker::new(2 * text_len.max(listed) + 1),
            lists: IntPacker::new(text_len),
        }
    }

    pub fn push(&mut self, values: &[Site], entries: &mut Vec<u8>, lists: &mut Vec<u8>) {
        if let [only] = values {
            return self.entries.push(entries, 2 * only.0);
        }
        self.entries.push(entries, 2 * self.lists.len() + 1);
        self.lists.push(lists, values.len() as u64);
        values
            .iter()
            .for_each(|&value| self.lists.push(lists, value.0));
    }

    pub fn finish(self, entries: &mut Vec<u8>, lists: &mut Vec<u8>) {
        self.entries.finish(entries);
        self.lists.finish(lists);
    }
}
