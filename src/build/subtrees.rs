//! Refining buckets into subtrees of the trie of keys.
//!
//! A worker sorts one bucket's words and goes down their trie. A word with one start is a leaf at once.
//! Where several starts have the same word, the [`Refiner`] follows them further through the text.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::Job;
use super::buckets::{Buckets, Item, MAX_PREFIX, Pass};
use super::filter;
use super::footprint::Passes;
use super::junctions::Junctions;
use super::layout::Layout;
use super::leaves::{Leaves, NodeColumns};
use super::refine::{Boundary, Refiner, Visitor};
use super::words::Word;
use crate::container::{Blob, Stage};
use crate::index::repeats::{self, RepeatMarks};
use crate::{Error, Result, threads};

/// The nodes under one bucket's prefix, or under a shorter word that ends at a tip.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Subtree {
    pub prefix: u64,
    pub nodes: u64,
    /// Where its [`NodeColumns`] are, one after another, and the sizes of the last two.
    pub offset: u64,
    pub extras_len: u64,
    pub samples_len: u64,
    pub listed: u64,
    /// If it is a single node, a digest of the values.
    pub digest: [u64; 2],
    /// For each depth above it, its share of the `R` of the child that it is in.
    pub shared: [u64; MAX_PREFIX],
}

impl Subtree {
    pub fn prefix(&self) -> Word {
        Word(self.prefix)
    }

    /// Where its columns start, and where the last one ends.
    pub fn bounds(&self) -> [u64; 5] {
        let mut end = self.offset;
        [0, self.nodes, self.nodes, self.extras_len, self.samples_len].map(|len| {
            end = end.saturating_add(len);
            end
        })
    }
}

/// The items whose text is prefetched together: few enough for it to stay in the cache.
const PREFETCHED: usize = 512;

/// One thread's tools.
struct BucketRefiner<'a> {
    layout: &'a Layout,
    junctions: &'a Junctions<'a>,
    buckets: &'a Buckets<'a>,
    refiner: Refiner<'a>,
    leaves: Leaves<'a>,
}

