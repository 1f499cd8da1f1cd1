//! The bodies of the targets in `fuzz/`. Each takes any bytes, panics on a bug, and says whether
//! the bytes got past the parser. The tests below run them on seeded input.

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::LazyLock;

use crate::container::{Blob, Contents, Kind, Sections};
use crate::graph::Graph;
use crate::index::stats::Stats;
use crate::index::{Index, OpenOptions};
use crate::io::{Input, Output, Scratch};
use crate::output::{SeedFormat, Tally};
use crate::reads::{Batch, BatchReader};
use crate::run::writing::Writing;
use crate::testing::{SILENT, load_options};
use crate::{BuildOptions, Error, Result, SeedOptions};

const GFA: &str = include_str!("../testdata/example.gfa");
const FASTQ: &str = include_str!("../testdata/example.fq");

static SCRATCH: LazyLock<Scratch> = LazyLock::new(|| Scratch::new(None).unwrap());

/// A GFA file is refused, or else its export loads and exports to the same text.
pub fn gfa(bytes: &[u8]) -> bool {
    // The header keeps the bytes from being taken for another format.
    let Ok(graph) = load([b"H\tVN:Z:1.0\n", bytes].concat()) else {
        return false;
    };
    let text = export(&graph);
    let again = load(text.clone()).expect("an export loads");
    assert!(export(&again) == text, "{}", text.escape_ascii());
    true
}

fn load(bytes: Vec<u8>) -> Result<Graph> {
    let options = load_options(&SCRATCH);
    Ok(crate::load::load(
        Input::new("fuzz", Cursor::new(bytes))?,
        &options,
        &mut Default::default(),
    )?
    .0)
}

fn export(graph: &Graph) -> Vec<u8> {
    let mut text = Vec::new();
    crate::output::write_gfa(graph, &graph.paths, &mut text).unwrap();
    text
}

/// The fast path gives the reads, or the error, of the general parser, wherever a batch ends.
pub fn fastq(bytes: &[u8]) -> bool {
    let parse = |batch_size| reads(bytes, batch_size).map_err(|error| error.to_string());
    // A size of 0 keeps the fast path out.
    let general = parse(0);
    for batch_size in [400, 1 << 14] {
        assert_eq!(parse(batch_size), general);
    }
    general.is_ok()
}

/// The name and the sequence of each read.
fn reads(bytes: &[u8], batch_size: usize) -> Result<Vec<[Vec<u8>; 2]>> {
    let (mut reader, mut batch) = (BatchReader::from_bytes(bytes)?, Batch::default());
    reader.batch_size = batch_size;
    let mut reads = Vec::new();
    while reader.fill(&mut batch)? {
        let read = |read| [batch.name(read).to_vec(), batch.sequence(read).to_vec()];
        reads.extend((0..batch.len()).map(read));
    }
    Ok(reads)
}

/// An index that is opened without checksums answers, rightly or not, whatever is in its sections.
///
/// The first byte chooses a valid index, and the rest are [`Damage`] to it. Raw files would seldom
/// get past the header.
pub fn index(bytes: &[u8]) -> bool {
    static SUBJECTS: LazyLock<[Sections; 4]> = LazyLock::new(subjects);
    let (&choice, edits) = bytes.split_first().unwrap_or((&0, &[]));
    let mut sections = SUBJECTS[usize::from(choice % 4)].clone();
    for &edit in edits.as_chunks().0 {
        Damage(edit).apply(&mut sections);
    }
    let mut file = Vec::new();
    crate::container::write_container(Kind::Index, sections, &mut file, |e| Error::io("fuzz", e))
        .unwrap();
    let options = OpenOptions {
        verify: false,
        threads: 1,
    };
    let mut map = memmap2::MmapMut::map_anon(file.len()).unwrap();
    map.copy_from_slice(&file);
    let Ok(index) = Index::from_map("fuzz".into(), map.make_read_only().unwrap(), &options) else {
        return false;
    };
    seed(&index);
    query(&index);
    describe(&index);
    let intact = index.check(1).is_ok();
    assert!(intact || bytes.len() > size_of::<Damage>());
    true
}

