//! Where the reference visits each segment.
//!
//! The reference's sequence is laid end to end as one *text*, and each segment lists where in that
//! text it is visited. That takes 2 bits a reference base, 12 bytes a step and 4 bytes a segment.

use std::ops::Range;

use super::choice::Choice;
use crate::graph::Graph;
use crate::graph::limits::{MAX_BASES, MAX_REFERENCE_STEPS};
use crate::graph::sequence::{Sequence, pack, runs_within};
use crate::io::fault::{Fault, refuse};
use crate::io::grow::filled;
use crate::position::Handle;
use crate::{Result, dna};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contig {
    pub name: String,
    /// Where the first part of it that the graph holds starts.
    pub start: u64,
    /// Where the last part of it that the graph holds ends.
    pub length: u64,
}

/// A base of the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Locus {
    /// An index into [`Reference::contigs`].
    pub contig: usize,
    /// From 0, along the forward strand.
    pub offset: u64,
    pub reverse: bool,
}

/// Bases `start..end` of a contig's forward strand, or their reverse complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    /// An index into [`Reference::contigs`].
    pub contig: usize,
    pub start: u64,
    pub end: u64,
    pub reverse: bool,
}

/// A part of the text that is contiguous in its contig.
struct Extent {
    text: Range<u64>,
    contig: usize,
    offset: u64,
}

/// The reference paths of a graph. It holds all that it needs, so the graph can be dropped.
#[derive(Default)]
pub struct Reference {
    contigs: Vec<Contig>,
    text: Sequence,
    extents: Vec<Extent>,
    /// The visits to segment `i` are `first[i]..first[i + 1]`. Empty if there is no reference.
    first: Vec<u32>,
    /// For each visit: twice its start in the text, plus 1 if the segment is reversed there.
    starts: Vec<u64>,
    /// For each visit: the segment's length.
    lengths: Vec<u32>,
}

impl Reference {
    /// Uses the paths, PanSN prefixes or samples in `chosen`. Without any, it uses what the graph
    /// declares, which may be nothing.
    pub fn new(graph: &Graph, chosen: &[String]) -> Result<Self> {
        let choice = Choice::new(&graph.paths, chosen)?;
        if choice.legs.is_empty() {
            return Ok(Self::default());
        }
        Self::lay_out(graph, choice).map_err(|fault| fault.in_file("the reference paths"))
    }

    /// Whether [`Self::new`] would find any contig. This is quick, and refuses the same names.
    pub fn exists(graph: &Graph, chosen: &[String]) -> Result<bool> {
        Ok(!Choice::new(&graph.paths, chosen)?.legs.is_empty())
    }

    fn lay_out(graph: &Graph, Choice { contigs, legs }: Choice) -> Result<Self, Fault> {
        // Until all visits are placed, `first[i + 1]` is where the next one to segment `i` goes.
        let mut first = filled(0u32, graph.segment_count() + 2)?;
        let (mut visits, mut bases) = (0, 0);
        for step in legs.iter().flat_map(|leg| leg.steps(&graph.paths)) {
            (visits, bases) = (visits + 1, bases + graph.segment_len(step.segment()));
            if visits > MAX_REFERENCE_STEPS || bases > MAX_BASES {
                refuse!("they have more than {MAX_REFERENCE_STEPS} steps or {MAX_BASES} bases");
            }
            first[step.segment() + 2] += 1;
        }
        for index in 1..first.len() {
            first[index] += first[index - 1];
        }

        let mut reference = Self {
            contigs: contigs
                .into_iter()
                .map(|name| Contig {
                    name,
                    start: u64::MAX,
                    length: 0,
                })
                .collect(),
            first,
            starts: filled(0, visits)?,
            lengths: filled(0, visits)?,
            ..Self::default()
        };
        reference.text.reserve(bases)?;
        for leg in &legs {
            let start = reference.text.len();
            for step in leg.steps(&graph.paths) {
                reference.visit(graph, step)?;
            }
            reference.add_extent(Extent {
                text: start..reference.text.len(),
                contig: leg.contig,
                offset: leg.offset,
            });
        }
        Ok(reference)
    }

