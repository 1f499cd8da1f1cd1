//! Graphs whose links overlap, against a brute force that walks the input's own links.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::brute::{Base, Brute};
use super::generate::{Step, letters, reverse_complement};
use super::{for_cases, index, random_options};
use crate::output::write_gfa;
use crate::{BuildOptions, Index, Position, SeedOptions, Seeder, Segment};

/// A link whose CIGAR has `shared` M, then `deleted` D, then `inserted` I.
struct OverlappingLink {
    from: Step,
    to: Step,
    shared: usize,
    deleted: usize,
    inserted: usize,
}

#[derive(Default)]
struct Assembly {
    segments: Vec<Vec<u8>>,
    links: Vec<OverlappingLink>,
    paths: Vec<Vec<Step>>,
}

fn flip((segment, reverse): Step) -> Step {
    (segment, !reverse)
}

fn position((segment, reverse): Step, offset: usize) -> Position {
    Position::new(Segment(segment as u32), reverse, offset as u64)
}

impl Assembly {
    /// Short segments with long overlaps, so that those cross. Most are exact, and any two handles may
    /// be linked: in cycles, on both strands, and as hairpins.
    fn random(rng: &mut Rng) -> Self {
        let mut graph = Self::default();
        for _ in 0..rng.usize(1..9) {
            let len = rng.usize(2..40);
            graph.segments.push(letters(rng, len));
        }
        for _ in 0..rng.usize(1..2 * graph.segments.len() + 2) {
            graph.add_link(rng);
        }
        if rng.u8(..4) == 0 {
            let segment = rng.usize(..graph.segments.len());
            let at = rng.usize(..graph.segments[segment].len());
            graph.segments[segment][at] = b'N';
        }
        for _ in 0..rng.usize(1..4) {
            let first = (rng.usize(..graph.segments.len()), rng.bool());
            let next = |&step: &Step| rng.choice(graph.links_from(step)).map(|link| link.0);
            let path = std::iter::successors(Some(first), next).take(8).collect();
            graph.paths.push(path);
        }
        graph
    }

    fn add_link(&mut self, rng: &mut Rng) {
        let mut step = || (rng.usize(..self.segments.len()), rng.bool());
        let (from, to) = (step(), step());
        let (first, mut second) = (self.spell(from), self.spell(to));
        let shared = rng.usize(..first.len().min(second.len())) * usize::from(rng.u8(..6) > 0);
        let mut indel =
            |len: usize| rng.usize(..4).min(len - shared - 1) * usize::from(rng.u8(..4) == 0);
        let (deleted, inserted) = (indel(first.len()), indel(second.len()));
        if self.links_from(from).iter().any(|link| link.0 == to) {
            return;
        }
        if rng.u8(..4) > 0 {
            second[..shared].copy_from_slice(&first[first.len() - shared - deleted..][..shared]);
            self.segments[to.0] = if to.1 {
                reverse_complement(&second)
            } else {
                second
            };
        }
        self.links.push(OverlappingLink {
            from,
            to,
            shared,
            deleted,
            inserted,
        });
    }

    fn spell(&self, (segment, reverse): Step) -> Vec<u8> {
        let letters = &self.segments[segment];
        if reverse {
            reverse_complement(letters)
        } else {
            letters.clone()
        }
    }

    /// Where each link from `step` leads, and its overlap in the two. Written directions come first.
    fn links_from(&self, step: Step) -> Vec<(Step, usize, usize)> {
        let bases = |it: &OverlappingLink| (it.shared + it.deleted, it.shared + it.inserted);
        let written = self.links.iter().filter(|it| it.from == step);
        let mirrored = self.links.iter().filter(|it| flip(it.to) == step);
        let written = written.map(|it| (it.to, bases(it).0, bases(it).1));
        let mirrored = mirrored.map(|it| (flip(it.from), bases(it).1, bases(it).0));
        written.chain(mirrored).collect()
    }

