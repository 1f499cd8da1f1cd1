//! Random sequences, graphs and reads. The same `Rng` seed gives the same ones.

use std::collections::BTreeSet;
use std::fmt::Write;

pub use fastrand::Rng;

/// `len` random bases.
pub fn sequence(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| base(rng)).collect()
}

fn base(rng: &mut Rng) -> char {
    ['A', 'C', 'G', 'T'][rng.usize(..4)]
}

fn base_other_than(rng: &mut Rng, old: char) -> char {
    std::iter::repeat_with(|| base(rng))
        .find(|&new| new != old)
        .unwrap()
}

pub fn reverse_complement(bases: &str) -> String {
    let complement = |base| match base {
        'A' => 'T',
        'C' => 'G',
        'G' => 'C',
        'T' => 'A',
        _ => 'N',
    };
    bases.chars().rev().map(complement).collect()
}

/// `reads` as FASTQ, named `r0`, `r1` and so on.
pub fn fastq(reads: &[String]) -> String {
    let mut text = String::new();
    for (number, read) in reads.iter().enumerate() {
        writeln!(text, "@r{number}\n{read}\n+\n{}", "I".repeat(read.len())).unwrap();
    }
    text
}

/// A segment's number from 0, and whether it is reversed.
pub type Step = (usize, bool);

/// A graph whose segments are named by their numbers from 1.
#[derive(Default)]
pub struct Graph {
    pub segments: Vec<String>,
    pub links: BTreeSet<(Step, Step)>,
    /// The first is the reference.
    pub haplotypes: Vec<Vec<Step>>,
}

/// The walks through one site, of which a haplotype takes one.
type Alleles = Vec<Vec<Step>>;

impl Graph {
    /// About `len` bases, with a SNP, an indel, an inversion, a repeat or a cycle every 100.
    pub fn random(rng: &mut Rng, len: usize) -> Self {
        let mut graph = Self::default();
        let repeat = sequence(rng, 60);
        let mut sites = vec![graph.unique(rng, 50)];
        for _ in 0..len / 100 {
            let site = match rng.usize(..10) {
                0 => vec![vec![graph.add(repeat.clone())]],
                1 => {
                    let (segment, _) = graph.add(sequence(rng, 30));
                    vec![vec![(segment, false)], vec![(segment, true)]]
                }
                2 => {
                    let unit = graph.add(sequence(rng, 40));
                    vec![vec![unit], vec![unit; 3]]
                }
                3 | 4 => vec![vec![], vec![graph.add(sequence(rng, 5))]],
                _ => graph.snp(rng),
            };
            let gap = rng.usize(20..150);
            sites.extend([site, graph.unique(rng, gap)]);
        }
        graph.thread(rng, &sites);
        graph
    }

    /// A graph that has to be thinned: two loci share a repeat with the same 40 SNPs, 2 bp apart.
    pub fn tangle(rng: &mut Rng) -> Self {
        let mut graph = Self::default();
        let repeat_seed = rng.u64(..);
        for _locus in 0..2 {
            let repeat = &mut Rng::with_seed(repeat_seed);
            let mut sites = vec![graph.unique(rng, 400)];
            for _ in 0..40 {
                sites.extend([graph.snp(repeat), graph.unique(repeat, 2)]);
            }
            sites.push(graph.unique(rng, 400));
            graph.thread(rng, &sites);
        }
        graph
    }

    fn add(&mut self, bases: String) -> Step {
        self.segments.push(bases);
        (self.segments.len() - 1, false)
    }

    fn unique(&mut self, rng: &mut Rng, len: usize) -> Alleles {
        vec![vec![self.add(sequence(rng, len))]]
    }

    fn snp(&mut self, rng: &mut Rng) -> Alleles {
        let first = base(rng);
        let bases = [first, base_other_than(rng, first)];
        bases.map(|base| vec![self.add(base.into())]).into()
    }

    /// Adds four haplotypes through `sites`, with their links. The first two take every allele.
    fn thread(&mut self, rng: &mut Rng, sites: &[Alleles]) {
        for number in 0..4 {
            let mut walk = Vec::new();
            for alleles in sites {
                let choice = if number < 2 { number } else { rng.usize(..2) };
                walk.extend(&alleles[choice % alleles.len()]);
            }
            let links = walk.windows(2).map(|pair| (pair[0], pair[1]));
            self.links.extend(links);
            self.haplotypes.push(walk);
        }
    }

    /// The bases along `walk`.
    pub fn spell(&self, walk: &[Step]) -> String {
        let bases = |&(segment, reversed): &Step| match reversed {
            false => self.segments[segment].clone(),
            true => reverse_complement(&self.segments[segment]),
        };
        walk.iter().map(bases).collect()
    }

    /// GFA 1.1, with the haplotypes as W lines of the samples `s0`, `s1` and so on.
    pub fn gfa(&self) -> String {
        let mut gfa = String::from("H\tVN:Z:1.1\tRS:Z:s0\n");
        for (segment, bases) in self.segments.iter().enumerate() {
            writeln!(gfa, "S\t{}\t{bases}", segment + 1).unwrap();
        }
        let end = |(segment, reversed): Step| {
            format!("{}\t{}", segment + 1, if reversed { '-' } else { '+' })
        };
        for &(from, to) in &self.links {
            writeln!(gfa, "L\t{}\t{}\t0M", end(from), end(to)).unwrap();
        }
        for (number, walk) in self.haplotypes.iter().enumerate() {
            let len = self.spell(walk).len();
            write!(gfa, "W\ts{number}\t0\tchr1\t0\t{len}\t").unwrap();
            for &(segment, reversed) in walk {
                write!(gfa, "{}{}", if reversed { '<' } else { '>' }, segment + 1).unwrap();
            }
            gfa.push('\n');
        }
        gfa
    }

    /// `count` reads of `len` bases from both strands of the haplotypes, with a share `error_rate`
    /// of their bases substituted.
    pub fn reads(&self, rng: &mut Rng, count: usize, len: usize, error_rate: f64) -> Vec<String> {
        let forward = self.haplotypes.iter().map(|walk| self.spell(walk));
        let strands: Vec<String> = forward
            .flat_map(|bases| [reverse_complement(&bases), bases])
            .collect();
        let read = |_| {
            let strand = &strands[rng.usize(..strands.len())];
            let start = rng.usize(..=strand.len() - len);
            let copy = |base| match rng.f64() < error_rate {
                true => base_other_than(rng, base),
                false => base,
            };
            strand[start..start + len].chars().map(copy).collect()
        };
        (0..count).map(read).collect()
    }
}
