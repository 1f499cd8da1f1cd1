//! A small seed-and-chain mapper on the public API.
//!
//! ```sh
//! graphseed index testdata/example.gfa -o example.gsi
//! cargo run --example mapper -- example.gsi testdata/example.fq
//! ```
//!
//! For each read it prints the name, the interval that the best chain spans, the position where
//! that starts, its score, and the score of the best chain that shares no anchor with it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};

use graphseed::{GraphView, Index, Position, Seed, SeedOptions, Seeder, Segment};
use noodles::fastq;

/// The reads that are seeded side by side.
const BATCH: usize = 2_000;
/// The most bases of the graph between the end of an anchor and the start of the next.
const MAX_GAP: u64 = 500;
/// The later anchors that an anchor may be chained to.
const LOOKAHEAD: usize = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, index, reads] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: mapper INDEX READS.fq".into());
    };
    let index = Index::open(index)?;
    let graph = index.graph()?;
    let mut seeder = Seeder::new(&index, &options());
    let mut reader = fastq::io::Reader::new(BufReader::new(File::open(reads)?));
    let mut out = BufWriter::new(io::stdout().lock());
    loop {
        let batch = reader
            .records()
            .take(BATCH)
            .collect::<io::Result<Vec<_>>>()?;
        if batch.is_empty() {
            return Ok(out.flush()?);
        }
        let seeds = seeder.seed(batch.iter().map(fastq::Record::sequence));
        for (rank, read) in batch.iter().enumerate() {
            write!(out, "{}\t", read.name())?;
            match map(&graph, seeds.of_read(rank)) {
                Some(Mapping {
                    first,
                    end,
                    score,
                    runner_up,
                }) => {
                    let position = index.position_name(first.position);
                    writeln!(
                        out,
                        "{}\t{end}\t{position}\t{score}\t{runner_up}",
                        first.start
                    )?;
                }
                None => writeln!(out, "*\t*\t*\t0\t0")?,
            }
        }
    }
}

fn options() -> SeedOptions {
    let mut options = SeedOptions::default();
    options.max_count = 50;
    options
}

/// A seed at one of its positions.
#[derive(Clone, Copy)]
struct Anchor {
    start: u64,
    end: u64,
    position: Position,
}

/// The best chain that ends in an anchor.
#[derive(Clone, Copy)]
struct Chain {
    /// The read's bases in the chain, less the difference between the gaps in read and graph.
    score: i64,
    first: usize,
}

struct Mapping {
    first: Anchor,
    end: u64,
    score: i64,
    runner_up: i64,
}

/// Chains the seeds of one read. Both strands are in the index, so neither is a special case.
fn map<'a>(graph: &GraphView, seeds: impl Iterator<Item = Seed<'a>>) -> Option<Mapping> {
    let anchors_of = |seed: Seed<'a>| {
        let (start, end) = (seed.start as u64, seed.end as u64);
        seed.positions.iter().map(move |&position| Anchor {
            start,
            end,
            position,
        })
    };
    let anchors: Vec<_> = seeds.flat_map(anchors_of).collect();
    let chains = chain(graph, &anchors);
    let (last, best) = anchors
        .iter()
        .zip(&chains)
        .max_by_key(|(_, chain)| chain.score)?;
    let others = chains.iter().filter(|chain| chain.first != best.first);
    Some(Mapping {
        first: anchors[best.first],
        end: last.end,
        score: best.score,
        runner_up: others.map(|chain| chain.score).max().unwrap_or(0),
    })
}

/// The best chain to each of `anchors`, which are in the order of the read.
fn chain(graph: &GraphView, anchors: &[Anchor]) -> Vec<Chain> {
    let alone = |(first, anchor): (usize, &Anchor)| Chain {
        score: (anchor.end - anchor.start) as i64,
        first,
    };
    let mut chains: Vec<_> = anchors.iter().enumerate().map(alone).collect();
    for (i, from) in anchors.iter().enumerate() {
        let reach = Reach::new(graph, from.position, from.end - from.start + MAX_GAP);
        let later = anchors
            .iter()
            .enumerate()
            .skip(i + 1)
            .filter(|(_, to)| to.start > from.start);
        for (j, to) in later.take(LOOKAHEAD) {
            let Some(distance) = reach.distance(to.position) else {
                continue;
            };
            // No seed lies within another, so one that starts later also ends later.
            let gain = to.end - to.start.max(from.end);
            let drift = distance.abs_diff(to.start - from.start);
            let score = chains[i].score + gain as i64 - drift as i64;
            if score > chains[j].score {
                chains[j] = Chain { score, ..chains[i] };
            }
        }
    }
    chains
}

