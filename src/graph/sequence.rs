//! Packed bases together with the runs of them that are unknown.

use std::ops::Range;

use super::Graph;
use super::limits::MAX_BASES;
use crate::dna::{self, Packed};
use crate::fault::{Parsed, Quoted, refuse};
use crate::memory::Grow;

/// A growing sequence.
#[derive(Default)]
pub struct Sequence {
    /// With A in place of each unknown base.
    pub bases: Packed,
    /// Sorted, and never adjacent.
    pub unknown: Vec<Range<u64>>,
    /// Set when a letter that stands for no nucleotide is added.
    pub foreign_letters: bool,
}

impl Sequence {
    pub fn len(&self) -> u64 {
        self.bases.len()
    }

    /// Appends text, in which spaces mean nothing.
    #[inline]
    pub fn push_letters(&mut self, letters: &[u8]) -> Parsed {
        self.reserve(letters.len() as u64)?;
        for letters in letters.chunks(32) {
            let count = letters.len() as u32;
            if let Some(word) = pack(letters) {
                self.bases.push_word(word << (64 - 2 * count), count);
            } else if letters
                .iter()
                .all(|letter| letter.eq_ignore_ascii_case(&b'N'))
            {
                self.push_unknown(count)?;
            } else {
                self.push_singly(letters)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn push_singly(&mut self, letters: &[u8]) -> Parsed {
        for &letter in letters.iter().filter(|&&letter| letter != b' ') {
            if let Some(code) = dna::code(letter) {
                self.bases.push_word(u64::from(code) << 62, 1);
            } else if letter.is_ascii_alphabetic() || b"=.".contains(&letter) {
                self.foreign_letters |= !is_nucleotide(letter);
                self.push_unknown(1)?;
            } else {
                refuse!(
                    "the sequence contains {}, which is not a base",
                    Quoted(&[letter])
                );
            }
        }
        Ok(())
    }

    fn push_unknown(&mut self, count: u32) -> Parsed {
        self.mark_unknown(self.len()..self.len() + u64::from(count))?;
        self.bases.push_word(0, count);
        Ok(())
    }

    /// Appends `range` of a graph's bases.
    pub fn push_from(&mut self, graph: &Graph, range: Range<u64>) -> Parsed {
        self.reserve(range.end - range.start)?;
        let start = self.len();
        for run in runs_within(&graph.unknown, range.clone()) {
            self.mark_unknown(start + run.start..start + run.end)?;
        }
        self.bases.extend(graph.bases.words(), range, false);
        Ok(())
    }

    /// Whether `range` of this sequence is all of `other`.
    pub fn spells(&self, range: Range<u64>, other: &Self) -> bool {
        let len = range.end - range.start;
        let (own, others) = ((self.bases.words(), range.start), (other.bases.words(), 0));
        other.len() == len
            && dna::common_prefix(own, others, len) == len
            && runs_within(&self.unknown, range).eq(other.unknown.iter().cloned())
    }

    /// Makes room for `more` bases.
    #[inline]
    pub fn reserve(&mut self, more: u64) -> Parsed {
        if self.len() + more > MAX_BASES {
            refuse!("there are more than {MAX_BASES} bases");
        }
        self.bases.storage().make_room(more.div_ceil(32) as usize)
    }

    fn mark_unknown(&mut self, run: Range<u64>) -> Parsed {
        match self.unknown.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.unknown.try_push(run)?,
        }
        Ok(())
    }
}

/// Up to 32 letters in the low bits of a word, if all are known bases.
#[inline]
pub fn pack(letters: &[u8]) -> Option<u64> {
    let (mut word, mut seen) = (0, 0);
    for &letter in letters {
        let code = dna::code(letter).unwrap_or(4);
        word = word << 2 | u64::from(code);
        seen |= code;
    }
    (seen < 4).then_some(word)
}

/// Whether a letter is an IUPAC nucleotide code.
pub fn is_nucleotide(letter: u8) -> bool {
    dna::code(letter).is_some() || b"NRYSWKMBDHV".contains(&letter.to_ascii_uppercase())
}

/// The other strand of some letters, in upper case and with N for each unknown one.
pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement = |&letter| dna::code(letter).map_or(b'N', |code| dna::letter(3 - code));
    letters.iter().rev().map(complement).collect()
}

/// The parts of sorted `runs` that lie in `range`, counted from its start.
pub fn runs_within(runs: &[Range<u64>], range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let Range { start, end } = range;
    let runs = &runs[runs.partition_point(|run| run.end <= start)..];
    let runs = &runs[..runs.partition_point(|run| run.start < end)];
    runs.iter()
        .map(move |run| run.start.max(start) - start..run.end.min(end) - start)
}

impl Graph {
    pub fn is_unknown(&self, at: u64) -> bool {
        runs_within(&self.unknown, at..at + 1).next().is_some()
    }

    /// Appends `range` of the bases to `out` in upper case, with N for each unknown one.
    pub fn push_letters(&self, range: Range<u64>, out: &mut Vec<u8>) {
        let (words, first) = (self.bases.words(), out.len());
        out.extend(range.clone().map(|at| dna::letter(dna::base(words, at))));
        for run in runs_within(&self.unknown, range) {
            out[first..][run.start as usize..run.end as usize].fill(b'N');
        }
    }
}
