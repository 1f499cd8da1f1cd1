//! A changed or cut index is refused by name, and without checksums it still does no harm.

mod common;

use std::ops::Range;

use common::Folder;
use common::random::{Graph, Rng, fastq, sequence};

/// Every command that opens an index, here `bad.gsi`, and that can skip its checksums.
const READERS: [&str; 8] = [
    "seed bad.gsi reads.fq --reseed -l 12 -t 1",
    "seed bad.gsi reads.fq --format tsv --max-hits 2 -t 2",
    "seed bad.gsi reads.fq --format jsonl --report /dev/null -t 1",
    "coverage bad.gsi reads.fq -l 12 -t 1",
    "find bad.gsi A GATT --patterns patterns.txt",
    "stats bad.gsi --json",
    "export bad.gsi",
    "bench bad.gsi --patterns 20 --simulate 20 -t 1",
];

/// An index with something in every section, and reads for it.
struct Subject {
    folder: Folder,
    index: Vec<u8>,
    /// The header with the table of contents.
    header: Range<usize>,
    sections: Vec<Section>,
}

struct Section {
    /// As messages have it.
    name: String,
    /// The zeros before the body.
    padding: Range<usize>,
    body: Range<usize>,
}

impl Subject {
    fn new() -> Self {
        let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
        let graph = Graph::tangle(rng);
        let reads = graph.reads(rng, 30, 300, 0.005);
        // Neighbouring nodes with four predecessors each overflow their line.
        let mut more = String::from("S\tnamed\tGATTNNACA\nS\tA\tA\nS\tC\tC\nS\tG\tG\nS\tT\tT\n");
        for i in 0..14 {
            more += &format!("S\thub{i}\tGGGGGG{}\n", sequence(rng, 5));
            more.extend(
                "ACGT"
                    .chars()
                    .map(|base| format!("L\t{base}\t+\thub{i}\t+\t0M\n")),
            );
        }
        folder.write("graph.gfa", graph.gfa() + &more);
        folder.write("reads.fq", fastq(&reads));
        folder.write("patterns.txt", reads.join("\n"));
        let build = "index graph.gfa -o good.gsi --max-walks 64";
        folder.run(build).success();
        let index = folder.read("good.gsi");
        let (header, sections) = layout(&index);
        assert!(sections.iter().all(|section| !section.body.is_empty()));
        Self {
            folder,
            index,
            header,
            sections,
        }
    }

    /// Writes `bad.gsi` with one bit flipped.
    fn flip(&self, byte: usize, rng: &mut Rng) {
        let mut bytes = self.index.clone();
        bytes[byte] ^= 1 << rng.u8(..8);
        self.folder.write("bad.gsi", bytes);
    }

    #[track_caller]
    fn assert_refused(&self, phrases: &[&str]) {
        for args in ["check bad.gsi", READERS[0]] {
            let run = self.folder.run(args);
            run.failure(&[&["bad.gsi"], phrases].concat());
            assert!(run.stdout.is_empty(), "{run:?}");
        }
    }
}

/// Reads the table of contents as `docs/format.md` gives it.
fn layout(index: &[u8]) -> (Range<usize>, Vec<Section>) {
    let count = u32::from_le_bytes(index[12..16].try_into().unwrap()) as usize;
    let header = 0..24 + 40 * count;
    let mut end = header.end;
    let section = |entry: &[u8]| {
        let number = |at: usize| u64::from_le_bytes(entry[at..at + 8].try_into().unwrap()) as usize;
        let tag = str::from_utf8(&entry[..16]).unwrap().trim_end_matches('\0');
        let (padding, body) = (end..number(16), number(16)..number(16) + number(24));
        end = body.end;
        let name = format!("section `{tag}`");
        Section {
            name,
            padding,
            body,
        }
    };
    let sections = index[24..header.end].chunks(40).map(section).collect();
    assert_eq!(end, index.len());
    (header, sections)
}

/// The first, the last and a random byte of `span`, if it has any.
fn probes(span: &Range<usize>, rng: &mut Rng) -> Vec<usize> {
    match span.is_empty() {
        true => Vec::new(),
        false => vec![span.start, rng.usize(span.clone()), span.end - 1],
    }
}

#[test]
fn a_flipped_bit_in_any_section_or_padding_is_refused_by_name() {
    let (subject, rng) = (Subject::new(), &mut Rng::with_seed(2));
    subject.folder.run("check good.gsi").success();
    for section in &subject.sections {
        for byte in [probes(&section.padding, rng), probes(&section.body, rng)].concat() {
            subject.flip(byte, rng);
            subject.assert_refused(&[&section.name, "damaged"]);
        }
    }
}

