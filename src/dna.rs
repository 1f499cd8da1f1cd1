//! The alphabet, and sequences packed at two bits a base.
//!
//! A, C, G and T are 0 to 3. A word holds 32 bases with the first in its highest bits, so that
//! comparing words compares sequences.

/// The bases in the order of their codes.
pub const LETTERS: [u8; 4] = *b"ACGT";

/// Multiplying by this hashes packed bases: 2^64 divided by the golden ratio.
pub const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// The code of a letter, in either case and with U as T. All else matches nothing.
#[inline]
pub fn code(letter: u8) -> Option<u8> {
    const CODES: [u8; 256] = {
        let mut codes = [4; 256];
        let mut i = 0;
        while i < 10 {
            codes[b"ACGTUacgtu"[i] as usize] = [0, 1, 2, 3, 3][i % 5];
            i += 1;
        }
        codes
    };
    Some(CODES[usize::from(letter)]).filter(|&code| code < 4)
}

/// The letter of a code.
#[inline]
pub fn letter(code: u8) -> u8 {
    LETTERS[usize::from(code)]
}

/// The 32 bases from `at` on. Past the end of `words` they read as A.
#[inline(always)]
pub fn word_at(words: &[u64], at: u64) -> u64 {
    let (word, shift) = ((at / 32) as usize, at % 32 * 2);
    let (high, low) = match words.get(word..word + 2) {
        Some(pair) => (pair[0], pair[1]),
        None => (words.get(word).copied().unwrap_or(0), 0),
    };
    ((u128::from(high) << 64 | u128::from(low)) << shift >> 64) as u64
}

/// The base at `at`. Past the end of `words` it reads as A.
#[inline(always)]
pub fn base(words: &[u64], at: u64) -> u8 {
    let word = words.get((at / 32) as usize).copied().unwrap_or(0);
    (word >> (62 - at % 32 * 2)) as u8 & 3
}

/// For how many bases, up to `most`, two sequences agree from the given offsets on.
#[inline(always)]
pub fn common_prefix(a: (&[u64], u64), b: (&[u64], u64), most: u64) -> u64 {
    let mut len = 0;
    loop {
        let differences = word_at(a.0, a.1 + len) ^ word_at(b.0, b.1 + len);
        len += u64::from(differences.leading_zeros() / 2);
        if differences != 0 || len >= most {
            return len.min(most);
        }
    }
}

/// The reverse complement of a word of 32 bases.
#[inline(always)]
pub fn reverse_complement(word: u64) -> u64 {
    const NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    const PAIRS: u64 = 0x3333_3333_3333_3333;
    let word = (!word).swap_bytes();
    let word = (word >> 4 & NIBBLES) | (word & NIBBLES) << 4;
    (word >> 2 & PAIRS) | (word & PAIRS) << 2
}

/// A growing packed sequence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Packed {
    words: Vec<u64>,
    len: u64,
}

impl Packed {
    /// An empty sequence with room for `bases`.
    pub fn with_capacity(bases: u64) -> Self {
        let words = Vec::with_capacity(bases.div_ceil(32) as usize);
        Self { words, len: 0 }
    }

    /// The number of bases.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The bases, with the last word padded with A.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Gives up the bases, with the last word padded with A.
    pub fn into_words(self) -> Vec<u64> {
        self.words
    }

    /// The vector of words, for making room in it or giving room back.
    pub fn storage(&mut self) -> &mut Vec<u64> {
        &mut self.words
    }

    /// Appends the first `count` bases of `word`, from 1 to 32.
    #[inline]
    pub fn push_word(&mut self, word: u64, count: u32) {
        let word = word & !0 << (64 - 2 * count);
        let used = (self.len % 32) as u32;
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= word >> (2 * used);
                if used + count > 32 {
                    self.words.push(word << (64 - 2 * used));
                }
            }
            _ => self.words.push(word),
        }
        self.len += u64::from(count);
    }

    /// Appends the bases of `source` in `range`, or their reverse complement.
    pub fn extend(&mut self, source: &[u64], mut range: std::ops::Range<u64>, reverse: bool) {
        while !range.is_empty() {
            let count = (range.end - range.start).min(32);
            let word = if reverse {
                range.end -= count;
                reverse_complement(word_at(source, range.end)) << (64 - 2 * count)
            } else {
                range.start += count;
                word_at(source, range.start - count)
            };
            self.push_word(word, count as u32);
        }
    }
}
