//! Finds the exact breakpoints of a symbolic allele in the sequence that its caller assembled.
//!
//! DELLY states each breakpoint as the base beside it that the junction's reads cover, which is at
//! times one more than VCF means. Of bases inserted there, it gives only the number, `INSLEN`. But
//! a precise call has a `CONSENSUS` of those reads, and that settles both. For a deletion:
//!
//! ```text
//!     reference   ..TTGACA|GGTC....CGCA|CTCGCT..
//!     CONSENSUS   ..TTGACA     gat      CTCGCT..     INSLEN=3
//! ```
//!
//! The breakpoints are those whose two *flanks* the consensus has, `INSLEN` bases apart.

use std::ops::Range;

use memchr::memmem;

use super::call::{AlleleCall, Letters, SvType, normalized};
use crate::graph::sequence::reverse_complement;

/// The bases of a flank. Two of these do not match by chance.
const FLANK: u32 = 12;

/// What an allele covers, and the bases inserted at its junction.
pub struct Breakpoints<'a> {
    pub range: Range<u32>,
    /// On the strand of the reference beside the first breakpoint.
    pub inserted: Letters<'a>,
}

/// One of the two junctions of an inversion, by its place in the inverted allele.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// The junction that a record is about, as Manta or DELLY says it.
    pub fn of(call: &AlleleCall) -> Option<Self> {
        let has = |flag| call.record.field(flag).is_some();
        match (has("INV3"), has("INV5"), call.value("CT")) {
            (true, false, _) | (false, false, Some(b"3to3")) => Some(Self::Left),
            (false, true, _) | (false, false, Some(b"5to5")) => Some(Self::Right),
            _ => None,
        }
    }
}

/// The breakpoints that the consensus shows, if they are the `stated` ones or a base before them.
pub fn in_consensus(
    call: &AlleleCall,
    kind: SvType,
    stated: Range<u32>,
) -> Option<Breakpoints<'static>> {
    let forward = Vec::from_iter(call.value("CONSENSUS")?.iter().copied().map(normalized));
    let gap = usize::try_from(call.length("INSLEN").unwrap_or(0)).ok()?;
    let strands = [reverse_complement(&forward), forward];
    let shifts = [(0, 0), (1, 1), (0, 1), (1, 0)];
    shifts.into_iter().find_map(|(left, right)| {
        let range = stated.start.checked_sub(left)?..stated.end.checked_sub(right)?;
        if range.start > range.end || range.is_empty() != stated.is_empty() {
            return None;
        }
        let [before, after] = flanks(call, kind, &range)?;
        let inserted = strands.iter().find_map(|strand| {
            memmem::find_iter(strand, &before).find_map(|at| {
                let (between, rest) = strand[at + before.len()..].split_at_checked(gap)?;
                rest.starts_with(&after).then(|| between.to_vec().into())
            })
        })?;
        Some(Breakpoints { range, inserted })
    })
}

/// The bases before and after the junction of an allele that covers `range`.
fn flanks(call: &AlleleCall, kind: SvType, range: &Range<u32>) -> Option<[Vec<u8>; 2]> {
    let before = |at: u32| call.bases(at.saturating_sub(FLANK)..at);
    let after = |at: u32| call.bases(at..at + FLANK);
    let Range { start, end } = *range;
    let flanks = match kind {
        SvType::Deletion | SvType::Insertion => [before(start), after(end)],
        SvType::Duplication => [before(end), after(start)],
        SvType::Inversion => match Side::of(call)? {
            Side::Left => [before(start), reverse_complement(&before(end))],
            Side::Right => [reverse_complement(&after(end)), after(start)],
        },
    };
    let are_whole = flanks.iter().all(|flank| flank.len() == FLANK as usize);
    are_whole.then_some(flanks)
}
