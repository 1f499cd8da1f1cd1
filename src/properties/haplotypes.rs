//! Support, carriers and haplotype seeds, against a scan of the paths' sequences.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use memchr::memmem;

use super::generate::{Model, Step, letters};
use super::{for_cases, index, random_options};
use crate::cpu::Cpu;
use crate::{BuildOptions, Error, Index, Position, SeedOptions, Seeder, Seeds, Segment, Support};

/// The number of some stretches, and their haplotypes.
type Carried = (u64, BTreeSet<u32>);

/// A seed's start, end, count and support, and its listed positions with theirs.
type Supported = (usize, usize, u64, Carried, Vec<(Position, Carried)>);

/// A path in one direction.
struct Strand {
    haplotype: u32,
    steps: Vec<Step>,
    letters: Vec<u8>,
    positions: Vec<Position>,
}

/// A graph whose paths belong to fewer haplotypes.
struct Case {
    model: Model,
    strands: Vec<Strand>,
    index: Index,
}

impl Case {
    fn new(model: Model, haplotypes: usize, options: &BuildOptions) -> Self {
        let (mut gfa, mut strands) = (model.gfa(), Vec::new());
        for (rank, path) in model.paths.iter().enumerate() {
            let haplotype = (rank % haplotypes) as u32;
            let name = format!("\th{haplotype}#1#c{rank}\t");
            gfa = gfa.replace(&format!("\tp{rank}\t"), &name);
            let back = path.iter().rev().map(|step| (step.0, !step.1));
            for steps in [path.clone(), back.collect()] {
                let positions = steps.iter().flat_map(|&(segment, reverse)| {
                    let position = move |at| Position::new(Segment(segment as u32), reverse, at);
                    (0..model.segments[segment].len() as u64).map(position)
                });
                strands.push(Strand {
                    haplotype,
                    letters: model.spell(&steps),
                    positions: positions.collect(),
                    steps,
                });
            }
        }
        let index = index(&gfa, options);
        Self {
            model,
            strands,
            index,
        }
    }

    /// Whether some stretch spells `pattern`.
    fn spells(&self, pattern: &[u8]) -> bool {
        let has = |strand: &Strand| memmem::find(&strand.letters, pattern).is_some();
        !pattern.contains(&b'N') && self.strands.iter().any(has)
    }

    /// The stretches that spell `pattern`, which has no N, by position.
    fn stretches(&self, pattern: &[u8]) -> BTreeMap<Position, Carried> {
        let mut found = BTreeMap::<Position, Carried>::new();
        for strand in &self.strands {
            let mut from = 0;
            while let Some(skipped) = memmem::find(&strand.letters[from..], pattern) {
                let carried = found.entry(strand.positions[from + skipped]).or_default();
                carried.0 += 1;
                carried.1.insert(strand.haplotype);
                from += skipped + 1;
            }
        }
        found
    }

    /// What `options` must give for `read`. Without `haplotypes`, those are the usual seeds.
    fn expected(&self, read: &[u8], options: &SeedOptions) -> Vec<Supported> {
        let describe = |start: usize, end: usize, count, positions: &[Position]| {
            let found = self.stretches(&read[start..end]);
            let support = found.values().map(|it| it.0).sum();
            let carriers = found.values().flat_map(|it| it.1.clone()).collect();
            let own = |at: &Position| (*at, found.get(at).cloned().unwrap_or_default());
            (
                start,
                end,
                count,
                (support, carriers),
                positions.iter().map(own).collect(),
            )
        };
        if !options.haplotypes {
            let mut usual = options.clone();
            (usual.support, usual.carriers) = (false, false);
            let mut seeder = Seeder::new(&self.index, &usual);
            let seeds = seeder.seed([read]).iter();
            return seeds
                .map(|it| describe(it.start, it.end, it.count, it.positions))
                .collect();
        }
        let (mut seeds, mut end) = (Vec::<Supported>::new(), 0);
        for start in 0..read.len() {
            let covered = end;
            end = end.max(start);
            while end < read.len() && self.spells(&read[start..=end]) {
                end += 1;
            }
            if end > covered && end - start >= options.min_length {
                let all = Vec::from_iter(self.stretches(&read[start..end]).into_keys());
                let listed = all.len().min(options.max_hits as usize);
                let middles = (0..listed).map(|i| all[(2 * i + 1) * all.len() / (2 * listed)]);
                seeds.push(describe(
                    start,
                    end,
                    all.len() as u64,
                    &Vec::from_iter(middles),
                ));
            }
        }
        seeds.retain(|seed| seed.2 <= options.max_count);
        seeds.sort_by_key(|seed| (std::cmp::Reverse(seed.1 - seed.0), seed.2, seed.0));
        seeds.truncate(options.max_seeds as usize);
        seeds.sort();
        seeds
    }

