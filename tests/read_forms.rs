//! The same reads give the same seeds, in whatever form they come.

mod common;

use std::io::Write;

use common::Folder;
use common::random::{Graph, Rng, reverse_complement};
use noodles::sam::alignment::io::Write as _;
use noodles::{bam, bgzf, sam};

/// Pairs of reads, named `p0/1`, `p0/2` and so on, with the seeds of their clean FASTQ.
struct Case {
    folder: Folder,
    reference: String,
    reads: Vec<Read>,
    seeds: String,
}

struct Read {
    pair: usize,
    mate: usize,
    bases: String,
}

impl Read {
    fn name(&self) -> String {
        format!("p{}/{}", self.pair, self.mate)
    }

    /// Qualities that make every line of them look like a header.
    fn quality(&self) -> String {
        "@".repeat(self.bases.len())
    }

    fn fastq_as(&self, header: &str, bases: &str) -> String {
        format!("@{header}\n{bases}\n+\n{}\n", self.quality())
    }

    fn fastq(&self) -> String {
        self.fastq_as(&self.name(), &self.bases)
    }

    /// A primary record that is forward, reverse or unmapped, and two records to skip.
    fn sam(&self) -> String {
        let record = |flags: usize, bases: &str| {
            let (flags, mapped) = (flags | 1 | 32 << self.mate, flags & 4 == 0);
            let place = match mapped {
                true => format!("chr1\t{}\t60\t{}M", self.pair + 1, bases.len()),
                false => "*\t0\t0\t*".into(),
            };
            format!(
                "p{}\t{flags}\t{place}\t*\t0\t0\t{bases}\t{}\n",
                self.pair,
                self.quality()
            )
        };
        match (self.bases.len(), self.pair % 3) {
            (0, _) => record(4, "*").replace("\t\n", "\t*\n"),
            (_, 0) => record(4, &self.bases),
            (_, 1) => record(16, &reverse_complement(&self.bases)),
            _ => [0, 256, 2048]
                .map(|flags| record(flags, &self.bases))
                .concat(),
        }
    }
}

impl Case {
    /// The reads fill more than one batch.
    fn new() -> Self {
        let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
        let graph = Graph::random(rng, 5_000);
        let mut reads = graph.reads(rng, 2_400, 150, 0.02);
        reads[7].clear();
        reads[8].replace_range(70..72, "NN");
        reads[9] = graph.reads(rng, 1, 2_000, 0.01).remove(0);
        let read = |(i, bases)| Read {
            pair: i / 2,
            mate: i % 2 + 1,
            bases,
        };
        let reads: Vec<_> = reads.into_iter().enumerate().map(read).collect();

        folder.write("graph.gfa", graph.gfa());
        folder.write(
            "clean.fq",
            reads.iter().map(Read::fastq).collect::<String>(),
        );
        folder.run("index graph.gfa -o graph.gsi").success();
        let seeds = folder
            .run("seed graph.gsi --format jsonl clean.fq")
            .success();
        assert_eq!(seeds.lines().count(), reads.len());
        assert!(seeds.matches("\"start\"").count() > reads.len());
        let reference = graph.spell(&graph.haplotypes[0]);
        Self {
            folder,
            reference,
            reads,
            seeds,
        }
    }

    fn each(&self, record: impl Fn(&Read) -> String) -> String {
        self.reads.iter().map(record).collect()
    }

    fn sam(&self) -> String {
        let header = format!("@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:{}\n", self.reference.len());
        header + &self.each(Read::sam)
    }

    /// Runs a shell line, in which `$seed` is the command up to its read files.
    #[track_caller]
    fn check_line(&self, line: &str) {
        let line = format!("seed='graphseed seed graph.gsi --format jsonl'; {line}");
        assert!(self.folder.shell(&line).success() == self.seeds, "{line}");
    }

    /// Seeds `bytes` from a file and from a pipe. The file's name gives no hint of its format.
    #[track_caller]
    fn check(&self, form: &str, bytes: impl AsRef<[u8]>) {
        self.folder.write(form, bytes);
        self.check_line(&format!("$seed {form}"));
        self.check_line(&format!("cat {form} | $seed -"));
    }
}

