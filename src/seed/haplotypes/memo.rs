//! Finding answers again by the bases that they are about, for reads in tandem repeats.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::dna;

/// Compares intervals of one packed sequence. It remembers the last tandem repeat that it met, so
/// moving both intervals along that costs only the new bases.
#[derive(Default)]
pub struct Comparer {
    /// Within `repeat`, each base equals the one `period` before it.
    period: u64,
    repeat: Range<u64>,
}

impl Comparer {
    /// Whether the `len` bases from `a` on equal those from `b` on.
    pub fn same(&mut self, words: &[u64], a: u64, b: u64, len: u64) -> bool {
        let (start, shift) = (a.min(b), a.abs_diff(b));
        if !(1..len).contains(&shift) {
            return dna::common_prefix((words, a), (words, b), len) == len;
        }
        // Intervals that overlap are equal if together they repeat with their shift.
        let end = start + shift + len;
        let may_go_on = self.repeat.contains(&start) && shift.is_multiple_of(self.period);
        if may_go_on && self.reaches(words, end) {
            return true;
        }
        (self.period, self.repeat) = (shift, start..start + shift);
        self.reaches(words, end)
    }

    /// Whether the repeat goes on to `end`.
    fn reaches(&mut self, words: &[u64], end: u64) -> bool {
        let (at, wanted) = (self.repeat.end, end.saturating_sub(self.repeat.end));
        self.repeat.end += dna::common_prefix((words, at - self.period), (words, at), wanted);
        self.repeat.end >= end
    }
}

/// The length of an interval, and up to 32 bases from each of its ends.
type MemoKey = (u64, u64, u64);

fn key(words: &[u64], span: &Range<u64>) -> MemoKey {
    let len = span.end - span.start;
    let width = len.clamp(1, 32);
    let bases = |at| dna::word_at(words, at) >> (64 - 2 * width);
    (len, bases(span.start), bases(span.end - width))
}

/// Answers about intervals of one packed sequence, to be found again by their bases.
pub struct Memo<T> {
    /// Each answer has the bases that it depends on, at the last place where the reads had them.
    answers: FxHashMap<MemoKey, (Range<u64>, T)>,
    comparer: Comparer,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self {
            answers: FxHashMap::default(),
            comparer: Comparer::default(),
        }
    }
}

impl<T: Copy> Memo<T> {
    /// Keeps the answer for `span`, which depends on the bases from its start to `end`.
    pub fn insert(&mut self, words: &[u64], span: Range<u64>, end: u64, answer: T) {
        let entry = (span.start..end, answer);
        self.answers.insert(key(words, &span), entry);
    }

    /// An answer that holds for `span` too, and depends on no base from `limit` on.
    pub fn get(&mut self, words: &[u64], span: Range<u64>, limit: u64) -> Option<T> {
        let (bases, answer) = self.answers.get_mut(&key(words, &span))?;
        let (start, len) = (span.start, bases.end - bases.start);
        let holds = start + len <= limit && self.comparer.same(words, bases.start, start, len);
        holds.then(|| {
            *bases = start..start + len;
            *answer
        })
    }

    pub fn clear(&mut self) {
        if !self.answers.is_empty() {
            *self = Self::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparing_in_and_out_of_repeats_equals_comparing_bases() {
        let mut rng = fastrand::Rng::with_seed(13);
        let (mut bases, mut packed) = (Vec::<u8>::new(), dna::Packed::default());
        for _ in 0..8 {
            let unit: Vec<u8> = (0..rng.usize(1..5)).map(|_| rng.u8(..4)).collect();
            bases.extend(unit.iter().cycle().take(rng.usize(50..200)));
        }
        for &base in &bases {
            packed.push_word(u64::from(base) << 62, 1);
        }
        let (mut comparer, mut equal) = (Comparer::default(), 0);
        for i in 0..20_000 {
            let a = i / 20 % (bases.len() - 150);
            let (b, len) = (a + rng.usize(..13), rng.usize(..130));
            let same = comparer.same(packed.words(), b as u64, a as u64, len as u64);
            assert_eq!(same, bases[a..][..len] == bases[b..][..len]);
            equal += usize::from(same && a != b);
        }
        assert!(equal > 1000);
    }
}
