//! Choosing the few buckets that stand for all.
//!
//! A satellite fills a few thousand buckets, which are far larger than the rest and cost more for
//! each start. A sample at random would often have too many of those, or too few. So the buckets are
//! sorted by size and cut into *strata*, and the middle one of each stratum stands for it.

use std::cmp::Reverse;
use std::sync::Mutex;

use rayon::prelude::*;

use crate::build::Job;
use crate::build::buckets::MAX_PREFIX;
use crate::build::junctions::Junctions;
use crate::build::layout::Layout;
use crate::build::words::{Speller, Word, log4};
use crate::cpu::{self, Cpu};
use crate::position::Site;
use crate::{Result, bits, threads};

/// The number of strata in a large graph, and the least number of buckets in a stratum.
const STRATA: usize = 256;
const LEAST_STRATUM: usize = 128;
/// The sites that are scanned at a time.
const RUN: u64 = 1 << 10;
/// The buckets are sorted by their sizes in one run out of this many. A second scan of the whole
/// text would cost more than all the rest of the forecast.
const SORTED_BY: u64 = 8;

/// The sites that spell one prefix.
pub struct SampledBucket {
    pub prefix: Word,
    /// In order, each with the number of buckets that it is in.
    pub starts: Vec<(Site, u64)>,
    /// The number of starts in all buckets of its stratum.
    pub stands_for: u64,
}

/// The sample, with the largest bucket first. It depends on the layout alone.
pub fn draw(job: &Job, layout: &Layout, junctions: &Junctions) -> Result<Vec<SampledBucket>> {
    let prefix_len = log4(junctions.text.len)
        .saturating_sub(2)
        .clamp(2, MAX_PREFIX as u64);
    let scan = PrefixScan {
        layout,
        junctions,
        prefix_len,
    };
    let rough = scan.count(SORTED_BY, 1 << (2 * prefix_len), |bucket, _| bucket);
    let mut by_size = Vec::from_iter(0..rough.len());
    by_size.sort_by_key(|&bucket| Reverse(rough[bucket]));
    let strata = by_size.chunks(LEAST_STRATUM.max(rough.len() / STRATA));
    let chosen = Vec::from_iter(strata.clone().map(|stratum| stratum[stratum.len() / 2]));
    let expected: u64 = chosen.iter().map(|&bucket| SORTED_BY * rough[bucket]).sum();
    // A vector may have room for twice what it holds.
    job.memory
        .check(2 * expected * size_of::<(Site, u64)>() as u64)?;

    // A byte for each bucket stays in the cache, where a count for each would not.
    let mut stratum_of = vec![0; rough.len()];
    for (stratum, number) in strata.zip(0..=u8::MAX) {
        stratum
            .iter()
            .for_each(|&bucket| stratum_of[bucket] = number);
    }
    let lists = Vec::from_iter(chosen.iter().map(|_| Mutex::new(Vec::new())));
    let sizes = scan.count(1, chosen.len(), |bucket, start| {
        let stratum = usize::from(stratum_of[bucket]);
        if bucket == chosen[stratum] {
            threads::lock(&lists[stratum]).push(start);
        }
        stratum
    });
    let sampled = |stratum: usize| {
        let mut starts = std::mem::take(&mut *threads::lock(&lists[stratum]));
        starts.sort_unstable();
        SampledBucket {
            prefix: Word::new(
                (chosen[stratum] as u64) << (64 - 2 * prefix_len),
                prefix_len,
            ),
            starts,
            stands_for: sizes[stratum],
        }
    };
    let mut sample = Vec::from_iter((0..chosen.len()).map(sampled));
    sample.sort_by_key(|bucket| Reverse(bucket.starts.len()));
    Ok(sample)
}

/// Spells the prefixes of the starts.
struct PrefixScan<'a> {
    layout: &'a Layout,
    junctions: &'a Junctions<'a>,
    prefix_len: u64,
}

impl PrefixScan<'_> {
    /// Counts the starts in one run of sites out of `every`, in some `classes`. A start counts once
    /// for each of its buckets. `class` gets the bucket, and the start with its number of buckets.
    fn count(
        &self,
        every: u64,
        classes: usize,
        class: impl Fn(usize, (Site, u64)) -> usize + Sync,
    ) -> Vec<u64> {
        let (len, stripes) = (self.junctions.text.len, rayon::current_num_threads() as u64);
        let zeros = || vec![0; classes];
        let count = |stripe: u64| {
            let (mut sizes, mut speller) = (zeros(), Speller::new(self.junctions, self.prefix_len));
            for first in (stripe * every * RUN..len).step_by((stripes * every * RUN) as usize) {
                let scanned = cpu::run!(Cpu::best(), || speller.scan(
                    Site(first)..Site(len.min(first + RUN)),
                    #[inline(always)]
                    |site, words| {
                        for word in words {
                            if word.len() == self.prefix_len
                                && !bits::get(&self.layout.barren, site.0)
                            {
                                let bucket = word.rank(self.prefix_len);
                                sizes[class(bucket, (site, words.len() as u64))] += 1;
                            }
                        }
                    }
                ));
                assert!(scanned.is_ok(), "words this short are never too many");
            }
            sizes
        };
        let add = |mut sizes: Vec<u64>, more: Vec<u64>| {
            sizes
                .iter_mut()
                .zip(more)
                .for_each(|(size, more)| *size += more);
            sizes
        };
        (0..stripes).into_par_iter().map(count).reduce(zeros, add)
    }
}
