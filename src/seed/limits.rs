//! Choosing which seeds of a read to keep, and which of a seed's positions to list.

use std::cmp::Reverse;

use super::matches::Match;
use super::options::SeedOptions;
use super::seeds::Dropped;

/// Drops the `seeds` of some whole reads that the limits rule out. They are in the order of the output,
/// and stay in it.
pub fn filter(seeds: &mut Vec<Match>, options: &SeedOptions) -> Dropped {
    let found = seeds.len();
    seeds.retain(|seed| seed.count <= options.max_count);
    let rare = seeds.len();
    if rare as u64 > options.max_seeds {
        keep_longest(seeds, options.max_seeds as usize);
    }
    Dropped {
        max_count: (found - rare) as u64,
        max_seeds: (rare - seeds.len()) as u64,
    }
}

fn keep_longest(seeds: &mut Vec<Match>, max_seeds: usize) {
    let rank = |seed: &Match| (Reverse(seed.len()), seed.count, seed.start);
    let mut kept = Vec::new();
    for of_read in seeds.chunk_by_mut(|a, b| a.read == b.read) {
        let len = of_read.len().min(max_seeds);
        if len < of_read.len() {
            of_read.select_nth_unstable_by_key(len, rank);
            of_read[..len].sort_unstable_by_key(|seed| (seed.start, seed.end));
        }
        kept.extend(&of_read[..len]);
    }
    *seeds = kept;
}

/// The ranks of at most `wanted` of `len` items: all of them, or those at the middles of equal parts.
#[inline(always)]
pub fn spread(len: u64, wanted: u64) -> impl Iterator<Item = u64> {
    let middle = move |i| u128::from(2 * i + 1) * u128::from(len) / u128::from(2 * wanted);
    (0..wanted.min(len)).map(move |i| if wanted < len { middle(i) as u64 } else { i })
}

/// Sorts `items` from `first` on, and leaves each of those once.
#[inline(always)]
pub fn dedup_from<T: Copy + Ord>(items: &mut Vec<T>, first: usize) {
    items[first..].sort_unstable();
    let mut len = items.len().min(first + 1);
    for i in first + 1..items.len() {
        items[len] = items[i];
        len += usize::from(items[i] != items[len - 1]);
    }
    items.truncate(len);
}
