//! A random graph with its reads, and the test's own reading of both.

use std::collections::HashMap;

use crate::common::Folder;
use crate::common::random::{Graph, Rng, Step, fastq, reverse_complement, sequence};

/// A step, and an offset along it.
pub type Position = (Step, usize);

/// A line of the TSV.
#[derive(Debug, PartialEq)]
pub struct Seed {
    pub read: usize,
    pub start: usize,
    pub end: usize,
    pub count: usize,
    pub positions: Vec<Position>,
    pub reseed: bool,
}

/// Where a haplotype visits a position: the offset on its forward strand, and whether reversed.
pub type Visits = HashMap<Position, Vec<(usize, bool)>>;

/// A folder with `graph.gfa`, `graph.gsi` and `reads.fq`.
pub struct Case {
    pub folder: Folder,
    pub graph: Graph,
    pub reads: Vec<String>,
    /// What comes before a segment's number in its name.
    prefix: &'static str,
}

impl Case {
    /// Numbered segments at the default order, named ones at the least, and a thinned graph.
    pub fn all() -> [Self; 3] {
        let tangle = Graph::tangle(&mut Rng::with_seed(3));
        [
            Self::random(1, "", ""),
            Self::random(2, r#"s"\"#, "--order 16"),
            Self::new(tangle, 3, "t", ""),
        ]
    }

    pub fn random(seed: u64, prefix: &'static str, flags: &str) -> Self {
        Self::new(
            Graph::random(&mut Rng::with_seed(seed), 12_000),
            seed,
            prefix,
            flags,
        )
    }

    fn new(graph: Graph, seed: u64, prefix: &'static str, flags: &str) -> Self {
        let rng = &mut Rng::with_seed(seed + 100);
        let long = graph.spell(&graph.haplotypes[0]).len() * 3 / 4;
        let mut reads = graph.reads(rng, 400, 150, 0.02);
        reads.extend(graph.reads(rng, 6, long, 0.03));
        reads.extend(graph.reads(rng, 4, long, 0.0));
        reads.extend((0..30).map(|len| sequence(rng, 5 * len)));
        rng.shuffle(&mut reads);
        // A batch begins and ends with reads that have no seeds.
        reads.insert(0, String::new());
        reads.push("N".repeat(40));

        let folder = Folder::new();
        folder.write("graph.gfa", with_prefix(&graph.gfa(), prefix));
        folder.write("reads.fq", fastq(&reads));
        folder
            .run(&format!("index graph.gfa -o graph.gsi {flags}"))
            .success();
        Self {
            folder,
            graph,
            reads,
            prefix,
        }
    }

    /// The standard output of seeding the reads with `flags`.
    pub fn seed(&self, flags: &str) -> String {
        self.folder
            .run(&format!("seed graph.gsi reads.fq {flags}"))
            .success()
    }

    pub fn tsv(&self, flags: &str) -> Vec<Seed> {
        let seed = |line: &str| {
            let columns: Vec<_> = line.split('\t').collect();
            let position = |text: &str| {
                let (step, offset) = text.rsplit_once(':').unwrap();
                (self.walk(step)[0], number(offset))
            };
            Seed {
                read: number(&columns[0][1..]),
                start: number(columns[1]),
                end: number(columns[2]),
                count: number(columns[3]),
                positions: columns[4].split_terminator(',').map(position).collect(),
                reseed: columns.get(5) == Some(&"1"),
            }
        };
        let tsv = self.seed(&format!("--format tsv {flags}"));
        let seeds: Vec<_> = tsv.lines().skip(1).map(seed).collect();
        assert!(seeds.len() > 400);
        seeds
    }

    pub fn name(&self, segment: usize) -> String {
        format!("{}{}", self.prefix, segment + 1)
    }

    /// The steps of a walk such as `>1<2`.
    pub fn walk(&self, text: &str) -> Vec<Step> {
        let names = text.split(['>', '<']).skip(1);
        let segments = names.map(|name| number(name.strip_prefix(self.prefix).unwrap()) - 1);
        segments
            .zip(text.matches(['>', '<']).map(|sign| sign == "<"))
            .collect()
    }

    pub fn letters(&self, seed: &Seed) -> &str {
        &self.reads[seed.read][seed.start..seed.end]
    }

    /// The bases of a haplotype, and its visits.
    pub fn haplotype(&self, number: usize) -> (String, Visits) {
        let (walk, mut visits, mut at) = (&self.graph.haplotypes[number], Visits::new(), 0);
        for &(segment, reversed) in walk {
            let len = self.graph.segments[segment].len();
            for offset in 0..len {
                let mirror = ((segment, !reversed), len - 1 - offset);
                visits
                    .entry(((segment, reversed), offset))
                    .or_default()
                    .push((at, false));
                visits.entry(mirror).or_default().push((at, true));
                at += 1;
            }
        }
        (self.graph.spell(walk), visits)
    }
}

/// The start of the interval in which `bases` spells `letters` from a visit, if it does.
pub fn spelled_at(bases: &str, (offset, reversed): (usize, bool), letters: &str) -> Option<usize> {
    let (start, forward) = match reversed {
        false => (offset, letters.to_owned()),
        true => (
            (offset + 1).checked_sub(letters.len())?,
            reverse_complement(letters),
        ),
    };
    bases[start..].starts_with(&forward).then_some(start)
}

pub fn number(text: &str) -> usize {
    text.parse()
        .unwrap_or_else(|_| panic!("{text:?} is no number"))
}

/// `gfa` with `prefix` before the name of every segment.
fn with_prefix(gfa: &str, prefix: &str) -> String {
    let rename = |line: &str| {
        let mut columns: Vec<String> = line.split('\t').map(Into::into).collect();
        match columns[0].as_str() {
            "S" => columns[1].insert_str(0, prefix),
            "L" => [1, 3]
                .into_iter()
                .for_each(|i| columns[i].insert_str(0, prefix)),
            "W" => {
                columns[6] = columns[6]
                    .replace('>', &format!(">{prefix}"))
                    .replace('<', &format!("<{prefix}"))
            }
            _ => {}
        }
        columns.join("\t") + "\n"
    };
    gfa.lines().map(rename).collect()
}
