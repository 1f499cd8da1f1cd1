//! Random graphs and reads.

use fastrand::Rng;

/// A segment's rank, and whether it is reversed.
pub type Step = (usize, bool);

#[derive(Default)]
pub struct Model {
    pub segments: Vec<Vec<u8>>,
    pub links: Vec<(Step, Step)>,
    pub paths: Vec<Vec<Step>>,
}

pub fn letters(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement =
        |letter: &u8| b"TGCAN"[b"ACGTN".iter().position(|other| other == letter).unwrap()];
    letters.iter().rev().map(complement).collect()
}

impl Model {
    /// A chain of segments with bubbles, deletions, cycles, inversions, tips, repeats and Ns.
    pub fn random(rng: &mut Rng) -> Self {
        let repeats: Vec<Vec<u8>> = [rng.usize(5..20), rng.usize(20..60), rng.usize(40..300)]
            .map(|len| letters(rng, len))
            .into();
        let mut model = Self::default();
        let mut previous: Vec<Step> = Vec::new();
        for _ in 0..rng.usize(1..25) {
            let alleles = if rng.u8(..3) == 0 { rng.usize(2..4) } else { 1 };
            let layer =
                (0..alleles).map(|_| (model.add(Self::sequence(rng, &repeats)), rng.u8(..6) == 0));
            let mut layer: Vec<Step> = layer.collect();
            if rng.u8(..12) > 0 {
                model.join(&previous, &layer);
            }
            if rng.u8(..6) == 0 {
                layer.extend(previous.first());
            }
            previous = layer;
        }
        for _ in 0..rng.usize(..4) {
            let mut step = || (rng.usize(..model.segments.len()), rng.bool());
            let (from, to) = (step(), step());
            model
                .links
                .push((from, if rng.u8(..4) == 0 { (from.0, to.1) } else { to }));
        }
        model.add_paths(rng, 2);
        model
    }

    fn sequence(rng: &mut Rng, repeats: &[Vec<u8>]) -> Vec<u8> {
        let (short, long) = (rng.usize(1..4), rng.usize(4..70));
        let mut sequence = match rng.u8(..10) {
            0..3 => letters(rng, short),
            3..5 => repeats[rng.usize(..repeats.len())].clone(),
            5 => reverse_complement(&repeats[rng.usize(..repeats.len())]),
            6 => letters(rng, short).into_iter().cycle().take(long).collect(),
            _ => letters(rng, long),
        };
        if rng.u8(..6) == 0 {
            let (at, letter) = (rng.usize(..sequence.len()), b"ACGTNN"[rng.usize(..6)]);
            sequence
                .iter_mut()
                .skip(at)
                .take(short)
                .for_each(|base| *base = letter);
        }
        sequence
    }

    /// Two loci with the same dense bubbles, which may be a cycle, between unique flanks.
    pub fn tangle(rng: &mut Rng) -> Self {
        let layer = |rng: &mut Rng| {
            (0..rng.usize(1..4))
                .map(|_| rng.usize(1..3))
                .collect::<Vec<_>>()
        };
        let lengths: Vec<_> = (0..rng.usize(15..30)).map(|_| layer(rng)).collect();
        let core: Vec<Vec<_>> = lengths
            .iter()
            .map(|layer| layer.iter().map(|&len| letters(rng, len)).collect())
            .collect();
        let mut model = Self::default();
        for _ in 0..2 {
            let flank = |rng: &mut Rng, len| vec![letters(rng, len)];
            let (left, right) = (rng.usize(1..300), rng.usize(1..300));
            let chain = [
                vec![flank(rng, left)],
                core.clone(),
                vec![flank(rng, right)],
            ]
            .concat();
            let add = |layer: Vec<Vec<u8>>| {
                layer
                    .into_iter()
                    .map(|letters| (model.add(letters), false))
                    .collect()
            };
            let chain: Vec<Vec<Step>> = chain.into_iter().map(add).collect();
            chain
                .windows(2)
                .for_each(|pair| model.join(&pair[0], &pair[1]));
            if rng.bool() {
                model.join(&chain[chain.len() - 2], &[(chain[1][0].0, rng.bool())]);
            }
        }
        if rng.u8(..4) == 0 {
            let segment = rng.usize(..model.segments.len());
            model.segments[segment][0] = b'N';
        }
        model.add_paths(rng, 8);
        model
    }