    fn brute(&self) -> Brute {
        let (mut bases, mut first) = (Vec::new(), BTreeMap::new());
        for step in (0..self.segments.len()).flat_map(|it| [(it, false), (it, true)]) {
            first.insert(step, bases.len());
            for (offset, letter) in self.spell(step).into_iter().enumerate() {
                let (position, next) = (position(step, offset), vec![bases.len() + 1]);
                bases.push(Base {
                    letter,
                    position,
                    next,
                });
            }
            bases.last_mut().unwrap().next.clear();
        }
        for (&step, &start) in &first {
            let last = start + self.segments[step.0].len() - 1;
            for (to, here, there) in self.links_from(step) {
                bases[last].next.push(first[&to] + there);
                bases[last - here].next.push(first[&to]);
            }
        }
        Brute { bases }
    }

    /// The bases of a path, and those of its reverse strand.
    fn strands(&self, path: &[Step]) -> [Vec<(Position, u8)>; 2] {
        let (mut forward, mut reverse) = (Vec::new(), Vec::new());
        for (rank, &step) in path.iter().enumerate() {
            let links = rank
                .checked_sub(1)
                .map(|before| self.links_from(path[before]));
            let link = links.into_iter().flatten().find(|link| link.0 == step);
            let (letters, mirror) = (self.spell(step), self.spell(flip(step)));
            for offset in link.map_or(0, |link| link.2)..letters.len() {
                let back = letters.len() - 1 - offset;
                forward.push((position(step, offset), letters[offset]));
                reverse.push((position(flip(step), back), mirror[back]));
            }
        }
        reverse.reverse();
        [forward, reverse]
    }

    /// Each stretch that spells `pattern`: its path, its strand, and where it starts there and in the graph.
    fn stretches(&self, pattern: &[u8]) -> Vec<(u32, bool, usize, Position)> {
        let mut found = Vec::new();
        for (path, rank) in self.paths.iter().zip(0..) {
            for (strand, reverse) in self.strands(path).iter().zip([false, true]) {
                for (at, bases) in strand.windows(pattern.len()).enumerate() {
                    if bases.iter().map(|base| &base.1).eq(pattern) && !pattern.contains(&b'N') {
                        found.push((rank, reverse, at, bases[0].0));
                    }
                }
            }
        }
        found
    }

    fn gfa(&self) -> String {
        let step = |(segment, reverse): Step, between| {
            format!("s{segment}{between}{}", if reverse { '-' } else { '+' })
        };
        let mut text = String::new();
        for OverlappingLink {
            from,
            to,
            shared,
            deleted,
            inserted,
        } in &self.links
        {
            let (from, to) = (step(*from, "\t"), step(*to, "\t"));
            text += &format!("L\t{from}\t{to}\t{shared}M{deleted}D{inserted}I\n");
        }
        for (rank, letters) in self.segments.iter().enumerate() {
            text += &format!("S\ts{rank}\t{}\n", letters.escape_ascii());
        }
        for (rank, path) in self.paths.iter().enumerate() {
            let steps = Vec::from_iter(path.iter().map(|&it| step(it, "")));
            text += &format!("P\tp{rank}\t{}\t*\n", steps.join(","));
        }
        text
    }
}

/// Some random walks, end to end.
fn read(brute: &Brute, rng: &mut Rng) -> Vec<u8> {
    let mut read = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let (first, len) = (rng.usize(..brute.bases.len()), rng.usize(1..90));
        let walk = std::iter::successors(Some(first), |&at| {
            rng.choice(&brute.bases[at].next).copied()
        });
        read.extend(walk.take(len).map(|at| brute.bases[at].letter));
    }
    read
}

/// An index that is thinned only if it is asked to be.
fn random_index(graph: &Assembly, rng: &mut Rng, may_thin: bool) -> Index {
    let max_walks = if may_thin && rng.bool() { 4 } else { 1 << 20 };
    index(
        &graph.gfa(),
        &BuildOptions {
            max_walks,
            order: 16,
            ..random_options(rng)
        },
    )
}