fn wrap(text: &str) -> String {
    let lines = text.as_bytes().chunks(60).map(String::from_utf8_lossy);
    lines.collect::<Vec<_>>().join("\n")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bgzip(bytes: &[u8]) -> Vec<u8> {
    let mut writer = bgzf::io::Writer::new(Vec::new());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

#[test]
fn fastq_as_people_save_it() {
    let case = Case::new();
    let clean = case.each(Read::fastq);
    let utf16 = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        let text = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(bytes).collect()
    };
    case.check("crlf", clean.replace('\n', "\r\n"));
    case.check("byte-order-mark", format!("\u{feff}{clean}"));
    case.check("utf-16le", utf16(u16::to_le_bytes));
    case.check("utf-16be", utf16(u16::to_be_bytes));
    case.check("no-final-newline", clean.trim_end());
    case.check(
        "blank-lines",
        case.each(|read| format!("\n{}\n", read.fastq())),
    );
    case.check("lower-case", clean.to_lowercase());
    case.check("uracil", clean.replace('T', "U"));
    for (form, comment) in [("space", " 1:N:0 x"), ("tab", "\tBC:Z:ACGT")] {
        case.check(
            form,
            case.each(|read| read.fastq_as(&(read.name() + comment), &read.bases)),
        );
    }
    let named = |read: &Read| {
        read.fastq()
            .replace("\n+\n", &format!("\n+{}\n", read.name()))
    };
    case.check("name-repeated", case.each(named));
    let wrapped = |read: &Read| {
        format!(
            "@{}\n{}\n+\n{}\n",
            read.name(),
            wrap(&read.bases),
            wrap(&read.quality())
        )
    };
    case.check("wrapped", case.each(wrapped));
}

#[test]
fn fasta_on_one_line_or_wrapped() {
    let case = Case::new();
    let wrapped = case.each(|read| format!(">{} a read\n{}\n", read.name(), wrap(&read.bases)));
    case.check(
        "one-line",
        case.each(|read| format!(">{}\n{}\n", read.name(), read.bases)),
    );
    case.check("wrapped", &wrapped);
    case.check(
        "untidy",
        wrapped.replace('\n', "\r\n\r\n").to_lowercase().trim_end(),
    );
    case.check("gzip", gzip(wrapped.as_bytes()));
}

#[test]
fn every_compression() {
    let case = Case::new();
    let clean = case.folder.read("clean.fq");
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    case.check("gzip", gzip(&clean));
    case.check(
        "gzip-members",
        clean.chunks(10_007).flat_map(gzip).collect::<Vec<_>>(),
    );
    case.check("bgzf", bgzip(&clean));
    case.check("zstd", zstd(&clean));
    case.check(
        "zstd-frames",
        clean.chunks(10_007).flat_map(zstd).collect::<Vec<_>>(),
    );
}

#[test]
fn several_files_and_descriptors() {
    let case = Case::new();
    let (front, back) = case.reads.split_at(1_001);
    let fasta = |read: &Read| format!(">{}\n{}\n", read.name(), read.bases);
    case.folder.write(
        "front",
        gzip(front.iter().map(Read::fastq).collect::<String>().as_bytes()),
    );
    case.folder.write("empty", "");
    case.folder
        .write("back", back.iter().map(fasta).collect::<String>());
    case.check_line("$seed front empty back");
    // A pipe named by its descriptor is what process substitution passes.
    case.check_line("cat front | { cat back | $seed /dev/fd/3 -; } 3<&0");
}

#[test]
fn pairs_in_two_files_or_one() {
    let case = Case::new();
    let unmarked = |read: &Read| read.fastq_as(&format!("p{}", read.pair), &read.bases);
    for record in [Read::fastq, unmarked] {
        for (mate, name) in [(1, "first"), (2, "second")] {
            let mates = case.reads.iter().filter(|read| read.mate == mate);
            case.folder
                .write(name, mates.map(record).collect::<String>());
        }
        case.folder.write("both", case.each(record));
        case.check_line("$seed --paired first second");
        case.check_line("$seed --interleaved both");
    }
    assert!(
        case.folder
            .run("seed graph.gsi both")
            .success()
            .starts_with("p0\t")
    );
    case.folder.write(
        "second",
        case.folder.text("second").replace("@p900\n", "@other\n"),
    );
    case.folder
        .run("seed graph.gsi --paired first second")
        .failure(&["p900", "other"]);
}

#[test]
fn sam_and_bam() {
    let case = Case::new();
    let text = case.sam();
    case.check("sam", &text);
    case.check("sam-without-header", case.each(Read::sam));
    case.check("sam-bgzf", bgzip(text.as_bytes()));

    let mut reader = sam::io::Reader::new(text.as_bytes());
    let (header, mut writer) = (
        reader.read_header().unwrap(),
        bam::io::Writer::new(Vec::new()),
    );
    writer.write_header(&header).unwrap();
    for record in reader.records() {
        writer
            .write_alignment_record(&header, &record.unwrap())
            .unwrap();
    }
    case.check("bam", writer.into_inner().finish().unwrap());
    case.check_line("$seed --interleaved bam");
}

#[test]
#[cfg(feature = "htslib")]
fn cram() {
    use rust_htslib::bam::{Format, Header, Read as _, Reader, Writer};

    let case = Case::new();
    let path = |name| case.folder.path(name);
    // Without a `UR` to follow when it writes the header, htslib would use no reference.
    let located = format!("SN:chr1\tUR:{}", path("old.fa").display());
    case.folder
        .write("sam", case.sam().replace("SN:chr1", &located));
    case.folder
        .write("old.fa", format!(">chr1\n{}\n", case.reference));
    let mut reader = Reader::from_path(path("sam")).unwrap();
    let header = Header::from_template(reader.header());
    let mut writer = Writer::from_path(path("cram"), &header, Format::Cram).unwrap();
    writer.set_reference(path("old.fa")).unwrap();
    for record in reader.records() {
        writer.write(&record.unwrap()).unwrap();
    }
    drop(writer);
    std::fs::rename(path("old.fa"), path("reference.fa")).unwrap();
    case.folder
        .run("seed graph.gsi cram")
        .failure(&["--reference"]);
    case.check_line("$seed --reference reference.fa cram");
    case.check_line("cat cram | $seed --reference reference.fa -");
}

#[test]
#[cfg(not(feature = "htslib"))]
fn cram_says_how_to_get_it() {
    let folder = Folder::with_example();
    folder.write("reads", b"CRAM\x03\0");
    folder
        .run("seed example.gsi reads")
        .failure(&["--features htslib"]);
}
