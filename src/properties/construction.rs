//! The index is the paper's maximally pruned de Bruijn graph.

use super::brute::Brute;
use super::generate::Model;
use super::{for_cases, index};
use crate::position::Node;
use crate::{BuildOptions, NodeRange};

fn assert_is_the_pruned_graph(model: &Model, order: usize) {
    let options = BuildOptions {
        order,
        max_walks: 1 << 30,
        ..BuildOptions::default()
    };
    let (index, keys) = (index(&model.gfa(), &options), Brute::new(model).keys(order));
    index.check(1).unwrap();
    assert_eq!(index.root().len(), 1 + keys.len() as u64);
    for ((key, positions), node) in keys.iter().zip(1..) {
        let node = NodeRange::new(Node(node), Node(node + 1));
        assert_eq!(index.depth(node), key.len());
        assert_eq!(
            index.locate(node),
            Vec::from_iter(positions.iter().copied())
        );
        assert_eq!(index.find(key), (!key.ends_with(b"$")).then_some(node));
    }
}

#[test]
fn nodes_are_those_of_the_definition() {
    for_cases(40, |rng| {
        assert_is_the_pruned_graph(&Model::random(rng), rng.usize(16..20))
    });
}

/// In these, keys are shorter than the prefixes of the buckets, or there are none at all.
#[test]
fn tiny_graphs_are_pruned_above_the_buckets() {
    for_cases(150, |rng| {
        let mut model = Model::default();
        for _ in 0..rng.usize(1..4) {
            model.add(
                (0..rng.usize(1..3))
                    .map(|_| b"ACGTN"[rng.usize(..5)])
                    .collect(),
            );
        }
        for _ in 0..rng.usize(..3) {
            let mut step = || [(rng.usize(..model.segments.len()), rng.bool())];
            let (from, to) = (step(), step());
            model.join(&from, &to);
        }
        assert_is_the_pruned_graph(&model, 16);
    });
}