/// The shortest distances from one position, up to a limit.
struct Reach {
    origin: Position,
    limit: u64,
    /// To the first base of each segment, in each orientation.
    entries: HashMap<(Segment, bool), u64>,
}

impl Reach {
    /// Dijkstra's search, a segment at a time.
    fn new(graph: &GraphView, origin: Position, limit: u64) -> Self {
        let exits = |distance: u64, from: Position| {
            let len = graph.segment_len(from.segment());
            let last = Position::new(from.segment(), from.is_reverse(), len - 1);
            let distance = distance + len - from.offset();
            graph
                .successors(last)
                .map(move |next| Reverse((distance, next)))
        };
        let (mut queue, mut entries) = (BinaryHeap::from_iter(exits(0, origin)), HashMap::new());
        while let Some(Reverse((distance, entry))) = queue.pop()
            && distance <= limit
        {
            entries.entry(side(entry)).or_insert_with(|| {
                queue.extend(exits(distance, entry));
                distance
            });
        }
        Self {
            origin,
            limit,
            entries,
        }
    }

    fn distance(&self, to: Position) -> Option<u64> {
        let distance = match to.offset().checked_sub(self.origin.offset()) {
            Some(ahead) if side(to) == side(self.origin) => ahead,
            _ => self.entries.get(&side(to))? + to.offset(),
        };
        (distance <= self.limit).then_some(distance)
    }
}

fn side(position: Position) -> (Segment, bool) {
    (position.segment(), position.is_reverse())
}

#[cfg(test)]
#[path = "../tests/common/random.rs"]
#[allow(dead_code, reason = "the test needs only the graphs")]
mod random;

#[cfg(test)]
mod tests {
    use super::random::{Graph, Rng};
    use super::*;

    /// A random walk with 3% of its bases changed, doubled or lost, and where each base is from.
    fn simulate(graph: &GraphView, rng: &mut Rng, len: usize) -> (Vec<u8>, Vec<Position>) {
        let segment = rng.choice(graph.segments()).unwrap();
        let start = Position::new(segment, rng.bool(), rng.u64(..graph.segment_len(segment)));
        let step = |&at: &Position| rng.choice(graph.successors(at).collect::<Vec<_>>());
        let walk: Vec<_> = std::iter::successors(Some(start), step).take(len).collect();
        let mut read = (Vec::new(), Vec::new());
        for position in walk {
            let base = graph.base(position).unwrap();
            match rng.usize(..100) {
                0 => {}
                1 => read.extend([(base, position); 2]),
                2 => read.extend([(if base == b'A' { b'C' } else { b'A' }, position)]),
                _ => read.extend([(base, position)]),
            }
        }
        read
    }

    #[test]
    fn simulated_reads_go_where_they_came_from() -> Result<(), Box<dyn Error>> {
        let (folder, rng) = (tempfile::tempdir()?, &mut Rng::with_seed(1));
        let [gfa, gsi] = ["graph.gfa", "graph.gsi"].map(|name| folder.path().join(name));
        std::fs::write(&gfa, Graph::random(rng, 30_000).gfa())?;
        graphseed::build(&gfa, &gsi, &Default::default())?;
        let index = Index::open(&gsi)?;
        let graph = index.graph()?;
        let mut seeder = Seeder::new(&index, &options());

        for len in [200, 2_000] {
            let reads = std::iter::repeat_with(|| simulate(&graph, rng, len));
            let reads: Vec<_> = reads
                .filter(|read| read.0.len() > len * 9 / 10)
                .take(200)
                .collect();
            let seeds = seeder.seed(reads.iter().map(|read| &read.0));
            let is_right = |(rank, (_, truth)): &(usize, &(Vec<u8>, Vec<Position>))| {
                map(&graph, seeds.of_read(*rank)).is_some_and(|Mapping { first, end, .. }| {
                    // An indel next to a seed can shift its start by a few bases.
                    let near = &truth[(first.start as usize).saturating_sub(5)..][..11];
                    near.contains(&first.position) && end - first.start > len as u64 / 2
                })
            };
            let right = reads.iter().enumerate().filter(is_right).count();
            assert!(right >= 190, "{right} of 200 reads of {len} bases");
        }
        Ok(())
    }
}