    /// A walk spells its seed, and if its position has support, a path takes it.
    fn assert_walks(&self, seeds: &Seeds, reads: &[Vec<u8>]) {
        for seed in seeds.iter() {
            assert_eq!(seeds.walks(&seed).len(), seed.positions.len());
            for (walk, support) in seeds.walks(&seed).zip(seeds.position_support(&seed)) {
                let step = |at: &Position| (at.segment().rank(), at.is_reverse());
                let steps = Vec::from_iter(walk.iter().map(step));
                let (start, len) = (walk[0].offset() as usize, seed.end - seed.start);
                let spelled = &self.model.spell(&steps)[start..][..len];
                assert_eq!(spelled, &reads[seed.read][seed.start..seed.end]);
                assert!(self.model.spell(&steps[..steps.len() - 1]).len() < start + len);
                let takes = |it: &Strand| it.steps.windows(steps.len()).any(|it| it == steps);
                assert_eq!(self.strands.iter().any(takes), support.stretches > 0);
            }
        }
    }

    /// Every engine gives the expected seeds.
    fn check(&self, reads: &[Vec<u8>], options: &SeedOptions) {
        let fast = Cpu::all().into_iter().map(|cpu| (cpu, false));
        let engines = fast.chain([(Cpu::best(), true)]);
        let expected = Vec::from_iter(reads.iter().map(|read| self.expected(read, options)));
        for (cpu, plain) in engines {
            let mut seeder = Seeder::on_cpu(self.index.view(), options, cpu);
            // What one batch leaves behind must not show in the next.
            seeder.seed(reads.iter().rev().take(2));
            let seeds = seeder.seed_with(reads, plain);
            for (rank, (read, expected)) in reads.iter().zip(&expected).enumerate() {
                let read = read.escape_ascii();
                assert_eq!(
                    &supported(seeds, rank),
                    expected,
                    "{plain}, {options:?} on {read}"
                );
            }
            if cpu == Cpu::best() && !plain {
                self.assert_walks(seeds, reads);
            }
        }
    }

    /// `find` gives the seed that covers all of `pattern`, if there is one.
    fn check_find(&self, pattern: &[u8], options: &SeedOptions) {
        let whole = SeedOptions {
            min_length: pattern.len().max(1),
            ..options.clone()
        };
        let mut seeder = Seeder::new(&self.index, options);
        assert_eq!(
            supported(seeder.find(pattern), 0),
            self.expected(pattern, &whole)
        );
    }

    /// Pieces of the paths that are joined where they share a position, or any read of the graph.
    fn read(&self, rng: &mut Rng) -> Vec<u8> {
        if rng.u8(..3) == 0 {
            return self.model.read(rng);
        }
        let (mut read, mut strand) = (Vec::new(), rng.choice(&self.strands).unwrap());
        let mut at = rng.usize(..strand.letters.len());
        while at < strand.letters.len() && read.len() < 400 {
            let here = strand.positions[at];
            if rng.u8(..30) == 0 {
                let visits = self.strands.iter().flat_map(|other| {
                    let places = (0..other.positions.len()).filter(|&i| other.positions[i] == here);
                    places.map(move |place| (other, place))
                });
                (strand, at) = rng.choice(Vec::from_iter(visits)).unwrap();
            }
            read.push(if rng.u8(..) == 0 {
                b'C'
            } else {
                strand.letters[at]
            });
            at += 1;
        }
        read
    }
}

