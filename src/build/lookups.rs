//! The sections through which a graph is used in place: its segments, links, names and reference.

use super::footprint;
use super::job::Job;
use super::layout::Layout;
use crate::container::{Blob, Sections, Tag};
use crate::graph::{Graph, GraphSize};
use crate::store::links::LinkArrays;
use crate::store::names::{self, StoredNames};
use crate::store::reference::trace_declared;
use crate::store::segments::SegmentArrays;
use crate::{Error, Result};

/// The most that the array of pieces or the table of names takes for a segment, while it is made.
const BYTES_PER_SEGMENT: u64 = 14;

/// Makes them for `graph`, which has this `layout`.
pub fn write(job: &Job, graph: &Graph, layout: &Layout, names: StoredNames) -> Result<Sections> {
    let (text, pieces, mut sections) = (layout.text(), layout.pieces(), Sections::new());
    let mut keep = |arrays: &[(Tag, &[u8])]| {
        Blob::of_all(&job.scratch, arrays.iter().copied()).map(|more| sections.extend(more))
    };
    let count = graph.segment_count() as u64;
    job.memory.check(BYTES_PER_SEGMENT * count)?;
    keep(&[(names::TABLE, &names.table())])?;
    let arrays = SegmentArrays::new(&pieces, count, &graph.unknown).map_err(Error::Internal)?;
    keep(&arrays.sections())?;
    let tiling = graph.tiling();
    let segments = arrays.view(text, pieces, tiling.as_ref());
    keep(&LinkArrays::new(&segments, &graph.links).sections())?;
    let trace = |(): &mut ()| trace_declared(&segments, &graph.paths);
    let declared = (job.memory).load(trace, |()| footprint::peak(&GraphSize::of(graph)))?;
    declared.map_or(Ok(()), |declared| keep(&declared.sections()))?;
    Ok(sections)
}
