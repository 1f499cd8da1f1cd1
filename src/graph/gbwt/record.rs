//! The bytes of one record. `docs/format.md` gives the layout.

use crate::position::Handle;
use crate::varint;

/// One way out of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Where it leads, or `None` for walks that end.
    pub to: Option<Handle>,
    /// Its first visit's place among the visits there, or among the ends of all walks.
    pub offset: u64,
}

/// Consecutive visits that leave by one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    /// The edge's rank in the record.
    pub edge: usize,
    pub len: u64,
}

/// The kind of a record that spells out its degree and its number of checkpoints. A lesser kind is
/// the degree of a record without checkpoints.
const LARGE: u64 = 3;
/// A checkpoint follows this many runs for each edge, so that it takes a fifth of their space.
const RUNS_PER_CHECKPOINT: usize = 64;

/// The low bits of a run that hold its edge. With three edges there are two, and five visits that
/// leave by edge 2 are `(5 - 1) << 2 | 2`.
#[inline(always)]
fn edge_bits(degree: u64) -> u32 {
    u64::BITS - degree.saturating_sub(1).leading_zeros()
}

/// Appends the record of `handle` to `out`.
pub fn push_record(out: &mut Vec<u8>, handle: Handle, edges: &[Edge], runs: &[Run]) {
    let (start, degree) = (out.len(), edges.len() as u64);
    let spacing = RUNS_PER_CHECKPOINT * edges.len().max(1);
    let checkpoints = runs.len().saturating_sub(1) / spacing;
    let kind = if checkpoints > 0 {
        LARGE
    } else {
        degree.min(LARGE)
    };
    if kind == LARGE {
        varint::push(out, degree);
        varint::push(out, checkpoints as u64);
    }
    for edge in edges {
        let distance = |to: Handle| 1 + varint::zigzag(i64::from(to.0) - i64::from(handle.0));
        varint::push(out, edge.to.map_or(0, distance));
        varint::push(out, edge.offset);
    }
    let (mut table, width) = (out.len(), 8 * (edges.len() + 2));
    out.resize(table + checkpoints * width, 0);
    // What a checkpoint holds: the visits and the bytes before a run, and those visits by edge.
    let (first_run, mut passed) = (out.len(), vec![0; checkpoints.min(1) * (edges.len() + 2)]);
    for (rank, run) in runs.iter().enumerate() {
        if checkpoints > 0 {
            passed[1] = (out.len() - first_run) as u64;
            if rank > 0 && rank.is_multiple_of(spacing) {
                out[table..][..width].copy_from_slice(bytemuck::cast_slice(&passed));
                table += width;
            }
            passed[0] += run.len;
            passed[2 + run.edge] += run.len;
        }
        varint::push(out, (run.len - 1) << edge_bits(degree) | run.edge as u64);
    }
    let end = out.len();
    varint::push(out, ((end - start) as u64) << 2 | kind);
    let head = out.len() - end;
    out[start..].rotate_right(head);
}

/// Takes a record off the front of `bytes`, and returns its kind and the bytes after its head.
#[inline(always)]
pub fn take_record<'a>(bytes: &mut &'a [u8]) -> Option<(u64, &'a [u8])> {
    let head = varint::take(bytes)?;
    Some((head & 3, bytes.split_off(..(head >> 2) as usize)?))
}

/// Where the record after the one at `at` begins. Most heads are one byte.
#[inline(always)]
pub(super) fn skip_record(records: &[u8], at: usize) -> Option<usize> {
    let head = *records.get(at)?;
    if head < 0x80 {
        return Some(at + 1 + usize::from(head >> 2));
    }
    let mut rest = &records[at..];
    take_record(&mut rest).map(|_| records.len() - rest.len())
}

#[inline(always)]
fn take_edge(from: Handle, bytes: &mut &[u8]) -> Option<Edge> {
    let (distance, offset) = (varint::take(bytes)?, varint::take(bytes)?);
    let to = |code| Handle(from.0.wrapping_add(varint::unzigzag(code) as u32));
    let to = distance.checked_sub(1).map(to);
    Some(Edge { to, offset })
}

/// The edge of a record from [`take_record`], if it has just one.
#[inline(always)]
pub(super) fn only_edge(handle: Handle, (kind, mut bytes): (u64, &[u8])) -> Option<Edge> {
    (kind == 1).then(|| take_edge(handle, &mut bytes))?
}

