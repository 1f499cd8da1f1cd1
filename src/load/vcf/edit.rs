//! What an allele does to the reference.

use std::fmt::Display;
use std::ops::Range;

use crate::dna;
use crate::graph::sequence::is_nucleotide;
use crate::io::decimal;

/// The columns of a record that describe its alleles, as VCF writes them.
pub struct VcfRecord<'a> {
    pub contig: &'a [u8],
    /// From 1.
    pub position: u64,
    pub reference: &'a [u8],
    pub alternates: &'a [u8],
    pub info: &'a [u8],
}

/// Shows where a record lies, as `chr1:100`.
pub struct Locus<'a>(pub &'a VcfRecord<'a>);

impl Display for Locus<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{:.80}:{}",
            self.0.contig.escape_ascii().to_string(),
            self.0.position
        )
    }
}

/// The INFO keys that symbolic alleles are read with.
pub const INFO_KEYS: [&[u8]; 4] = [b"END", b"SVLEN", b"SEQ", b"SVINSSEQ"];

/// A range of a contig, from 0, and what takes its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit<L> {
    pub range: Range<u32>,
    pub by: Replacement<L>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Replacement<L> {
    Nothing,
    Letters(L),
    /// The reverse complement of the range.
    Inversion,
    /// The reference from `source` up to the range, which is empty.
    Copy {
        source: u32,
    },
}

impl<L> Replacement<L> {
    /// The same replacement, with its letters held in another way.
    pub fn map<M>(self, convert: impl FnOnce(L) -> M) -> Replacement<M> {
        match self {
            Self::Nothing => Replacement::Nothing,
            Self::Letters(letters) => Replacement::Letters(convert(letters)),
            Self::Inversion => Replacement::Inversion,
            Self::Copy { source } => Replacement::Copy { source },
        }
    }
}

/// The edit of an allele that changes something, or the cause for which it cannot be used.
type Outcome<'a> = Result<Option<Edit<&'a [u8]>>, &'static str>;

impl<'a> VcfRecord<'a> {
    pub fn alleles(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.alternates
            .split(|&byte| byte == b',')
            .map(<[u8]>::trim_ascii)
    }

    /// Whether the record lies just outside its contig, which is how VCF marks a telomere. An
    /// allele of bases after the end is more likely a sign of the wrong reference.
    pub fn is_telomere(&self, contig_len: u64) -> bool {
        self.position == 0 || (self.position == contig_len + 1 && !self.alleles().any(are_bases))
    }

    /// Whether REF is just a padding base, on which no allele depends.
    pub fn is_only_symbolic(&self) -> bool {
        let is_symbolic = |allele: &[u8]| allele.starts_with(b"<");
        self.reference.len() == 1 && self.alleles().all(is_symbolic)
    }

    /// Interprets `allele`, the `index`th of [`Self::alleles`]. REF must lie within the contig.
    pub fn edit(&self, index: usize, allele: &'a [u8], contig_len: u64) -> Outcome<'a> {
        match allele {
            _ if !is_variant(allele) => Ok(None),
            [b'<', symbol @ .., b'>'] => self.symbolic(index, symbol, contig_len),
            _ if are_bases(allele) => Ok(self.literal(allele)),
            _ if allele.iter().any(|byte| b"[].".contains(byte)) => Err("breakends, skipped"),
            _ => Err("alleles that are not a sequence of bases, skipped"),
        }
    }

    /// Trims what REF and ALT share. The end goes first but spares the padding base, so that an
    /// indel is the same edit in a multi-allelic record as in its own.
    fn literal(&self, allele: &'a [u8]) -> Option<Edit<&'a [u8]>> {
        let shared_end = |old: &[u8], new: &[u8]| shared(old.iter().rev(), new.iter().rev());
        let cut = shared_end(&self.reference[1..], &allele[1..]);
        let (old, new) = (
            &self.reference[..self.reference.len() - cut],
            &allele[..allele.len() - cut],
        );
        let skip = shared(old.iter(), new.iter());
        let (old, new) = (&old[skip..], &new[skip..]);
        let cut = shared_end(old, new);

        let start = (self.position - 1) as u32 + skip as u32;
        let range = start..start + (old.len() - cut) as u32;
        match &new[..new.len() - cut] {
            [] if range.is_empty() => None,
            [] => Some(Edit {
                range,
                by: Replacement::Nothing,
            }),
            letters => Some(Edit {
                range,
                by: Replacement::Letters(letters),
            }),
        }
    }

    /// A symbolic allele starts after the base at POS.
    fn symbolic(&self, index: usize, symbol: &[u8], contig_len: u64) -> Outcome<'a> {
        let start = self.position as u32;
        let end = || match self.end(index) {
            None => Err("symbolic alleles without END or SVLEN, skipped"),
            Some(end) if end > contig_len => {
                Err("symbolic alleles that end past their sequence, skipped")
            }
            Some(end) if end <= self.position => {
                Err("symbolic alleles that cover no base, skipped")
            }
            Some(end) => Ok(end as u32),
        };
        let is = |kind: &[u8]| {
            symbol
                .strip_prefix(kind)
                .is_some_and(|rest| matches!(rest, [] | [b':', ..]))
        };
        let (range, by) = if is(b"DEL") || symbol == b"CN0" {
            (start..end()?, Replacement::Nothing)
        } else if is(b"INV") {
            (start..end()?, Replacement::Inversion)
        } else if symbol == b"DUP" || is(b"DUP:TANDEM") {
            (end()?..end()?, Replacement::Copy { source: start })
        } else if is(b"INS") {
            let bases = |key| self.value(key, index).filter(|letters| are_bases(letters));
            let letters = bases(&b"SEQ"[..]).or_else(|| bases(b"SVINSSEQ"));
            (
                start..start,
                Replacement::Letters(letters.ok_or("insertions without their sequence, skipped")?),
            )
        } else {
            return Err("symbolic alleles of an unsupported kind, skipped");
        };
        Ok(Some(Edit { range, by }))
    }

    /// END is that of the longest allele, so where SVLEN lists several, it says more. A lone SVLEN
    /// says less: before VCF 4.4 it was the change in length. Either yields if it covers no base.
    fn end(&self, index: usize) -> Option<u64> {
        let by_end = self.value(b"END", 0).and_then(decimal);
        let length = self
            .value(b"SVLEN", index)
            .map(|text| text.strip_prefix(b"-").unwrap_or(text));
        let by_length = length
            .and_then(decimal)
            .map(|length| self.position + length);
        let lists_several = self
            .field(b"SVLEN")
            .is_some_and(|values| values.contains(&b','));
        let (first, second) = if lists_several {
            (by_length, by_end)
        } else {
            (by_end, by_length)
        };
        first
            .filter(|&end| end > self.position)
            .or(second)
            .or(first)
    }

    /// An INFO value for the `index`th allele. A lone value holds for all of them.
    fn value(&self, key: &[u8], index: usize) -> Option<&'a [u8]> {
        let values = self.field(key)?;
        let index = if values.contains(&b',') { index } else { 0 };
        values
            .split(|&byte| byte == b',')
            .nth(index)
            .map(<[u8]>::trim_ascii)
    }

