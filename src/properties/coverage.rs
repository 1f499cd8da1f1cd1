//! Coverage, against its definition applied base by base to walks and to scans of the paths.

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;

use super::brute::Brute;
use super::generate::Model;
use super::{for_cases, index, random_options};
use crate::{BuildOptions, CoverageOptions, Index, SeedOptions, Seeder, coverage};

/// A seed's start, and for each of its placements the segment of each of its bases.
type Placed = (usize, Vec<Vec<usize>>);

/// The seeds of the graph, along the walks that GAF gives, which are checked to spell them.
fn on_walks(index: &Index, model: &Model, read: &[u8], options: &SeedOptions) -> Vec<Placed> {
    let expected = Brute::indexed(index, model).seeds(read, options);
    let mut seeder = Seeder::new(index, options);
    let seeds = seeder.seed([read]);
    assert_eq!(seeds.len(), expected.len());
    let mut placed = Vec::new();
    for (seed, (start, end, _, _, positions)) in seeds.iter().zip(expected) {
        assert!(seeds.walks(&seed).map(|walk| walk[0]).eq(positions));
        let placement = |walk: &[crate::Position]| {
            let steps =
                Vec::from_iter(walk.iter().map(|it| (it.segment().rank(), it.is_reverse())));
            let span = walk[0].offset() as usize..walk[0].offset() as usize + end - start;
            assert_eq!(model.spell(&steps)[span.clone()], read[start..end]);
            let segments = steps
                .iter()
                .map(|&(it, _)| vec![it; model.segments[it].len()]);
            Vec::from_iter(segments).concat()[span].to_vec()
        };
        placed.push((start, seeds.walks(&seed).map(placement).collect()));
    }
    placed
}

/// The seeds of the paths, along their stretches.
fn on_paths(model: &Model, read: &[u8], options: &SeedOptions) -> Vec<Placed> {
    let mut strands = Vec::new();
    for path in &model.paths {
        let back = path.iter().rev().map(|step| (step.0, !step.1));
        for steps in [path.clone(), back.collect()] {
            let positions = steps.iter().flat_map(|&(segment, reverse)| {
                (0..model.segments[segment].len()).map(move |offset| (segment, reverse, offset))
            });
            strands.push((model.spell(&steps), Vec::from_iter(positions)));
        }
    }
    let (mut placed, mut covered) = (Vec::new(), 0);
    for start in 0..read.len() {
        let mut longest = vec![&[][..]];
        for (letters, positions) in &strands {
            for at in 0..letters.len() {
                let pairs = letters[at..].iter().zip(&read[start..]);
                let len = pairs.take_while(|&(a, b)| a == b && *a != b'N').count();
                if len > longest[0].len() {
                    longest = vec![&positions[at..at + len]];
                } else if len == longest[0].len() {
                    longest.push(&positions[at..at + len]);
                }
            }
        }
        let len = longest[0].len();
        if std::mem::replace(&mut covered, start + len) < start + len && len >= options.min_length {
            let count = BTreeSet::from_iter(longest.iter().map(|stretch| stretch[0])).len();
            let segments = |stretch: &&[(usize, _, _)]| stretch.iter().map(|it| it.0).collect();
            if count as u64 <= options.max_count {
                placed.push((start, longest.iter().map(segments).collect()));
            }
        }
    }
    placed
}

