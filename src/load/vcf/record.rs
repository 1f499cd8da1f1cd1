//! The columns of a record that describe its alleles.

use std::fmt::Display;

use crate::graph::sequence::is_nucleotide;
use crate::io::decimal;

/// The INFO keys that alleles are read with. From BCF, no others are taken.
pub const INFO_KEYS: [&[u8]; 17] = [
    b"CONSENSUS",
    b"CT",
    b"DUPSVINSLEN",
    b"DUPSVINSSEQ",
    b"DUPSVLEN",
    b"END",
    b"INSLEN",
    b"INSSEQ",
    b"INV3",
    b"INV5",
    b"SEQ",
    b"SVCLAIM",
    b"SVINSLEN",
    b"SVINSSEQ",
    b"SVLEN",
    b"SVMETHOD",
    b"SVTYPE",
];

/// A record, as VCF writes it.
#[derive(Clone, Copy, Default)]
pub struct VcfRecord<'a> {
    pub contig: &'a [u8],
    /// From 1.
    pub position: u64,
    pub id: &'a [u8],
    pub reference: &'a [u8],
    pub alternates: &'a [u8],
    pub info: &'a [u8],
}

/// Shows where the record lies, as `chr1:100`.
impl Display for VcfRecord<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let contig = self.contig.escape_ascii().to_string();
        write!(f, "{contig:.80}:{}", self.position)
    }
}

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

    /// Whether all alleles that are written in bases start as REF does, which makes that base padding.
    pub fn keeps_first_base(&self) -> bool {
        let first = |allele: &[u8]| allele.first().copied().and_then(crate::dna::code);
        let mut written = self.alleles().filter(|allele| are_bases(allele));
        written.all(|allele| first(allele) == first(self.reference))
    }

    /// The value of an INFO field, which is empty for a flag.
    pub fn field(&self, key: &str) -> Option<&'a [u8]> {
        debug_assert!(INFO_KEYS.contains(&key.as_bytes()));
        let mut fields = self.info.split(|&byte| byte == b';');
        fields.find_map(
            |field| match field.trim_ascii().strip_prefix(key.as_bytes())? {
                value @ [] | [b'=', value @ ..] => Some(value),
                _ => None,
            },
        )
    }

    /// The value of an INFO field for the `index`th allele, unless it is missing. A lone value
    /// holds for all alleles.
    pub fn value(&self, key: &str, index: usize) -> Option<&'a [u8]> {
        let values = self.field(key)?;
        let index = if values.contains(&b',') { index } else { 0 };
        let value = values.split(|&byte| byte == b',').nth(index)?.trim_ascii();
        (!matches!(value, b"" | b".")).then_some(value)
    }

    /// The same as a whole number, without its sign. Some callers write `50.0`.
    pub fn length(&self, key: &str, index: usize) -> Option<u64> {
        let ([b'-' | b'+', digits @ ..] | digits) = self.value(key, index)?;
        decimal(digits.strip_suffix(b".0").unwrap_or(digits))
    }
}

/// `*` stands for a deletion that has a record of its own, and the others here for no variant.
pub fn is_variant(allele: &[u8]) -> bool {
    !matches!(allele, b"" | b"." | b"*" | b"<*>" | b"<X>" | b"<NON_REF>")
}

pub fn are_bases(letters: &[u8]) -> bool {
    !letters.is_empty() && letters.iter().all(|&letter| is_nucleotide(letter))
}

/// Whether this is what callers write for an empty allele, or for a base that they did not look up.
pub fn is_placeholder(allele: &[u8]) -> bool {
    matches!(allele, b"N" | b"n" | b"." | b"-")
}