#[test]
fn a_flipped_bit_in_a_packed_line_is_refused_by_name() {
    let (folder, rng) = (Folder::with_example(), &mut Rng::with_seed(7));
    folder
        .run("index example.gfa -o compact.gsi --compact")
        .success();
    let mut index = folder.read("compact.gsi");
    let sections = layout(&index).1;
    let packed = sections
        .iter()
        .find(|section| section.name.contains("lf.packed"));
    index[rng.usize(packed.unwrap().body.clone())] ^= 1;
    folder.write("bad.gsi", index);
    folder
        .run("seed bad.gsi example.fq")
        .failure(&["lf.packed", "damaged"]);
}

#[test]
fn a_flipped_bit_in_the_header_is_refused() {
    let (subject, rng) = (Subject::new(), &mut Rng::with_seed(3));
    for byte in (0..24).chain((24..subject.header.end).step_by(23)) {
        subject.flip(byte, rng);
        subject.assert_refused(&["header"]);
    }
}

#[test]
fn a_cut_file_is_refused_with_the_place_of_the_cut() {
    let (subject, rng) = (Subject::new(), &mut Rng::with_seed(4));
    let cut = |len: usize, place: &str| {
        subject.folder.write("bad.gsi", &subject.index[..len]);
        subject.assert_refused(&["cut short", place]);
    };
    for len in [1, 7, 8, 12, 23, 24, 64, subject.header.end - 1] {
        cut(len, "header");
    }
    for section in &subject.sections {
        for len in probes(&(section.padding.start..section.body.end), rng) {
            cut(len, &section.name);
        }
    }
}

#[test]
fn bytes_after_the_end_are_refused() {
    let subject = Subject::new();
    let longer = [&subject.index[..], &[0; 5]].concat();
    subject.folder.write("bad.gsi", longer);
    subject.assert_refused(&["bytes follow its last section"]);
}

#[test]
fn every_command_verifies_unless_told_not_to() {
    let subject = Subject::new();
    let padded = subject.sections.iter().find(|s| !s.padding.is_empty());
    let padded = padded.unwrap();
    subject.flip(padded.padding.start, &mut Rng::with_seed(5));
    for args in READERS {
        subject.folder.run(args).failure(&["bad.gsi", &padded.name]);
        subject.folder.run(&format!("{args} --no-verify")).success();
    }
    let piped = "gzip < bad.gsi | graphseed seed - reads.fq";
    subject.folder.shell(piped).failure(&[&padded.name]);
}

#[test]
fn without_checksums_damage_causes_no_panic_crash_or_endless_loop() {
    let (subject, rng) = (Subject::new(), &mut Rng::with_seed(6));
    let (mut answered, mut refused) = (0, 0);
    for section in subject.sections.iter().filter(|s| !s.body.is_empty()) {
        for flips in [1, 1 + section.body.len() / 16] {
            let mut bytes = subject.index.clone();
            for _ in 0..flips {
                bytes[rng.usize(section.body.clone())] ^= 1 << rng.u8(..8);
            }
            subject.folder.write("bad.gsi", bytes);
            for args in READERS {
                // The limit on processor time turns an endless loop into a failure.
                let line = format!("ulimit -t 30; exec graphseed {args} --no-verify");
                let run = subject.folder.shell(&line);
                match run.status {
                    Some(0) => answered += 1,
                    Some(1) if !run.stderr.contains("panicked") => refused += 1,
                    _ => panic!("{}: `{args}` said: {}", section.name, run.stderr),
                }
            }
        }
    }
    assert!(answered > refused && refused > 0, "{answered}, {refused}");
}

#[test]
fn a_newer_format_has_its_own_message() {
    let subject = Subject::new();
    let mut bytes = subject.index.clone();
    bytes[8..12].copy_from_slice(&99u32.to_le_bytes());
    subject.folder.write("bad.gsi", bytes);
    subject.assert_refused(&["format version 99", "upgrade"]);
}

#[test]
fn a_file_that_is_no_index_has_its_own_message() {
    let folder = Folder::with_example();
    folder.write("empty", "");
    folder
        .run("index example.gfa --shard 1/2 -o part")
        .success();
    for command in ["check", "stats", "export", "bench", "find --patterns -"] {
        for file in ["example.gfa", "empty"] {
            let run = folder.run(&format!("{command} {file}"));
            run.failure(&[file, "not a graphseed index"]);
        }
        let run = folder.run(&format!("{command} part"));
        run.failure(&["part", "graphseed merge"]);
    }
}
