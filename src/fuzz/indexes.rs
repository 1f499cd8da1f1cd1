//! The target for damaged indexes.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_64;

use super::{GFA, SCRATCH, build, describe, expect_no_panic, reads};
use crate::container::{Blob, Contents, Kind, Sections};
use crate::index::{Index, OpenOptions};
use crate::output::{CoverageFormat, CoverageTable, SeedFormat, Tally};
use crate::reads::BatchReader;
use crate::run::writing::Writing;
use crate::testing::SILENT;
use crate::{BuildOptions, CoverageOptions, Error, Result, SeedOptions};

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
pub struct Subject {
    version: u32,
    sections: Sections,
    reads: PathBuf,
}

pub static SUBJECTS: LazyLock<Vec<Subject>> = LazyLock::new(|| {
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
pub fn with_overlaps() -> String {
    GFA.replace("\t0M", "\t3M1I2M")
}

/// A change to an index: its kind, a section, two bytes of offset, and eight of value.
pub struct Damage([u8; 12]);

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
