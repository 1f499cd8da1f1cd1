//! One alternate allele, with all that is needed to tell what its caller meant.

use std::borrow::Cow;
use std::ops::Range;

use super::callers::Callers;
use super::edit::{Edit, Replacement};
use super::record::VcfRecord;
use crate::dna;
use crate::graph::Graph;

/// An allele's own bases: a part of its record, or else the other strand of one.
pub type Letters<'a> = Cow<'a, [u8]>;

/// The edit of an allele that changes something, or the cause for which it cannot be used.
pub type Outcome<'a> = Result<Option<Edit<Letters<'a>>>, &'static str>;

/// The `index`th allele of a `record` whose REF lies within `contig` of the `reference`.
pub struct AlleleCall<'a> {
    pub record: &'a VcfRecord<'a>,
    pub index: usize,
    pub reference: &'a Graph,
    pub contig: usize,
    pub callers: Callers,
}

/// The kinds of structural variant that can be built.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SvType {
    Deletion,
    Insertion,
    Duplication,
    Inversion,
}

impl SvType {
    /// The type of a name such as `DEL` or `INS:ME:ALU`.
    pub fn of(name: &[u8]) -> Option<Self> {
        match name.split(|&byte| byte == b':').next()? {
            b"DEL" => Some(Self::Deletion),
            b"INS" => Some(Self::Insertion),
            b"DUP" => Some(Self::Duplication),
            b"INV" => Some(Self::Inversion),
            _ => None,
        }
    }
}

impl<'a> AlleleCall<'a> {
    pub fn value(&self, key: &str) -> Option<&'a [u8]> {
        self.record.value(key, self.index)
    }

    pub fn length(&self, key: &str) -> Option<u64> {
        self.record.length(key, self.index)
    }

    /// Whether POS is the first base of the event, and not the padding base before it.
    pub fn is_unpadded(&self) -> bool {
        self.callers.omits_padding(self.record)
    }

    /// How many bases of the contig come before a structural variant.
    pub fn start(&self) -> u32 {
        self.record.position as u32 - u32::from(self.is_unpadded())
    }

    pub fn contig_len(&self) -> u64 {
        self.reference.segment_len(self.contig)
    }

    /// The letter that the contig has at POS.
    pub fn base(&self) -> u8 {
        let position = self.record.position as u32;
        self.bases(position - 1..position)[0]
    }

    /// The letters in `range` of the contig, as far as it has any.
    pub fn bases(&self, range: Range<u32>) -> Vec<u8> {
        let span = self.reference.span(self.contig);
        let [start, end] = [range.start, range.end].map(|at| span.start + u64::from(at));
        let mut letters = Vec::new();
        (self.reference).push_letters(start.min(span.end)..end.min(span.end), &mut letters);
        letters
    }
}

/// The edit that puts `letters` in place of `range`, unless both are empty.
pub fn replace(range: Range<u32>, letters: Letters<'_>) -> Option<Edit<Letters<'_>>> {
    let by = match letters.len() {
        0 if range.is_empty() => return None,
        0 => Replacement::Nothing,
        _ => Replacement::Letters(letters),
    };
    Some(Edit { range, by })
}

/// A letter as the graph holds it: A, C, G, T or N.
pub fn normalized(letter: u8) -> u8 {
    dna::code(letter).map_or(b'N', dna::letter)
}
