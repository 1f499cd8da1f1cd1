//! The stored paths against the lists of steps that they were made from.

use std::fmt::Write;

use fastrand::Rng;

use super::for_cases;
use super::generate::letters;
use crate::graph::gbwt::Reader;
use crate::load::testing::all_steps;
use crate::position::Handle;
use crate::store::owners::OwnerFinder;
use crate::{BuildOptions, Index};

/// The haplotypes that the paths are dealt out to.
const HAPLOTYPES: usize = 5;

fn reversed(path: &[Handle]) -> Vec<Handle> {
    path.iter().rev().map(|step| step.flip()).collect()
}

/// Paths that mostly go up the segments, but also skip, turn and go back. Some are reversed, some
/// repeat another, some are one step long, and some go round a few segments thousands of times,
/// which makes records large enough for a sweep to keep them decoded.
fn random_paths(rng: &mut Rng, segments: usize) -> Vec<Vec<Handle>> {
    let mut paths: Vec<Vec<Handle>> = Vec::new();
    for _ in 0..rng.usize(1..20) {
        let (len, span) = match rng.u8(..16) {
            0 => (rng.usize(1000..6000), segments.min(3)),
            1..4 => (1, segments),
            _ => (rng.usize(2..40), segments),
        };
        let mut at = rng.usize(..span);
        let mut step = |_| {
            at = (at + [1, 1, 1, 2, 2, rng.usize(..span)][rng.usize(..6)]) % span;
            Handle::new(at, rng.u8(..12) == 0)
        };
        let new: Vec<Handle> = (0..len).map(&mut step).collect();
        let path = rng
            .choice(&paths)
            .filter(|_| rng.u8(..4) == 0)
            .cloned()
            .unwrap_or(new);
        paths.push(if rng.u8(..4) == 0 {
            reversed(&path)
        } else {
            path
        });
    }
    paths
}

/// A GFA with just the links that `paths` take.
fn gfa(rng: &mut Rng, segments: usize, paths: &[Vec<Handle>]) -> String {
    let (mut text, mut links) = (String::new(), std::collections::BTreeSet::new());
    for segment in 0..segments {
        let letters = String::from_utf8(letters(rng, 20)).unwrap();
        writeln!(text, "S\t{}\t{letters}", segment + 1).unwrap();
    }
    let end = |step: Handle| {
        format!(
            "{}\t{}",
            step.segment() + 1,
            ["+", "-"][step.0 as usize % 2]
        )
    };
    let arrow =
        |step: &Handle| format!("{}{}", [">", "<"][step.0 as usize % 2], step.segment() + 1);
    for (rank, path) in paths.iter().enumerate() {
        links.extend(path.windows(2).map(|pair| (pair[0], pair[1])));
        let walk: String = path.iter().map(arrow).collect();
        writeln!(text, "W\ts\t{}\tc{rank}\t0\t*\t{walk}", rank % HAPLOTYPES).unwrap();
    }
    for (from, to) in links {
        writeln!(text, "L\t{}\t{}\t0M", end(from), end(to)).unwrap();
    }
    text
}

fn index(rng: &mut Rng, gfa: &str, threads: usize) -> Index {
    let options = BuildOptions {
        order: 16,
        sample_period: 1 << rng.u32(..4),
        threads,
        ..BuildOptions::default()
    };
    super::index(gfa, &options)
}

#[test]
fn stored_paths_come_back_and_are_searched_like_their_steps() {
    for_cases(60, |rng| {
        let segments = rng.usize(1..30);
        let paths = random_paths(rng, segments);
        let text = gfa(rng, segments, &paths);
        let index = index(rng, &text, 2);
        let haplotypes = index.view().graph.haplotypes.as_ref().unwrap();
        haplotypes.check().unwrap();
        let walks = haplotypes.walks("index");
        let both: Vec<_> = paths
            .iter()
            .flat_map(|path| [path.clone(), reversed(path)])
            .collect();
        for (walk, steps) in both.iter().enumerate() {
            assert_eq!(all_steps(walks.walk(walk / 2, walk % 2 == 1)), *steps);
        }
        let (mut reader, mut finder) = (Reader::new(haplotypes.gbwt), OwnerFinder::new(haplotypes));
        for _ in 0..20 {
            let source = rng.choice(&both).unwrap();
            let mut wanted = source[rng.usize(..source.len())..].to_vec();
            wanted.truncate(rng.usize(1..6));
            wanted.extend(
                rng.bool()
                    .then(|| Handle::new(rng.usize(..segments), false)),
            );
            let mut heads = vec![haplotypes.gbwt.visits(wanted[0])];
            for &step in &wanted[1..] {
                for head in std::mem::take(&mut heads) {
                    reader.follow(head, |next| {
                        heads.extend((next.handle == step).then_some(next))
                    });
                }
            }
            let mut stepped = Vec::new();
            haplotypes.gbwt.find(wanted.iter().copied(), &mut stepped);
            assert_eq!(stepped, heads);
            let mut expected = [0; HAPLOTYPES];
            for (walk, steps) in both.iter().enumerate() {
                let stretches = steps.windows(wanted.len()).filter(|steps| *steps == wanted);
                expected[walk / 2 % HAPLOTYPES] += stretches.count() as u64;
            }
            assert_eq!(
                heads.iter().map(|head| head.count()).sum::<u64>(),
                expected.iter().sum::<u64>()
            );
            let mut owners = Vec::new();
            finder.find(heads, &mut owners);
            let found: [bool; HAPLOTYPES] = std::array::from_fn(|it| owners.contains(&(it as u32)));
            assert_eq!(found, expected.map(|stretches| stretches > 0));
        }
    });
}

#[test]
fn paths_in_several_components_come_back_with_any_number_of_threads() {
    /// The segments of a component, which are enough for it to be worked on alone.
    const SEGMENTS: usize = 1 << 14;
    // The components interleave, and the last has no paths.
    const COMPONENTS: usize = 4;
    for_cases(1, |rng| {
        let mut paths = Vec::new();
        for component in 0..COMPONENTS - 1 {
            let whole = (0..SEGMENTS).map(|it| Handle::new(it, false)).collect();
            let moved =
                |it: &Handle| Handle::new(it.segment() * COMPONENTS + component, it.is_reverse());
            let own = random_paths(rng, 200)
                .into_iter()
                .filter(|it| it.len() < 20);
            paths.extend(
                own.chain([whole])
                    .map(|path| Vec::from_iter(path.iter().map(moved))),
            );
        }
        rng.shuffle(&mut paths);
        let text = gfa(rng, COMPONENTS * SEGMENTS, &paths);
        let [one, four] = [1, 4].map(|threads| {
            let index = index(rng, &text, threads);
            let haplotypes = index.view().graph.haplotypes.as_ref().unwrap();
            haplotypes.check().unwrap();
            let (walks, mut finder) = (haplotypes.walks("index"), OwnerFinder::new(haplotypes));
            for (rank, path) in paths.iter().enumerate() {
                assert!(all_steps(walks.walk(rank, false)) == *path);
                assert!(all_steps(walks.walk(rank, true)) == reversed(path));
                let mut owners = Vec::new();
                finder.find([haplotypes.gbwt.start(2 * rank)], &mut owners);
                assert_eq!(owners, [(rank % HAPLOTYPES) as u32]);
            }
            haplotypes.gbwt.records.to_vec()
        });
        assert!(one == four);
    });
}
