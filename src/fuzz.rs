//! What the fuzzer in `fuzz/` checks. Each target takes any bytes, panics on a bug, and says whether
//! the bytes got past the parser. They are here because they call the loaders, the batches and the
//! container directly, which are all private. The tests below run them on seeded input.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_64;

use crate::build::Job;
use crate::container::{Blob, Contents, Kind, Sections};
use crate::graph::Graph;
use crate::index::stats::Stats;
use crate::index::{Index, OpenOptions};
use crate::io::{Input, Scratch};
use crate::load::LoadOptions;
use crate::memory::Budget;
use crate::output::{CoverageFormat, CoverageTable, SeedFormat, Tally};
use crate::reads::{Batch, BatchReader};
use crate::run::writing::Writing;
use crate::testing::{SILENT, load_options};
use crate::{BuildOptions, CoverageOptions, Error, Result, SeedOptions};

const GFA: &str = include_str!("../testdata/example.gfa");
/// A loader that wants more must say so, and not take it.
const MAX_MEMORY: Option<u64> = Some(1 << 30);
/// One graph in so many is indexed too, which takes far longer than loading it.
const INDEXING_PERIOD: u64 = 64;

static SCRATCH: LazyLock<Scratch> = LazyLock::new(|| Scratch::new(None).unwrap());

/// A GFA file is refused, or else it is a sound [`graph`].
pub fn gfa(bytes: &[u8]) -> bool {
    // The header keeps the bytes from being taken for another format.
    let file = [b"H\tVN:Z:1.0\n", bytes].concat();
    graph(&file, BuildOptions::default(), xxh3_64(bytes))
}

/// Likewise for GBZ, with its nodes and with its segments.
pub fn gbz(bytes: &[u8]) -> bool {
    let accepts = |node_ids| {
        let options = BuildOptions {
            node_ids,
            ..BuildOptions::default()
        };
        graph(bytes, options, xxh3_64(bytes))
    };
    bytes.starts_with(b"GBZ ") && accepts(true) | accepts(false)
}

/// Likewise for a FASTA file with a VCF file after it.
pub fn vcf(bytes: &[u8]) -> bool {
    variants(bytes, b"#")
}

/// Likewise for a FASTA file with an uncompressed BCF file after it.
pub fn bcf(bytes: &[u8]) -> bool {
    variants(bytes, b"BCF\x02")
}

/// The variants begin at the first `magic`.
fn variants(bytes: &[u8], magic: &[u8]) -> bool {
    let Some(start) = memchr::memmem::find(bytes, magic) else {
        return false;
    };
    let (fasta, variants) = bytes.split_at(start);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, variants).unwrap();
    let options = BuildOptions {
        vcfs: vec![file.path().into()],
        skip_wrong_ref: bytes.len().is_multiple_of(2),
        ..BuildOptions::default()
    };
    graph(fasta, options, xxh3_64(bytes))
}

/// A graph that loads has an export which loads, and exports to the same text. Its index, which is
/// built if the input's `hash` says so, passes `check`.
fn graph(file: &[u8], options: BuildOptions, hash: u64) -> bool {
    let Some(mut graph) = expect_no_panic(load(file, &options)) else {
        return false;
    };
    graph.paths.list_samples();
    let text = export(&graph);
    let again = export(&load(&text, &BuildOptions::default()).expect("an export loads"));
    let [text, again] = [text, again].map(|text| text.escape_ascii().to_string());
    assert_eq!(text, again);
    if hash.is_multiple_of(INDEXING_PERIOD) {
        let options = BuildOptions {
            order: 32,
            max_walks: 64,
            ..options
        };
        if let Some(index) = expect_no_panic(build(file, options)) {
            index.check(1).unwrap();
            describe(&index);
        }
    }
    true
}

fn input(file: &[u8]) -> Result<Input> {
    Input::new("fuzz", Cursor::new(file.to_vec()))
}

fn load(file: &[u8], options: &BuildOptions) -> Result<Graph> {
    let options = LoadOptions {
        vcfs: &options.vcfs,
        skip_wrong_ref: options.skip_wrong_ref,
        node_ids: options.node_ids,
        ..load_options(&SCRATCH)
    };
    let loader = |size: &mut _| crate::load::load(input(file)?, &options, size);
    Ok(Budget::new(MAX_MEMORY).load(loader, |_| 0)?.0)
}