/// A record's runs, from some run on.
#[derive(Clone, Copy, Default)]
pub(super) struct Runs<'a> {
    all: &'a [u8],
    rest: &'a [u8],
    checkpoints: &'a [u8],
    degree: usize,
    edge_bits: u32,
}

/// A run that a reader can jump to.
pub(super) struct Checkpoint<'a>(&'a [u8]);

impl Checkpoint<'_> {
    fn word(&self, rank: usize) -> u64 {
        bytemuck::pod_read_unaligned(&self.0[8 * rank..][..8])
    }

    /// The visits before it.
    pub fn visits(&self) -> u64 {
        self.word(0)
    }

    /// Those of them that leave by `edge`.
    pub fn visits_by(&self, edge: usize) -> u64 {
        self.word(2 + edge)
    }
}

impl<'a> Runs<'a> {
    /// Reads a record from [`take_record`], and passes its edges to `edge`. `None` means damage.
    #[inline(always)]
    pub fn parse(
        handle: Handle,
        (kind, mut bytes): (u64, &'a [u8]),
        mut edge: impl FnMut(Edge),
    ) -> Option<Self> {
        let (degree, checkpoints) = match kind {
            LARGE => (varint::take(&mut bytes)?, varint::take(&mut bytes)?),
            degree => (degree, 0),
        };
        for _ in 0..degree {
            edge(take_edge(handle, &mut bytes)?);
        }
        let checkpoints = bytes.split_off(..checkpoints.checked_mul(8 * (degree + 2))? as usize)?;
        Some(Self {
            all: bytes,
            rest: bytes,
            checkpoints,
            degree: degree as usize,
            edge_bits: edge_bits(degree),
        })
    }

    /// The next run, which is empty after the last.
    #[inline(always)]
    pub fn next(&mut self) -> Run {
        let run = varint::take(&mut self.rest).map(|code| Run {
            edge: (code & ((1 << self.edge_bits) - 1)) as usize,
            len: (code >> self.edge_bits).saturating_add(1),
        });
        run.filter(|run| run.edge < self.degree).unwrap_or_default()
    }

    /// How many visits leave by `edge` before visit `start`, and how many before `end`.
    #[inline(always)]
    pub fn ranks(mut self, edge: usize, start: u64, end: u64) -> [u64; 2] {
        let (mut at, mut before) = (0, 0);
        if let Some(checkpoint) = self.jump(0, start) {
            (at, before) = (checkpoint.visits(), checkpoint.visits_by(edge));
        }
        let mut through = before;
        while at < end
            && let run @ Run { len: 1.., .. } = self.next()
        {
            let len = std::hint::select_unpredictable(run.edge == edge, run.len, 0);
            before = before.wrapping_add(len.min(start.saturating_sub(at)));
            through = through.wrapping_add(len.min(end - at));
            at = at.saturating_add(run.len);
        }
        [before, through]
    }

    /// Jumps to the last checkpoint that lies after visit `from` and not after visit `to`, if any.
    #[inline(always)]
    pub fn jump(&mut self, from: u64, to: u64) -> Option<Checkpoint<'a>> {
        if self.checkpoints.is_empty() {
            return None;
        }
        let (table, width) = (self.checkpoints, 8 * (self.degree + 2));
        let checkpoint = |rank: usize| Checkpoint(&table[rank * width..][..width]);
        let (mut low, mut high) = (0, table.len() / width);
        while low < high {
            let middle = low.midpoint(high);
            match checkpoint(middle).visits() <= to {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        let last = Some(checkpoint(low.checked_sub(1)?)).filter(|last| last.visits() > from)?;
        self.rest = self.all.get(last.word(1) as usize..)?;
        Some(last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_stop_at_a_run_that_is_cut_short() {
        let edges = [2, 4].map(|to| Edge {
            to: Some(Handle(to)),
            offset: 0,
        });
        let runs = [(0, 3), (1, 2), (0, 4)].map(|(edge, len)| Run { edge, len });
        let mut bytes = Vec::new();
        push_record(&mut bytes, Handle(0), &edges, &runs);
        let ranks = |bytes: &[u8]| {
            let record = take_record(&mut &bytes[..]).unwrap();
            let runs = Runs::parse(Handle(0), record, |_| {}).unwrap();
            runs.ranks(0, 1, u64::MAX)
        };
        assert_eq!(ranks(&bytes), [1, 7]);
        *bytes.last_mut().unwrap() |= 0x80;
        assert_eq!(ranks(&bytes), [1, 3]);
    }
}
