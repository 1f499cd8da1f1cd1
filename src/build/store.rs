//! The graph's sections of the index: writing them, and reading the text back.

use super::Job;
use super::layout::{Layout, TextArrays};
use super::part::Sections;
use crate::bits::IntPacker;
use crate::graph::{Graph, Names};
use crate::index::sections::{self as tags, GraphFacts, Region};
use crate::io::container::Tag;
use crate::io::{Blob, Stage};
use crate::store::packed;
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
        order: job.order(),
        budget: job.options.max_walks,
        sample_period: job.options.sample_period as u64,
        table_k: super::table_k(text.len),
        text_len: text.len,
        bases: graph.bases.len(),
        segments: graph.segment_count() as u64,
        links: graph.links.len() as u64,
        paths: graph.paths.len() as u64,
        first_name,
    };
    let name_bounds = IntPacker::pack(names.len() as u64, name_bounds.iter().copied());
    let unknown: Vec<[u64; 2]> = graph
        .unknown
        .iter()
        .map(|run| [run.start, run.end])
        .collect();
    let arrays: [(Tag, &[u8]); _] = [
        (tags::GRAPH_FACTS, bytemuck::bytes_of(&facts)),
        (tags::REGIONS, bytemuck::cast_slice(regions)),
        (tags::NAMES, names),
        (tags::NAME_BOUNDS, &name_bounds),
        (tags::UNKNOWN, bytemuck::cast_slice(&unknown)),
        (tags::BASES, bytemuck::cast_slice(&text.bases)),
        (tags::STOPS, bytemuck::cast_slice(&text.stops)),
        (tags::JUMP_DIRECTORY, &text.jump_directory),
        (tags::JUMPS, &text.jumps),
        (tags::PIECE_MARKS, bytemuck::cast_slice(&layout.piece_marks)),
        (tags::PIECE_DIRECTORY, &layout.piece_directory),
        (tags::PIECE_STARTS, &layout.piece_starts),
        (tags::PIECE_HANDLES, &layout.piece_handles),
    ];
    let encoded = |encode: fn(&Graph, &mut Stage) -> std::io::Result<()>| {
        let mut stage = Stage::new(scratch)?;
        encode(graph, &mut stage).map_err(|error| scratch.error(error))?;
        stage.finish()
    };
    let mut sections = Sections::new();
    for (tag, bytes) in arrays {
        sections.push((tag, Blob::of(scratch, bytes)?));
    }
    sections.push((
        tags::LINKS,
        encoded(|graph, stage| packed::encode_links(graph, stage))?,
    ));
    sections.push((
        tags::PATHS,
        encoded(|graph, stage| packed::encode_paths(graph, stage))?,
    ));
    Ok((facts, sections))
}

/// A hash of the contents of `sections`.
pub fn fingerprint(sections: &Sections) -> u64 {
    let checksums: Vec<u64> = sections.iter().map(|(_, blob)| blob.checksum).collect();
    xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&checksums))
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
            .ok_or_else(|| Error::index(source, tags::misfit(tag)))
    };
    let (bases, stops) = (find(tags::BASES)?, find(tags::STOPS)?);
    let (directory, jumps) = (find(tags::JUMP_DIRECTORY)?, find(tags::JUMPS)?);
    job.memory
        .check_encoding(facts, bases.len + stops.len + directory.len + jumps.len)?;
    Ok(TextArrays {
        len: facts.text_len,
        bases: bases.load()?,
        stops: stops.load()?,
        jump_directory: directory.load()?,
        jumps: jumps.load()?,
    })
}
