//! About how many bytes the sections of an index take.

use crate::bits::width_of;
use crate::build::encode::lcp_coding;
use crate::build::layout::Layout;
use crate::build::leaves::{NodeColumns, flags};
use crate::build::{filter, words};
use crate::graph::{Graph, Names};
use crate::index::lcp::LcpWriter;
use crate::index::repeats;

/// For finding a segment's piece and its place on the reference, and again for finding its name.
const SEGMENT_BYTES: u64 = 6;

/// What is the same at any order: the graph, the table, and what only buys speed.
pub fn fixed_bytes(graph: &Graph, layout: &Layout, compact: bool) -> u64 {
    let (sites, lookup) = (
        layout.arrays.len,
        SEGMENT_BYTES * graph.segment_count() as u64,
    );
    let names = match &graph.names {
        Names::Numbered { .. } => 0,
        Names::Listed { bytes, .. } => bytes.len() as u64 + lookup,
    };
    let site_bits = u64::from(width_of(sites));
    let table = (1 << (2 * words::table_k(sites))) * (site_bits + 4) / 8;
    let anchors = sites / 16 * (site_bits + 7) / 8;
    let for_speed = 8 * (filter::words_for(sites) + repeats::words_for(sites)) + anchors;
    layout.stored_bytes() + lookup + names + table + if compact { 0 } else { for_speed }
}

/// What some nodes take in the LF lines, the LCP array, the counts and the samples.
pub fn node_bytes(columns: &NodeColumns, text_len: u64, order: u64, compact: bool) -> u64 {
    let nodes = columns.lcp.len() as u64;
    // A packed line takes half a byte a node, but not every line can be packed.
    let lines = if compact { nodes * 3 / 5 } else { nodes };
    let (mut codes, mut escapes) = (Vec::new(), Vec::new());
    let mut writer = LcpWriter::new(nodes, lcp_coding(compact, order, text_len));
    writer.extend(&columns.lcp, &mut codes, &mut escapes);
    writer.finish(&mut codes, &mut escapes);
    let lcp_and_counts = (codes.len() + escapes.len() + columns.extras.len()) as u64;
    let their_directories = nodes / 10;
    let is_sampled = |node: &&u8| **node & flags::SAMPLED != 0;
    let entries = columns.flags.iter().filter(is_sampled).count() as u64 + columns.listed;
    let samples = entries * u64::from(width_of(2 * text_len)) / 8;
    lines + lcp_and_counts + their_directories + samples
}
