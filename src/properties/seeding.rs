//! Seeds, counts, positions and walks.

use fastrand::Rng;

use super::brute::{Brute, Found};
use super::generate::{Model, letters};
use super::{for_cases, index, random_options};
use crate::cpu::Cpu;
use crate::{BuildOptions, Index, Position, SeedOptions, Seeder};

pub fn seeds_by_read(mut seeder: Seeder, reads: &[Vec<u8>], plainly: bool) -> Vec<Vec<Found>> {
    let seeds = seeder.seed_with(reads, plainly);
    let of_read = |read| {
        seeds.of_read(read).map(|seed| {
            (
                seed.start,
                seed.end,
                seed.count,
                seed.reseed,
                seed.positions.to_vec(),
            )
        })
    };
    (0..reads.len())
        .map(|read| of_read(read).collect())
        .collect()
}

/// The seeds from the plain loop, once every fast path has been seen to give the same.
pub fn seeds_on_all_paths(
    index: &Index,
    reads: &[Vec<u8>],
    options: &SeedOptions,
) -> Vec<Vec<Found>> {
    let seeds =
        |cpu, plain| seeds_by_read(Seeder::on_cpu(index.view(), options, cpu), reads, plain);
    let plain = seeds(Cpu::best(), true);
    for cpu in Cpu::all() {
        assert_eq!(seeds(cpu, false), plain, "{cpu:?}");
    }
    plain
}

pub fn assert_like_brute_force(
    index: &Index,
    brute: &Brute,
    reads: &[Vec<u8>],
    options: &SeedOptions,
) {
    for (read, seeds) in reads.iter().zip(seeds_on_all_paths(index, reads, options)) {
        assert_eq!(
            seeds,
            brute.seeds(read, options),
            "{options:?} on {}",
            read.escape_ascii()
        );
    }
}

pub fn random_seeding(rng: &mut Rng) -> SeedOptions {
    let min_length = [1, 4, 8, 12, 13, 15, 16, 19, 19, 30, 70][rng.usize(..11)];
    SeedOptions {
        min_length,
        max_count: [1, 2, 3, 500, u64::MAX][rng.usize(..5)],
        reseed: min_length >= Brute::LEAST_RESEED && rng.bool(),
        ..SeedOptions::default()
    }
}

/// Each seed's walks follow the links, spell it, and have no step to spare.
pub fn assert_walks_spell(index: &Index, model: &Model, reads: &[Vec<u8>]) {
    let options = SeedOptions {
        walks: true,
        ..SeedOptions::default()
    };
    let mut seeder = Seeder::new(index, &options);
    let kept = seeder.seed(reads).clone();
    seeder.search(reads.iter());
    while let Some(seeds) = seeder.next_group() {
        for (rank, seed) in seeds.iter().enumerate() {
            let same = kept.of_read(seed.read).find(|&it| it == seed).unwrap();
            let mut kept = kept.walks(&same);
            assert_eq!(kept.len(), seed.positions.len());
            for hit in seeds.hits(rank) {
                let (position, (steps, len)) = (hit.position, seeds.walk(hit));
                let step = |step: &Position| (step.segment().rank(), step.is_reverse());
                let walk = Vec::from_iter(steps.iter().map(step));
                let (spelled, start) = (model.spell(&walk), position.offset() as usize);
                let end = start + seed.end - seed.start;
                assert_eq!(walk[0], (position.segment().rank(), position.is_reverse()));
                assert!(
                    walk.windows(2)
                        .all(|steps| model.next(steps[0]).contains(&steps[1]))
                );
                assert_eq!(spelled[start..end], reads[seed.read][seed.start..seed.end]);
                assert_eq!(spelled.len() as u64, len);
                assert_eq!(kept.next(), Some(steps));
                assert!(steps[0] == position && steps[1..].iter().all(|step| step.offset() == 0));
                assert!(model.spell(&walk[..walk.len() - 1]).len() < end);
            }
        }
    }
}

#[test]
fn seeds_equal_brute_force() {
    for_cases(150, |rng| {
        let model = Model::random(rng);
        let index = index(&model.gfa(), &random_options(rng));
        let brute = Brute::indexed(&index, &model);
        for _ in 0..2 {
            let reads: Vec<_> = (0..4).map(|_| model.read(rng)).collect();
            assert_like_brute_force(&index, &brute, &reads, &random_seeding(rng));
            assert_walks_spell(&index, &model, &reads);
        }
    });
}

fn linear(sequences: Vec<Vec<u8>>, order: usize) -> (Model, Index) {
    let model = Model {
        segments: sequences,
        ..Model::default()
    };
    let options = BuildOptions {
        order,
        ..BuildOptions::default()
    };
    let index = index(&model.gfa(), &options);
    (model, index)
}

