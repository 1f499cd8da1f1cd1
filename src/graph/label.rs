//! What a path is called, and where in a longer sequence its name says that it starts.
//!
//! | Name | Written by | Starts at |
//! |---|---|---|
//! | `chr6[100]`, `chr6[100-180]` | vg | 100 |
//! | `chr6:100-180`, of 80 bases | odgi, bedtools | 100 |
//! | `chr6:100-180`, of 81 bases | samtools | 99 |
//!
//! A name of the last form with any other length is only a name. The starts of a part of a part add
//! up: odgi cuts `chr6[1000]:100-180` from `chr6[1000]`, and it starts at 1100.

use std::ops::Range;

use super::limits::MAX_OFFSET;
use super::pansn::haplotype_number;
use crate::io::decimal;

/// The sample that all P lines belong to, as GBZ calls it. As a reference sample, it makes them the
/// reference.
pub const GENERIC_SAMPLE: &str = "_gbwt_ref";

/// What a path is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Label {
    /// The name of a P line, and how to read it. By default, only vg's brackets count.
    Named(String, Option<Subrange>),
    /// The fields of a W line.
    Walk {
        sample: String,
        haplotype: u64,
        contig: String,
        start: Option<u64>,
        end: Option<u64>,
    },
}

/// Says that the first `stem` bytes of a name are that of a sequence, in which the path starts at
/// `start`. If they are all its bytes, it is only a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subrange {
    pub stem: usize,
    pub start: u64,
}

impl Label {
    /// The label for a name that says nothing of a place, whatever it looks like.
    pub fn plain(name: String) -> Self {
        let stem = name.len();
        let misleads = split_brackets(&name).is_some() || split_colon(&name).is_some();
        Self::Named(name, misleads.then_some(Subrange { stem, start: 0 }))
    }

    /// The label of a W line or of a GBZ's path. Where vg or GBZ says that it has no sample, it is
    /// a *generic* path, which is named like a P line.
    pub fn of_walk(
        sample: String,
        haplotype: u64,
        contig: String,
        [start, end]: [Option<u64>; 2],
    ) -> Self {
        if sample != "*" && sample != GENERIC_SAMPLE {
            let haplotype = haplotype_number(haplotype);
            return Self::Walk {
                sample,
                haplotype,
                contig,
                start,
                end,
            };
        }
        let whole = Self::Named(contig, None);
        match (start, end) {
            (None | Some(0), _) => whole,
            (Some(start), Some(end)) => whole.part(start..end),
            (Some(start), None) => Self::Named(format!("{}[{start}]", whole.locus().0), None),
        }
    }

    /// Reads the subrange in the name of a path that spans `length()` bases. That of a walk moves
    /// from its contig to its start and end.
    pub fn read_subrange(&mut self, length: impl Fn() -> u64) {
        match self {
            Self::Named(name, subrange @ None) => {
                let mut found = interval(name, length).or_else(|| brackets(name));
                while let Some(part) = &mut found
                    && let Some(outer) = brackets(&name[..part.stem])
                    && let start @ ..=MAX_OFFSET = outer.start + part.start
                {
                    *part = Subrange { start, ..outer };
                }
                *subrange = found.filter(|&found| Some(found) != brackets(name));
            }
            Self::Named(..) => {}
            Self::Walk {
                contig, start, end, ..
            } => {
                // Some files give the same interval in the name and in the fields.
                let stated = split_brackets(contig).or_else(|| split_colon(contig));
                let fields = |at: Range<u64>| start.zip(*end) == Some((at.start, at.end));
                if stated.is_some_and(|(_, at)| at.start + length() == at.end && fields(at)) {
                    *start = Some(0);
                }
                while let Some(found) = brackets(contig).or_else(|| interval(contig, &length))
                    && let offset @ ..=MAX_OFFSET = found.start + start.unwrap_or(0)
                {
                    contig.truncate(found.stem);
                    (*start, *end) = (Some(offset), Some(offset + length()));
                }
            }
        }
    }

    /// The label of the part of this path that covers `range` of its bases.
    pub fn part(&self, range: Range<u64>) -> Self {
        let (whole, offset) = self.locus();
        let [first, last] = [range.start, range.end].map(|at| (offset + at).min(MAX_OFFSET));
        let mut part = self.clone();
        match &mut part {
            Self::Named(..) => part = Self::Named(format!("{whole}[{first}-{last}]"), None),
            Self::Walk { start, end, .. } => (*start, *end) = (Some(first), Some(last)),
        }
        part
    }

