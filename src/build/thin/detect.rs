//! Finding the starts that explode: those from which refinement follows more walks than the budget.
//!
//! Many walks alone are harmless, because refinement stops once a start is told apart. They cost
//! only where different starts share their labels. So the starts with more walks than the budget,
//! which are few and the only ones that can explode, are refined against each other on a meter.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::build::Job;
use crate::build::buckets::MAX_PREFIX;
use crate::build::layout::Layout;
use crate::build::refine::{Boundary, Refiner, Visitor};
use crate::build::words::{Junctions, Speller, Word, log4};
use crate::text::BLOCK;
use crate::{Result, bits};

/// The suspects are refined in groups with a common prefix, of about 4^8 each.
const GROUP_SCALE: u64 = 8;

/// The exploding starts, in order. They depend on the layout, the order and the budget alone.
pub fn exploding_starts(job: &Job, layout: &Layout) -> Result<Vec<u64>> {
    let junctions = Junctions::new(layout.text());
    let (order, budget) = (job.order(), job.options.max_walks);
    let suspects = suspects(&junctions, order, budget);
    let count: u64 = suspects
        .iter()
        .map(|word| u64::from(word.count_ones()))
        .sum();
    let prefix_len = (log4(count) + 1)
        .saturating_sub(GROUP_SCALE)
        .clamp(1, MAX_PREFIX as u64);
    let mut exploding = Vec::new();
    for base in 0..4 {
        let mut entries = Vec::new();
        let mut speller = Speller::new(&junctions, prefix_len);
        let sites = suspects
            .iter()
            .zip(0..)
            .flat_map(|(&word, i)| bits::ones(word).map(move |bit| 64 * i + bit));
        for site in sites.filter(|&site| junctions.text.base(site) == base) {
            let words = speller.words(site).unwrap_or_default();
            if entries.capacity() - entries.len() < words.len() {
                let more = words.len().max(entries.len() / 4).max(count as usize / 8);
                job.memory.check((more * size_of::<Entry>()) as u64)?;
                entries.reserve_exact(more);
            }
            let whole = words.iter().filter(|word| word.len() == prefix_len);
            entries.extend(whole.map(|&word| Entry::new(word, words.len(), site)));
        }
        entries.par_sort_unstable();
        let groups: Vec<&[Entry]> = entries.chunk_by(|a, b| a.bases() == b.bases()).collect();
        let largest = groups
            .iter()
            .map(|group| group.len() as u64)
            .max()
            .unwrap_or(0);
        let workers = job
            .memory
            .plan_workers(largest, rayon::current_num_threads())?;
        let refine = |worker: usize| {
            let mut refiner = Refiner::new(&junctions, order);
            let groups = groups.iter().skip(worker).step_by(workers);
            let found = groups.flat_map(|group| meter(&mut refiner, group, prefix_len, budget));
            found.collect::<Vec<_>>()
        };
        exploding.par_extend((0..workers).into_par_iter().flat_map_iter(refine));
    }
    exploding.sort_unstable();
    exploding.dedup();
    Ok(exploding)
}

/// A prefix of a suspect (16 bits), the number of its prefixes (8 bits, capped), and its site.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    fn new(prefix: Word, prefixes: usize, site: u64) -> Self {
        Self(prefix.bases() | (prefixes.min(0xff) as u64) << 40 | site)
    }

    fn bases(self) -> u64 {
        self.0 >> 48 << 48
    }

    fn prefixes(self) -> u64 {
        self.0 >> 40 & 0xff
    }

    fn site(self) -> u64 {
        self.0 & ((1 << 40) - 1)
    }
}

/// The walks that each start of a group may still fork into. A start that overdraws is dropped.
struct Meter(Vec<Option<u64>>);

impl Visitor for Meter {
    type Mark = ();

    fn origin(&self, start: u32) -> u64 {
        u64::from(start)
    }

    fn fork(&mut self, start: u32, extra: u64) {
        let left = &mut self.0[start as usize];
        *left = left.and_then(|left| left.checked_sub(extra));
    }

    fn follows(&self, start: u32) -> bool {
        self.0[start as usize].is_some()
    }

    fn open(&mut self) {}
    fn leaf(&mut self, _: Boundary, _: impl Iterator<Item = u32>) {}
    fn close(&mut self, (): (), _: usize, _: u64) {}
}

/// Refines one group, and returns the starts that explode. A start with several prefixes divides
/// its budget among them.
fn meter(refiner: &mut Refiner, group: &[Entry], prefix_len: u64, budget: u64) -> Vec<u64> {
    let mut meter = Meter(
        group
            .iter()
            .map(|entry| Some(budget / entry.prefixes()))
            .collect(),
    );
    refiner.begin(
        Word::new(group[0].bases(), prefix_len),
        group.iter().map(|entry| entry.site()),
    );
    refiner.refine(prefix_len, Boundary::default(), &mut meter);
    let overdrawn = group.iter().zip(meter.0).filter(|(_, left)| left.is_none());
    overdrawn.map(|(entry, _)| entry.site()).collect()
}

/// Marks the sites with more than `budget` walks of `order` bases.
fn suspects(junctions: &Junctions, order: u64, budget: u64) -> Vec<u64> {
    let text = &junctions.text;
    let blocks = text.len.div_ceil(BLOCK);
    let marks: Vec<AtomicU64> = (0..blocks).map(|_| AtomicU64::new(0)).collect();
    let is_fork = |site| junctions.contains(site) && text.successors(site).nth(1).is_some();
    let tools = || (BinaryHeap::new(), Vec::new());
    (0..blocks)
        .into_par_iter()
        .for_each_init(tools, |(heads, upstream), block| {
            for fork in junctions.in_block(block).filter(|&site| is_fork(site)) {
                // The sites that can only lead to this fork have its walks, but for the last bases.
                let burst = steps_to_burst(junctions, fork, order - 1, budget, heads);
                upstream.extend(burst.map(|steps| (fork, order - 1 - steps)));
                while let Some((site, slack)) = upstream.pop() {
                    marks[(site / 64) as usize].fetch_or(1 << (site % 64), Relaxed);
                    let before = text
                        .predecessors(site)
                        .filter(|&(site, _)| slack > 0 && !is_fork(site));
                    upstream.extend(before.map(|(site, _)| (site, slack - 1)));
                }
            }
        });
    marks.into_iter().map(AtomicU64::into_inner).collect()
}

/// Walks that have taken some steps to reach a junction, and how many there are of them.
type Heads = BinaryHeap<Reverse<(u64, u64, u64)>>;

/// The fewest steps, if at most `most`, after which there are more than `budget` walks from `fork`.
fn steps_to_burst(
    junctions: &Junctions,
    fork: u64,
    most: u64,
    budget: u64,
    heads: &mut Heads,
) -> Option<u64> {
    heads.clear();
    heads.push(Reverse((0, fork, 1)));
    let mut total = 1u64;
    while let Some(Reverse((steps, site, mut walks))) = heads.pop() {
        while heads
            .peek()
            .is_some_and(|next| (next.0.0, next.0.1) == (steps, site))
        {
            walks += heads.pop()?.0.2;
        }
        for (way, (next, _)) in junctions.text.successors(site).enumerate() {
            total += if way > 0 { walks } else { 0 };
            if total > budget {
                return Some(steps + 1);
            }
            let run = junctions.run(next);
            if steps + 1 + run < most {
                heads.push(Reverse((steps + 1 + run, next + run, walks)));
            }
        }
    }
    None
}