fn build(file: &[u8], options: BuildOptions) -> Result<Index> {
    let options = BuildOptions {
        threads: 1,
        ..options
    };
    Job::new(&options, SILENT)?.index_for_now(input(file)?, |_| Ok(()))
}

fn export(graph: &Graph) -> Vec<u8> {
    let mut text = Vec::new();
    crate::output::write_gfa(graph, &graph.paths, &mut text).unwrap();
    text
}

/// The fast path gives the reads, or the error, of the general parser, wherever a batch ends. The
/// bytes may be FASTA, SAM or BAM too.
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
    let (&choice, edits) = bytes.split_first().unwrap_or((&0, &[]));
    let subject = &SUBJECTS[usize::from(choice) % SUBJECTS.len()];
    let Some(index) = expect_no_panic(subject.open(edits.as_chunks().0)) else {
        return false;
    };
    let file = std::fs::read(&subject.reads).unwrap();
    seed(&index, &file);
    cover(&index, &subject.reads);
    query(&index, &file);
    describe(&index);
    let intact = expect_no_panic(index.check(1)).is_some();
    assert!(intact || edits.len() >= size_of::<Damage>());
    true
}

/// A valid index, and reads that have seeds in it.
struct Subject {
    version: u32,
    sections: Sections,
    reads: PathBuf,
}

static SUBJECTS: LazyLock<Vec<Subject>> = LazyLock::new(|| {
    let testdata = |name: &str| {
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("testdata")
            .join(name)
    };
    let read = |name: &str| std::fs::read(testdata(name)).unwrap();
    let built = |graph: &[u8], order, max_walks, others| {
        let options = BuildOptions {
            order,
            max_walks,
            ..others
        };
        let index = build(graph, options).unwrap();
        assert_eq!(index.view().graph.regions.is_empty(), max_walks > 1);
        Subject::new(index.as_bytes(), testdata("example.fq"))
    };
    let stored = |folder, name| {
        let file = read(&format!("{folder}/{name}"));
        Subject::new(&file, testdata(folder).join("reads.fa"))
    };
    // A twin of the example has names that are no numbers, and some unknown bases.
    let twin = |line: &str| match Vec::from_iter(line.split('\t'))[..] {
        ["S", name, bases] => format!("S\tt{name}\t{}\n", bases.replace("AAAA", "ANNA")),
        ["L", from, out, to, into, _] => format!("L\tt{from}\t{out}\tt{to}\t{into}\t0M\n"),
        _ => String::new(),
    };
    let twins = GFA.to_owned() + &String::from_iter(GFA.lines().map(twin));
    let usual = BuildOptions::default;
    let with_vcf = BuildOptions {
        vcfs: vec![testdata("example.vcf")],
        ..usual()
    };
    vec![
        // At the least order, matches go past it.
        built(GFA.as_bytes(), 16, 4096, usual()),
        built(GFA.as_bytes(), 64, 4096, BuildOptions::compact()),
        built(twins.as_bytes(), 256, 1, usual()),
        built(with_overlaps().as_bytes(), 32, 4096, usual()),
        built(&read("example.fa"), 32, 4096, with_vcf),
        stored("format-1", "index.gsi"),
        stored("format-2", "index.gsi"),
        stored("format-3", "index.gsi"),
    ]
});

impl Subject {
    fn new(file: &[u8], reads: PathBuf) -> Self {
        let Contents { version, entries } =
            Contents::parse(Kind::Index, file, file.len() as u64).unwrap();
        let blob = |span| Blob::of::<u8>(&SCRATCH, &file[span]).unwrap();
        Self {
            version,
            sections: Vec::from_iter(entries.iter().map(|entry| (entry.tag, blob(entry.span())))),
            reads,
        }
    }

    fn open(&self, edits: &[[u8; 12]]) -> Result<Index> {
        let (mut sections, mut file) = (self.sections.clone(), Vec::new());
        for &edit in edits {
            Damage(edit).apply(&mut sections);
        }
        let failed = |error| Error::io("fuzz", error);
        crate::container::write_container(Kind::Index, sections, &mut file, failed).unwrap();
        // Nothing writes format 1, so the header is amended here, as docs/format.md lays it out.
        file[8..12].copy_from_slice(&self.version.to_le_bytes());
        file[16..24].fill(0);
        let checksum = xxh3_64(&file[..24 + 40 * self.sections.len()]);
        file[16..24].copy_from_slice(&checksum.to_le_bytes());

        let mut map = memmap2::MmapMut::map_anon(file.len()).unwrap();
        map.copy_from_slice(&file);
        let options = OpenOptions {
            verify: false,
            threads: 1,
        };
        Index::from_map("fuzz".into(), map.make_read_only().unwrap(), &options)
    }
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

/// Seeds the reads of `file` in every format, with reseeds, with a choice among the positions, and
/// with what the paths say.
fn seed(index: &Index, file: &[u8]) {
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
        if options.check(index).is_err() {
            continue;
        }
        let writing = Writing {
            index,
            reference,
            options,
            format,
            compression: None,
            threads: 1,
            progress: SILENT,
        };
        let mut reader = BatchReader::from_bytes(file).unwrap();
        let mut tally = Tally::new(reference, index.haplotypes().len());
        expect_no_panic(writing.run(&mut reader, |_| Ok(()), Some(&mut tally)));
    }
}

