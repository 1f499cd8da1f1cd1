//! The size of an index, from a sample of its buckets.
//!
//! The sampled buckets are refined as the build would, with one difference. The graph is not thinned
//! yet, so a start is given up when it explodes. The sites after it are then taken to be thinned.
//! They make no nodes, and count for the copies that thinning would make of them.

use super::sample::{self, SampledBucket};
use super::sections;
use crate::build::junctions::Junctions;
use crate::build::layout::Layout;
use crate::build::leaves::{Leaves, NodeColumns, Start};
use crate::build::refine::{Boundary, Refiner, Visitor};
use crate::build::thin::{AVERAGE_BELOW, Growth};
use crate::build::{Job, footprint};
use crate::graph::Graph;
use crate::graph::haplotypes::Owners;
use crate::position::Site;
use crate::{Result, bits, threads};

/// The bases after an exploding start that are taken to be thinned. It is more than thinning takes
/// at first, to bridge the gaps between the starts of the sample.
const MARGIN: u64 = 256;
/// A region has one more distinct walk for about this many sites, until each haplotype has its own.
const SITES_PER_WALK: u64 = 16;
/// What a site of a copy adds to the index, as measured on a satellite that was thinned throughout.
const COPIED_SITE_BYTES: u64 = 5;
/// The most nodes that are held before they are measured and dropped.
const HELD_NODES: usize = 1 << 16;

/// Forecasts the indexes of one graph.
pub struct Forecaster<'a> {
    job: &'a Job<'a>,
    graph: &'a Graph,
    layout: &'a Layout,
    junctions: Junctions<'a>,
    sample: Vec<SampledBucket>,
}

impl<'a> Forecaster<'a> {
    /// `layout` is that of `graph` with nothing thinned.
    pub fn new(job: &'a Job, graph: &'a Graph, layout: &'a Layout) -> Result<Self> {
        let junctions = Junctions::new(layout.text());
        let sample = sample::draw(job, layout, &junctions)?;
        Ok(Self {
            job,
            graph,
            layout,
            junctions,
            sample,
        })
    }

    /// The size of the index at `order`, after thinning and without haplotypes.
    pub fn bytes(&self, order: u64) -> Result<u64> {
        let (memory, compact) = (&self.job.memory, self.job.options.compact);
        let largest = self
            .sample
            .first()
            .map_or(0, |bucket| bucket.starts.len() as u64);
        let workers = footprint::plan_workers(memory, largest, rayon::current_num_threads())?;
        let (mut exploded, mut thinned) = (Vec::new(), bits::zeros(self.junctions.text.len));
        loop {
            let tools = || Refiner::new(&self.junctions, order, memory);
            let refine =
                |refiner: &mut _, bucket: &_| self.refine(bucket, &thinned, refiner, order);
            let (bytes, new): (Vec<u64>, Vec<Vec<Site>>) =
                threads::share_out(workers, &self.sample, tools, refine)?
                    .into_iter()
                    .unzip();
            if new.iter().all(Vec::is_empty) {
                let fixed = sections::fixed_bytes(self.graph, self.layout, compact);
                let copies = COPIED_SITE_BYTES * self.copied_sites(&thinned);
                return Ok(fixed + bytes.iter().sum::<u64>() + copies);
            }
            exploded.extend(new.concat());
            let growth = Growth {
                graph: self.graph,
                layout: self.layout,
                inside: &vec![false; self.graph.segment_count()],
                order,
                margin: MARGIN,
            };
            thinned = growth.new_sites(&exploded);
            // A start in a long segment is in no margin, and would explode again.
            exploded
                .iter()
                .for_each(|site| bits::set(&mut thinned, site.0, true));
        }
    }

    /// Refines those starts of `bucket` that are not `thinned`. Returns the bytes of its stratum,
    /// and the starts that exploded. If any did, the bytes mean nothing.
    fn refine(
        &self,
        bucket: &SampledBucket,
        thinned: &[u64],
        refiner: &mut Refiner,
        order: u64,
    ) -> Result<(u64, Vec<Site>)> {
        let options = self.job.options;
        // A start's neighbours have about as many walks, so the limit is that on their average. It
        // is divided among the buckets that the start is in.
        let limit = options.max_walks / AVERAGE_BELOW;
        let starts = bucket
            .starts
            .iter()
            .filter(|(site, _)| !bits::get(thinned, site.0));
        let (sites, left): (Vec<_>, _) = starts
            .map(|&(site, buckets)| (site, Some(limit / buckets)))
            .unzip();
        if sites.is_empty() {
            return Ok((0, Vec::new()));
        }
        let mut leaves = Leaves::new(self.layout, order, options.sample_period as u64, None);
        let member = |&site: &Site| (site.0, Start::new(&self.junctions, site));
        leaves.group.extend(sites.iter().map(member));
        let text_len = self.junctions.text.len;
        let mut gauge = Gauge {
            leaves,
            measure: |nodes: &_| sections::node_bytes(nodes, text_len, order, options.compact),
            bytes: 0,
            left,
            exploded: Vec::new(),
        };
        refiner.begin(bucket.prefix, sites.into_iter())?;
        refiner.refine(bucket.prefix.len(), Boundary::default(), &mut gauge)?;
        let bytes = gauge.bytes + (gauge.measure)(&gauge.leaves.finish().0);
        let scale = bucket.stands_for as f64 / bucket.starts.len() as f64;
        Ok(((bytes as f64 * scale) as u64, gauge.exploded))
    }

    /// The sites in thinning's copies, given a bit for each site that is `thinned`.
    fn copied_sites(&self, thinned: &[u64]) -> u64 {
        // Even a graph without paths gets some walks, which cover its links.
        let most_walks = Owners::new(&self.graph.paths).names.len() as u64 + 2;
        let copied = |region: &[u64]| {
            let sites: u64 = region.iter().map(|word| u64::from(word.count_ones())).sum();
            sites * most_walks.min(sites / SITES_PER_WALK)
        };
        thinned.split(|&word| word == 0).map(copied).sum()
    }
}

/// Makes nodes and measures them, until a start explodes. After that it only finds out which others
/// do.
struct Gauge<'a, F> {
    leaves: Leaves<'a>,
    measure: F,
    /// Those of the nodes that `leaves` no longer holds.
    bytes: u64,
    /// For each start, how many more walks it may fork into, or `None` once it has exploded.
    left: Vec<Option<u64>>,
    exploded: Vec<Site>,
}

impl<F: Fn(&NodeColumns) -> u64> Visitor for Gauge<'_, F> {
    type Mark = usize;

    fn origin(&self, start: u32) -> u64 {
        u64::from(start)
    }

    fn fork(&mut self, start: u32, extra: u64) {
        let start = start as usize;
        if let Some(left) = self.left[start] {
            self.left[start] = left.checked_sub(extra);
            if left < extra {
                self.exploded.push(self.leaves.group[start].1.site());
            }
        }
    }

    fn follows(&self, start: u32) -> bool {
        self.left[start as usize].is_some()
    }

    fn open(&mut self) -> usize {
        self.leaves.open()
    }

    fn leaf(&mut self, boundary: Boundary, starts: impl Iterator<Item = u32>) {
        if self.exploded.is_empty() {
            self.leaves.leaf(boundary, starts);
        }
    }

    fn close(&mut self, mark: usize, children: usize, depth: u64) {
        if self.exploded.is_empty() {
            self.leaves.close(mark, children, depth);
            if let Some(nodes) = self.leaves.take_over(HELD_NODES) {
                self.bytes += (self.measure)(&nodes);
            }
        }
    }
}
