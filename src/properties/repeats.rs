//! Seeds in duplications and satellites, where a search leaves the index at several nodes, or from a rare
//! k-mer.

use fastrand::Rng;

use super::brute::Brute;
use super::generate::{Model, letters};
use super::seeding::{assert_like_brute_force, assert_walks_spell};
use super::{for_cases, index};
use crate::{BuildOptions, SeedOptions};

/// `unit`, with about one base in `period` changed.
fn diverged(rng: &mut Rng, unit: &[u8], period: u32) -> Vec<u8> {
    let change = |&base: &u8| match rng.u32(..period) {
        0 => letters(rng, 1)[0],
        _ => base,
    };
    unit.iter().map(change).collect()
}

/// Diverged `copies` of `unit` in a row, with a SNP between each two. The only path takes its first allele.
fn array(rng: &mut Rng, unit: &[u8], copies: usize) -> Model {
    let (mut model, mut path, mut last) = (Model::default(), Vec::new(), Vec::new());
    for _ in 0..copies {
        let copy = (model.add(diverged(rng, unit, 100)), false);
        model.join(&last, &[copy]);
        last = [b"A".to_vec(), letters(rng, 1)]
            .map(|it| (model.add(it), false))
            .into();
        model.join(&[copy], &last);
        path.extend([copy, last[0]]);
    }
    model.paths.push(path);
    model
}

/// Reads of the array have errors, and some join two places in it. So their k-mers may all occur although
/// no walk spells them.
fn check(rng: &mut Rng, unit_len: usize, copies: usize, order: usize) {
    let unit = letters(rng, unit_len);
    let model = array(rng, &unit, copies);
    let sequence = model.spell(&model.paths[0]);
    let options = BuildOptions {
        order,
        ..BuildOptions::default()
    };
    let index = index(&model.gfa(), &options);
    let (brute, period) = (Brute::indexed(&index, &model), unit_len + 1);
    let mut read = || {
        let (start, len) = (rng.usize(..period), rng.usize(60..180));
        let [first, second] = [(); 2].map(|()| start + period * rng.usize(..copies));
        let join = rng.usize(..len);
        let at = |i: usize| (i + if i < join { first } else { second }) % sequence.len();
        diverged(rng, &Vec::from_iter((0..len).map(|i| sequence[at(i)])), 200)
    };
    let reads = [(); 6].map(|()| read());
    assert_like_brute_force(&index, &brute, &reads, &SeedOptions::default());
    assert_walks_spell(&index, &model, &reads);
    for seed in brute.seeds(&reads[0], &SeedOptions::default()) {
        assert_eq!(index.occurrences(&reads[0][seed.0..seed.1]), seed.4);
    }
}

#[test]
fn seeds_in_a_satellite_do_not_depend_on_a_low_order() {
    for_cases(8, |rng| {
        let (unit_len, order) = (rng.usize(20..50), rng.usize(16..33));
        check(rng, unit_len, 80, order);
    });
}

#[test]
fn seeds_in_a_duplication_equal_brute_force() {
    for_cases(12, |rng| {
        let copies = [2, 3, 8, 60][rng.usize(..4)];
        check(rng, 200, copies, 256);
    });
}
