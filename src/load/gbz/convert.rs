//! Makes a graph of a GBZ file.

use std::ops::Range;

use super::file::{GbzFile, Metadata};
use super::labels::labels;
use super::records::{self, NodeRecord, Units};
use super::sds::{damaged, expect};
use super::walks::GbzWalks;
use crate::fault::{Fault, Parsed, Quoted, Warnings};
use crate::graph::paths::{GENERIC_SAMPLE, Label, Path, Paths};
use crate::graph::{Graph, GraphSize, Link};
use crate::io::Input;
use crate::load::builder::Builder;
use crate::load::name_table::NameTable;
use crate::load::options::LoadOptions;
use crate::memory::{Grow, collect, filled};
use crate::position::Handle;

/// A step of a path is a whole segment, so such a path can only be told in nodes.
fn partial_segment() -> Fault {
    Fault::invalid(
        "a path starts, ends or turns within a segment that is chopped into several nodes; index \
         the nodes themselves, with `node_ids`",
    )
}

pub fn read(
    input: Input,
    options: &LoadOptions,
    size: &mut GraphSize,
) -> Parsed<(Graph, Warnings)> {
    let mut file = GbzFile::read(input.reader, size)?;
    let (visits, mut builder) = (records::check(&file)?, Builder::default());
    let is_translated = file.segments.len() > 0 && !options.node_ids;
    let nodes = if is_translated {
        segments(&file, &visits, &mut builder)?
    } else {
        let all = 0..visits.len() as u32 / 2;
        let visited = all.filter(|&node| visits[2 * node as usize] > 0);
        collect(visited.map(|node| node..node + 1))?
    };
    let units = Units::new(nodes, file.sequences.len())?;
    add_segments(&file, &units, !is_translated, &mut builder)?;
    file.sequences.bytes = Vec::new();
    let Some((gbwt, ids)) = records::translate(&file, &units, &visits)? else {
        return Err(if is_translated {
            partial_segment()
        } else {
            damaged("a node is visited on one strand only")
        });
    };
    add_links(&file, &units, &mut builder)?;
    drop((std::mem::take(&mut file.records), units, visits));
    let (mut graph, mut warnings) = builder.finish()?;
    let (walks, bases) = GbzWalks::new(gbwt, |segment| graph.segment_len(segment))?;
    let mut lengths = filled(0, file.walks as usize / 2)?;
    for (id, bases) in ids.into_iter().zip(bases) {
        lengths[id] = bases;
    }
    graph.paths.walks = Box::new(walks);
    name_paths(&file.metadata, &lengths, &mut graph.paths, &mut warnings)?;
    Ok((graph, warnings))
}

/// Names the segments that a path visits, and returns their nodes.
fn segments(file: &GbzFile, visits: &[u32], builder: &mut Builder) -> Parsed<Vec<Range<u32>>> {
    let (mut segments, first) = (Vec::new(), file.first_node as usize);
    let is_visited = |id: usize| {
        let visits = id.checked_sub(first).and_then(|node| visits.get(2 * node));
        visits.is_some_and(|&visits| visits > 0)
    };
    let mut names = NameTable::default();
    for (name, ids) in file.segments.iter().zip(file.translation.spans()) {
        let mut in_file = ids.start.max(first)..ids.end.min(first + visits.len() / 2);
        if in_file.any(is_visited) {
            if !ids.clone().all(is_visited) {
                return Err(partial_segment());
            }
            if names.intern(name)? < segments.len() {
                let name = Quoted(name);
                return Err(damaged(format_args!("two segments are named {name}")));
            }
            builder.name_segment(segments.len(), name)?;
            segments.try_push((ids.start - first) as u32..(ids.end - first) as u32)?;
        }
    }
    Ok(segments)
}

/// With `by_id`, each is one node, and is named after it.
fn add_segments(file: &GbzFile, units: &Units, by_id: bool, builder: &mut Builder) -> Parsed {
    let mut sequences = file.sequences.iter().zip(0..).peekable();
    for (segment, nodes) in units.nodes.iter().enumerate() {
        if by_id {
            let id = file.first_node + u64::from(nodes.start);
            builder.name_segment(segment, itoa::Buffer::new().format(id).as_bytes())?;
        }
        while let Some((letters, node)) = sequences.next_if(|(_, node)| *node < nodes.end) {
            if node >= nodes.start {
                builder.push_letters(letters)?;
            }
        }
        expect(builder.open_len() > 0, "a segment has no sequence")?;
        builder.end_segment()?;
    }
    Ok(())
}

/// Each link is in the file in both directions, which have to cancel out.
fn add_links(file: &GbzFile, units: &Units, builder: &mut Builder) -> Parsed {
    let (mut record, mut balance) = (NodeRecord::default(), 0);
    for (bytes, node) in file.records.iter().skip(1).zip((0..).map(Handle)) {
        let Some(from) = units.left(node) else {
            continue;
        };
        record.read(file, bytes)?;
        for to in record
            .edges
            .iter()
            .filter_map(|edge| units.entered(edge.to?))
        {
            if from <= to.flip() {
                builder.link(from, to)?;
            }
            if from != to.flip() {
                let Link { from, to } = Link::new(from, to);
                balance ^= xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&[from.0, to.0]));
            }
        }
    }
    expect(balance == 0, "a link goes one way only")
}

/// Lists the paths that have bases.
fn name_paths(
    metadata: &Metadata,
    lengths: &[u64],
    paths: &mut Paths,
    warnings: &mut Warnings,
) -> Parsed {
    let labels = labels(metadata, lengths, warnings)?.into_iter();
    let kept = labels.zip(lengths).filter(|pair| *pair.1 > 0).enumerate();
    paths.list = collect(kept.map(|(number, (label, _))| Path { label, number }))?;
    paths.reference_samples = metadata.reference_samples.clone();
    let has_generic = (paths.list.iter()).any(|path| matches!(path.label, Label::Named(..)));
    if paths.reference_samples.is_empty() && has_generic && metadata.is_present {
        paths.reference_samples = GENERIC_SAMPLE.into();
    }
    Ok(())
}
