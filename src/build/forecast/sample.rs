//! Choosing the few buckets that stand for all.
//!
//! A satellite fills a few thousand buckets, which are far larger than the rest and cost more for
//! each start. A sample at random would often have too many of those, or too few. So the buckets are
//! sorted by size and cut into *strata*, and the middle one of each stratum stands for it.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use crate::build::Job;
use crate::build::buckets::MAX_PREFIX;
use crate::build::junctions::Junctions;
use crate::build::layout::Layout;
use crate::build::words::{Speller, Word, log4};
use crate::cpu::{self, Cpu};
use crate::position::Site;
use crate::{Result, bits, dna, threads};

/// The number of strata in a large graph, and the least number of buckets in a stratum.
const STRATA: usize = 256;
const LEAST_STRATUM: usize = 128;
/// The sites that are scanned at a time.
const RUN: u64 = 1 << 10;
/// The sites whose prefixes are taken from one word of the text.
const PLAIN_SITES: u64 = 16;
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
    let keep = |stratum: usize, start| threads::lock(&lists[stratum]).push(start);
    let sizes = scan.count(
        1,
        chosen.len(),
        #[inline(always)]
        |bucket, start| {
            let stratum = usize::from(stratum_of[bucket]);
            if bucket == chosen[stratum] {
                keep(stratum, start);
            }
            stratum
        },
    );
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
                cpu::run!(Cpu::best(), || self.scan(
                    &mut speller,
                    Site(first)..Site(len.min(first + RUN)),
                    #[inline(always)]
                    |bucket, start| sizes[class(bucket, start)] += 1
                ));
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

    /// Gives `visit` each bucket of each of `sites`, and the site with its number of buckets.
    #[inline(always)]
    fn scan(
        &self,
        speller: &mut Speller,
        sites: Range<Site>,
        mut visit: impl FnMut(usize, (Site, u64)),
    ) {
        let (Site(mut first), Site(end), len) = (sites.start, sites.end, self.prefix_len);
        let (bases, barren) = (self.junctions.text.bases, &self.layout.barren);
        // Where all walks follow the text for a word, that word has the prefixes of its first sites.
        while first + PLAIN_SITES <= end
            && self.junctions.run(Site(first)) >= 32
            && bits::word_at(barren, first) as u32 == 0
        {
            let word = dna::word_at(bases, first);
            for i in 0..PLAIN_SITES {
                visit(
                    (word << (2 * i) >> (64 - 2 * len)) as usize,
                    (Site(first + i), 1),
                );
            }
            first += PLAIN_SITES;
        }
        if first == end {
            return;
        }
        let scanned = speller.scan(
            Site(first)..Site(end),
            #[inline(always)]
            |site, words| {
                for word in words {
                    if word.len() == len && !bits::get(barren, site.0) {
                        visit(word.rank(len), (site, words.len() as u64));
                    }
                }
            },
        );
        assert!(scanned.is_ok(), "words this short are never too many");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BuildOptions;
    use crate::build::thin;
    use crate::load::testing::{gfa, random_letters};
    use crate::testing::SILENT;

    #[test]
    fn whole_words_give_the_prefixes_that_spelling_does() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let [a, b, c] = [150, 77, 201].map(|len| random_letters(rng, len));
        let graph = gfa(&format!(
            "S\ta\t{a}N{b}\nS\tb\t{c}\nL\ta\t+\tb\t+\t*\nL\ta\t+\ta\t-\t*\n"
        ));
        let options = BuildOptions::default();
        let layout = &thin::lay_out(&Job::new(&options, SILENT).unwrap(), &graph).unwrap();
        let (junctions, prefix_len) = (&Junctions::new(layout.text()), MAX_PREFIX as u64);
        let scan = PrefixScan {
            layout,
            junctions,
            prefix_len,
        };
        let mut speller = Speller::new(junctions, prefix_len);
        let mut buckets = |sites: Range<u64>| {
            let mut found = Vec::new();
            let visit = |bucket, (site, count)| found.push((site, bucket, count));
            scan.scan(&mut speller, Site(sites.start)..Site(sites.end), visit);
            found.sort_unstable();
            found
        };
        for first in 0..junctions.text.len - 50 {
            // One site is too few for a whole word.
            let spelled =
                Vec::from_iter((first..first + 50).flat_map(|site| buckets(site..site + 1)));
            assert_eq!(buckets(first..first + 50), spelled);
        }
    }
}
