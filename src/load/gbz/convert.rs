//! Turns the nodes and paths of a GBZ into a graph.

use std::io::Read;
use std::ops::Range;

use ::gbz::{GBWT, GBZ, Orientation};
use simple_sds::serialize::Serialize;

use super::labels::{labels, printable};
use super::layout::{self, damaged};
use super::panics;
use crate::graph::paths::{GENERIC_SAMPLE, Label};
use crate::graph::{Graph, GraphSize};
use crate::io::fault::{Fault, Warnings};
use crate::io::grow::{Grow, filled};
use crate::io::{Input, memory};
use crate::load::builder::Builder;
use crate::load::split;
use crate::position::Handle;

/// With `node_ids`, the nodes are the segments even if the file has a translation.
pub fn read(
    input: Input,
    node_ids: bool,
    size: &mut GraphSize,
) -> Result<(Graph, Warnings), Fault> {
    let (mut graph, mut warnings) = panics::contain(|| convert(input.reader, node_ids, size))
        .unwrap_or_else(|| Err(damaged("its parts contradict each other")))?;
    split::at_gaps(&mut graph, &Default::default(), &mut warnings)?;
    Ok((graph, warnings))
}

fn convert(
    reader: impl Read,
    node_ids: bool,
    size: &mut GraphSize,
) -> Result<(Graph, Warnings), Fault> {
    let (bytes, loaded_bytes) = layout::checked_copy(reader, size)?;
    memory::admit_and_try(loaded_bytes)?;
    let gbz = GBZ::load(&mut &bytes[..]).map_err(damaged)?;
    drop(bytes);

    let node_count = (gbz.max_node() + 1).saturating_sub(gbz.min_node());
    let nodes = filled(None, node_count)?;
    let mut converter = Converter {
        gbz: &gbz,
        nodes,
        builder: Builder::new(),
    };
    converter.segments(node_ids)?;
    converter.links()?;
    converter.paths()?;
    converter.builder.finish()
}

/// Where a node lies in its segment.
#[derive(Clone, Copy)]
struct NodeSpot {
    segment: Handle,
    is_first: bool,
    is_last: bool,
}

struct Converter<'a> {
    gbz: &'a GBZ,
    /// From the least node on.
    nodes: Vec<Option<NodeSpot>>,
    builder: Builder,
}

impl Converter<'_> {
    fn segments(&mut self, node_ids: bool) -> Result<(), Fault> {
        let gbz = self.gbz;
        match gbz.segment_iter().filter(|_| !node_ids) {
            Some(mut segments) => {
                segments.try_for_each(|segment| self.segment(segment.name, segment.nodes))
            }
            None => gbz.node_iter().try_for_each(|node| {
                self.segment(itoa::Buffer::new().format(node).as_bytes(), node..node + 1)
            }),
        }
    }

    fn segment(&mut self, name: &[u8], nodes: Range<usize>) -> Result<(), Fault> {
        self.builder.name_segment(name)?;
        let segment = Handle::new(self.builder.segment_count(), false);
        for node in nodes.clone() {
            let letters = self
                .gbz
                .sequence(node)
                .ok_or_else(|| damaged("a node is missing"))?;
            self.builder.push_letters(letters)?;
            let (is_first, is_last) = (node == nodes.start, node + 1 == nodes.end);
            self.nodes[node - self.gbz.min_node()] = Some(NodeSpot {
                segment,
                is_first,
                is_last,
            });
        }
        if self.builder.open_len() == 0 {
            return Err(damaged("a segment has no sequence"));
        }
        self.builder.end_segment().map(drop)
    }

    /// The handle that a step onto `node` enters, unless the step stays within a segment.
    fn entered(&self, node: usize, orientation: Orientation) -> Result<Option<Handle>, Fault> {
        let index = node.checked_sub(self.gbz.min_node());
        let node = index.and_then(|index| *self.nodes.get(index)?);
        let node = node.ok_or_else(|| damaged("a path visits a missing node"))?;
        Ok(match orientation {
            Orientation::Forward => node.is_first.then_some(node.segment),
            Orientation::Reverse => node.is_last.then_some(node.segment.flip()),
        })
    }

    fn links(&mut self) -> Result<(), Fault> {
        for node in self.gbz.node_iter() {
            for orientation in [Orientation::Forward, Orientation::Reverse] {
                let Some(from) = self.entered(node, orientation.flip())?.map(Handle::flip) else {
                    continue;
                };
                for (next, orientation) in
                    self.gbz.successors(node, orientation).into_iter().flatten()
                {
                    // Each link is there in both directions.
                    if let Some(to) = self
                        .entered(next, orientation)?
                        .filter(|to| from <= to.flip())
                    {
                        self.builder.link(from, to)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn paths(&mut self) -> Result<(), Fault> {
        // Damage can close a path into a cycle.
        let mut steps_left = AsRef::<GBWT>::as_ref(self.gbz).len();
        let mut lengths = Vec::new();
        for id in 0..self.gbz.paths() {
            let (mut path, mut bases) = (self.builder.paths.begin(), 0);
            for (node, orientation) in self
                .gbz
                .path(id, Orientation::Forward)
                .into_iter()
                .flatten()
            {
                steps_left = steps_left
                    .checked_sub(1)
                    .ok_or_else(|| damaged("a path does not end"))?;
                if let Some(step) = self.entered(node, orientation)? {
                    self.builder.paths.push_step(&mut path, step)?;
                    bases += self.builder.segment_len(step.segment());
                }
            }
            lengths.try_push(bases)?;
            self.builder.paths.end(path, Label::plain(String::new()))?;
        }

        let paths = &mut self.builder.paths;
        let labels = labels(self.gbz, &lengths)?.into_iter().zip(lengths);
        for (path, (label, _)) in paths.list.iter_mut().zip(labels.filter(|pair| pair.1 > 0)) {
            path.label = label;
        }
        paths.reference_samples = printable(&self.gbz.reference_sample_names(false).join(" "));
        let has_generic = paths
            .list
            .iter()
            .any(|path| matches!(path.label, Label::Named(..)));
        if paths.reference_samples.is_empty() && has_generic && self.gbz.has_metadata() {
            paths.reference_samples = GENERIC_SAMPLE.into();
        }
        Ok(())
    }
}
