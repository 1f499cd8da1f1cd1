//! Makes a graph of a GBZ file.

use std::ops::Range;

use super::file::GbzFile;
use super::labels::labels;
use super::records::{self, NodeRecord, Units};
use super::sds::{damaged, expect};
use super::walks::GbzWalks;
use crate::fault::{Parsed, Warnings};
use crate::graph::path_log::PathLog;
use crate::graph::paths::{GENERIC_SAMPLE, Label, Path};
use crate::graph::walks::{Steps, Walks};
use crate::graph::{Graph, GraphSize, Link};
use crate::io::Input;
use crate::io::spool::Spool;
use crate::load::builder::Builder;
use crate::load::options::LoadOptions;
use crate::load::split;
use crate::memory::{Grow, filled};
use crate::position::Handle;

pub fn read(
    input: Input,
    options: &LoadOptions,
    size: &mut GraphSize,
) -> Parsed<(Graph, Warnings)> {
    let mut file = GbzFile::read(input.reader, size)?;
    let (visits, mut builder) = (records::check(&file)?, Builder::new());
    let is_translated = file.segments.len() > 0 && !options.node_ids;
    let nodes = if is_translated {
        segments(&file, &visits, &mut builder)?
    } else {
        nodes(&visits)?
    };
    let units = Units::new(nodes, file.sequences.len())?;
    add_segments(&file, &units, !is_translated, &mut builder)?;
    file.sequences.bytes = Vec::new();
    add_links(&file, &units, &mut builder)?;
    let (mut graph, mut warnings) = builder.finish()?;
    let mut lengths = filled(0, file.walks as usize / 2)?;
    if let Some((gbwt, ids)) = records::translate(&file, &units, &visits)? {
        drop((std::mem::take(&mut file.records), units, visits));
        let (walks, bases) = GbzWalks::new(gbwt, |segment| graph.segment_len(segment))?;
        ids.iter()
            .zip(bases)
            .for_each(|(&id, bases)| lengths[id] = bases);
        graph.paths.walks = Box::new(walks);
        name_paths(&file, &lengths, &mut graph)?;
    } else {
        let log = PathLog::new(Spool::new(options.scratch));
        graph.paths.walks = Box::new(expand(&file, (&units, &visits), &graph, log, &mut lengths)?);
        name_paths(&file, &lengths, &mut graph)?;
        split::at_gaps(
            &mut graph,
            &Default::default(),
            options.scratch,
            &mut warnings,
        )?;
    }
    Ok((graph, warnings))
}

/// Each node that a path visits, as a segment.
fn nodes(visits: &[u32]) -> Parsed<Vec<Range<u32>>> {
    let mut nodes = Vec::new();
    for node in (0..visits.len() as u32 / 2).filter(|&node| visits[2 * node as usize] > 0) {
        nodes.try_push(node..node + 1)?;
    }
    Ok(nodes)
}

/// Names the segments that a path visits, and returns their nodes.
fn segments(file: &GbzFile, visits: &[u32], builder: &mut Builder) -> Parsed<Vec<Range<u32>>> {
    let (mut segments, first) = (Vec::new(), file.first_node as usize);
    for (name, ids) in file.segments.iter().zip(file.translation.spans()) {
        let start = ids
            .start
            .checked_sub(first)
            .filter(|&start| start < visits.len() / 2);
        if let Some(start) = start.filter(|start| visits[2 * start] > 0) {
            expect(
                !ids.is_empty() && ids.end - first <= visits.len() / 2,
                "a node is missing",
            )?;
            builder.name_ahead(segments.len(), name)?;
            segments.try_push(start as u32..(ids.end - first) as u32)?;
        }
    }
    Ok(segments)
}

/// With `by_id`, each is one node, and is named after it.
fn add_segments(file: &GbzFile, units: &Units, by_id: bool, builder: &mut Builder) -> Parsed {
    let mut sequences = file.sequences.iter().zip(0..).peekable();
    for nodes in &units.nodes {
        if by_id {
            let id = file.first_node + u64::from(nodes.start);
            builder.name_segment(itoa::Buffer::new().format(id).as_bytes())?;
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

/// Writes out paths that start or end within a segment, and their `lengths`. A path takes each
/// segment that it enters.
fn expand(
    file: &GbzFile,
    (units, visits): (&Units, &[u32]),
    graph: &Graph,
    mut log: PathLog,
    lengths: &mut [u64],
) -> Parsed<PathLog> {
    let singly = Units::new(nodes(visits)?, file.sequences.len())?;
    let translated = records::translate(file, &singly, visits)?;
    let (gbwt, ids) = translated.ok_or_else(|| damaged("a node is visited on one strand only"))?;
    let (walks, _) = GbzWalks::new(gbwt, |_| 1)?;
    for (path, id) in ids.into_iter().enumerate() {
        let mut steps = Steps::new(walks.walk(path, false));
        while let Some(step) = steps.next()? {
            let node = singly.nodes[step.segment()].start as usize;
            if let Some(step) = units.entered(Handle::new(node, step.is_reverse())) {
                lengths[id] += graph.segment_len(step.segment());
                log.push(step)?;
            }
        }
        log.end(Label::plain(String::new()))?;
    }
    Ok(log)
}

/// Lists the paths that have bases.
fn name_paths(file: &GbzFile, lengths: &[u64], graph: &mut Graph) -> Parsed {
    let paths = &mut graph.paths;
    for (label, _) in labels(&file.metadata, lengths)?
        .into_iter()
        .zip(lengths)
        .filter(|pair| *pair.1 > 0)
    {
        let number = paths.list.len();
        paths.list.try_push(Path { label, number })?;
    }
    paths
        .reference_samples
        .clone_from(&file.metadata.reference_samples);
    let has_generic = paths
        .list
        .iter()
        .any(|path| matches!(path.label, Label::Named(..)));
    if paths.reference_samples.is_empty() && has_generic && file.metadata.is_present {
        paths.reference_samples = GENERIC_SAMPLE.into();
    }
    Ok(())
}
