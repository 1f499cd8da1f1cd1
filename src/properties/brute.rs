//! The contract's definitions, computed the slow way on a graph of single bases.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::Model;
use crate::position::Site;
use crate::{Index, Position, SeedOptions, Segment, dna};

pub struct Base {
    pub letter: u8,
    pub position: Position,
    pub next: Vec<usize>,
}

pub struct Brute {
    pub bases: Vec<Base>,
}

/// Start, end, count, whether it is a reseed, and the positions.
pub type Found = (usize, usize, u64, bool, Vec<Position>);

impl Brute {
    pub fn new(model: &Model) -> Self {
        let steps =
            || (0..model.segments.len()).flat_map(|segment| [(segment, false), (segment, true)]);
        let mut total = 0;
        let place = |step: (usize, bool)| {
            total += model.segments[step.0].len();
            (step, total - model.segments[step.0].len())
        };
        let first: BTreeMap<_, _> = steps().map(place).collect();
        let mut bases = Vec::new();
        for step in steps() {
            for (letter, offset) in model.spell(&[step]).into_iter().zip(0..) {
                let position = Position::new(Segment(step.0 as u32), step.1, offset);
                let next = vec![bases.len() + 1];
                bases.push(Base {
                    letter,
                    position,
                    next,
                });
            }
            bases.last_mut().unwrap().next =
                model.next(step).iter().map(|step| first[step]).collect();
        }
        Self { bases }
    }

    /// The graph that `index` must agree with. That is the input itself, unless walks were thinned
    /// away: only the index knows which.
    pub fn indexed(index: &Index, model: &Model) -> Self {
        let (view, whole) = (index.view(), Self::new(model));
        if view.graph.regions.is_empty() {
            return whole;
        }
        let unknown: BTreeSet<_> = whole
            .bases
            .iter()
            .filter(|base| base.letter == b'N')
            .map(|base| base.position)
            .collect();
        let base = |site| {
            let position = view.pieces.position(site);
            Base {
                letter: if unknown.contains(&position) {
                    b'N'
                } else {
                    dna::LETTERS[usize::from(view.text.base(site))]
                },
                position,
                next: view
                    .text
                    .successors(site)
                    .map(|(site, _)| site.0 as usize)
                    .collect(),
            }
        };
        let bases = (0..view.text.len).map(Site).map(base).collect();
        Self { bases }
    }

    /// The pairs of known bases that follow each other.
    pub fn edges(&self) -> BTreeSet<(Position, u8, Position, u8)> {
        let pairs = self
            .bases
            .iter()
            .flat_map(|base| base.next.iter().map(move |&next| (base, &self.bases[next])));
        let known = pairs.filter(|(from, to)| from.letter != b'N' && to.letter != b'N');
        known
            .map(|(from, to)| (from.position, from.letter, to.position, to.letter))
            .collect()
    }

    /// For each offset of `read`, the positions that match there and how far each does.
    fn reaches(&self, read: &[u8]) -> Vec<BTreeMap<Position, usize>> {
        let mut lengths = vec![0; self.bases.len()];
        let mut reaches = vec![BTreeMap::new(); read.len()];
        for (offset, &letter) in read.iter().enumerate().rev() {
            let length = |base: &Base| match base.letter == letter && letter != b'N' {
                true => {
                    1 + base
                        .next
                        .iter()
                        .map(|&next| lengths[next])
                        .max()
                        .unwrap_or(0)
                }
                false => 0,
            };
            lengths = self.bases.iter().map(length).collect();
            // Short matches are so many that they are kept only as long as they matter.
            let least = lengths
                .iter()
                .copied()
                .max()
                .unwrap_or(0)
                .clamp(1, Self::LEAST_RESEED);
            for (base, &length) in self
                .bases
                .iter()
                .zip(&lengths)
                .filter(|(_, length)| **length >= least)
            {
                let end = reaches[offset].entry(base.position).or_insert(0);
                *end = (offset + length).max(*end);
            }
        }
        reaches
    }

    /// Reseeding is computed for minimum lengths from this one up.
    pub const LEAST_RESEED: usize = 4;

    pub fn occurrences(&self, pattern: &[u8]) -> Vec<Position> {
        starts(&self.reaches(pattern)[0], pattern.len())
    }

    /// The seeds of `read`, with all their positions.
    pub fn seeds(&self, read: &[u8], options: &SeedOptions) -> Vec<Found> {
        let reaches = self.reaches(read);
        let ends: Vec<usize> = (0..read.len())
            .map(|start| reaches[start].values().copied().max().unwrap_or(start))
            .collect();
        let mut intervals = BTreeSet::new();
        for (start, &end) in ends.iter().enumerate() {
            if end - start < options.min_length || (start > 0 && ends[start - 1] >= end) {
                continue;
            }
            intervals.insert((start, end, false));
            let count = starts(&reaches[start], end).len();
            let mut covered = 0;
            for i in (start..end).filter(|_| options.reseed) {
                let more =
                    |&j: &usize| reaches[i].values().filter(|&&reach| reach >= j).count() > count;
                if let Some(j) = (i + options.min_length..=end)
                    .rfind(more)
                    .filter(|&j| j > covered)
                {
                    intervals.insert((i, j, true));
                    covered = j;
                }
            }
        }
        let found = intervals.into_iter().map(|(start, end, reseed)| {
            let positions = starts(&reaches[start], end);
            (start, end, positions.len() as u64, reseed, positions)
        });
        found.filter(|found| found.2 <= options.max_count).collect()
    }

    /// The keys of the maximally pruned de Bruijn graph, from the paper's definition, each with its
    /// positions. `$` ends a walk that goes no further.
    pub fn keys(&self, order: usize) -> Vec<(Vec<u8>, BTreeSet<Position>)> {
        let starts = (0..self.bases.len()).map(|base| (base, base));
        self.keys_under(Vec::new(), starts.collect(), order)
    }

    /// `walks` spell `label`, and are each a start and a base that may come next.
    fn keys_under(
        &self,
        label: Vec<u8>,
        walks: BTreeSet<(usize, usize)>,
        order: usize,
    ) -> Vec<(Vec<u8>, BTreeSet<Position>)> {
        const END: usize = usize::MAX;
        let positions = walks
            .iter()
            .map(|walk| self.bases[walk.0].position)
            .collect();
        if label.len() == order || label.ends_with(b"$") {
            return vec![(label, positions)];
        }
        let mut keys = Vec::new();
        for letter in *b"$ACGT" {
            let mut longer = BTreeSet::new();
            for &(start, at) in walks
                .iter()
                .filter(|walk| self.bases.get(walk.1).map_or(b'$', |base| base.letter) == letter)
            {
                let next = self.bases.get(at).into_iter().flat_map(|base| &base.next);
                let next: Vec<_> = next
                    .copied()
                    .filter(|&next| self.bases[next].letter != b'N')
                    .collect();
                longer.extend(
                    next.iter()
                        .copied()
                        .chain(next.is_empty().then_some(END))
                        .map(|next| (start, next)),
                );
            }
            if !longer.is_empty() {
                keys.extend(self.keys_under([&label[..], &[letter]].concat(), longer, order));
            }
        }
        if !label.is_empty() && keys.iter().all(|key| key.1 == positions) {
            vec![(label, positions)]
        } else {
            keys
        }
    }
}

fn starts(reaches: &BTreeMap<Position, usize>, end: usize) -> Vec<Position> {
    reaches
        .iter()
        .filter(|(_, reach)| **reach >= end)
        .map(|(&position, _)| position)
        .collect()
}
