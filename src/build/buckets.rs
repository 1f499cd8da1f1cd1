//! Sorting all starts into buckets by the first bases of their walks, a few buckets at a time.
//!
//! Buckets refine independently, which gives threads, a memory limit and shards in one mechanism.
//! Nothing is spilled here: scanning the text again is cheaper than writing its words out.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::junctions::Junctions;
use super::layout::{Family, Layout};
use super::leaves::Start;
use super::sieve::Sieve;
use super::words::{self, Speller, TooMany, Word, log4};
use crate::bits;
use crate::cpu::{self, Cpu};
use crate::position::Site;
use crate::sys::use_huge_pages;

/// The longest prefix that makes a bucket.
pub const MAX_PREFIX: usize = 8;

/// One word of one start.
#[derive(Clone, Copy, Default)]
pub struct Item {
    /// The word, and in its free byte one more than [`Self::shared_at`].
    pub key: u64,
    pub start: Start,
}

const _: () = assert!(size_of::<Item>() as u64 == super::footprint::ITEM);

impl Item {
    #[inline(always)]
    pub fn word(self) -> Word {
        Word(self.key & !0xff)
    }

    /// The depth at which the word parts from the previous word of the same position. There the
    /// position is in an earlier child too. It is 255 if there is no such word.
    #[inline(always)]
    pub fn shared_at(self) -> u64 {
        u64::from((self.key as u8).wrapping_sub(1))
    }
}

/// The [`Item::key`] of a word that follows `previous` among those of one position. `GATT` after
/// `GATC` parts from it at depth 3, so its lowest byte is 4.
#[inline(always)]
fn key(word: Word, previous: Option<Word>) -> u64 {
    let previous = previous.filter(|&previous| previous != word);
    word.0 | previous.map_or(0, |previous| word.common(previous) + 1)
}

pub struct Buckets<'a> {
    layout: &'a Layout,
    junctions: &'a Junctions<'a>,
    /// The bases that choose a bucket, and those in a word. Both depend on the graph and the order
    /// alone, so all shards agree on them.
    pub prefix_len: u64,
    pub word_len: u64,
    /// The text is dealt out in stripes, one a thread. Each has its number of items by bucket.
    counts: Vec<Vec<u64>>,
}

/// The items of consecutive buckets.
#[derive(Default)]
pub struct Pass {
    items: Vec<Item>,
    first_bucket: usize,
    /// For each stripe, where each bucket starts among the items, and where the last one ends.
    bounds: Vec<Vec<usize>>,
}

impl Pass {
    /// The items of a bucket, in some order.
    pub fn bucket(&self, bucket: usize) -> impl Iterator<Item = &[Item]> + Clone {
        let i = bucket - self.first_bucket;
        self.bounds
            .iter()
            .map(move |bounds| &self.items[bounds[i]..bounds[i + 1]])
    }
}

impl<'a> Buckets<'a> {
    /// Counts the items. Words are long enough for most to be unique, but shorter in a graph so
    /// dense that there would be too many of them.
    pub fn new(
        layout: &'a Layout,
        junctions: &'a Junctions<'a>,
        order: u64,
        stripes: usize,
    ) -> Self {
        let scale = log4(junctions.text.len);
        let mut buckets = Self {
            layout,
            junctions,
            prefix_len: scale.saturating_sub(6).clamp(2, MAX_PREFIX as u64),
            word_len: (scale + 5).clamp(8, Word::MAX_LEN).min(order),
            counts: vec![Vec::new(); stripes],
        };
        loop {
            match buckets.count() {
                Ok(counts) => return Self { counts, ..buckets },
                Err(TooMany) => buckets.word_len = (buckets.word_len - 2).max(buckets.prefix_len),
            }
        }
    }

    pub fn len(&self) -> usize {
        1 << (2 * self.prefix_len)
    }

    /// The number of items in a bucket.
    pub fn size(&self, bucket: usize) -> u64 {
        self.counts.iter().map(|counts| counts[bucket]).sum()
    }

    fn count(&self) -> Result<Vec<Vec<u64>>, TooMany> {
        let total = AtomicU64::new(0);
        let most = if self.word_len > self.prefix_len {
            words::max_total(&self.junctions.text)
        } else {
            u64::MAX
        };
        let count = |stripe| {
            let mut counts = vec![0; self.len()];
            let within_bounds = |items| total.fetch_add(items, Relaxed) + items <= most;
            self.scan(stripe, None, within_bounds, |word, _, _| {
                counts[word.rank(self.prefix_len)] += 1
            })?;
            Ok(counts)
        };
        (0..self.counts.len()).into_par_iter().map(count).collect()
    }