fn supported(seeds: &Seeds, read: usize) -> Vec<Supported> {
    let carried = |support: Support| {
        assert!(support.carriers.is_sorted_by(|a, b| a < b));
        (
            support.stretches,
            support.carriers.iter().copied().collect(),
        )
    };
    let of_read = seeds.of_read(read).map(|seed| {
        let support = seeds.position_support(&seed).map(carried);
        let positions = seed.positions.iter().copied().zip(support).collect();
        let support = carried(seeds.support(&seed).unwrap());
        (seed.start, seed.end, seed.count, support, positions)
    });
    of_read.collect()
}

fn random_seeding(rng: &mut Rng, haplotypes: bool) -> SeedOptions {
    let min_length = [1, 4, 8, 12, 15, 16, 19, 19, 30, 70][rng.usize(..10)];
    SeedOptions {
        min_length,
        max_count: [1, 2, 3, 500, u64::MAX][rng.usize(..5)],
        max_hits: [0, 1, 2, u64::MAX, u64::MAX][rng.usize(..5)],
        max_seeds: [2, u64::MAX, u64::MAX, u64::MAX][rng.usize(..4)],
        reseed: !haplotypes && min_length > 4 && rng.bool(),
        walks: true,
        carriers: true,
        haplotypes,
        ..SeedOptions::default()
    }
}

fn check_random_reads(rng: &mut Rng, case: &Case) {
    for haplotypes in [true, true, false] {
        let reads: Vec<_> = (0..3).map(|_| case.read(rng)).collect();
        let options = random_seeding(rng, haplotypes);
        case.check(&reads, &options);
        case.check_find(&reads[0][..reads[0].len().min(rng.usize(..90))], &options);
    }
}

#[test]
fn support_and_haplotype_seeds_equal_brute_force() {
    for_cases(60, |rng| {
        let mut model = Model::random(rng);
        model.paths = (0..rng.usize(1..7)).map(|_| model.walk(rng, 30)).collect();
        let case = Case::new(model, rng.usize(1..5), &random_options(rng));
        check_random_reads(rng, &case);
    });
}

#[test]
fn they_do_in_thinned_regions() {
    let thinned = std::cell::Cell::new(0);
    for_cases(20, |rng| {
        let (model, options) = super::tangle_to_thin(rng);
        let case = Case::new(model, 3, &options);
        thinned.set(thinned.get() + case.index.view().graph.regions.len().min(1));
        check_random_reads(rng, &case);
    });
    assert!(thinned.get() >= 10);
}

/// A tandem repeat between two flanks, cut into segments without regard to its period. Links skip
/// some of those or go back, so the paths have different lengths, and the walks many more.
fn tandem(rng: &mut Rng, unit: &[u8]) -> Model {
    let mut model = Model::default();
    let (mut repeat, mut phases) = (unit.iter().copied().cycle(), vec![usize::MAX, 0]);
    model.add(letters(rng, 20));
    while phases[phases.len() - 1] < 450 {
        let len = rng.usize(1..9);
        model.add(repeat.by_ref().take(len).collect());
        phases.push(phases[phases.len() - 1] + len);
    }
    let last = model.add(letters(rng, 20));
    model
        .links
        .extend((0..last).map(|i| ((i, false), (i + 1, false))));
    for _ in 0..rng.usize(..5) {
        let (from, to) = (rng.usize(1..last), rng.usize(1..last));
        if phases[from + 1] % unit.len() == phases[to] % unit.len() {
            model.links.push(((from, false), (to, false)));
        }
    }
    model.paths = (0..3).map(|_| model.walk(rng, 130)).collect();
    model.paths.push(
        (0..rng.usize(last / 2..=last))
            .map(|i| (i, false))
            .collect(),
    );
    model
}

