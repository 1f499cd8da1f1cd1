//! Streaming the nodes into the index's structures. Each structure is one pass, and they run side
//! by side.

use super::Job;
use super::join::{Branch, Column, Trie};
use super::leaves::flags;
use super::words::log4;
use crate::container::mapping::Passing;
use crate::container::{Blob, Sections, Stage};
use crate::index::counts::{self, CountsWriter};
use crate::index::lcp::{self, Coding, LcpWriter};
use crate::index::lf::{self, LINE_NODES, Lf, LfWriter, Line, Overflow, PackedLine};
use crate::index::samples::{self, SamplesWriter};
use crate::index::view::{INDEX_FACTS, IndexFacts};
use crate::index::{filter, table};
use crate::position::Site;
use crate::store::facts::GraphFacts;
use crate::{Error, Result, bits, varint};

/// The sections that hold the nodes of `trie`. `filter` makes the filter's k and its section.
pub fn encode(
    job: &Job,
    graph: &GraphFacts,
    trie: &Trie,
    filter: impl FnOnce() -> Result<(u64, Blob)> + Send,
) -> Result<Sections> {
    let coding = lcp_coding(graph.compact != 0, graph.order, graph.text_len);
    let filter = || match graph.compact {
        0 => filter(),
        _ => Ok((0, Blob::of::<u64>(&job.scratch, &[])?)),
    };
    let ((edges, filter), (lcp, (counts, samples))) = rayon::join(
        || rayon::join(|| encode_edges(job, graph, trie), filter),
        || {
            let others = || {
                rayon::join(
                    || encode_counts(job, graph, trie),
                    || encode_samples(job, graph, trie),
                )
            };
            rayon::join(|| encode_lcp(job, trie, coding), others)
        },
    );
    let ((edges, lf), (filter_k, filter)) = (edges?, filter?);
    let facts = IndexFacts {
        nodes: trie.nodes(),
        edges,
        lcp_floor: coding.floor.into(),
        lcp_sparse: coding.sparse.into(),
        filter_k,
    };
    let facts = (INDEX_FACTS, Blob::of(&job.scratch, &[facts])?);
    Ok([
        vec![facts],
        lf,
        vec![(filter::WORDS, filter)],
        samples?,
        counts?,
        lcp?,
    ]
    .concat())
}

pub fn lcp_coding(compact: bool, order: u64, text_len: u64) -> Coding {
    let floor = if compact {
        // What seeds of the default length need stays, and so does the reach.
        (order - 2).min(18)
    } else {
        // Codes then go from a few bases below the typical key to ten above it.
        log4(text_len).saturating_sub(3)
    } as u8;
    Coding {
        floor,
        sparse: compact,
    }
}

fn inconsistent(source: &str) -> Error {
    Error::index(source, "the refined nodes do not fit together")
}

/// Goes through the nodes that begin with one base, as the predecessors that edges lead from.
struct Predecessors<'a> {
    branches: std::slice::Iter<'a, Branch<'a>>,
    lcp: Vec<u8>,
    next: usize,
    /// The LCP value between the current node and the one after.
    after: u8,
}

impl<'a> Predecessors<'a> {
    fn new(branches: &'a [Branch<'a>]) -> Result<Self> {
        let mut nodes = Self {
            branches: branches.iter(),
            lcp: Vec::new(),
            next: 0,
            after: 0,
        };
        nodes.advance()?;
        Ok(nodes)
    }

    /// Moves to the next node, and returns the length of its key without the first base.
    #[inline(always)]
    fn advance(&mut self) -> Result<u8> {
        if self.next == self.lcp.len() {
            self.refill()?;
        }
        let before = std::mem::replace(&mut self.after, self.lcp[self.next]);
        self.next += 1;
        Ok(before.max(self.after))
    }

    fn refill(&mut self) -> Result<()> {
        self.next = 0;
        match self.branches.next() {
            Some(branch) => branch.read(Column::Lcp, &mut self.lcp)?,
            None => self.lcp = vec![0],
        }
        Ok(())
    }
}

