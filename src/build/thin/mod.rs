//! Thinning: dropping walks where, and only where, there are too many to index.
//!
//! A region is a connected set of segments shorter than the order. Its links are replaced by
//! separate copies of the paths and haplotypes through it, and of enough further walks to cover
//! every link. Regions grow until no start explodes, or none can be helped any more.

mod detect;
mod unfold;

use rustc_hash::FxHashSet;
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
        let starts = detect::exploding_starts(job, &layout)?;
        let mut grown = false;
        while !grown && !starts.is_empty() {
            let margin = MARGINS[round.min(MARGINS.len() - 1)].min(job.order());
            grown = grow(&mut inside, graph, &layout, &starts, margin, job.order());
            round += 1;
            if round >= MARGINS.len() {
                break;
            }
        }
        if !grown {
            return Ok((layout, unfolding.regions(graph)));
        }
        drop(layout);
        unfolding = Unfolding::new(graph, inside.clone())?;
        if job.options.exact {
            return Err(too_complex(graph, &unfolding.regions(graph)));
        }
    }
}

/// Marks the short segments within `margin` bases after `starts`. Returns whether any is new.
fn grow(
    inside: &mut [bool],
    graph: &Graph,
    layout: &Layout,
    starts: &[u64],
    margin: u64,
    order: u64,
) -> bool {
    let (text, pieces) = (layout.text(), layout.pieces());
    let mut seen: FxHashSet<u64> = starts.iter().copied().collect();
    let (mut frontier, mut grown) = (starts.to_vec(), false);
    for _ in 0..margin {
        for &site in &frontier {
            let segment = pieces.position(site).segment().rank();
            let span = graph.span(segment);
            // No walk as long as the order crosses a longer segment, so it multiplies nothing.
            if span.end - span.start < order {
                grown |= !std::mem::replace(&mut inside[segment], true);
            }
        }
        let next = frontier.iter().flat_map(|&site| text.successors(site));
        frontier = next
            .map(|(site, _)| site)
            .filter(|&site| seen.insert(site))
            .collect();
    }
    grown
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