/// The offsets at which a walk that enters its steps at `entries` leaves each but the last, if it can
/// spell `pattern` so. Later ones are tried first.
fn exits(graph: &Assembly, entries: &[Position], pattern: &[u8]) -> Option<Vec<usize>> {
    let step = |at: Position| (at.segment().rank(), at.is_reverse());
    let (letters, offset) = (graph.spell(step(entries[0])), entries[0].offset() as usize);
    let Some(&next) = entries.get(1) else {
        return (!pattern.is_empty() && letters[offset..].starts_with(pattern)).then(Vec::new);
    };
    let links = graph
        .links_from(step(entries[0]))
        .into_iter()
        .filter(|it| it.0 == step(next));
    let passes =
        links.flat_map(|(_, here, there)| [(letters.len(), there), (letters.len() - here, 0)]);
    let mut fitting =
        passes.filter(|&(exit, entry)| exit > offset && entry == next.offset() as usize);
    fitting.find_map(|(exit, _)| {
        let rest = exits(
            graph,
            &entries[1..],
            pattern.strip_prefix(&letters[offset..exit])?,
        )?;
        Some([vec![exit], rest].concat())
    })
}

#[test]
fn seeds_and_their_walks_follow_the_inputs_links() {
    for_cases(80, |rng| {
        let graph = Assembly::random(rng);
        let (index, brute) = (random_index(&graph, rng, false), graph.brute());
        assert!(index.view().graph.regions.is_empty());
        let options = SeedOptions {
            min_length: rng.usize(Brute::LEAST_RESEED..12),
            reseed: rng.bool(),
            walks: true,
            ..SeedOptions::default()
        };
        let mut seeder = Seeder::try_new(&index, &options).unwrap();
        for _ in 0..8 {
            let read = read(&brute, rng);
            assert_eq!(index.occurrences(&read), brute.occurrences(&read));
            let seeds = seeder.seed([&read]);
            let found = seeds
                .iter()
                .map(|it| (it.start, it.end, it.count, it.reseed, it.positions.to_vec()));
            assert_eq!(Vec::from_iter(found), brute.seeds(&read, &options));
            for seed in seeds.iter() {
                let pattern = &read[seed.start..seed.end];
                assert!(seeds.walks(&seed).map(|walk| &walk[0]).eq(seed.positions));
                for walk in seeds.walks(&seed) {
                    assert_passes_late(&graph, walk, pattern);
                }
            }
        }
    });
}

/// The walk spells `pattern`, and would not if it left any step by the end of an overlap in place of
/// its start, or ended within that overlap.
fn assert_passes_late(graph: &Assembly, walk: &[Position], pattern: &[u8]) {
    let taken = exits(graph, walk, pattern).expect("the walk does not spell its seed");
    let step = |at: Position| (at.segment().rank(), at.is_reverse());
    for (rank, &exit) in taken.iter().enumerate() {
        assert_eq!(exits(graph, &walk[..=rank], pattern), None);
        let (from, to) = (step(walk[rank]), step(walk[rank + 1]));
        for (_, _, there) in graph.links_from(from).into_iter().filter(|it| it.0 == to) {
            let mut late = walk.to_vec();
            late[rank + 1] = position(to, there);
            let is_early = exit < graph.segments[from.0].len() && late != walk;
            assert!(
                !is_early
                    || exits(graph, &late, pattern).is_none_or(|it| it[..rank] != taken[..rank])
            );
        }
    }
}