impl BucketRefiner<'_> {
    /// Sorts a bucket into `items`: by a few more bases while gathering it, then run by run.
    fn sort(&self, pass: &Pass, bucket: usize, items: &mut Vec<Item>) {
        let size = self.buckets.size(bucket);
        let bits = (size.max(2).ilog2() + 1).min(16);
        let digit =
            |item: &Item| (item.key << (2 * self.buckets.prefix_len) >> (64 - bits)) as usize;
        let mut next = vec![0u32; 1 << bits];
        pass.bucket(bucket)
            .flatten()
            .for_each(|item| next[digit(item)] += 1);
        let mut end = 0;
        for next in &mut next {
            end += std::mem::replace(next, end);
        }
        items.clear();
        items.resize(size as usize, Item::default());
        for item in pass.bucket(bucket).flatten() {
            let next = &mut next[digit(item)];
            items[*next as usize] = *item;
            *next += 1;
        }
        for run in items.chunk_by_mut(|a, b| digit(a) == digit(b)) {
            run.sort_unstable_by_key(|item| item.key);
        }
    }

    /// Refines sorted items, which share a bucket's prefix or are all one shorter word.
    fn subtree(&mut self, items: &[Item]) -> Result<(Subtree, NodeColumns)> {
        let mut shared = [0; MAX_PREFIX];
        for item in items
            .iter()
            .filter(|item| item.shared_at() < self.buckets.prefix_len)
        {
            shared[item.shared_at() as usize] += 1;
        }
        self.descend(items, Boundary::default(), false)?;
        let (columns, digest) = self.leaves.finish();
        let subtree = Subtree {
            prefix: items[0].word().prefix(self.buckets.prefix_len).0,
            nodes: columns.lcp.len() as u64,
            offset: 0,
            extras_len: columns.extras.len() as u64,
            samples_len: columns.samples.len() as u64,
            listed: columns.listed,
            digest: bytemuck::cast(digest.unwrap_or(0)),
            shared,
        };
        Ok((subtree, columns))
    }

    /// Goes down the trie of the items' words, and on through the graph where words are equal.
    fn descend(&mut self, items: &[Item], boundary: Boundary, mut prefetched: bool) -> Result<()> {
        let (first, last) = (items[0], items[items.len() - 1]);
        if items.iter().rev().all(|item| item.start == first.start) {
            self.leaves.push(boundary, std::iter::once(first.start));
            return Ok(());
        }
        if first.word() == last.word() {
            if !prefetched {
                self.prefetch(items);
            }
            return self.refine(items, boundary);
        }
        let depth = first.word().common(last.word());
        if !prefetched && items.len() <= PREFETCHED {
            self.prefetch(items);
            prefetched = true;
        }
        let (mark, mut inherited, mut children) = (self.leaves.open(), Some(boundary), 0);
        let mut rest = items;
        while let Some(eldest) = rest.first() {
            let prefix = eldest.word().prefix(depth + 1);
            // The greatest key with that prefix; or with that word, if it ends here.
            let limit = if prefix.len() > depth {
                prefix.0 | !0 >> (2 * depth + 2)
            } else {
                prefix.0 | 0xff
            };
            let (mut size, mut shared) = (0, 0);
            for item in rest.iter().take_while(|item| item.key <= limit) {
                size += 1;
                shared += u64::from(item.shared_at() == depth);
            }
            let boundary = inherited.take().unwrap_or(Boundary {
                lcp: depth as u8,
                shared,
            });
            match &rest[..size] {
                [only] => self.leaves.push(boundary, std::iter::once(only.start)),
                child => self.descend(child, boundary, prefetched)?,
            }
            rest = &rest[size..];
            children += 1;
        }
        self.leaves.close(mark, children, depth);
        Ok(())
    }

    /// Starts to load the text around the items that their words do not tell apart.
    fn prefetch(&self, items: &[Item]) {
        let groups = || {
            items
                .chunk_by(|a, b| a.word() == b.word())
                .filter(|group| group.len() > 1)
        };
        let sites = || groups().flatten().map(|item| item.start.site());
        sites().for_each(|site| self.junctions.prefetch(site));
        sites().for_each(|site| {
            self.junctions
                .text
                .prefetch_jumps(site + self.junctions.run(site))
        });
    }

    /// Refines items with one word.
    fn refine(&mut self, items: &[Item], boundary: Boundary) -> Result<()> {
        let word = items[0].word();
        if word.len() < self.buckets.word_len {
            self.leaves
                .push(boundary, items.iter().map(|item| item.start));
            return Ok(());
        }
        let group = &mut self.leaves.group;
        group.clear();
        group.extend(
            items
                .iter()
                .map(|item| (self.layout.origin(item.start.site()), item.start)),
        );
        if !self.layout.families.is_empty() {
            group.sort_unstable();
        }
        self.refiner
            .begin(word, group.iter().map(|(_, start)| start.site()))?;
        self.refiner.refine(word.len(), boundary, &mut self.leaves)
    }
}

/// The subtrees of some buckets, in order, and their columns.
pub struct Forest {
    pub subtrees: Vec<Subtree>,
    pub columns: Blob,
    /// The marks of repeats that these nodes call for.
    pub marks: Option<Blob>,
}

