//! Bitvectors and arrays of packed integers.
//!
//! The readers here look at bytes from a file that may be damaged, so each has a defined answer
//! past the end of its data.

use std::ops::Range;

/// The number of bits that `value` needs, and at least one.
pub fn width_of(value: u64) -> u32 {
    (u64::BITS - value.leading_zeros()).max(1)
}

/// The 64 bits from `at` on, first bit lowest. Past the end of `words` they read as ones.
#[inline(always)]
pub fn word_at(words: &[u64], at: u64) -> u64 {
    let word = (at / 64) as usize;
    let (low, high) = match words.get(word..word + 2) {
        Some(pair) => (pair[0], pair[1]),
        None => (words.get(word).copied().unwrap_or(!0), !0),
    };
    ((u128::from(high) << 64 | u128::from(low)) >> (at % 64)) as u64
}

/// The same for the first 57 of those bits, in one load. The others may be zeros instead.
#[inline(always)]
pub fn short_word_at(words: &[u64], at: u64) -> u64 {
    let (bytes, byte): (&[u8], _) = (bytemuck::cast_slice(words), (at / 8) as usize);
    match bytes.get(byte..byte + 8) {
        Some(word) => bytemuck::pod_read_unaligned::<u64>(word) >> (at % 8),
        None => word_at(words, at),
    }
}

/// The bit at `at`. Past the end of `words` it reads as one.
#[inline(always)]
pub fn get(words: &[u64], at: u64) -> bool {
    let word = words.get((at / 64) as usize);
    word.is_none_or(|word| word >> (at % 64) & 1 == 1)
}

/// Sets the bit at `at` to `value`.
#[inline]
pub fn set(words: &mut [u64], at: u64, value: bool) {
    let word = &mut words[(at / 64) as usize];
    *word = *word & !(1 << (at % 64)) | u64::from(value) << (at % 64);
}

/// Room for `len` bits, all clear.
pub fn zeros(len: u64) -> Vec<u64> {
    vec![0; len.div_ceil(64) as usize]
}

/// The places of the set bits of `word`, lowest first.
#[inline(always)]
pub fn ones(mut word: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| u64::from(word.trailing_zeros()));
        word &= word.wrapping_sub(1);
        place
    })
}

/// The places of the set bits of `words`, in order.
pub fn all_ones(words: &[u64]) -> impl Iterator<Item = u64> {
    let places = |(&word, i): (&u64, u64)| ones(word).map(move |bit| 64 * i + bit);
    words.iter().zip(0..).flat_map(places)
}

/// Integers of one width, packed lowest bit first into words, then the length and the width as a
/// word each. The trailer lets a writer stream, and makes every entry one unaligned load.
#[derive(Clone, Copy)]
pub struct Ints<'a> {
    bytes: &'a [u8],
    len: u64,
    width: u64,
    mask: u64,
}

impl<'a> Ints<'a> {
    /// The widest entry that one unaligned load holds.
    const MAX_WIDTH: u64 = 57;

    /// Views `bytes`, unless their trailer disagrees with their size.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (data, trailer) = bytes.split_last_chunk::<16>()?;
        let [len, width]: [u64; 2] = bytemuck::pod_read_unaligned(trailer);
        let fits = len.checked_mul(width)?.div_ceil(64) * 8 == data.len() as u64;
        (fits && (1..=Self::MAX_WIDTH).contains(&width)).then(|| Self {
            bytes,
            len,
            width,
            mask: (1 << width) - 1,
        })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// All that [`Self::parse`] was given.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Entry `i`. Past the end, it is some value of the same width.
    #[inline(always)]
    pub fn get(&self, i: u64) -> u64 {
        let bit = i.wrapping_mul(self.width);
        let byte = (bit / 8) as usize;
        let word = self.bytes.get(byte..byte + 8);
        word.map_or(0, bytemuck::pod_read_unaligned::<u64>) >> (bit % 8) & self.mask
    }

    /// Entry `i` and the next, with one check of the bounds.
    #[inline(always)]
    pub fn pair(&self, i: u64) -> [u64; 2] {
        let bit = i.wrapping_mul(self.width);
        let byte = (bit / 8) as usize;
        let bytes = self.bytes.get(byte..byte + 16);
        let [low, high]: [u64; 2] = bytes.map_or([0; 2], bytemuck::pod_read_unaligned);
        let first = low >> (bit % 8);
        let second = first >> self.width | high << (64 - bit % 8 - self.width);
        [first & self.mask, second & self.mask]
    }

    /// Appends the `entries`, which are no wider than 32 bits. Each is capped at `most`.
    #[inline(always)]
    pub fn append(&self, entries: Range<u64>, most: u32, out: &mut Vec<u32>) {
        let (first, end) = (out.len(), entries.end.min(self.len));
        out.resize(first + end.saturating_sub(entries.start) as usize, 0);
        let mut bit = entries.start.wrapping_mul(self.width);
        for entry in &mut out[first..] {
            // The trailer leaves a word to read at every entry.
            let word = &self.bytes[(bit / 8) as usize..][..8];
            let value = bytemuck::pod_read_unaligned::<u64>(word) >> (bit % 8) & self.mask;
            (*entry, bit) = (most.min(value as u32), bit + self.width);
        }
    }

