//! The coverage of the segments as text, and its median.

use std::io::{self, Write};

use super::fields::{push_after, push_column};
use super::gfa_source::push_name;
use crate::Result;
use crate::index::Index;
use crate::position::Handle;
use crate::store::names::{Name, StoredNames};
use crate::store::segments::Segments;

/// How much text is gathered before it is written.
const BATCH: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum CoverageFormat<'a> {
    /// A line for each segment.
    Tsv,
    /// A column for each segment, as gafpack writes and cosigt reads.
    Gafpack { sample: &'a [u8] },
}

/// The segments of a graph, each with its coverage.
pub struct CoverageTable<'a> {
    names: StoredNames<'a>,
    segments: Segments<'a>,
    coverage: &'a [f64],
}

impl<'a> CoverageTable<'a> {
    pub fn new(index: &'a Index, coverage: &'a [f64]) -> Result<Self> {
        let graph = &index.view().graph;
        Ok(Self {
            names: graph.names,
            segments: graph.segments().map_err(|cause| index.error(cause))?,
            coverage,
        })
    }

    pub fn write(&self, format: CoverageFormat, out: &mut dyn Write) -> io::Result<()> {
        let CoverageFormat::Gafpack { sample } = format else {
            out.write_all(b"#segment\tlength\tcoverage\n")?;
            return write_each(0..self.coverage.len(), out, |text, segment| {
                push_name(text, &self.names, segment);
                push_column(text, self.len(segment));
                push_coverage(text, self.coverage[segment]);
                text.push(b'\n');
            });
        };
        let by_number = self.by_number();
        let segment = |column| by_number.as_ref().map_or(column, |it| it[column] as usize);
        let columns = (0..self.coverage.len()).map(segment);
        out.write_all(b"#sample")?;
        write_each(columns.clone(), out, |text, segment| {
            text.extend(b"\tnode.");
            push_name(text, &self.names, segment);
        })?;
        out.write_all(&[b"\n", sample].concat())?;
        write_each(columns, out, |text, segment| {
            push_coverage(text, self.coverage[segment])
        })?;
        out.write_all(b"\n")
    }

    /// The segments in the order of their names, if those are all numbers that may be out of order.
    fn by_number(&self) -> Option<Vec<u32>> {
        // Comparing the digits suits numbers of any size.
        let number = |&segment: &u32| match self.names.get(segment as usize) {
            Name::Text(name) if name.iter().all(u8::is_ascii_digit) => {
                let zeros = name.iter().take_while(|&&digit| digit == b'0').count();
                Some((name.len() - zeros, &name[zeros..]))
            }
            // Names that are stored as numbers count up.
            _ => None,
        };
        let segments = 0..self.coverage.len() as u32;
        segments.clone().all(|it| number(&it).is_some()).then(|| {
            let mut segments = Vec::from_iter(segments);
            segments.sort_by_key(number);
            segments
        })
    }

    /// The least coverage that half of the graph's bases do not exceed.
    ///
    /// Numbers from 0 up sort as their bits do. So the median's bits are found 16 at a time, from
    /// a histogram of the values that start like it, and nothing is copied or sorted.
    pub fn median(&self) -> f64 {
        let (mut prefix, mut rank) = (0, None);
        for shift in [48, 32, 16, 0] {
            let mut bases = vec![0; 1 << 16];
            for (segment, coverage) in self.coverage.iter().enumerate() {
                let bits = coverage.to_bits() >> shift;
                if bits >> 16 == prefix {
                    bases[usize::from(bits as u16)] += self.len(segment);
                }
            }
            let rank = rank.get_or_insert_with(|| bases.iter().sum::<u64>().saturating_sub(1) / 2);
            let mut digit = 0;
            while let Some(rest) = bases.get(digit).and_then(|&it| rank.checked_sub(it)) {
                (*rank, digit) = (rest, digit + 1);
            }
            prefix = prefix << 16 | u64::from(digit as u16);
        }
        f64::from_bits(prefix)
    }

    fn len(&self, segment: usize) -> u64 {
        self.segments.sites(Handle::new(segment, false)).1
    }
}

/// Writes the text that `push` makes of each of `segments`.
fn write_each(
    segments: impl Iterator<Item = usize>,
    out: &mut dyn Write,
    push: impl Fn(&mut Vec<u8>, usize),
) -> io::Result<()> {
    let mut text = Vec::new();
    for segment in segments {
        push(&mut text, segment);
        if text.len() >= BATCH {
            out.write_all(&text)?;
            text.clear();
        }
    }
    out.write_all(&text)
}

/// Appends a tab and `coverage` with three decimals, several times as fast as `{:.3}` does.
fn push_coverage(text: &mut Vec<u8>, coverage: f64) {
    let thousandths = (coverage * 1000.0 + 0.5) as u64;
    push_after(text, b'\t', thousandths / 1000);
    let digit = |unit: u64| b'0' + (thousandths / unit % 10) as u8;
    text.extend([b'.', digit(100), digit(10), digit(1)]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::index;

    fn text(names: &[&str], coverage: &[f64], format: CoverageFormat) -> String {
        let gfa = String::from_iter(names.iter().map(|name| format!("S\t{name}\tGATTACA\n")));
        let (index, mut text) = (index(&gfa, &Default::default()), Vec::new());
        let table = CoverageTable::new(&index, coverage).unwrap();
        table.write(format, &mut text).unwrap();
        String::from_utf8(text).unwrap().replace('\t', " ")
    }

    #[test]
    fn gafpack_goes_by_number_only_if_all_names_are_numbers() {
        let (coverage, format) = (
            [0.0, 2.9996, 1e9 + 0.0504],
            CoverageFormat::Gafpack { sample: b"S" },
        );
        assert_eq!(
            text(&["10", "007", "9"], &coverage, format),
            "#sample node.007 node.9 node.10\nS 3.000 1000000000.050 0.000\n"
        );
        assert_eq!(
            text(&["10", "x", "9"], &coverage, format),
            "#sample node.10 node.x node.9\nS 0.000 3.000 1000000000.050\n"
        );
        assert_eq!(
            text(&["10", "9"], &coverage[..2], CoverageFormat::Tsv),
            "#segment length coverage\n10 7 0.000\n9 7 3.000\n"
        );
    }

    #[test]
    fn the_median_is_that_of_the_sorted_bases() {
        let mut rng = fastrand::Rng::with_seed(1);
        let lengths = Vec::from_iter((0..9).map(|_| rng.usize(1..6)));
        let segment = |(name, &len)| format!("S\t{name}\t{}\n", "A".repeat(len));
        let gfa = String::from_iter(lengths.iter().enumerate().map(segment));
        let index = index(&gfa, &Default::default());
        for _ in 0..100 {
            let spread = [0.0, 1e-13, 1e-7, 0.01, 1e6][rng.usize(..5)];
            let mut draw = |_| f64::from(rng.u8(..4).min(1)) * (30.0 + spread * rng.f64());
            let coverage = Vec::from_iter(lengths.iter().map(&mut draw));
            let bases = coverage
                .iter()
                .zip(&lengths)
                .flat_map(|(&it, &len)| vec![it; len]);
            let mut bases = Vec::from_iter(bases);
            bases.sort_by(f64::total_cmp);
            let median = CoverageTable::new(&index, &coverage).unwrap().median();
            assert_eq!(median, bases[(bases.len() - 1) / 2]);
        }
    }
}
