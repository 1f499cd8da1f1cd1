//! Two bits for each site, which say how soon the walks from it are unlike all others.
//!
//! A site is *marked* for a length unless every string of that length that is spelled from it is
//! spelled from no other site. So a match that passes an unmarked site, and goes on for that length,
//! is the only one there is: the text alone then gives its ends and all its starts. For a length of
//! three, GAT occurs twice here:
//!
//! ```text
//! text    C G A T T G A T C C
//! marks   0 1 0 0 0 1 0 0 0 0
//! ```
//!
//! The *short* length is that of the filter's k-mers, and the *long* one is a word.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::position::Site;
use crate::{bits, cpu};

pub const MARKS: Tag = Tag::new("repeats.marks");

pub const LONG: u64 = 32;

#[derive(Clone, Copy)]
pub struct Repeats<'a> {
    pub short_len: u64,
    /// A bit for each site, for each length.
    pub short: &'a [u64],
    pub long: &'a [u64],
}

impl<'a> Repeats<'a> {
    /// The marks, if the index has them.
    pub fn open(
        file: &SectionReader<'a, '_>,
        text_len: u64,
        short_len: u64,
    ) -> Result<Option<Self>, String> {
        if !file.has(MARKS) {
            return Ok(None);
        }
        let words = file.array(MARKS)?;
        let fits = words.len() as u64 == words_for(text_len) && (1..LONG).contains(&short_len);
        ensure(fits, MARKS).map(|()| Some(Self::new(words, short_len)))
    }

    pub fn new(words: &'a [u64], short_len: u64) -> Self {
        let (short, long) = words.split_at(words.len() / 2);
        Self {
            short_len,
            short,
            long,
        }
    }

    /// The long marks if `len` is that long and else the short ones, with their length.
    #[inline(always)]
    pub fn within(&self, len: u64) -> (&'a [u64], u64) {
        match len {
            ..LONG => (self.short, self.short_len),
            _ => (self.long, LONG),
        }
    }

    /// The offset and the length of a k-mer that is spelled nowhere else, within `len` consecutive
    /// sites from `first`. Only the first 64 offsets are tried.
    #[inline(always)]
    pub fn unique_within(&self, first: Site, len: u64) -> Option<(u64, u64)> {
        let unmarked = |marks, length| {
            let offset = u64::from(bits::word_at(marks, first.0).trailing_ones());
            (offset < 64 && offset + length <= len).then_some((offset, length))
        };
        match unmarked(self.short, self.short_len) {
            None if len >= LONG => unmarked(self.long, LONG),
            found => found,
        }
    }

    /// Starts to load the short marks of the sites around `site`.
    #[inline(always)]
    pub fn prefetch(&self, site: Site) {
        cpu::prefetch(self.short, site.0.wrapping_sub(LONG) / 64);
        cpu::prefetch(self.short, site.0 / 64 + 2);
    }
}

/// The size of the marks of a text, in words.
pub fn words_for(text_len: u64) -> u64 {
    2 * text_len.div_ceil(64)
}

/// What [`Repeats`] reads, while threads are setting it in any order.
pub struct RepeatMarks {
    words: Vec<AtomicU64>,
    short_len: u64,
}

impl RepeatMarks {
    /// Starts with the sites at which no walk starts: a bit for each site of the text.
    pub fn new(barren: &[u64], short_len: u64) -> Self {
        let words = barren.iter().chain(barren);
        let words = Vec::from_iter(words.map(|&word| AtomicU64::new(word)));
        crate::sys::use_huge_pages(&words);
        Self { words, short_len }
    }

    pub fn into_words(self) -> Vec<u64> {
        self.words.into_iter().map(AtomicU64::into_inner).collect()
    }
}

/// Sets the marks that consecutive nodes call for.
///
/// All sites of a node with several are marked, since nothing tells them apart. The only site of a
/// node is told apart by its key, which is one base longer than what it shares with a neighbour.
pub struct Marker<'a> {
    marks: &'a RepeatMarks,
    /// A site of the last node, and the greatest length for which it has been marked.
    previous: Option<(Site, u64)>,
    /// Marks to set, as a word and its bit. They wait so that their cache misses overlap.
    waiting: Vec<(usize, u64)>,
}

impl<'a> Marker<'a> {
    const BATCH: usize = 64;

    pub fn new(marks: &'a RepeatMarks) -> Self {
        Self {
            marks,
            previous: None,
            waiting: Vec::new(),
        }
    }

    /// Takes the next node: how much its key shares with the last one's, and its sites.
    #[inline(always)]
    pub fn node(&mut self, lcp: u8, sites: impl ExactSizeIterator<Item = Site>) {
        let shared = if sites.len() > 1 { LONG } else { lcp.into() };
        if let Some((previous, marked)) = self.previous {
            self.mark(previous, marked, lcp.into());
        }
        for site in sites {
            self.mark(site, 0, shared);
            self.previous = Some((site, shared));
        }
    }

    /// Notes that the first `len` bases of some walk from a site are spelled from another too. That
    /// has been noted already for `marked` bases.
    #[inline(always)]
    fn mark(&mut self, Site(site): Site, marked: u64, len: u64) {
        let RepeatMarks { words, short_len } = self.marks;
        if len < *short_len {
            return;
        }
        for (length, first) in [(*short_len, 0), (LONG, words.len() / 2)] {
            if marked < length && length <= len {
                (self.waiting).push((first + (site / 64) as usize, 1 << (site % 64)));
            }
        }
        if self.waiting.len() >= Self::BATCH {
            self.flush();
        }
    }

    /// Sets the marks that are waiting.
    pub fn flush(&mut self) {
        let words = &self.marks.words;
        (self.waiting.iter()).for_each(|&(word, _)| cpu::prefetch(words, word as u64));
        // Plain reads overlap, which locked writes do not, and they leave out what is set already.
        (self.waiting).retain(|&(word, bit)| words[word].load(Relaxed) & bit == 0);
        for (word, bit) in self.waiting.drain(..) {
            words[word].fetch_or(bit, Relaxed);
        }
    }
}
