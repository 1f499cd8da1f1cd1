//! A GBZ's records, which have our structure in other bytes, over nodes in place of segments.

use std::ops::Range;

use super::file::GbzFile;
use super::sds::{damaged, expect};
use crate::fault::Parsed;
use crate::graph::gbwt::{Edge, GbwtArrays, Run, push_record};
use crate::memory::{Grow, filled};
use crate::position::Handle;
use crate::varint;

/// One of the file's records. Nodes are counted from the first, with a handle's orientation bit.
#[derive(Default)]
pub struct NodeRecord {
    pub edges: Vec<Edge>,
    pub runs: Vec<Run>,
}

impl NodeRecord {
    /// From this degree on, a run's edge and length are two varints.
    const WIDE: u64 = 255;

    pub fn read(&mut self, file: &GbzFile, bytes: &[u8]) -> Parsed {
        self.edges.clear();
        self.runs.clear();
        self.edges.make_room(bytes.len() / 2)?;
        self.runs.make_room(bytes.len())?;
        self.parse(file, bytes)
            .ok_or_else(|| damaged("a node's record cannot be read"))
    }

    fn parse(&mut self, file: &GbzFile, mut bytes: &[u8]) -> Option<()> {
        let (degree, mut node) = (varint::take(&mut bytes)?, 0u64);
        for _ in 0..degree {
            node = node.checked_add(varint::take(&mut bytes)?)?;
            let to = match node.checked_sub(2 * file.first_node) {
                None if node == 0 => None,
                Some(to) if to / 2 < file.sequences.len() => Some(Handle(to.try_into().ok()?)),
                _ => return None,
            };
            let offset = varint::take(&mut bytes)?;
            self.edges.push(Edge { to, offset });
        }
        while degree > 0 && !bytes.is_empty() {
            let (edge, len) = if degree >= Self::WIDE {
                (varint::take(&mut bytes)?, varint::take(&mut bytes)?)
            } else {
                // With 2 edges, the byte 7 is edge 1, 3 + 1 times. The longest run goes on in a varint.
                let byte = u64::from(*bytes.split_off_first()?);
                let goes_on = byte / degree + 1 == 256 / degree;
                let more = if goes_on {
                    varint::take(&mut bytes)?
                } else {
                    0
                };
                (byte % degree, more.saturating_add(byte / degree))
            };
            let len = u64::from(u32::try_from(len).ok().filter(|_| edge < degree)?) + 1;
            self.runs.push(Run {
                edge: edge as usize,
                len,
            });
        }
        Some(())
    }

    fn visits(&self) -> u64 {
        self.runs.iter().map(|run| run.len).sum()
    }

    /// Each edge with the number of visits that take it.
    fn loads(&self, loads: &mut Vec<u64>) {
        loads.clear();
        loads.resize(self.edges.len(), 0);
        self.runs.iter().for_each(|run| loads[run.edge] += run.len);
    }
}

/// Makes sure that each visit is reached by exactly one other, or is a start: then every walk
/// ends. Returns the number of visits of each oriented node.
pub fn check(file: &GbzFile) -> Parsed<Vec<u32>> {
    let (mut record, mut loads) = (NodeRecord::default(), Vec::new());
    let mut arrivals = filled(0u32, 2 * file.sequences.len() as usize)?;
    let lost = || damaged("its paths do not fit together");
    for bytes in file.records.iter() {
        record.read(file, bytes)?;
        record.loads(&mut loads);
        for (edge, &load) in record.edges.iter().zip(&loads) {
            if let Some(Handle(to)) = edge.to {
                let arrived = &mut arrivals[to as usize];
                let all = (edge.offset == u64::from(*arrived)).then(|| edge.offset + load);
                *arrived = all.and_then(|all| all.try_into().ok()).ok_or_else(lost)?;
            }
        }
    }
    let expected = [file.walks]
        .into_iter()
        .chain(arrivals.iter().map(|&visits| visits.into()));
    for (bytes, visits) in file.records.iter().zip(expected) {
        record.read(file, bytes)?;
        (record.visits() == visits).then_some(()).ok_or_else(lost)?;
    }
    Ok(arrivals)
}

/// Which nodes are taken together as a segment.
pub struct Units {
    /// The nodes of each.
    pub nodes: Vec<Range<u32>>,
    /// For each oriented node, the handle that begins with it, or [`Self::INNER`].
    entered: Vec<Handle>,
}

