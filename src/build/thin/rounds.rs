//! Thinning round after round, until no start explodes.
//!
//! Each round lays out the graph with the regions so far, and looks for exploding starts in that
//! text. Regions only grow, so the rounds come to an end. A graph that needs no thinning takes one
//! round.

use super::detect;
use super::growth::Growth;
use super::unfold::Unfolding;
use crate::build::layout::{Layout, arrange};
use crate::build::{Job, footprint};
use crate::graph::{Graph, GraphSize};
use crate::position::{Handle, Site};
use crate::store::facts::Region;
use crate::{Error, Result, bits};

/// The margin of each round: how many bases from an exploding start on are thinned. The last holds
/// for all later rounds. The first is small, so that little is thinned where little is enough.
const MARGINS: [u64; 3] = [32, 96, 256];
/// Copies of up to this many bases are worth no warning, however small the graph.
const FEW_COPIED_BASES: u64 = 1 << 20;

/// Lays out the graph with nothing thinned, if the whole build is likely to fit.
pub fn lay_out(job: &Job, graph: &Graph) -> Result<Layout> {
    lay_out_copies(job, graph, &Unfolding::default(), || arrange(graph))
}

/// The same with the copies of `unfolding`. `arranged` gives the order of the segments.
fn lay_out_copies(
    job: &Job,
    graph: &Graph,
    unfolding: &Unfolding,
    arranged: impl FnOnce() -> Result<Vec<Handle>>,
) -> Result<Layout> {
    let _step = job.progress.step("laying out the graph");
    let held = GraphSize::of(graph).bytes();
    footprint::check_layout(&job.memory, &unfolding.size(graph), held)?;
    Ok(Layout::new(graph, unfolding, arranged()?))
}

/// Thins the graph as far as it has to be, starting from its `layout` with nothing thinned. Returns
/// the last layout and the thinned regions.
pub fn thin(job: &Job, graph: &Graph, mut layout: Layout) -> Result<(Layout, Vec<Region>)> {
    let mut unfolding = Unfolding::default();
    // For each segment, whether it is thinned.
    let mut inside = vec![false; graph.segment_count()];
    let (mut round, mut warned) = (0, false);
    loop {
        let mut growth = Growth {
            graph,
            layout: &layout,
            inside: &inside,
            order: job.order,
            margin: MARGINS[round.min(MARGINS.len() - 1)].min(job.order),
        };
        let starts = detect::exploding_starts(job, &growth, unfolding.widest_entry())?;
        let mut new = growth.new_sites(&starts);
        if bits::all_ones(&new).next().is_none() {
            // This margin thins nothing new, so try as far as a walk is ever followed.
            growth.margin = job.order;
            new = growth.new_sites(&starts);
        }
        if bits::all_ones(&new).next().is_none() {
            // No start explodes, or all that could be thinned for those that do is thinned already.
            return Ok((layout, unfolding.regions(graph)));
        }
        let pieces = layout.pieces();
        bits::all_ones(&new)
            .map(Site)
            .for_each(|site| inside[pieces.position(site).segment().rank()] = true);
        // Arranging the segments afresh would go through all paths again.
        let arranged = layout.arranged(graph.segment_count() as u64);
        drop((layout, new));
        let thinning = job.progress.step("thinning");
        unfolding = Unfolding::new(graph, inside.clone(), &job.memory)?;
        drop(thinning);
        if job.options.exact {
            return Err(too_complex(graph, &unfolding.regions(graph)));
        }
        let copied = unfolding.size(graph).bases - graph.bases.len();
        if !warned && copied > graph.bases.len().max(FEW_COPIED_BASES) {
            warned = true;
            (job.progress.warn)(&format!(
                "thinning copies its regions for each haplotype, which adds {copied} bases or more \
                 to the graph's {}; a lower `order` or a higher `max_walks` thins less, and may \
                 build much faster",
                graph.bases.len()
            ));
        }
        layout = lay_out_copies(job, graph, &unfolding, || Ok(arranged))?;
        round += 1;
    }
}

/// The error for a build with `exact`, which names the first few of the `regions` that need
/// thinning.
fn too_complex(graph: &Graph, regions: &[Region]) -> Error {
    const NAMED: usize = 5;
    let name = |segment: u64| graph.names.get(segment as usize);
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
        "in {}; leave out `exact` to thin it there, or raise `max_walks`",
        named.join(", ")
    );
    Error::TooComplex { regions }
}
