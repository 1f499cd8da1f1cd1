//! The limit on a read's seeds, and the counts of those that the limits drop.

use std::cmp::Reverse;

use super::brute::Found;
use super::generate::Model;
use super::seeding::{random_seeding, seeds_on_all_paths};
use super::{for_cases, index, random_options};
use crate::{SeedOptions, Seeder};

/// The `most` that the limit keeps of a read's `seeds`, in their order.
fn longest(mut seeds: Vec<Found>, most: u64) -> Vec<Found> {
    seeds.sort_by_key(|&(start, end, count, ..)| (Reverse(end - start), count, start));
    seeds.truncate(most as usize);
    seeds.sort();
    seeds
}

#[test]
fn max_seeds_keeps_the_longest_of_what_the_other_filters_leave() {
    for_cases(60, |rng| {
        let model = Model::random(rng);
        let index = index(&model.gfa(), &random_options(rng));
        let reads: Vec<_> = (0..6).map(|_| model.read(rng)).collect();
        let mut options = SeedOptions {
            max_hits: rng.u64(..4),
            ..random_seeding(rng)
        };
        let all = seeds_on_all_paths(&index, &reads, &options);
        let unlimited = Seeder::new(&index, &options).seed(&reads).clone();
        if !options.reseed {
            let any_count = SeedOptions {
                max_count: u64::MAX,
                ..options.clone()
            };
            let found = Seeder::new(&index, &any_count).seed(&reads).len();
            assert_eq!(
                unlimited.dropped().max_count,
                (found - unlimited.len()) as u64
            );
        }
        for most in [0, 1, 2, rng.u64(3..40)] {
            options.max_seeds = most;
            let expected = Vec::from_iter(all.iter().map(|seeds| longest(seeds.clone(), most)));
            assert_eq!(seeds_on_all_paths(&index, &reads, &options), expected);
            let seeds = Seeder::new(&index, &options).seed(&reads).clone();
            assert_eq!(seeds.dropped().max_count, unlimited.dropped().max_count);
            assert_eq!(
                seeds.dropped().max_seeds,
                (unlimited.len() - seeds.len()) as u64
            );
        }
    });
}