/// The example at the least order, so that matches go past it; the example in a compact index; a thinned
/// graph: the example beside a twin, which has names that are no numbers and some unknown bases; and the
/// example with overlaps.
fn subjects() -> [Sections; 4] {
    let twin = |line: &str| match Vec::from_iter(line.split('\t'))[..] {
        ["S", name, bases] => format!("S\tt{name}\t{}\n", bases.replace("AAAA", "ANNA")),
        ["L", from, out, to, into, _] => format!("L\tt{from}\t{out}\tt{to}\t{into}\t0M\n"),
        _ => String::new(),
    };
    let twins = GFA.to_owned() + &String::from_iter(GFA.lines().map(twin));
    let overlapping = with_overlaps();
    let (usual, compact) = (BuildOptions::default, BuildOptions::compact);
    let subjects = [
        (GFA, 16, 4096, usual(), false),
        (GFA, 64, 4096, compact(), false),
        (&twins, 256, 1, usual(), true),
        (&overlapping, 32, 4096, usual(), false),
    ];
    subjects.map(|(gfa, order, max_walks, others, thinned)| {
        let folder = tempfile::tempdir().unwrap();
        let [graph, index] = ["graph", "index"].map(|name| folder.path().join(name));
        std::fs::write(&graph, gfa).unwrap();
        let options = BuildOptions {
            order,
            max_walks,
            threads: 1,
            ..others
        };
        let summary = crate::build(graph, &index, &options).unwrap();
        assert_eq!(summary.thinned_regions > 0, thinned);
        let file = std::fs::read(index).unwrap();
        let entries = Contents::parse(Kind::Index, &file, summary.bytes)
            .unwrap()
            .entries;
        let blob = |span| Blob::of::<u8>(&SCRATCH, &file[span]).unwrap();
        Vec::from_iter(entries.iter().map(|entry| (entry.tag, blob(entry.span()))))
    })
}

/// The example, with an overlap for each link whose segments are long enough.
fn with_overlaps() -> String {
    GFA.replace("\t0M", "\t3M1I2M")
}

/// A change to an index: its kind, a section, two bytes of offset, and eight of value.
struct Damage([u8; 12]);

impl Damage {
    fn apply(self, sections: &mut Sections) {
        let Self([kind, section, low, high, value @ ..]) = self;
        let section = usize::from(section) % sections.len();
        let blob = &mut sections[section].1;
        let mut bytes: Vec<u8> = blob.load().unwrap();
        let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len().max(1);
        let word = bytes.as_chunks_mut().0.get_mut(at / 8);
        match (kind % 8, word) {
            (0, Some(word)) => *word = value,
            (1, Some(word)) => *word = (u64::MAX >> (value[0] % 64)).to_le_bytes(),
            (2, Some(word)) => {
                let nudge = i64::from(value[0].cast_signed());
                *word = i64::from_le_bytes(*word).wrapping_add(nudge).to_le_bytes();
            }
            (3, _) => bytes.resize(at / 8 * 8 + usize::from(value[0]), value[1]),
            (4, _) => bytes[at..]
                .iter_mut()
                .take(value[0].into())
                .for_each(|byte| *byte = value[1]),
            _ => bytes
                .get_mut(at)
                .into_iter()
                .for_each(|byte| *byte ^= value[0]),
        }
        *blob = Blob::of(&SCRATCH, &bytes).unwrap();
    }
}

/// Seeds the example's reads in every format, with reseeds, with a choice among the positions, and
/// with what the paths say.
fn seed(index: &Index) {
    let reseeding = SeedOptions {
        reseed: true,
        ..SeedOptions::default()
    };
    let sampling = SeedOptions {
        min_length: 6,
        max_count: u64::MAX,
        max_hits: 2,
        ..SeedOptions::default()
    };
    let carrying = SeedOptions {
        carriers: true,
        ..reseeding.clone()
    };
    let haplotypes = SeedOptions {
        carriers: true,
        haplotypes: true,
        ..sampling.clone()
    };
    let reference = index.reference(&[]);
    let reference = &expect_no_panic(reference).unwrap_or_default();
    for (options, format) in [
        (&reseeding, SeedFormat::Gaf),
        (&sampling, SeedFormat::Tsv),
        (&reseeding, SeedFormat::Jsonl),
        (&reseeding, SeedFormat::Paf),
        (&carrying, SeedFormat::Jsonl),
        (&haplotypes, SeedFormat::Gaf),
    ] {
        let writing = Writing {
            index,
            reference,
            options,
            format,
            compression: None,
            threads: 1,
            progress: SILENT,
        };
        let mut output = Output::create(Some(Path::new("/dev/null")), &[]).unwrap();
        let mut reader = BatchReader::from_bytes(FASTQ.as_bytes()).unwrap();
        expect_no_panic(writing.run(
            &mut reader,
            |bytes| output.put(bytes),
            Some(&mut Tally::new(reference, index.haplotypes().len())),
        ));
    }
}

