//! Choosing which seeds of a read to keep, and which of a seed's positions to list.

use std::cmp::Reverse;
use std::ops::Range;

use crate::position::{Position, Site};

/// The `wanted` entries at the middles of equal shares of `len`.
pub fn spread(len: u64, wanted: u64) -> impl Iterator<Item = u64> {
    (0..wanted)
        .map(move |i| (u128::from(2 * i + 1) * u128::from(len) / u128::from(2 * wanted)) as u64)
}

/// Lists at most `max_hits` distinct positions of `hits`, evenly spread.
#[inline(always)]
pub fn choose(
    hits: &mut Vec<(Position, Site)>,
    max_hits: u64,
    mut list: impl FnMut((Position, Site)),
) {
    hits.sort_unstable();
    hits.dedup_by_key(|hit| hit.0);
    match hits.len() as u64 {
        len if len <= max_hits => hits.iter().copied().for_each(list),
        len => spread(len, max_hits).for_each(|i| list(hits[i as usize])),
    }
}

/// Keeps the `most` longest seeds of each read, and returns how many went. `describe` gives a seed's
/// read, interval and count. The seeds are in the order of the output, and stay in it.
pub fn keep_longest<T: Copy>(
    seeds: &mut Vec<T>,
    most: u64,
    describe: impl Fn(&T) -> (usize, Range<u64>, u64),
) -> u64 {
    let before = seeds.len();
    if before as u64 <= most {
        return 0;
    }
    let rank = |seed: &T| {
        let (_, span, count) = describe(seed);
        (Reverse(span.end - span.start), count, span.start)
    };
    let mut kept = Vec::new();
    for of_read in seeds.chunk_by_mut(|a, b| describe(a).0 == describe(b).0) {
        let len = of_read.len().min(most as usize);
        if len < of_read.len() {
            of_read.select_nth_unstable_by_key(len, rank);
            of_read[..len]
                .sort_unstable_by_key(|seed| (describe(seed).1.start, describe(seed).1.end));
        }
        kept.extend(&of_read[..len]);
    }
    *seeds = kept;
    (before - seeds.len()) as u64
}