#[test]
fn they_do_in_tandem_repeats() {
    for_cases(10, |rng| {
        let len = rng.usize(1..4);
        let unit = letters(rng, len);
        let case = Case::new(tandem(rng, &unit), 3, &random_options(rng));
        let pure = |len| unit.iter().copied().cycle().take(len).collect::<Vec<_>>();
        let mut broken = pure(700);
        broken[rng.usize(..700)] = b"ACGTN"[rng.usize(..5)];
        let reads = [pure(rng.usize(260..330)), broken, case.read(rng)];
        for haplotypes in [true, false] {
            let options = SeedOptions {
                max_count: [40, u64::MAX][rng.usize(..2)],
                max_hits: 3,
                min_length: [19, 270][rng.usize(..2)],
                reseed: false,
                ..random_seeding(rng, haplotypes)
            };
            case.check(&reads, &options);
        }
    });
}

/// The seeds of one read with `haplotypes`, as start, end, count and support.
fn haplotype_seeds(model: Model, read: &[u8]) -> Vec<(usize, usize, u64, u64)> {
    let options = SeedOptions {
        min_length: 4,
        walks: true,
        carriers: true,
        haplotypes: true,
        ..SeedOptions::default()
    };
    let case = Case::new(model, 2, &BuildOptions::default());
    case.check(&[read.to_vec()], &options);
    let seeds = case.expected(read, &options).into_iter();
    seeds
        .map(|seed| (seed.0, seed.1, seed.2, seed.3.0))
        .collect()
}

#[test]
fn a_palindrome_has_two_stretches_and_a_cycle_one_for_each_round() {
    let (palindrome, round) = ((0, false), (1, false));
    let model = || Model {
        segments: vec![b"GGAATTCC".into(), b"CACTG".into()],
        links: vec![(round, round)],
        paths: vec![vec![palindrome], vec![round; 3]],
    };
    assert_eq!(haplotype_seeds(model(), b"GAATTC"), [(0, 6, 2, 2)]);
    assert_eq!(haplotype_seeds(model(), b"ACTGCA"), [(0, 6, 1, 2)]);
    let four_rounds = b"CACTG".repeat(4);
    assert_eq!(
        haplotype_seeds(model(), &four_rounds),
        [(0, 15, 1, 1), (5, 20, 1, 1)]
    );
}

#[test]
fn a_part_of_a_recombinant_is_found_at_other_positions_too() {
    let path = |steps: &[usize]| Vec::from_iter(steps.iter().map(|&step| (step, false)));
    let mut model = Model {
        segments: ["GATT", "CCCC", "ACAG", "GGTC", "TTTT", "ACAGGGTC"]
            .map(Vec::from)
            .into(),
        paths: vec![path(&[0, 2, 4]), path(&[1, 2, 3]), path(&[5])],
        ..Model::default()
    };
    model.join(&path(&[0, 1]), &path(&[2]));
    model.join(&path(&[2]), &path(&[3, 4]));
    assert_eq!(
        haplotype_seeds(model, b"GATTACAGGGTC"),
        [(0, 8, 1, 1), (4, 12, 2, 2)]
    );
}

#[test]
fn options_that_cannot_be_honoured_fail_try_new_and_are_ignored_by_new() {
    let options = |reseed| SeedOptions {
        min_length: 7,
        haplotypes: true,
        reseed,
        ..SeedOptions::default()
    };
    for (gfa, options) in [
        ("S\t1\tGATTACA\n", options(false)),
        ("S\t1\tGATTACA\nS\t2\tC\nP\tp\t2+\t*\n", options(true)),
    ] {
        let index = index(gfa, &BuildOptions::default());
        assert!(matches!(
            Seeder::try_new(&index, &options),
            Err(Error::Options(_))
        ));
        let mut seeder = Seeder::new(&index, &options);
        let seeds = seeder.seed(["GATTACA"]);
        let seed = seeds.get(0).unwrap();
        assert_eq!((seed.end, seeds.support(&seed)), (7, None));
        assert_eq!(seeds.position_support(&seed).len(), 0);
    }
}