/// An error is a fair answer to damage, unless it stands for a panic that was caught.
fn expect_no_panic<T>(result: Result<T>) -> Option<T> {
    if let Err(error @ Error::Internal(_)) = result {
        panic!("{error}");
    }
    result.ok()
}

/// Runs the library's queries on the starts of the example's reads.
fn query(index: &Index) {
    let graph = expect_no_panic(index.graph());
    for (read, len) in FASTQ.lines().skip(1).step_by(4).zip([3, 8, 40].repeat(4)) {
        for &position in index.occurrences(&read[..len]).iter().take(4) {
            index.position_name(position);
            if let Some(graph) = &graph {
                graph.segment(&index.segment_name(position.segment()));
                let around = graph
                    .predecessors(position)
                    .chain(graph.successors(position));
                around
                    .filter_map(|neighbour| graph.base(neighbour))
                    .for_each(drop);
            }
        }
        let Some(range) = index.find(&read[..len]) else {
            continue;
        };
        index.locate(range);
        index.lf(range, b'A');
        let parent = index.parent(range).map(|(parent, _)| parent);
        for range in index.children(range).chain(parent) {
            index.count(range);
            index.depth(range);
        }
    }
}

/// Does the work of `stats` and `export`.
fn describe(index: &Index) {
    let stats = Stats::new(index);
    drop((stats.table(), stats.region_table(), stats.json()));
    let graph = &index.view().graph;
    if let (Ok(links), Ok(paths)) = (graph.checked_links(), graph.paths("index")) {
        crate::output::write_gfa(&(graph, links), &paths, io::sink()).ok();
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// `sample` with a few spans dropped, copied from elsewhere, or replaced by a telling byte.
    fn mutated(sample: &str, rng: &mut Rng) -> Vec<u8> {
        let mut bytes = sample.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..bytes.len() - 3), rng.usize(..sample.len() - 9));
            let patch = match rng.bool() {
                true => sample.as_bytes()[from..][..rng.usize(..9)].to_vec(),
                false => Vec::from_iter(rng.choice(*b"\t\n\r\0 *+-<>@,:019N\xff")),
            };
            bytes.splice(at..at + rng.usize(..3), patch);
        }
        bytes
    }

    /// Runs `target` on seeded inputs, of which it must accept some and refuse some.
    fn run(target: fn(&[u8]) -> bool, runs: u64, input: impl Fn(&mut Rng) -> Vec<u8>) {
        let (mut accepted, mut findings) = (0, Vec::new());
        for bytes in (0..runs).map(|seed| input(&mut Rng::with_seed(seed))) {
            match std::panic::catch_unwind(|| target(&bytes)) {
                Ok(outcome) => accepted += u64::from(outcome),
                Err(_) => findings.push(bytes.escape_ascii().to_string()),
            }
        }
        assert!(findings.is_empty(), "{}", findings.join("\n"));
        assert!((runs / 50..runs).contains(&accepted), "{accepted}");
    }

    #[test]
    fn mutated_gfa() {
        for sample in [GFA, &with_overlaps()] {
            run(gfa, 1500, |rng| mutated(sample, rng));
        }
    }

    #[test]
    fn mutated_fastq() {
        run(fastq, 2000, |rng| mutated(FASTQ, rng));
    }

    #[test]
    fn edited_indexes() {
        assert!(index(&[0]) && index(&[1]));
        run(index, 1000, |rng| {
            let len = 1 + size_of::<Damage>() * rng.usize(1..3);
            (0..len).map(|_| rng.u8(..)).collect()
        });
    }
}