    fn field(&self, key: &[u8]) -> Option<&'a [u8]> {
        let mut fields = self.info.split(|&byte| byte == b';');
        fields.find_map(|field| field.trim_ascii().strip_prefix(key)?.strip_prefix(b"="))
    }
}

/// `*` stands for a deletion that has a record of its own, and the others here for no variant.
pub fn is_variant(allele: &[u8]) -> bool {
    !matches!(allele, b"" | b"." | b"*" | b"<*>" | b"<X>" | b"<NON_REF>")
}

pub fn are_bases(letters: &[u8]) -> bool {
    !letters.is_empty() && letters.iter().all(|&letter| is_nucleotide(letter))
}

/// A letter as the graph holds it: A, C, G, T or N.
pub fn normalized(letter: u8) -> u8 {
    dna::code(letter).map_or(b'N', |code| dna::LETTERS[usize::from(code)])
}

/// For how many letters two sequences agree.
fn shared<'a>(old: impl Iterator<Item = &'a u8>, new: impl Iterator<Item = &'a u8>) -> usize {
    old.zip(new)
        .take_while(|&(&old, &new)| dna::code(old) == dna::code(new))
        .count()
}

#[cfg(test)]
mod tests {
    use super::Replacement::{Copy, Inversion, Letters, Nothing};
    use super::*;

    /// The outcome for the last allele of a record at position 10 of 100.
    fn last_edit<'a>(reference: &'a str, alternates: &'a str, info: &'a str) -> Outcome<'a> {
        let [reference, alternates, info] = [reference, alternates, info].map(str::as_bytes);
        let site = VcfRecord {
            contig: b"c",
            position: 10,
            reference,
            alternates,
            info,
        };
        let (index, allele) = site.alleles().enumerate().last().unwrap();
        site.edit(index, allele, 100)
    }

    #[test]
    fn alleles_become_minimal_edits() {
        for (reference, alternates, info, range, by) in [
            ("A", "c", ".", 9..10, Letters(&b"c"[..])),
            ("A", "AA", ".", 10..10, Letters(b"A")),
            ("A", "CA", ".", 9..9, Letters(b"C")),
            ("CAAA", "C,caa", ".", 10..11, Nothing),
            ("GACT", "GTTT", ".", 10..12, Letters(b"TT")),
            ("A", "<DEL:ME>", "CIEND=0,5;END=30", 10..30, Nothing),
            ("A", "<DEL>,<DEL>", "END=30;SVLEN=-20,-5", 10..15, Nothing),
            ("A", "<DEL>", "END=10;SVLEN=-5", 10..15, Nothing),
            ("A", "C,<INV>", "END=30;SVLEN=0,0", 10..30, Inversion),
            ("A", "<INS>", "SEQ=.;SVINSSEQ=T", 10..10, Letters(b"T")),
            ("A", "<INV>", "SVLEN=90", 10..100, Inversion),
            ("A", "<DUP:TANDEM>", "END=30", 30..30, Copy { source: 10 }),
            ("A", "<INS>", "END=10; SEQ=GG", 10..10, Letters(b"GG")),
        ] {
            assert_eq!(
                last_edit(reference, alternates, info),
                Ok(Some(Edit { range, by }))
            );
        }
    }

    #[test]
    fn other_alleles_are_nothing_or_have_a_cause() {
        for allele in [".", "*", "<NON_REF>", "a"] {
            assert_eq!(last_edit("A", allele, "."), Ok(None));
        }
        for (allele, info, cause) in [
            ("<DEL>", ".", "without END"),
            ("<DEL>", "END=101", "past their sequence"),
            ("<INV>", "END=10", "no base"),
            ("<INS:ME:ALU>", "SVLEN=280", "without their sequence"),
            ("<CNV>", "END=30", "unsupported"),
            ("A[c:5[", ".", "breakends"),
            ("-", ".", "not a sequence"),
        ] {
            assert!(last_edit("A", allele, info).unwrap_err().contains(cause));
        }
    }
}
