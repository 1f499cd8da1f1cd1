//! Thinning: dropping walks where, and only where, there are too many to index.
//!
//! A region is a connected set of segments shorter than the order. Its links are replaced by
//! separate copies of the paths and haplotypes through it, and of enough further walks to cover
//! every link. Regions grow until no start explodes, or none can be helped any more.

mod detect;
mod suspects;
mod unfold;

use rustc_hash::FxHashMap;
pub use unfold::Unfolding;

use super::Job;
use super::layout::Layout;
use crate::graph::Graph;
use crate::index::sections::Region;
use crate::{Error, Result};

/// How far downstream of an exploding start a region reaches, round by round. The last holds for
/// all later rounds.
const MARGINS: [u64; 3] = [32, 96, 256];

/// Lays out the graph, thinned as far as it has to be.
pub fn lay_out(job: &Job, graph: &Graph) -> Result<(Layout, Vec<Region>)> {
    let _step = job.progress.step("looking for complex regions");
    let mut unfolding = Unfolding::default();
    let mut inside = vec![false; graph.segment_count()];
    let mut round = 0;
    loop {
        job.memory.check_layout(graph, &unfolding)?;
        let layout = Layout::new(graph, &unfolding);
        crate::io::memory::release();
        let mut growth = Growth {
            graph,
            layout: &layout,
            inside: &inside,
            order: job.order(),
            margin: MARGINS[round.min(MARGINS.len() - 1)].min(job.order()),
        };
        let starts = detect::exploding_starts(job, &growth, unfolding.widest_entry())?;
        if growth.new_sites(&starts).next().is_none() {
            growth.margin = job.order();
        }
        let new: Vec<u64> = growth.new_sites(&starts).collect();
        if new.is_empty() {
            return Ok((layout, unfolding.regions(graph)));
        }
        let pieces = layout.pieces();
        new.into_iter()
            .for_each(|site| inside[pieces.position(site).segment().rank()] = true);
        drop(layout);
        unfolding = Unfolding::new(graph, inside.clone(), &job.memory)?;
        if job.options.exact {
            return Err(too_complex(graph, &unfolding.regions(graph)));
        }
        round += 1;
    }
}

/// For each site that has been reached, the most that was left of a margin there.
type Seen = FxHashMap<u64, u64>;

/// How the regions grow in one round.
struct Growth<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    inside: &'a [bool],
    order: u64,
    margin: u64,
}

impl Growth<'_> {
    /// The sites within the margin after `starts`, on both strands, whose segments are thinned for
    /// their sake and were not before.
    fn new_sites(&self, starts: &[u64]) -> impl Iterator<Item = u64> + use<'_> {
        self.further_sites(starts, &mut Seen::default())
    }

    /// Those of [`Self::new_sites`] that no earlier call with `seen` has given, and maybe more.
    fn further_sites(
        &self,
        starts: &[u64],
        seen: &mut Seen,
    ) -> impl Iterator<Item = u64> + use<'_> {
        let (text, pieces) = (self.layout.text(), self.layout.pieces());
        let (mut sites, mut frontier) = (Vec::new(), starts.to_vec());
        for left in (1..=self.margin).rev() {
            frontier.retain(|&site| {
                let before = seen.entry(site).or_default();
                std::mem::replace(before, left.max(*before)) < left
            });
            sites.extend(&frontier);
            let next = frontier.iter().flat_map(|&site| text.successors(site));
            frontier = next.map(|(site, _)| site).collect();
        }
        let is_new = move |&site: &u64| {
            let segment = pieces.position(site).segment().rank();
            // No walk as long as the order crosses a longer segment, so it multiplies nothing.
            !self.inside[segment] && self.graph.segment_len(segment) < self.order
        };
        sites
            .into_iter()
            .filter(is_new)
            .flat_map(move |site| [site, text.flip(site)])
    }
}

fn too_complex(graph: &Graph, regions: &[Region]) -> Error {
    const NAMED: usize = 5;
    let name = |segment: u64| {
        let mut name = Vec::new();
        graph.names.push_to(segment as usize, &mut name);
        String::from_utf8_lossy(&name).into_owned()
    };
    let describe = |region: &Region| {
        let (first, last) = (name(region.first_segment), name(region.last_segment));
        format!(
            "the region of segments {first} to {last} ({} bp)",
            region.bases
        )
    };
    let mut named: Vec<String> = regions.iter().take(NAMED).map(describe).collect();
    if regions.len() > NAMED {
        named.push(format!("{} more", regions.len() - NAMED));
    }
    let regions = format!(
        "in {}; leave out --exact to thin it there, or raise --max-walks",
        named.join(", ")
    );
    Error::TooComplex { regions }
}