/// Does the work of `coverage`, by positions and by haplotypes.
fn cover(index: &Index, reads: &Path) {
    for haplotypes in [false, true] {
        let options = CoverageOptions {
            haplotypes,
            threads: 1,
            ..CoverageOptions::default()
        };
        if let Some(coverage) = expect_no_panic(crate::coverage(index, [reads], &options))
            && let Ok(table) = CoverageTable::new(index, &coverage.segments)
        {
            table.median();
            for format in [CoverageFormat::Tsv, CoverageFormat::Gafpack { sample: b"" }] {
                table.write(format, &mut io::sink()).unwrap();
            }
        }
    }
}

/// An error is a fair answer to damage, unless it stands for a panic that was caught.
fn expect_no_panic<T>(result: Result<T>) -> Option<T> {
    if let Err(error @ Error::Internal(_)) = result {
        panic!("{error}");
    }
    result.ok()
}

/// Runs the library's queries, on the starts of the reads in `file`.
fn query(index: &Index, file: &[u8]) {
    let graph = expect_no_panic(index.graph());
    index.haplotype_warnings();
    if let Some(haplotype) = index.haplotypes().last() {
        expect_no_panic(index.segment_counts(haplotype));
    }
    for ([_, read], len) in reads(file, 0).unwrap().iter().zip([3, 8, 40].repeat(4)) {
        let pattern = &read[..len.min(read.len())];
        for &position in index.occurrences(pattern).iter().take(4) {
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
        let Some(range) = index.find(pattern) else {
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

    const FASTQ: &[u8] = include_bytes!("../testdata/example.fq");

    /// `sample` with a few spans dropped, copied from elsewhere, or replaced by a telling byte.
    fn mutated(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
        let mut bytes = sample.to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..bytes.len() - 3), rng.usize(..sample.len() - 9));
            let patch = match rng.bool() {
                true => sample[from..][..rng.usize(..9)].to_vec(),
                false => Vec::from_iter(rng.choice(*b"\t\n\r\0 *+-<>@,:019N\xff")),
            };
            bytes.splice(at..at + rng.usize(..3), patch);
        }
        bytes
    }

    /// `sample` with one byte changed. A binary file seldom survives a change of its length.
    fn overwritten(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
        let mut bytes = sample.to_vec();
        bytes[rng.usize(..sample.len())] = rng.u8(..);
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
            run(gfa, 1500, |rng| mutated(sample.as_bytes(), rng));
        }
    }

    #[test]
    fn mutated_gbz() {
        let sample = include_bytes!("../testdata/cases/gbz-phase-blocks/graph.gbz");
        run(gbz, 500, |rng| overwritten(sample, rng));
    }

    #[test]
    fn mutated_vcf_and_bcf() {
        let fasta = include_bytes!("../testdata/alleles.fa");
        let sample = [&fasta[..], include_bytes!("../testdata/alleles.vcf")].concat();
        run(vcf, 500, |rng| mutated(&sample, rng));

        let mut sample = fasta.to_vec();
        let mut file = input(include_bytes!("../testdata/alleles.bcf")).unwrap();
        io::copy(&mut file.reader, &mut sample).unwrap();
        run(bcf, 500, |rng| overwritten(&sample, rng));
    }

    #[test]
    fn mutated_fastq() {
        run(fastq, 2000, |rng| mutated(FASTQ, rng));
    }

    #[test]
    fn edited_indexes() {
        assert!((0..SUBJECTS.len()).all(|subject| index(&[subject as u8])));
        run(index, 1000, |rng| {
            let len = 1 + size_of::<Damage>() * rng.usize(1..3);
            (0..len).map(|_| rng.u8(..)).collect()
        });
    }
}