/// Finds the edges in one scan of the nodes, from their LCP values and their predecessors' bases.
///
/// The edges with one base, say G, come from the nodes that begin with G, in the order of both ends.
/// So each edge is either from the same predecessor as the one before, or the *first* from the next.
/// It is from the same if the two nodes' keys agree on all of that predecessor's key after the G, that
/// is, if no LCP value between the two is less than that length:
///
/// ```text
/// node      LCP   least   edge with G
/// TAA        0            from GT, whose key has 1 more base: needed = 1
/// TAC        2      2
/// TG         1      1     least >= needed, so from GT again
/// ```
fn encode_edges(job: &Job, graph: &GraphFacts, trie: &Trie) -> Result<(u64, Sections)> {
    let under: [_; 4] = std::array::from_fn(|base| trie.under(base));
    let predecessors = under
        .iter()
        .map(|(branches, _)| Predecessors::new(branches));
    let mut predecessors = predecessors.collect::<Result<Vec<_>>>()?;
    let (mut writer, mut lines) = (
        LfWriter::new(under.map(|(_, rank)| rank)),
        Stage::new(&job.scratch)?,
    );
    // Per base: the least LCP value since its last edge, and the length that decides the next edge.
    let (mut least, mut needed) = ([0i16; 4], [i16::MAX; 4]);
    let mut edges = 0;
    let mut add = |lcp: &[u8], flags: &[u8]| {
        for (&lcp, &flags) in lcp.iter().zip(flags) {
            least = least.map(|least| least.min(i16::from(lcp)));
            for base in bits::ones(u64::from(flags & flags::BASES)).map(|base| base as usize & 3) {
                let first = least[base] < needed[base];
                if first {
                    needed[base] = i16::from(predecessors[base].advance()?);
                }
                writer.edge(base, first);
                edges += 1;
            }
            // A base that has just had an edge starts afresh: `| 0xff` gives the greatest LCP value.
            least = std::array::from_fn(|base| least[base] | (i16::from(flags >> base & 1) * 0xff));
            writer.end_node(
                flags & flags::SAMPLED != 0,
                |base| least[base] < needed[base],
                &mut lines.buffer,
            );
        }
        lines.spill()
    };
    add(&[0], &[trie.sink_bases])?;
    let (mut lcp, mut flags) = (Vec::new(), Vec::new());
    for branch in &trie.branches {
        branch.read(Column::Lcp, &mut lcp)?;
        branch.read(Column::Flags, &mut flags)?;
        add(&lcp, &flags)?;
    }
    writer.finish(&mut lines.buffer);
    if writer.next_predecessors() != [under[1].1, under[2].1, under[3].1, trie.nodes()] {
        return Err(inconsistent(
            trie.branches.first().map_or("the graph", Branch::source),
        ));
    }
    let lines = lines.finish()?;
    let table = encode_table(job, graph, trie.nodes(), &lines, &writer)?;
    let mut sections = match graph.compact {
        0 => vec![(lf::LINES, lines)],
        _ => pack_lines(job, lines, &writer.overflow)?,
    };
    sections.extend([
        (
            lf::SUPERBLOCKS,
            Blob::of(&job.scratch, &writer.superblocks)?,
        ),
        (lf::OVERFLOWS, Blob::of(&job.scratch, &writer.overflow)?),
        (table::ENTRIES, table),
    ]);
    Ok((edges, sections))
}

/// Packs the plain `lines` in pairs, unless so many pairs are irregular that nothing is saved.
fn pack_lines(job: &Job, lines: Blob, overflow: &[Overflow]) -> Result<Sections> {
    const PAIR: usize = size_of::<[Line; 2]>();
    const CHUNK: u64 = 1 << 20;
    let (mut packed, mut plain) = (Stage::new(&job.scratch)?, Stage::new(&job.scratch)?);
    let mut chunk = Vec::new();
    for start in (0..lines.len).step_by(CHUNK as usize) {
        chunk.clear();
        lines.append(start..lines.len.min(start + CHUNK), &mut chunk)?;
        chunk.resize(chunk.len().next_multiple_of(PAIR), 0);
        for pair in chunk.chunks(PAIR) {
            let line = PackedLine::new(&bytemuck::pod_read_unaligned(pair), overflow);
            let line = line.unwrap_or_else(|| {
                let rank = plain.len() / size_of::<Line>() as u64;
                plain.buffer.extend_from_slice(pair);
                PackedLine::irregular(rank)
            });
            packed.buffer.extend_from_slice(bytemuck::bytes_of(&line));
        }
        packed.spill()?;
        plain.spill()?;
    }
    if packed.len() + plain.len() >= lines.len {
        return Ok(vec![(lf::LINES, lines)]);
    }
    Ok(vec![
        (lf::PACKED, packed.finish()?),
        (lf::LINES, plain.finish()?),
    ])
}