    pub fn add(&mut self, letters: Vec<u8>) -> usize {
        self.segments.push(letters);
        self.segments.len() - 1
    }

    pub fn join(&mut self, from: &[Step], to: &[Step]) {
        self.links.extend(
            from.iter()
                .flat_map(|&from| to.iter().map(move |&to| (from, to))),
        );
    }

    fn add_paths(&mut self, rng: &mut Rng, most: usize) {
        self.paths = (0..rng.usize(..=most))
            .map(|_| self.walk(rng, 60))
            .collect();
    }

    pub fn next(&self, step: Step) -> Vec<Step> {
        let flip = |(segment, reverse): Step| (segment, !reverse);
        let links = self
            .links
            .iter()
            .flat_map(|&(from, to)| [(from, to), (flip(to), flip(from))]);
        links
            .filter(|link| link.0 == step)
            .map(|link| link.1)
            .collect()
    }

    /// A random walk of at most `most` steps.
    pub fn walk(&self, rng: &mut Rng, most: usize) -> Vec<Step> {
        let first = (rng.usize(..self.segments.len()), rng.bool());
        std::iter::successors(Some(first), |&step| rng.choice(self.next(step)))
            .take(most)
            .collect()
    }

    pub fn spell(&self, walk: &[Step]) -> Vec<u8> {
        let spell = |&(segment, reverse): &Step| match reverse {
            false => self.segments[segment].clone(),
            true => reverse_complement(&self.segments[segment]),
        };
        walk.iter().flat_map(spell).collect()
    }

    /// A stretch of a walk, of up to 400 bases.
    pub fn pattern(&self, rng: &mut Rng) -> Vec<u8> {
        let letters = self.spell(&self.walk(rng, 40));
        let start = rng.usize(..letters.len().min(50));
        letters[start..]
            .iter()
            .copied()
            .take(rng.usize(1..400))
            .collect()
    }

    /// A read with a few errors. Many join two walks where those share a stretch: once that is as
    /// long as the order, the index alone would accept the whole.
    pub fn read(&self, rng: &mut Rng) -> Vec<u8> {
        let mut read = self.pattern(rng);
        for _ in 0..rng.usize(..4) {
            let other = self.pattern(rng);
            let shared = |i: usize| {
                Some((
                    i,
                    other
                        .windows(16)
                        .position(|window| Some(window) == read.get(i..i + 16))?,
                ))
            };
            match rng.choice(
                (0..read.len())
                    .step_by(3)
                    .filter_map(shared)
                    .collect::<Vec<_>>(),
            ) {
                Some((ours, theirs)) => read = [&read[..ours], &other[theirs..]].concat(),
                None if rng.bool() => read.extend(other),
                None => {}
            }
        }
        for _ in 0..rng.usize(..4) {
            let (at, letter) = (rng.usize(..=read.len()), b"ACGTACGTN"[rng.usize(..9)]);
            read.splice(
                at..read.len().min(at + rng.usize(..2)),
                rng.bool().then_some(letter),
            );
        }
        read
    }

    pub fn gfa(&self) -> String {
        let step = |(segment, reverse): Step, between| {
            format!("s{segment}{between}{}", if reverse { '-' } else { '+' })
        };
        let segments = self
            .segments
            .iter()
            .enumerate()
            .map(|(i, letters)| format!("S\ts{i}\t{}\n", letters.escape_ascii()));
        let links = self
            .links
            .iter()
            .map(|&(from, to)| format!("L\t{}\t{}\t0M\n", step(from, "\t"), step(to, "\t")));
        let steps = |path: &[Step]| {
            path.iter()
                .map(|&each| step(each, ""))
                .collect::<Vec<_>>()
                .join(",")
        };
        let paths = self
            .paths
            .iter()
            .enumerate()
            .map(|(i, path)| format!("P\tp{i}\t{}\t*\n", steps(path)));
        segments.chain(links).chain(paths).collect()
    }
}
