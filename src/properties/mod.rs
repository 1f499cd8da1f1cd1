//! Seeded property tests: the index and every search path against brute force.

mod brute;
mod compact;
mod construction;
mod coverage;
mod generate;
mod haplotypes;
mod longest;
mod overlaps;
mod paths;
mod queries;
mod repeats;
mod seeding;
mod shortcuts;
mod thinning;
mod wide;

use fastrand::Rng;

use crate::build::Job;
use crate::io::Input;
use crate::progress::{Progress, Shown};
use crate::{BuildOptions, Index, Result};

/// Runs `test` on the same `cases` random generators every time, and names the seed of one that
/// fails. `GRAPHSEED_TEST_SCALE` multiplies their number, for a longer hunt.
fn for_cases(cases: u32, test: impl Fn(&mut Rng)) {
    let scale = std::env::var("GRAPHSEED_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..u64::from(cases * scale) {
        // The harness shows what a test has printed only if it fails.
        println!("seed {seed}");
        test(&mut Rng::with_seed(seed));
    }
}

fn try_index(gfa: &str, options: &BuildOptions) -> Result<Index> {
    let progress = Progress {
        shown: Shown::Never,
        warn: &|warning| panic!("{warning}"),
    };
    let input = Input::new("graph", std::io::Cursor::new(gfa.to_owned()))?;
    Job::new(options, progress)?.index_for_now(input, |_| Ok(()))
}

pub fn index(gfa: &str, options: &BuildOptions) -> Index {
    try_index(gfa, options).unwrap()
}

/// Options with a small order as a rule, so that most reads are many times longer.
fn random_options(rng: &mut Rng) -> BuildOptions {
    BuildOptions {
        order: [16, 16, 17, 20, 24, 33, 64, 256][rng.usize(..8)],
        sample_period: 1 << rng.u32(..7),
        compact: rng.u8(..3) == 0,
        threads: rng.usize(1..3),
        ..BuildOptions::default()
    }
}

/// A tangle with a long path, and options under which it is likely to be thinned.
fn tangle_to_thin(rng: &mut Rng) -> (generate::Model, BuildOptions) {
    let mut model = generate::Model::tangle(rng);
    model.paths.push(model.walk(rng, 60));
    let options = BuildOptions {
        max_walks: rng.u64(1..40),
        ..random_options(rng)
    };
    (model, options)
}