fn encode_table(
    job: &Job,
    graph: &GraphFacts,
    nodes: u64,
    lines: &Blob,
    writer: &LfWriter,
) -> Result<Blob> {
    /// The nodes, at a byte each, that may be resident at a time.
    const WINDOW: u64 = (1 << 16) * LINE_NODES;
    let lines = Passing::new(&lines.file).map_err(|error| job.scratch.error(error))?;
    let lf = Lf {
        nodes,
        packed: &[],
        lines: bytemuck::cast_slice(lines.bytes()),
        superblocks: &writer.superblocks,
        overflow: &writer.overflow,
    };
    let mut window = 0;
    let table = table::build(&lf, graph.table_k, |node| {
        if std::mem::replace(&mut window, node.0 / WINDOW) != window {
            lines.release();
        }
    });
    Blob::of(&job.scratch, &table)
}

fn encode_lcp(job: &Job, trie: &Trie, coding: Coding) -> Result<Sections> {
    let (mut codes, mut escapes) = (Stage::new(&job.scratch)?, Stage::new(&job.scratch)?);
    let (mut writer, mut lcp) = (LcpWriter::new(trie.nodes(), coding), Vec::new());
    writer.extend(&[0], &mut codes.buffer, &mut escapes.buffer);
    for branch in &trie.branches {
        branch.read(Column::Lcp, &mut lcp)?;
        writer.extend(&lcp, &mut codes.buffer, &mut escapes.buffer);
        codes.spill()?;
        escapes.spill()?;
    }
    let (directory, minima) = writer.finish(&mut codes.buffer, &mut escapes.buffer);
    Ok(vec![
        (lcp::CODES, codes.finish()?),
        (lcp::ESCAPES, escapes.finish()?),
        (lcp::DIRECTORY, Blob::of(&job.scratch, &directory)?),
        (lcp::MINIMA, Blob::of(&job.scratch, &minima)?),
    ])
}

fn encode_counts(job: &Job, graph: &GraphFacts, trie: &Trie) -> Result<Sections> {
    let (mut directory, mut tokens) = (Stage::new(&job.scratch)?, Stage::new(&job.scratch)?);
    // A token takes at most two bytes more than its value, and each branch may gain one.
    let most_tokens = trie.total(|subtree| 3 * subtree.extras_len + 12);
    let mut writer = CountsWriter::new(most_tokens.max(graph.text_len + 1));
    writer.push(0, 0, &mut directory.buffer, &mut tokens.buffer);
    let (mut flags, mut extras) = (Vec::new(), Vec::new());
    for branch in &trie.branches {
        branch.read(Column::Flags, &mut flags)?;
        branch.read(Column::Extras, &mut extras)?;
        let mut extras = &extras[..];
        for &flags in &flags {
            let mut entry = |flag| {
                if flags & flag == 0 {
                    Some(0)
                } else {
                    varint::take(&mut extras)
                }
            };
            let entries = entry(flags::SHARED).zip(entry(flags::EXTRA));
            let (shared, extra) = entries.ok_or_else(|| inconsistent(branch.source()))?;
            writer.push(shared, extra, &mut directory.buffer, &mut tokens.buffer);
        }
        directory.spill()?;
        tokens.spill()?;
    }
    writer.finish(&mut directory.buffer);
    Ok(vec![
        (counts::DIRECTORY, directory.finish()?),
        (counts::TOKENS, tokens.finish()?),
    ])
}

fn encode_samples(job: &Job, graph: &GraphFacts, trie: &Trie) -> Result<Sections> {
    let (mut entries, mut lists) = (Stage::new(&job.scratch)?, Stage::new(&job.scratch)?);
    let mut writer = SamplesWriter::new(graph.text_len, trie.total(|subtree| subtree.listed));
    let (mut samples, mut values) = (Vec::new(), Vec::new());
    for branch in &trie.branches {
        branch.read(Column::Samples, &mut samples)?;
        let mut samples = &samples[..];
        while let Some(count) = varint::take(&mut samples) {
            let mut value = 0;
            values.clear();
            for _ in 0..count {
                value += varint::take(&mut samples).ok_or_else(|| inconsistent(branch.source()))?;
                values.push(Site(value));
            }
            writer.push(&values, &mut entries.buffer, &mut lists.buffer);
        }
        entries.spill()?;
        lists.spill()?;
    }
    writer.finish(&mut entries.buffer, &mut lists.buffer);
    Ok(vec![
        (samples::ENTRIES, entries.finish()?),
        (samples::LISTS, lists.finish()?),
    ])
}