#[test]
fn a_read_that_joins_two_walks_through_a_repeat_is_two_seeds() {
    let rng = &mut Rng::with_seed(5);
    let (repeat, [a, b, c, d]) = (
        letters(rng, 40),
        [b'A', b'C', b'G', b'T'].map(|letter| vec![letter; 10]),
    );
    let (_, index) = linear(
        vec![
            [&a[..], &repeat, &b].concat(),
            [&c[..], &repeat, &d].concat(),
        ],
        16,
    );
    let read = [a, repeat, d].concat();
    assert!(index.find(&read).is_some(), "the index alone accepts it");
    assert_eq!(index.occurrences(&read), []);
    let seeds = seeds_on_all_paths(&index, &[read], &SeedOptions::default());
    let seeds: Vec<_> = seeds[0]
        .iter()
        .map(|seed| (seed.0, seed.1, seed.2))
        .collect();
    assert_eq!(seeds, [(0, 50, 1), (10, 60, 1)]);
}

#[test]
fn the_count_that_filters_is_the_verified_one() {
    let rng = &mut Rng::with_seed(6);
    let repeat = letters(rng, 300);
    let copy = |_| [letters(rng, 20), repeat.clone(), letters(rng, 20)].concat();
    let (model, index) = linear((0..600).map(copy).collect(), 256);
    let reads = [
        model.segments[7][..320].to_vec(),
        model.segments[7][20..].to_vec(),
        repeat,
    ];
    let seeds = seeds_on_all_paths(&index, &reads, &SeedOptions::default());
    let counts: Vec<Vec<u64>> = seeds
        .iter()
        .map(|seeds| seeds.iter().map(|seed| seed.2).collect())
        .collect();
    assert_eq!(counts, [vec![1], vec![1], vec![]]);
}

/// Such reads are split over lanes, and the tandem ones are left to the plain loop midway.
#[test]
fn long_and_tandem_reads_equal_brute_force() {
    for_cases(6, |rng| {
        let (mut model, period) = (Model::random(rng), rng.usize(1..8));
        let unit = letters(rng, period);
        let tandem = |len| unit.iter().copied().cycle().take(len).collect::<Vec<u8>>();
        let ring = (model.add(letters(rng, 200)), false);
        model.join(&[ring], &[ring]);
        model.add(tandem(rng.usize(20..320)));
        let mut mixed: Vec<u8> = (0..30)
            .flat_map(|_| model.read(rng))
            .filter(|&letter| letter != b'N')
            .collect();
        mixed.extend(tandem(500));
        let index = index(&model.gfa(), &random_options(rng));
        let reads = [model.spell(&[ring; 30]), tandem(3000), mixed];
        assert_like_brute_force(
            &index,
            &Brute::indexed(&index, &model),
            &reads,
            &SeedOptions::default(),
        );
    });
}

#[test]
fn max_hits_lists_a_true_and_repeatable_choice() {
    let rng = &mut Rng::with_seed(7);
    let (few, many) = (letters(rng, 30), letters(rng, 30));
    let copy = |i| {
        [
            letters(rng, 9),
            if i % 8 == 0 {
                few.clone()
            } else {
                many.clone()
            },
            letters(rng, 9),
        ]
        .concat()
    };
    let (segments, reads): (Vec<_>, _) = ((0..800).map(copy).collect(), [few, many]);
    let indexes = [16, 256].map(|order| linear(segments.clone(), order).1);
    for max_hits in [0, 1, 2, 10, 99, 100, 650, 699, 700, 9999] {
        let options = SeedOptions {
            max_count: u64::MAX,
            max_hits,
            ..SeedOptions::default()
        };
        let seeds = indexes
            .each_ref()
            .map(|index| seeds_on_all_paths(index, &reads, &options));
        assert_eq!(
            seeds[0][0], seeds[1][0],
            "a small count's choice does not depend on the order"
        );
        for (seeds, (read, count)) in seeds
            .iter()
            .flat_map(|seeds| seeds.iter().zip(reads.iter().zip([100, 700])))
        {
            let (all, (.., found, _, listed)) = (indexes[0].occurrences(read), &seeds[0]);
            assert_eq!((*found, listed.len() as u64), (count, count.min(max_hits)));
            assert!(
                listed.is_sorted_by(|a, b| a < b)
                    && listed.iter().all(|position| all.contains(position))
            );
        }
        if max_hits == 10 {
            let segments: Vec<_> = seeds[0][0][0]
                .4
                .iter()
                .map(|position| position.segment().rank())
                .collect();
            assert_eq!(segments, [40, 120, 200, 280, 360, 440, 520, 600, 680, 760]);
        }
    }
}

#[test]
fn letters_are_read_as_the_contract_says() {
    let sequence = b"GATTACAGGCTTACCGATAGCTAGGATCCATTGACCAGTAGGCATCGATTTACGC";
    let (_, index) = linear(vec![sequence.to_vec()], 256);
    let rna = sequence.map(|letter| {
        if letter == b'T' {
            b'u'
        } else {
            letter.to_ascii_lowercase()
        }
    });
    let reads = [
        sequence.to_vec(),
        rna.to_vec(),
        vec![],
        [&sequence[..25], b"R", &sequence[26..]].concat(),
    ];
    let seeds = seeds_on_all_paths(&index, &reads, &SeedOptions::default());
    let spans: Vec<Vec<_>> = seeds
        .iter()
        .map(|seeds| seeds.iter().map(|seed| (seed.0, seed.1)).collect())
        .collect();
    assert_eq!(
        spans,
        [
            vec![(0, 55)],
            vec![(0, 55)],
            vec![],
            vec![(0, 25), (26, 55)]
        ]
    );
}
