//! The library's queries.

use std::collections::BTreeSet;

use super::brute::Brute;
use super::generate::Model;
use super::{for_cases, index, random_options};
use crate::position::Node;
use crate::{Index, NodeRange, Position};

/// Checks `count`, `parent`, `depth` and `children` on every node of the suffix tree.
pub fn assert_suffix_tree_holds(index: &Index, range: NodeRange) {
    assert_eq!(index.count(range), index.locate(range).len() as u64);
    let mut next = range.start.max(Node(1));
    for child in index.children(range) {
        assert_eq!(child.start, next);
        assert_eq!(index.parent(child), Some((range, index.depth(range))));
        assert_suffix_tree_holds(index, child);
        next = child.end;
    }
    assert!(next == range.end || range.len() == 1);
}

#[test]
fn queries_equal_brute_force() {
    for_cases(40, |rng| {
        let model = Model::random(rng);
        let index = index(&model.gfa(), &random_options(rng));
        let brute = Brute::indexed(&index, &model);
        assert_suffix_tree_holds(&index, index.root());
        for _ in 0..20 {
            let mut pattern = model.read(rng);
            pattern.truncate(1 << rng.u32(..9));
            if pattern.is_empty() {
                continue;
            }
            let (expected, range) = (brute.occurrences(&pattern), index.find(&pattern));
            assert_eq!(index.occurrences(&pattern), expected);
            assert_eq!(
                range,
                index
                    .find(&pattern[1..])
                    .and_then(|rest| index.lf(rest, pattern[0]))
            );
            let located = range.map_or(Vec::new(), |range| index.locate(range));
            if pattern.len() <= index.order() {
                assert_eq!(located, expected);
            }
            assert!(expected.iter().all(|position| located.contains(position)));
            if let Some((parent, depth)) = range.and_then(|range| index.parent(range)) {
                assert_eq!(index.find(&pattern[..depth]), Some(parent));
                assert_eq!(index.find(&pattern[..=depth]), range);
            }
        }
    });
}

#[test]
fn a_range_from_a_larger_index_does_no_harm() {
    let small = index("S\t1\tGATTACA\n", &Default::default());
    for foreign in [3, 1 << 19].map(|start| NodeRange::new(Node(start), Node(1 << 20))) {
        assert!(small.children(foreign).count() <= 5 && small.locate(foreign).len() <= 14);
    }
}

#[test]
fn stepping_through_the_graph_follows_the_input() {
    for_cases(20, |rng| {
        let model = if rng.bool() {
            Model::random(rng)
        } else {
            Model::tangle(rng)
        };
        let options = crate::BuildOptions {
            max_walks: [2, 4096][rng.usize(..2)],
            ..random_options(rng)
        };
        let (index, brute) = (index(&model.gfa(), &options), Brute::new(&model));
        index.check(1).unwrap();
        let graph = index.graph().unwrap();
        for base in &brute.bases {
            let next: BTreeSet<_> = base
                .next
                .iter()
                .map(|&next| brute.bases[next].position)
                .collect();
            assert_eq!(graph.base(base.position), Some(base.letter));
            assert_eq!(
                Vec::from_iter(graph.successors(base.position)),
                Vec::from_iter(next.clone())
            );
            assert!(next.iter().all(|&next| {
                graph
                    .predecessors(next)
                    .any(|before| before == base.position)
            }));
        }
        for (segment, letters) in graph.segments().zip(&model.segments) {
            assert_eq!(graph.segment(&index.segment_name(segment)), Some(segment));
            let beyond = Position::new(segment, false, letters.len() as u64);
            assert_eq!(
                (graph.base(beyond), graph.successors(beyond).count()),
                (None, 0)
            );
        }
    });
}