    /// The name of the whole sequence, as `sample#haplotype#contig` for a walk, and where in that
    /// sequence the path starts.
    pub fn locus(&self) -> (String, u64) {
        match self {
            Self::Named(name, subrange) => match subrange.or_else(|| brackets(name)) {
                Some(Subrange { stem, start }) => (name[..stem].to_owned(), start),
                None => (name.clone(), 0),
            },
            Self::Walk {
                sample,
                haplotype,
                contig,
                start,
                ..
            } => (format!("{sample}#{haplotype}#{contig}"), start.unwrap_or(0)),
        }
    }
}

/// The subrange of `name[start]` or `name[start-end]`.
pub fn brackets(name: &str) -> Option<Subrange> {
    split_brackets(name).map(|(whole, range)| Subrange {
        stem: whole.len(),
        start: range.start,
    })
}

/// The subrange of `name:start-end`, if the path's length fits it.
fn interval(name: &str, length: impl Fn() -> u64) -> Option<Subrange> {
    let (whole, range) = split_colon(name)?;
    let start = range.end.checked_sub(length())?;
    (start == range.start || start + 1 == range.start).then_some(Subrange {
        stem: whole.len(),
        start,
    })
}

/// Takes apart `name[start-end]`, or `name[start]`, which has no end.
pub fn split_brackets(name: &str) -> Option<(&str, Range<u64>)> {
    let (whole, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (start, end) = match range.split_once('-') {
        Some((start, end)) => (start, decimal(end.as_bytes())?),
        None => (range, u64::MAX),
    };
    let start = decimal(start.as_bytes())?;
    (start <= MAX_OFFSET && !whole.is_empty()).then_some((whole, start..end))
}

/// Takes apart `name:start-end`.
pub fn split_colon(name: &str) -> Option<(&str, Range<u64>)> {
    let (whole, range) = name.rsplit_once(':')?;
    let (start, end) = range.split_once('-')?;
    let (start, end) = (decimal(start.as_bytes())?, decimal(end.as_bytes())?);
    (end <= MAX_OFFSET && !whole.is_empty()).then_some((whole, start..end))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(name: &str, length: u64) -> Label {
        let mut label = Label::Named(name.into(), None);
        label.read_subrange(|| length);
        label
    }

    #[test]
    fn the_length_tells_how_a_name_is_read() {
        for (name, length, whole, start) in [
            ("c[100]", 5, "c", 100),
            ("c[100-180]", 5, "c", 100),
            ("s#1#c:100-180", 80, "s#1#c", 100),
            ("c:100-180", 81, "c", 99),
            ("c[1000]:100-180", 80, "c", 1100),
            ("c[1000][100]", 80, "c", 1100),
            ("c:100-180", 82, "c:100-180", 0),
            ("c:0-80", 81, "c:0-80", 0),
            ("c:180-100", 80, "c:180-100", 0),
            ("HLA-A*01:01:1-5", 5, "HLA-A*01:01", 0),
            ("gene[a]", 5, "gene[a]", 0),
        ] {
            assert_eq!(read(name, length).locus(), (whole.into(), start));
            let mut plain = Label::plain(name.into());
            plain.read_subrange(|| length);
            assert_eq!(plain.locus(), (name.into(), 0));
        }
    }

    #[test]
    fn a_walk_starts_within_the_part_that_its_contig_names() {
        for (contig, start, expected) in [
            ("c[100]", 5, 105),
            ("c:100-180", 0, 100),
            ("c[100-180]", 100, 100),
            ("c[100-900]", 100, 200),
        ] {
            let mut label = Label::Walk {
                sample: "s".into(),
                haplotype: 1,
                contig: contig.into(),
                start: Some(start),
                end: Some(start + 80),
            };
            label.read_subrange(|| 80);
            assert_eq!(label.locus(), ("s#1#c".into(), expected));
        }
    }

    #[test]
    fn a_part_of_a_part_keeps_its_offset() {
        for name in ["chr1[100]", "chr1:101-110"] {
            let part = read(name, 10).part(5..9);
            assert_eq!(part, Label::Named("chr1[105-109]".into(), None));
        }
    }
}
