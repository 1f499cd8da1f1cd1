//! A hash table from some of the text's unique 32-mers to their sites, which spares most reads a
//! search of the index.
//!
//! An *anchor* is 32 consecutive sites that spell a string which occurs nowhere else and has AC in
//! its middle. Its other strand has GT there, so a read finds an anchor of either strand by looking
//! at its own letters: about one offset in eight is worth a lookup. The table holds no strings and
//! may drop anchors, so what it gives is a hint, to be compared with the text.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::repeats::{LONG, Repeats};
use crate::bits::{self, IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::SectionReader;
use crate::cpu::{self, Cpu};
use crate::dna;
use crate::position::Site;
use crate::store::text::Text;

pub const ENTRIES: Tag = Tag::new("anchors.entries");

/// The length of an anchor, and the offset of the A in its middle.
pub const LEN: u64 = LONG;
pub const MIDDLE: u64 = LEN / 2 - 1;
/// An entry is a site, and below it this many bits of its anchor's hash, never all zero.
const CHECK_BITS: u64 = 7;
const CHECK: u64 = (1 << CHECK_BITS) - 1;
/// The sites of the text for each bucket of two entries.
const SITES_PER_BUCKET: u64 = 32;
/// The table is filled a part at a time, so that it takes one bit of memory for each site.
const PARTS: u64 = 4;

/// Marks, among the first 31 bases of `word`, each A before a C and each G before a T.
///
/// Those are 00 01 and 10 11: the low bit goes from zero to one, and the high bit stays. The mark is
/// at the first base's low bit, so TACG gives 00_01_00_00.
#[inline(always)]
pub fn middles(word: u64) -> u64 {
    let next = word << 2;
    !word & next & !((word ^ next) >> 1) & 0x5555_5555_5555_5554
}

/// Whether a middle that starts with `base` is GT, given that it is that or AC.
#[inline(always)]
pub fn is_mirrored(base: u8) -> bool {
    base >= 2
}

/// Where an anchor's entry would be, and how it would end.
#[derive(Clone, Copy, Default)]
pub struct AnchorSlot {
    bucket: u64,
    check: u64,
}

impl AnchorSlot {
    #[inline(always)]
    fn new(kmer: u64, buckets: u64) -> Self {
        let hash = (kmer ^ kmer >> 32).wrapping_mul(dna::SPREAD);
        let scaled = u128::from(hash) * u128::from(buckets);
        Self {
            bucket: (scaled >> 64) as u64,
            check: (scaled as u64 >> (64 - CHECK_BITS)).max(1),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Anchors<'a> {
    pub entries: Ints<'a>,
}

impl<'a> Anchors<'a> {
    /// The table, if the index has one.
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Option<Self>, String> {
        let entries = file.has(ENTRIES).then(|| file.ints(ENTRIES)).transpose()?;
        Ok(entries.map(|entries| Self { entries }))
    }

    /// The slot of a 32-mer with AC in its middle.
    #[inline(always)]
    pub fn slot(&self, kmer: u64) -> AnchorSlot {
        AnchorSlot::new(kmer, self.entries.len() / 2)
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: AnchorSlot) {
        self.entries.prefetch(2 * slot.bucket);
    }

    /// The first site of an anchor that is likely to spell the slot's 32-mer.
    #[inline(always)]
    pub fn get(&self, slot: AnchorSlot) -> Option<Site> {
        let [first, second] = self.entries.pair(2 * slot.bucket);
        let entry = std::hint::select_unpredictable(first & CHECK == slot.check, first, second);
        (entry & CHECK == slot.check).then_some(Site(entry >> CHECK_BITS))
    }
}

/// Makes the table of a text, and gives its bytes to `write` a few at a time.
pub fn build<E>(
    text: &Text,
    repeats: &Repeats,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    /// The sites that a thread scans at a time, in steps of 31.
    const CHUNK: u64 = 31 << 10;
    let size = text.len.div_ceil(SITES_PER_BUCKET * PARTS);
    let (mut packer, mut out) = (IntPacker::new(text.len << CHECK_BITS | CHECK), Vec::new());
    let part: Vec<[AtomicU64; 2]> = (0..size).map(|_| Default::default()).collect();
    for first in (0..PARTS).map(|rank| rank * size) {
        let chunks = (0..text.len.div_ceil(CHUNK)).into_par_iter();
        chunks.for_each_init(Vec::new, |found, chunk| {
            let sites = chunk * CHUNK..text.len.min((chunk + 1) * CHUNK);
            cpu::run!(Cpu::best(), || for site in sites.step_by(31) {
                let word = dna::word_at(text.bases, site + MIDDLE);
                // Of the middles, those whose high bit is zero are AC.
                for bit in bits::ones(middles(word) & !word >> 1) {
                    let site = Site(site + 31 - bit / 2);
                    let slot = AnchorSlot::new(dna::word_at(text.bases, site.0), size * PARTS);
                    let bucket = slot.bucket.wrapping_sub(first);
                    if bucket < size && is_anchor(text, repeats, site) {
                        cpu::prefetch(&part, bucket);
                        found.push((bucket as usize, site.0 << CHECK_BITS | slot.check));
                    }
                }
            });
            found
                .drain(..)
                .for_each(|(bucket, entry)| keep(&part[bucket], entry));
        });
        for buckets in part.chunks(1 << 14) {
            for entry in buckets.as_flattened() {
                packer.push(
                    &mut out,
                    entry.swap(0, Relaxed).rotate_left(CHECK_BITS as u32),
                );
            }
            write(&out)?;
            out.clear();
        }
    }
    packer.finish(&mut out);
    write(&out)
}

/// Whether the 32 sites from `first` can be walked, and spell something unique, on both strands.
#[inline(always)]
fn is_anchor(text: &Text, repeats: &Repeats, first: Site) -> bool {
    [first, text.flip(first + (LEN - 1))].iter().all(|site| {
        let open = bits::word_at(text.stops, site.0 + 1).trailing_zeros();
        u64::from(open) >= LEN - 1 && !bits::get(repeats.long, site.0)
    }) && first.0 + LEN <= text.len
}

/// Leaves a bucket with the two greatest entries that it is offered, in whatever order they come.
/// They are compared with their check bits on top, so that no part of the text is favoured.
fn keep([first, second]: &[AtomicU64; 2], entry: u64) {
    let entry = entry.rotate_right(CHECK_BITS as u32);
    second.fetch_max(first.fetch_max(entry, Relaxed).min(entry), Relaxed);
}
