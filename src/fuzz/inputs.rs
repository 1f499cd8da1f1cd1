//! The targets for graphs and reads.

use xxhash_rust::xxh3::xxh3_64;

use super::{SCRATCH, build, describe, expect_no_panic, input, reads};
use crate::graph::Graph;
use crate::load::LoadOptions;
use crate::memory::Budget;
use crate::testing::load_options;
use crate::{BuildOptions, Result};

/// A loader that wants more must say so, and not take it.
const MAX_MEMORY: Option<u64> = Some(1 << 30);
/// One graph in so many is indexed too, which takes far longer than loading it.
const INDEXING_PERIOD: u64 = 64;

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
