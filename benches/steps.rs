//! Micro-benchmarks of the hot steps. Each checks its answers before it is timed.
//!
//! They run on a random genome with SNPs, which is small under `cargo test --benches`.

use std::fmt::Write;
use std::sync::LazyLock;

use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use fastrand::Rng;
use graphseed::{BuildOptions, Index, NodeRange, SeedOptions, Seeder};
use sucds::mii_sequences::EliasFanoBuilder;

const QUERIES: usize = 20_000;
/// The bases from one SNP to the next.
const SPACING: usize = 36;

fn main() {
    divan::main();
}

struct Fixture {
    genome: Vec<u8>,
    index: Index,
}

static FIXTURE: LazyLock<Fixture> = LazyLock::new(|| {
    let sites = if cfg!(debug_assertions) {
        1_000
    } else {
        250_000
    };
    let mut rng = Rng::with_seed(1);
    let genome: Vec<u8> = (0..sites * SPACING)
        .map(|_| b"ACGT"[rng.usize(..4)])
        .collect();
    let mut gfa = String::new();
    for (site, letters) in genome.chunks(SPACING).enumerate() {
        let (shared, own) = str::from_utf8(letters).unwrap().split_at(SPACING - 1);
        let (name, other) = (3 * site, if own == "A" { "C" } else { "A" });
        writeln!(gfa, "S\t{name}\t{shared}").unwrap();
        for (allele, letter) in [(name + 1, own), (name + 2, other)] {
            writeln!(gfa, "S\t{allele}\t{letter}\nL\t{name}\t+\t{allele}\t+\t0M").unwrap();
            if site + 1 < sites {
                writeln!(gfa, "L\t{allele}\t+\t{}\t+\t0M", name + 3).unwrap();
            }
        }
    }
    let dir = tempfile::tempdir().unwrap();
    let (graph, index) = (dir.path().join("graph.gfa"), dir.path().join("graph.gsi"));
    std::fs::write(&graph, gfa).unwrap();
    graphseed::build(graph, &index, &BuildOptions::default()).unwrap();
    let index = Index::open(index).unwrap();
    Fixture { genome, index }
});

/// Stretches of the genome, each with the rank of the segment that it starts, forward.
fn patterns(count: usize, length: usize) -> Vec<(&'static [u8], usize)> {
    let (genome, mut rng) = (&FIXTURE.genome, Rng::with_seed(2));
    let sites = (0..count).map(|_| rng.usize(..(genome.len() - length) / SPACING));
    sites
        .map(|site| (&genome[site * SPACING..][..length], 3 * site))
        .collect()
}

fn ranges(length: usize) -> Vec<NodeRange> {
    let found = patterns(QUERIES, length)
        .into_iter()
        .map(|(pattern, _)| FIXTURE.index.find(pattern));
    found.collect::<Option<_>>().expect("the genome is a walk")
}

fn time_each<T: Sync, R>(bencher: Bencher, items: &[T], job: impl Fn(&T) -> R + Sync) {
    let all = || items.iter().for_each(|item| drop(black_box(job(item))));
    bencher.counter(ItemsCount::new(items.len())).bench(all);
}

#[divan::bench(args = [12, 32], sample_count = 10)]
fn lf(bencher: Bencher, length: usize) {
    let index = &FIXTURE.index;
    let step = |(pattern, _): (&[u8], _)| {
        let rest = index.find(&pattern[1..]).unwrap();
        assert_eq!(index.lf(rest, pattern[0]), index.find(pattern));
        (rest, pattern[0])
    };
    let steps: Vec<_> = patterns(QUERIES, length).into_iter().map(step).collect();
    time_each(bencher, &steps, |&(range, letter)| index.lf(range, letter));
}