    /// Starts to load entry `i` and the next. A read takes eight bytes, so one in eight ends in a
    /// second cache line.
    #[inline(always)]
    pub fn prefetch(&self, i: u64) {
        let bit = i.wrapping_mul(self.width);
        crate::cpu::prefetch(self.bytes, bit / 8);
        crate::cpu::prefetch(self.bytes, bit.wrapping_add(self.width) / 8 + 7);
    }

    /// Starts to load the 20 bytes on each side of the word with entry `i`, which is five entries or so.
    #[inline(always)]
    pub fn prefetch_around(&self, i: u64) {
        let byte = i.wrapping_mul(self.width) / 8;
        crate::cpu::prefetch(self.bytes, byte.wrapping_sub(20));
        crate::cpu::prefetch(self.bytes, byte + 8 + 20);
    }

    pub fn iter(self) -> impl Iterator<Item = u64> + 'a {
        (0..self.len).map(move |i| self.get(i))
    }

    /// The first of the entries `start..end` that is not `before`; those that are must come first.
    #[inline(always)]
    pub fn partition_point(&self, start: u64, end: u64, before: impl Fn(u64) -> bool) -> u64 {
        let (mut base, mut size) = (start, end.min(self.len).saturating_sub(start));
        if size == 0 {
            return start;
        }
        while size > 1 {
            let half = size / 2;
            base =
                std::hint::select_unpredictable(before(self.get(base + half)), base + half, base);
            size -= half;
        }
        base + u64::from(before(self.get(base)))
    }

    /// The same for `entries` within the array, with a `guess` that is mostly close.
    #[inline(always)]
    pub fn partition_point_near(
        &self,
        Range { start, end }: Range<u64>,
        guess: u64,
        before: impl Fn(u64) -> bool,
    ) -> u64 {
        const NEAR: u64 = 8;
        let guess = guess.max(start).min(end);
        let mut at = guess;
        while at < end && before(self.get(at)) {
            at += 1;
            if at == guess + NEAR {
                return self.partition_point(at, end, before);
            }
        }
        while (start + 1..=guess).contains(&at) && !before(self.get(at - 1)) {
            at -= 1;
            if at + NEAR == guess {
                return self.partition_point(start, at, before);
            }
        }
        at
    }
}

/// Writes what [`Ints`] reads.
pub struct IntPacker {
    width: u32,
    len: u64,
    word: u64,
    used: u32,
}

impl IntPacker {
    /// A packer of values up to `max`.
    pub fn new(max: u64) -> Self {
        Self {
            width: width_of(max),
            len: 0,
            word: 0,
            used: 0,
        }
    }

    /// Packs all of `values`, none greater than `max`.
    pub fn pack(max: u64, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
        let (mut packer, values) = (Self::new(max), values.into_iter());
        let mut out = Vec::with_capacity(values.size_hint().0 * packer.width as usize / 8 + 24);
        values.for_each(|value| packer.push(&mut out, value));
        packer.finish(&mut out);
        out
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    pub fn push(&mut self, out: &mut Vec<u8>, value: u64) {
        debug_assert!(width_of(value) <= self.width);
        self.word |= value << self.used;
        self.used += self.width;
        self.len += 1;
        if self.used >= 64 {
            out.extend_from_slice(&self.word.to_le_bytes());
            self.used -= 64;
            self.word = value >> (self.width - self.used);
        }
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        if self.used > 0 {
            out.extend_from_slice(&self.word.to_le_bytes());
        }
        out.extend_from_slice(&self.len.to_le_bytes());
        out.extend_from_slice(&u64::from(self.width).to_le_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_of_every_width_come_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in 1..=Ints::MAX_WIDTH {
            let max = (1 << width) - 1;
            let values: Vec<u64> = (0..rng.usize(..200)).map(|_| rng.u64(..=max)).collect();
            let bytes = IntPacker::pack(max, values.iter().copied());
            let ints = Ints::parse(&bytes).unwrap();
            assert_eq!(ints.iter().collect::<Vec<_>>(), values);
            for (pair, i) in values.windows(2).zip(0..) {
                assert_eq!(ints.pair(i), pair);
            }
            assert!(Ints::parse(&bytes[1..]).is_none());
        }
    }

    #[test]
    fn partition_point_agrees_with_the_standard_one() {
        let values = [1, 1, 4, 4, 4, 9, 12];
        let bytes = IntPacker::pack(12, values);
        let ints = Ints::parse(&bytes).unwrap();
        for (start, limit) in (0..=7).flat_map(|start| (0..14).map(move |limit| (start, limit))) {
            let expected = start + values[start..].partition_point(|&value| value < limit);
            let found = ints.partition_point(start as u64, 99, |value| value < limit);
            assert_eq!(found, expected as u64);
        }
    }

    #[test]
    fn any_guess_leads_to_the_partition_point() {
        let bytes = IntPacker::pack(20, (0..40).map(|i| i / 2));
        let ints = Ints::parse(&bytes).unwrap();
        for (guess, limit) in (0..=40).flat_map(|guess| (0..22).map(move |limit| (guess, limit))) {
            let found = ints.partition_point_near(3..37, guess, |value| value < limit);
            assert_eq!(found, (2 * limit).clamp(3, 37));
        }
    }
}