    /// Visits the items of a stripe as word, previous word of the position, and site. After each
    /// stretch, `go_on` is told their number. Those that `sieve` rules out may be left out.
    #[inline(always)]
    fn scan(
        &self,
        stripe: usize,
        sieve: Option<&Sieve>,
        go_on: impl Fn(u64) -> bool,
        mut visit: impl FnMut(Word, Option<Word>, Site),
    ) -> Result<(), TooMany> {
        let (text, stripes) = (&self.junctions.text, self.counts.len());
        let (mut speller, copies) = (
            Speller::new(self.junctions, self.word_len),
            self.layout.copies(),
        );
        for chunk in (stripe as u64..text.len.div_ceil(words::CHUNK)).step_by(stripes) {
            let (sites, mut items) = (words::chunk(text, chunk), 0);
            cpu::run!(Cpu::best(), || {
                let barren = &self.layout.barren;
                // Only as an argument can a closure have an attribute.
                let visit_site = std::convert::identity(
                    #[inline(always)]
                    |site: Site, words: &[Word]| {
                        if !bits::get(barren, site.0) && !copies.contains(&site) {
                            let mut previous = None;
                            for &word in words {
                                visit(word, previous.replace(word), site);
                            }
                            items += words.len() as u64;
                        }
                    },
                );
                match sieve {
                    Some(sieve) => speller.scan_sifted(sites, sieve, visit_site),
                    None => speller.scan(sites, visit_site),
                }
            })?;
            go_on(items).then_some(()).ok_or(TooMany)?;
        }
        for family in self.layout.families.iter().skip(stripe).step_by(stripes) {
            let items = self.scan_family(family, &mut speller, &mut visit)?;
            go_on(items).then_some(()).ok_or(TooMany)?;
        }
        Ok(())
    }

    /// The copies of a position count as one, so their words are taken together.
    fn scan_family(
        &self,
        family: &Family,
        speller: &mut Speller,
        visit: &mut impl FnMut(Word, Option<Word>, Site),
    ) -> Result<u64, TooMany> {
        let (mut items, mut total) = (Vec::new(), 0);
        for (offset, reverse) in
            (0..family.len).flat_map(|offset| [(offset, false), (offset, true)])
        {
            for &copy in &family.copies {
                let site = if reverse {
                    self.junctions.text.flip(copy + offset)
                } else {
                    copy + offset
                };
                if !bits::get(&self.layout.barren, site.0) {
                    items.extend(speller.words(site)?.iter().map(|&word| (word, site)));
                }
            }
            items.sort_unstable();
            total += items.len() as u64;
            let mut previous = None;
            items
                .drain(..)
                .for_each(|(word, site)| visit(word, previous.replace(word), site));
        }
        Ok(total)
    }

    /// The buckets of share `index` out of `shares`, which have about as many items each.
    pub fn share(&self, index: usize, shares: usize) -> Range<usize> {
        let total: u64 = (0..self.len()).map(|bucket| self.size(bucket)).sum();
        let mut before = 0;
        let owner = |bucket| {
            let owner = u128::from(before) * shares as u128 / u128::from(total + 1);
            before += self.size(bucket);
            owner as usize
        };
        let owners: Vec<usize> = (0..self.len()).map(owner).collect();
        owners.partition_point(|&owner| owner < index)
            ..owners.partition_point(|&owner| owner <= index)
    }

    /// Cuts `buckets` into passes of at most `most` items, or of one bucket.
    pub fn passes(
        &self,
        mut buckets: Range<usize>,
        most: u64,
    ) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let first = buckets.next()?;
            let mut items = self.size(first);
            while !buckets.is_empty() && items + self.size(buckets.start) <= most {
                items += self.size(buckets.next()?);
            }
            Some(first..buckets.start)
        })
    }

    /// Fills `pass`, which has room for `room` items, with those of `buckets`.
    pub fn fill(&self, pass: &mut Pass, buckets: Range<usize>, room: u64) {
        let mut end = 0;
        let bounds = |counts: &Vec<u64>| {
            let mut bounds = vec![end];
            for &count in &counts[buckets.clone()] {
                end += count as usize;
                bounds.push(end);
            }
            bounds
        };
        pass.bounds = self.counts.iter().map(bounds).collect();
        pass.first_bucket = buckets.start;
        if pass.items.is_empty() {
            pass.items
                .par_extend(rayon::iter::repeat_n(Item::default(), room as usize));
            use_huge_pages(&pass.items);
        }
        let is_narrow = buckets.len() < self.len() / 4;
        let sieve = is_narrow.then(|| Sieve::new(self.junctions, &buckets, self.prefix_len));
        let mut rest = &mut pass.items[..];
        let mut shares = Vec::new();
        for bounds in &pass.bounds {
            let share;
            (share, rest) = rest.split_at_mut(bounds[buckets.len()] - bounds[0]);
            shares.push((share, bounds));
        }
        shares
            .into_par_iter()
            .enumerate()
            .for_each(|(stripe, (items, bounds))| {
                let mut next: Vec<usize> = bounds[..buckets.len()]
                    .iter()
                    .map(|start| start - bounds[0])
                    .collect();
                let scanned = self.scan(
                    stripe,
                    sieve.as_ref(),
                    |_| true,
                    #[inline(always)]
                    |word, previous, site| {
                        if let Some(next) =
                            next.get_mut(word.rank(self.prefix_len).wrapping_sub(buckets.start))
                        {
                            items[*next] = Item {
                                key: key(word, previous),
                                start: Start::new(self.junctions, site),
                            };
                            *next += 1;
                        }
                    },
                );
                assert!(scanned.is_ok(), "counting made the same scan");
            });
    }
}