#[divan::bench(sample_count = 10)]
fn parent(bencher: Bencher) {
    let (index, ranges) = (&FIXTURE.index, ranges(32));
    for (&range, (pattern, _)) in ranges.iter().zip(patterns(QUERIES, 32)) {
        let (parent, depth) = index.parent(range).unwrap();
        assert_eq!(index.find(&pattern[..depth]), Some(parent));
    }
    time_each(bencher, &ranges, |&range| index.parent(range));
}

#[divan::bench(sample_count = 10)]
fn locate(bencher: Bencher) {
    let (index, ranges) = (&FIXTURE.index, ranges(32));
    for (&range, (_, segment)) in ranges.iter().zip(patterns(QUERIES, 32)) {
        let starts: Vec<_> = index
            .locate(range)
            .iter()
            .map(|at| (at.segment().rank(), at.offset()))
            .collect();
        assert_eq!(starts, [(segment, 0)]);
    }
    time_each(bencher, &ranges, |&range| index.locate(range));
}

#[divan::bench(sample_count = 10)]
fn count(bencher: Bencher) {
    let (index, ranges) = (&FIXTURE.index, ranges(12));
    assert!(
        ranges
            .iter()
            .all(|&range| index.count(range) == index.locate(range).len() as u64)
    );
    time_each(bencher, &ranges, |&range| index.count(range));
}

/// The same counts from the paper's two arrays as Elias-Fano sequences: the off-the-shelf structure
/// that the index's own is weighed against.
#[divan::bench(sample_count = 10)]
fn count_with_sucds(bencher: Bencher) {
    let (index, ranges) = (&FIXTURE.index, ranges(12));
    let nodes = index.root().ranks().end as usize;
    let (mut extra, mut shared, mut open) = (vec![0; nodes], vec![0; nodes], vec![index.root()]);
    while let Some(range) = open.pop() {
        let children: Vec<_> = index.children(range).collect();
        let below: u64 = children.iter().map(|&child| index.count(child)).sum();
        match children.get(1) {
            Some(second) => shared[second.ranks().start as usize] = below - index.count(range),
            None => extra[range.ranks().start as usize] = index.count(range) - 1,
        }
        open.extend(children);
    }
    let sums = |values: Vec<u64>| {
        let mut sums = EliasFanoBuilder::new(values.iter().sum::<u64>() + 1, nodes).unwrap();
        sums.extend(values.iter().scan(0, |sum, value| {
            *sum += value;
            Some(*sum)
        }))
        .unwrap();
        sums.build()
    };
    let (extra, shared) = (sums(extra), sums(shared));
    let count = |range: &NodeRange| {
        let (first, last) = (range.ranks().start as usize, range.ranks().end as usize - 1);
        let values = (last + 1 - first) as u64 + extra.select(last)? - extra.select(first - 1)?;
        Some(values - (shared.select(last)? - shared.select(first)?))
    };
    assert!(
        ranges
            .iter()
            .all(|range| count(range) == Some(index.count(*range)))
    );
    time_each(bencher, &ranges, count);
}

/// Reads with an N in their middle, which makes two seeds of each.
#[divan::bench(args = [144, 14_400], sample_count = 10)]
fn seed(bencher: Bencher, length: usize) {
    let patterns = patterns(500_000 / length, length);
    let broken = |(pattern, _): &(&[u8], _)| {
        [&pattern[..length / 2 - 1], b"N", &pattern[length / 2..]].concat()
    };
    let reads: Vec<_> = patterns.iter().map(broken).collect();
    let mut seeder = Seeder::new(&FIXTURE.index, &SeedOptions::default());
    let seeds = seeder.seed(&reads);
    for (read, &(_, segment)) in patterns.iter().enumerate() {
        let found: Vec<_> = seeds
            .of_read(read)
            .map(|seed| (seed.end, seed.positions[0].segment().rank()))
            .collect();
        assert_eq!(
            found,
            [
                (length / 2 - 1, segment),
                (length, segment + 3 * length / 2 / SPACING)
            ]
        );
    }
    bencher
        .counter(ItemsCount::new(reads.len()))
        .bench_local(|| seeder.seed(&reads).len());
}