impl Units {
    const INNER: Handle = Handle(u32::MAX);

    pub fn new(nodes: Vec<Range<u32>>, node_count: u64) -> Parsed<Self> {
        let mut entered = filled(Self::INNER, 2 * node_count as usize)?;
        for (segment, nodes) in nodes.iter().enumerate() {
            entered[2 * nodes.start as usize] = Handle::new(segment, false);
            entered[2 * nodes.end as usize - 1] = Handle::new(segment, true);
        }
        Ok(Self { nodes, entered })
    }

    /// The handle that a step onto `node` enters, unless the step stays within a segment.
    pub fn entered(&self, node: Handle) -> Option<Handle> {
        Some(self.entered[node.0 as usize]).filter(|&handle| handle != Self::INNER)
    }

    /// The handle that ends with `node`.
    pub fn left(&self, node: Handle) -> Option<Handle> {
        self.entered(node.flip()).map(Handle::flip)
    }
}

/// The GBWT over `segments`, and the numbers of the paths in it: those that have steps. A segment's
/// record is that of its last node, so there is none if a walk starts or ends within a segment.
pub fn translate(
    file: &GbzFile,
    segments: &Units,
    visits: &[u32],
) -> Parsed<Option<(GbwtArrays, Vec<usize>)>> {
    let (mut record, mut loads) = (NodeRecord::default(), Vec::new());
    let mut all = file.records.iter();
    record.read(file, all.next().unwrap_or_default())?;
    let Some((starts, paths)) = starts(&mut record, segments)? else {
        return Ok(None);
    };
    // A segment's first node has its reverse record, which has to wait for the forward one.
    let (mut records, mut reverse, mut ends) = (Vec::new(), Vec::new(), 0);
    for (bytes, node) in all
        .zip((0..).map(Handle))
        .filter(|(_, node)| visits[node.0 as usize] > 0)
    {
        record.read(file, bytes)?;
        let Some(handle) = segments.left(node) else {
            let next = Handle(if node.is_reverse() {
                node.0.wrapping_sub(2)
            } else {
                node.0 + 2
            });
            match record.edges[..] {
                [Edge { to, .. }]
                    if to == Some(next) && visits[next.0 as usize] == visits[node.0 as usize] =>
                {
                    continue;
                }
                _ => return Ok(None),
            }
        };
        record.loads(&mut loads);
        for (edge, load) in record.edges.iter_mut().zip(&loads) {
            match edge.to.map(|to| segments.entered(to)) {
                Some(None) => return Ok(None),
                Some(to) => edge.to = to,
                None => (edge.offset, ends) = (ends, ends + load),
            }
        }
        let out = if handle.is_reverse() {
            &mut reverse
        } else {
            &mut records
        };
        out.make_room(2 * bytes.len() + 32)?;
        push_record(out, handle, &record.edges, &record.runs);
        if handle.is_reverse() == (segments.nodes[handle.segment()].len() == 1) {
            records.try_extend(&reverse)?;
            reverse.clear();
        }
    }
    records.shrink_to_fit();
    let gbwt = GbwtArrays::new(records, &starts, u64::MAX);
    expect(
        gbwt.segments == segments.nodes.len() as u64,
        "a node is visited on one strand only",
    )?;
    Ok(Some((gbwt, paths)))
}

/// The first visits of the walks, and the numbers of their paths.
type Starts = (Vec<(Handle, u64)>, Vec<usize>);

/// Reads the record of the starts, in which the visits are the walks in order.
fn starts(record: &mut NodeRecord, segments: &Units) -> Parsed<Option<Starts>> {
    let (mut starts, mut paths) = (Vec::new(), Vec::new());
    let edges = record
        .runs
        .iter()
        .flat_map(|run| std::iter::repeat_n(run.edge, run.len as usize));
    for (walk, edge) in edges.enumerate() {
        let Edge { to, offset } = &mut record.edges[edge];
        if let Some(node) = *to {
            let Some(handle) = segments.entered(node) else {
                return Ok(None);
            };
            starts.try_push((handle, *offset))?;
            *offset += 1;
            if walk % 2 == 0 {
                paths.try_push(walk / 2)?;
            }
        }
        let is_paired = walk % 2 == 0 || starts.len() == 2 * paths.len();
        expect(is_paired, "a path differs from its reverse")?;
    }
    Ok(Some((starts, paths)))
}