/// Holds the coverage of `reads` to the definition. Returns the most seeds that a base is in.
fn check(model: &Model, index: &Index, reads: &[Vec<u8>], options: &CoverageOptions) -> usize {
    let seeding = SeedOptions {
        min_length: options.min_length,
        max_count: options.max_count,
        walks: true,
        ..SeedOptions::default()
    };
    let (mut expected, mut counted, mut deepest) = (vec![0.0; model.segments.len()], 0, 0);
    for read in reads {
        let seeds = if options.haplotypes {
            on_paths(model, read, &seeding)
        } else {
            on_walks(index, model, read, &seeding)
        };
        let mut depths = vec![0; read.len()];
        for (start, placements) in &seeds {
            let own = &mut depths[*start..][..placements[0].len()];
            own.iter_mut().for_each(|depth| *depth += 1);
        }
        for (start, placements) in &seeds {
            for (&segment, depth) in placements
                .iter()
                .flat_map(|it| it.iter().zip(&depths[*start..]))
            {
                let parts = depth * placements.len() * model.segments[segment].len();
                expected[segment] += 1.0 / parts as f64;
            }
        }
        counted += depths.iter().filter(|&&depth| depth > 0).count() as u64;
        deepest = depths.into_iter().fold(deepest, usize::max);
    }

    let file = tempfile::NamedTempFile::new().unwrap();
    let records = reads
        .iter()
        .map(|read| format!(">r\n{}\n", read.escape_ascii()));
    std::fs::write(&file, String::from_iter(records)).unwrap();
    let found = coverage(index, [&file], options).unwrap();
    assert_eq!(found.segments.len(), expected.len());
    for (segment, (found, expected)) in found.segments.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() < 1e-7,
            "{segment}: {found}, not {expected}; {options:?}"
        );
    }
    let bases = found.segments.iter().zip(&model.segments);
    let sum: f64 = bases
        .map(|(coverage, letters)| coverage * letters.len() as f64)
        .sum();
    assert!(found.counted_bases == counted && (sum - counted as f64).abs() < 1e-6);
    deepest
}

fn check_random_reads(rng: &mut Rng, model: &Model, index: &Index) -> usize {
    let mut deepest = 0;
    for haplotypes in [false, true] {
        let mut reads = Vec::from_iter((0..3).map(|_| model.read(rng)));
        let path = model.spell(rng.choice(&model.paths).unwrap());
        reads.push(
            path[rng.usize(..path.len())..]
                .iter()
                .copied()
                .take(200)
                .collect(),
        );
        let options = CoverageOptions {
            min_length: [2, 5, 12, 19, 31][rng.usize(..5)],
            max_count: [1, 2, 5, u64::MAX, u64::MAX][rng.usize(..5)],
            haplotypes,
            threads: 1,
            ..CoverageOptions::default()
        };
        deepest = deepest.max(check(model, index, &reads, &options));
    }
    deepest
}

#[test]
fn coverage_equals_brute_force() {
    let overlapping = Cell::new(0);
    for_cases(60, |rng| {
        let mut model = Model::random(rng);
        model.paths = (0..rng.usize(1..7)).map(|_| model.walk(rng, 30)).collect();
        let index = index(&model.gfa(), &random_options(rng));
        let deepest = check_random_reads(rng, &model, &index);
        overlapping.set(overlapping.get() + usize::from(deepest > 2));
    });
    assert!(overlapping.get() >= 20);
}

#[test]
fn it_does_in_thinned_regions() {
    let thinned = Cell::new(0);
    for_cases(20, |rng| {
        let (model, options) = super::tangle_to_thin(rng);
        let index = index(&model.gfa(), &options);
        thinned.set(thinned.get() + index.view().graph.regions.len().min(1));
        check_random_reads(rng, &model, &index);
    });
    assert!(thinned.get() >= 10);
}

/// Each long read has a chain of hundreds of seeds, and together they have more portions than are
/// kept at a time.
#[test]
fn it_does_where_a_read_outlasts_a_tandem_repeat() {
    let mut model = Model::default();
    let steps = Vec::from_iter((0..60).map(|_| (model.add(b"A".into()), false)));
    steps
        .windows(2)
        .for_each(|pair| model.join(&pair[..1], &pair[1..]));
    model.paths = vec![steps.clone(), steps[..50].to_vec(), steps];
    let index = index(&model.gfa(), &BuildOptions::default());
    let reads = Vec::from_iter((0..30).map(|read| vec![b"AT"[read % 2]; [40, 500, 501][read % 3]]));
    for haplotypes in [false, true] {
        let options = CoverageOptions {
            haplotypes,
            ..CoverageOptions::default()
        };
        assert_eq!(check(&model, &index, &reads, &options), 60);
    }
}