/// Refines the buckets of shard `index` out of `shards`. `plan` divides that work, given the number
/// of items in all those buckets and in the largest.
pub fn refine(
    job: &Job,
    layout: &Layout,
    (index, shards): (usize, usize),
    plan: impl FnOnce(u64, u64) -> Result<Passes>,
) -> Result<Forest> {
    let junctions = Junctions::new(layout.text());
    junctions.use_huge_pages();
    let counting = job.progress.step("counting walks");
    let buckets = Buckets::new(layout, &junctions, job.order, rayon::current_num_threads());
    drop(counting);
    let share = buckets.share(index, shards);
    let sizes = || share.clone().map(|bucket| buckets.size(bucket));
    let (total, largest) = (sizes().sum(), sizes().max().unwrap_or(0));
    if largest > u64::from(u32::MAX) {
        let regions = "where over four billion of them begin with the same bases".into();
        return Err(Error::TooComplex { regions });
    }
    let (text_len, mut marks) = (junctions.text.len, None);
    if !job.options.compact {
        job.memory.check(8 * repeats::words_for(text_len))?;
        marks = Some(RepeatMarks::new(&layout.barren, filter::k_for(text_len)));
    }
    let plan = plan(total, largest)?;

    let bar = job.progress.bar("refining", total);
    let output = Mutex::new((Vec::new(), Stage::new(&job.scratch)?));
    let keep = |(mut subtree, columns): (Subtree, NodeColumns)| {
        let (subtrees, stage) = &mut *threads::lock(&output);
        subtree.offset = stage.len();
        subtrees.push(subtree);
        let columns = [columns.lcp, columns.flags, columns.extras, columns.samples];
        columns.iter().try_for_each(|column| stage.put(column))
    };
    let worker = || BucketRefiner {
        layout,
        junctions: &junctions,
        buckets: &buckets,
        refiner: Refiner::new(&junctions, job.order, &job.memory),
        leaves: Leaves::new(
            layout,
            job.order,
            job.options.sample_period as u64,
            marks.as_ref(),
        ),
    };
    let mut pass = Pass::default();
    for range in buckets.passes(share.clone(), plan.items) {
        buckets.fill(&mut pass, range.clone(), plan.items);
        // Largest first, so that the threads finish together.
        let queue = by_size(&buckets, range);
        let refine = |(worker, items): &mut (BucketRefiner, Vec<Item>), &bucket: &usize| {
            worker.sort(&pass, bucket, items);
            let len = |item: &Item| item.word().len().min(buckets.prefix_len);
            items
                .chunk_by(|a, b| len(a) == len(b))
                .try_for_each(|items| keep(worker.subtree(items)?))?;
            bar.inc(items.len() as u64);
            Ok(())
        };
        threads::share_out(plan.workers, &queue, || (worker(), Vec::new()), refine)?;
    }
    let (mut subtrees, stage) = output.into_inner().unwrap_or_else(PoisonError::into_inner);
    subtrees.sort_unstable_by_key(|subtree| subtree.prefix);
    let columns = stage.finish()?;
    let marks = marks
        .map(|marks| Blob::of(&job.scratch, &marks.into_words()))
        .transpose()?;
    Ok(Forest {
        subtrees,
        columns,
        marks,
    })
}

fn by_size(buckets: &Buckets, range: Range<usize>) -> Vec<usize> {
    let mut queue: Vec<usize> = range.collect();
    queue.sort_by_cached_key(|&bucket| std::cmp::Reverse(buckets.size(bucket)));
    queue
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::{BuildOptions, thin};
    use crate::load::testing::gfa;
    use crate::testing::SILENT;

    #[test]
    fn several_passes_give_the_bytes_of_one() {
        let graph = gfa(concat!(
            include_str!("../../testdata/example.gfa"),
            include_str!("../../testdata/thinning.gfa")
        ));
        for max_walks in [2, 1 << 14] {
            let options = BuildOptions {
                order: 16,
                max_walks,
                ..BuildOptions::default()
            };
            let job = Job::new(&options, SILENT).unwrap();
            let whole = thin::lay_out(&job, &graph).unwrap();
            let (layout, regions) = thin::thin(&job, &graph, whole).unwrap();
            assert_eq!(regions.is_empty(), max_walks > 2);
            let bytes = |passes: u64, workers| {
                let plan = |total, largest: u64| {
                    assert!(largest < total / 4);
                    let items = largest.max(total / passes);
                    Ok(Passes { items, workers })
                };
                let forest = refine(&job, &layout, (0, 1), plan).unwrap();
                let mut bytes = Vec::new();
                for subtree in forest.subtrees {
                    let [start, .., end] = subtree.bounds();
                    bytes.extend(bytemuck::bytes_of(&Subtree {
                        offset: 0,
                        ..subtree
                    }));
                    forest.columns.append(start..end, &mut bytes).unwrap();
                }
                bytes
            };
            let in_one = bytes(1, 1);
            assert!(in_one.len() > 8000);
            assert!(bytes(2, 1) == in_one && bytes(5, 3) == in_one && bytes(1000, 2) == in_one);
        }
    }
}
