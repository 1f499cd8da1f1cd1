//! The bases that a call speaks for, which decide whether two calls of a haplotype overlap.
//!
//! An edit is trimmed to what it changes, but its record says more: that the haplotype has just
//! these bases in place of all of REF. A nested VCF tells one change twice, and the two edits need
//! not meet:
//!
//! ```text
//! reference    T G T C A A A A G C T
//! parent       T G T C . A A A G C T     claims all but the padding base T
//! child                    A .           claims the last A, which the parent has spoken for
//! ```

use std::cmp::Reverse;
use std::ops::Range;

use super::call::{Letters, normalized};
use super::edit::Edit;
use super::record::{VcfRecord, are_bases, is_placeholder};

/// An allele's REF without the padding base, from 0. It holds the range of the allele's edit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Claim {
    pub start: u32,
    pub end: u32,
    /// Whether the record starts one base earlier.
    is_padded: bool,
}

impl Claim {
    /// The claim of the alternate `allele` of `record`, which makes `edit`. `keeps_first` is
    /// [`VcfRecord::keeps_first_base`].
    pub fn of(record: &VcfRecord, keeps_first: bool, allele: &[u8], edit: &Edit<Letters>) -> Self {
        let Range { start, end } = edit.range;
        // The REF of a symbolic allele is only padding, and a placeholder stands for no base.
        if !are_bases(allele) || is_placeholder(allele) || is_placeholder(record.reference) {
            let is_padded = true;
            return Self {
                start,
                end,
                is_padded,
            };
        }
        let same = |a: Option<&u8>, b: Option<&u8>| {
            a.copied().map(normalized) == b.copied().map(normalized)
        };
        let reference = record.reference;
        let first = record.position as u32 - 1;
        // Where another allele changes the first base, that pads only an indel right after it.
        let is_indel = start == first + 1 && (start == end || edit.letters().is_none());
        let is_padded = start > first && (keeps_first || is_indel);
        // At the start of a contig, the padding base comes last.
        let is_padded_last = first == 0
            && !is_padded
            && allele.len() != reference.len()
            && same(allele.last(), reference.last());
        let written_end = first + reference.len() as u32 - u32::from(is_padded_last);
        Self {
            start: start.min(first + u32::from(is_padded)),
            end: end.max(written_end),
            is_padded,
        }
    }

    /// The claim of a call that names no allele of `record`.
    pub fn of_record(record: &VcfRecord, keeps_first: bool) -> Self {
        let first = record.position as u32 - 1;
        Self {
            start: first + u32::from(keeps_first),
            end: first + record.reference.len() as u32,
            is_padded: keeps_first,
        }
    }

    /// Where its record starts, from 1.
    pub fn position(self) -> u32 {
        (self.start + u32::from(!self.is_padded)).max(1)
    }

    /// Ascends along the contig. At one start an insertion comes first, and then a claim comes
    /// before those that it encloses.
    pub fn key(self) -> impl Ord {
        let has_bases = self.start < self.end;
        let enclosing_first = Reverse((self.end, self.is_padded));
        (self.start, has_bases, enclosing_first)
    }

    /// Whether a `later` claim, by their keys, starts before this one ends.
    pub fn overlaps(self, later: Self) -> bool {
        later.start < self.end
    }

    /// Whether a `later` claim lies within this one, which is more than it.
    pub fn encloses(self, later: Self) -> bool {
        self.overlaps(later) && later.end <= self.end && self != later
    }
}
