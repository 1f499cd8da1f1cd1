//! The dense encodings of a compact index give the answers of the plain ones.

use fastrand::Rng;

use super::brute::Brute;
use super::generate::{Model, letters};
use super::seeding::{assert_like_brute_force, random_seeding};
use super::{for_cases, index};
use crate::index::View;
use crate::position::Node;
use crate::{BuildOptions, NodeRange};

/// A random graph after a chain of variants that is long and plain enough for lines to be packed.
/// Some chains lack C and G, so that those have no edge for many lines.
fn roomy_model(rng: &mut Rng) -> Model {
    let (mut model, weak) = (Model::random(rng), rng.u8(..4) == 0);
    let mut last = vec![];
    for _ in 0..rng.usize(30..60) {
        for (alleles, len) in [(1, rng.usize(1..250)), (2, 1)] {
            let allele = |_| {
                let mut letters = letters(rng, len);
                for letter in letters.iter_mut().filter(|_| weak) {
                    *letter = b"AT"[usize::from(*letter > b'C')];
                }
                (model.add(letters), false)
            };
            let layer: Vec<_> = (0..alleles).map(allele).collect();
            model.join(&last, &layer);
            last = layer;
        }
    }
    model.join(&last, &[(0, false)]);
    model
}

fn assert_same_steps(dense: &View, plain: &View, rng: &mut Rng) {
    let (dense, plain) = (&dense.lf, &plain.lf);
    for node in (0..plain.nodes).map(Node) {
        assert_eq!(dense.is_sampled(node), plain.is_sampled(node));
        assert_eq!(dense.sample_rank(node), plain.sample_rank(node));
        assert!(plain.is_sampled(node) || dense.step_back(node) == plain.step_back(node));
        let most = 1 << rng.u32(..10);
        let range = plain.range(node, node + rng.u64(..most));
        for base in 0..4 {
            assert_eq!(dense.step(range, base), plain.step(range, base));
        }
    }
}

/// Compares the suffix trees along one random way down.
fn assert_same_descent(dense: &View, plain: &View, rng: &mut Rng) {
    let mut next = Some(plain.lf.root());
    while let Some(range) = next {
        assert_eq!(dense.parent(range), plain.parent(range));
        assert_eq!(dense.depth(range), plain.depth(range));
        let children: Vec<NodeRange> = plain.children(range).collect();
        assert_eq!(dense.children(range).collect::<Vec<_>>(), children);
        next = rng.choice(children);
    }
}

#[test]
fn a_compact_index_answers_like_a_plain_one() {
    let packed_cases = std::cell::Cell::new(0);
    for_cases(12, |rng| {
        let model = roomy_model(rng);
        let mut options = BuildOptions {
            order: [16, 19, 20, 21, 64][rng.usize(..5)],
            sample_period: 1 << rng.u32(4..8),
            ..BuildOptions::compact()
        };
        let dense = index(&model.gfa(), &options);
        options.compact = false;
        let plain = index(&model.gfa(), &options);
        packed_cases.update(|cases| cases + u32::from(!dense.view().lf.packed.is_empty()));

        dense.check(1).unwrap();
        assert_same_steps(dense.view(), plain.view(), rng);
        (0..100).for_each(|_| assert_same_descent(dense.view(), plain.view(), rng));
        let reads: Vec<_> = (0..2).map(|_| model.read(rng)).collect();
        let brute = Brute::indexed(&dense, &model);
        assert_like_brute_force(&dense, &brute, &reads, &random_seeding(rng));
    });
    assert!(packed_cases.get() >= 9);
}