#[test]
fn paths_spell_each_overlap_from_the_earlier_segment() {
    for_cases(60, |rng| {
        let graph = Assembly::random(rng);
        let (index, brute) = (random_index(&graph, rng, true), graph.brute());
        let reference = index.reference(&["p0".into()]).unwrap();
        let options = SeedOptions {
            min_length: rng.usize(4..12),
            carriers: true,
            haplotypes: rng.bool(),
            walks: true,
            ..SeedOptions::default()
        };
        let mut seeder = Seeder::try_new(&index, &options).unwrap();
        let spelled = |strand: Vec<(Position, u8)>| Vec::from_iter(strand.iter().map(|it| it.1));
        let mut reads = Vec::from_iter(graph.strands(&graph.paths[0]).map(spelled));
        let path_len = reads[0].len();
        reads.extend((0..6).map(|_| read(&brute, rng)));
        for read in reads {
            let seeds = seeder.seed([&read]);
            for seed in seeds.iter() {
                let pattern = &read[seed.start..seed.end];
                let (stretches, support) =
                    (graph.stretches(pattern), seeds.support(&seed).unwrap());
                assert_eq!(support.stretches, stretches.len() as u64);
                let carriers = BTreeSet::from_iter(stretches.iter().map(|it| it.0));
                assert!(support.carriers.iter().eq(&carriers));
                if options.haplotypes {
                    let starts = BTreeSet::from_iter(stretches.iter().map(|it| it.3));
                    assert!(seed.positions.iter().eq(&starts));
                }
                let details = seeds.position_support(&seed).zip(seeds.walks(&seed));
                for (&position, (support, walk)) in seed.positions.iter().zip(details) {
                    let own = stretches.iter().filter(|it| it.3 == position);
                    assert_eq!(support.stretches, own.clone().count() as u64);
                    assert!(exits(&graph, walk, pattern).is_some());
                    let on_reference = own.filter(|it| it.0 == 0).map(|&(_, reverse, at, _)| {
                        (if reverse { path_len - 1 - at } else { at } as u64, reverse)
                    });
                    let found = reference
                        .coordinates(position, pattern)
                        .filter(|it| it.spelled);
                    let found = BTreeSet::from_iter(found.map(|it| (it.offset, it.reverse)));
                    assert_eq!(found, on_reference.collect());
                }
            }
            if options.haplotypes {
                let found = Vec::from_iter(seeds.iter().map(|it| (it.start, it.end)));
                assert_eq!(found, haplotype_seeds(&graph, &read, options.min_length));
            }
        }
    });
}

/// The intervals of `read` that a stretch spells, while none spells a longer one around them.
fn haplotype_seeds(graph: &Assembly, read: &[u8], min_length: usize) -> Vec<(usize, usize)> {
    let (mut seeds, mut end) = (Vec::new(), 0);
    for start in 0..read.len() {
        let before = end;
        end = end.max(start);
        while end < read.len() && !graph.stretches(&read[start..=end]).is_empty() {
            end += 1;
        }
        if end > before && end - start >= min_length {
            seeds.push((start, end));
        }
    }
    seeds
}

#[test]
fn the_stored_graph_is_the_inputs() {
    let export = |index: &Index| {
        let (graph, mut text) = (&index.view().graph, Vec::new());
        let source = (graph, graph.checked_links().unwrap());
        write_gfa(&source, &index.paths().unwrap(), &mut text).unwrap();
        String::from_utf8(text).unwrap()
    };
    for_cases(60, |rng| {
        let graph = Assembly::random(rng);
        let (first, brute) = (random_index(&graph, rng, true), graph.brute());
        let text = export(&first);
        let others = |text: &str| {
            BTreeSet::from_iter(
                text.lines()
                    .filter(|it| it.starts_with(['S', 'P']))
                    .map(str::to_owned),
            )
        };
        assert_eq!(others(&text), others(&graph.gfa()));
        let again = index(
            &text,
            &BuildOptions {
                order: 16,
                ..BuildOptions::default()
            },
        );
        assert_eq!(export(&again), text);
        for index in [first, again] {
            index.check(1).unwrap();
            assert_eq!(index.view().graph.input_links(), graph.links.len() as u64);
            let view = index.graph().unwrap();
            assert_eq!(view.segments().len(), graph.segments.len());
            for base in &brute.bases {
                assert_eq!(view.base(base.position), Some(base.letter));
                let mut found = Vec::from_iter(view.successors(base.position));
                found.sort();
                let expected =
                    BTreeSet::from_iter(base.next.iter().map(|&it| brute.bases[it].position));
                assert_eq!(found, Vec::from_iter(expected));
            }
        }
    });
}