    fn visit(&mut self, graph: &Graph, step: Handle) -> Result<(), Fault> {
        let next = &mut self.first[step.segment() + 1];
        self.starts[*next as usize] = self.text.len() << 1 | u64::from(step.is_reverse());
        self.lengths[*next as usize] = graph.segment_len(step.segment()) as u32;
        *next += 1;
        self.text
            .push_from(graph, graph.span(step.segment()), step.is_reverse())
    }

    fn add_extent(&mut self, new: Extent) {
        let contig = &mut self.contigs[new.contig];
        contig.start = contig.start.min(new.offset);
        contig.length = contig.length.max(new.locate(new.text.end));
        match self.extents.last_mut() {
            Some(last) if (last.contig, last.locate(last.text.end)) == (new.contig, new.offset) => {
                last.text.end = new.text.end;
            }
            _ => self.extents.push(new),
        }
    }

    /// Empty if the graph has no reference.
    pub fn contigs(&self) -> &[Contig] {
        &self.contigs
    }

    /// Every visit of the reference to the position `offset` bases along `handle`.
    pub fn places(&self, handle: Handle, offset: u64) -> impl Iterator<Item = Locus> {
        self.visits(handle, offset)
            .map(|(extent, at, reverse)| Locus {
                contig: extent.contig,
                offset: extent.locate(at),
                reverse,
            })
    }

    /// The intervals in which the reference spells `letters`, starting at that position.
    pub fn spells(
        &self,
        handle: Handle,
        offset: u64,
        letters: &[u8],
    ) -> impl Iterator<Item = Interval> {
        let len = letters.len() as u64;
        self.visits(handle, offset)
            .filter_map(move |(extent, at, reverse)| {
                let start = if reverse {
                    (at + 1).checked_sub(len)?
                } else {
                    at
                };
                let is_spelled = extent.text.start <= start
                    && start + len <= extent.text.end
                    && self.has(start..start + len, reverse, letters);
                is_spelled.then(|| {
                    let (contig, start) = (extent.contig, extent.locate(start));
                    Interval {
                        contig,
                        start,
                        end: start + len,
                        reverse,
                    }
                })
            })
    }

    /// For each visit to a position: the extent, the base in the text, and whether it is reversed.
    fn visits(&self, handle: Handle, offset: u64) -> impl Iterator<Item = (&Extent, u64, bool)> {
        let visits = match self.first.get(handle.segment()..handle.segment() + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        };
        visits.filter_map(move |visit| {
            let (start, len) = (self.starts[visit] >> 1, u64::from(self.lengths[visit]));
            let reverse = (self.starts[visit] & 1 == 1) != handle.is_reverse();
            let from_end = (len - 1).checked_sub(offset)?;
            let at = start + if reverse { from_end } else { offset };
            let extent = self.extents.partition_point(|extent| extent.text.end <= at);
            Some((&self.extents[extent], at, reverse))
        })
    }

    /// Whether `range` of the text, or its reverse complement, is `letters`.
    fn has(&self, range: Range<u64>, reverse: bool, letters: &[u8]) -> bool {
        let words = self.text.bases.words();
        let agrees = |(letters, done): (&[u8], u64)| {
            let count = letters.len() as u64;
            let found = if reverse {
                dna::reverse_complement(dna::window(words, range.end - done - count))
                    & (!0 >> (64 - 2 * count))
            } else {
                dna::window(words, range.start + done) >> (64 - 2 * count)
            };
            pack(letters) == Some(found)
        };
        letters.chunks(32).zip((0..).step_by(32)).all(agrees)
            && runs_within(&self.text.unknown, range).next().is_none()
    }
}

impl Extent {
    /// The offset in the contig of a base of the text.
    fn locate(&self, at: u64) -> u64 {
        self.offset + (at - self.text.start)
    }
}
