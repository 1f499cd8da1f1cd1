//! The graph's sections of the index: writing them, and reading the text back.

use xxhash_rust::xxh3::Xxh3;

use super::job::Job;
use super::layout::{Layout, TextArrays};
use super::{footprint, lookups};
use crate::bits::{IntPacker, Ints};
use crate::container::sections::misfit;
use crate::container::{Blob, Sections, Tag};
use crate::graph::{Graph, Names, Paths};
use crate::store::facts::{GRAPH_FACTS, GraphFacts, REGIONS, Region};
use crate::store::graph::NODE_IDS;
use crate::store::names::{self, StoredNames};
use crate::store::text::sites;
use crate::store::tiling;
use crate::{Error, Result};

/// Writes everything that does not depend on refinement.
pub fn write(
    job: &Job,
    graph: &Graph,
    layout: &Layout,
    regions: &[Region],
) -> Result<(GraphFacts, Sections)> {
    let (first_name, names, name_bounds): (_, &[u8], &[u64]) = match &graph.names {
        Names::Numbered { first } => (*first, &[], &[]),
        Names::Listed { bytes, bounds } => (0, bytes, bounds),
    };
    let (scratch, text) = (&job.scratch, &layout.arrays);
    let facts = GraphFacts {
        order: job.order,
        max_walks: job.options.max_walks,
        sample_period: job.options.sample_period as u64,
        table_k: super::words::table_k(text.len),
        text_len: text.len,
        bases: graph.bases.len(),
        segments: graph.segment_count() as u64,
        links: graph.links.len() as u64,
        paths: graph.paths.list.len() as u64,
        first_name,
        compact: job.options.compact.into(),
    };
    let name_bounds = IntPacker::pack(names.len() as u64, name_bounds.iter().copied());
    let arrays: [(Tag, &[u8]); _] = [
        (GRAPH_FACTS, bytemuck::bytes_of(&facts)),
        (REGIONS, bytemuck::cast_slice(regions)),
        (names::BYTES, names),
        (names::BOUNDS, &name_bounds),
    ];
    let tiling = tiling::TAGS
        .into_iter()
        .zip(graph.tiling.iter().flatten().map(Vec::as_slice));
    let node_ids = job.options.node_ids.then_some((NODE_IDS, &[][..]));
    let arrays = arrays.into_iter().chain(layout.sections()).chain(tiling);
    let mut sections = Blob::of_all(scratch, arrays.chain(node_ids))?;
    let bounds = Ints::parse(&name_bounds).expect("they were just packed");
    let names = StoredNames {
        first: first_name,
        bytes: names,
        bounds,
    };
    sections.extend(lookups::write(job, graph, layout, names)?);
    Ok((facts, sections))
}

/// A hash of the contents of `sections`, and of the names of `paths`. Their steps are left out, so
/// that no shard but the first has to go through them again.
pub fn fingerprint(sections: &Sections, paths: &Paths) -> u64 {
    let mut hash = Xxh3::new();
    for (_, blob) in sections {
        hash.update(&blob.checksum.to_le_bytes());
    }
    for path in paths.all() {
        let (name, start) = path.label.locus();
        hash.update(name.as_bytes());
        hash.update(&start.to_le_bytes());
    }
    hash.digest()
}

/// Reads the text back from the sections of `source`, if the rest of the build fits beside it.
pub fn read_text(
    job: &Job,
    facts: &GraphFacts,
    sections: &Sections,
    source: &str,
) -> Result<TextArrays> {
    let find = |tag| {
        let section = sections.iter().find(|section| section.0 == tag);
        section
            .map(|section| &section.1)
            .ok_or_else(|| Error::index(source, misfit(tag)))
    };
    let (bases, stops) = (find(sites::BASES)?, find(sites::STOPS)?);
    let (directory, jumps) = (find(sites::JUMP_DIRECTORY)?, find(sites::JUMPS)?);
    footprint::check_encoding(
        &job.memory,
        facts,
        bases.len + stops.len + directory.len + jumps.len,
    )?;
    Ok(TextArrays {
        len: facts.text_len,
        bases: bases.load()?,
        stops: stops.load()?,
        jump_directory: directory.load()?,
        jumps: jumps.load()?,
    })
}
