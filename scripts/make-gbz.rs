//! Writes a GFA as a GBZ with the `gbz` crate, for benchmarks and as a check on our own reader.
//!
//! ```sh
//! zstd -dc graph.gfa.zst | cargo run --release --example make-gbz > graph.gbz
//! ```
//!
//! It takes the H, S and W lines of a GFA that has each segment before the walks that use it. Long
//! segments are chopped into nodes, as vg does.

use std::collections::HashMap;
use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use gbz::support::StringArray;
use gbz::{FullPathName, GBWTBuilder, REFERENCE_SAMPLES_KEY, Tags};
use simple_sds::serialize::{Serialize, SerializeVersion};
use simple_sds::sparse_vector::{SparseBuilder, SparseVector};

const NODE_LEN: usize = 1024;
/// The steps that the builder takes at a time.
const BUFFER: usize = 100_000_000;

/// The nodes of a W line's walk, as GBWT numbers them.
fn nodes(walk: &str, segments: &HashMap<String, Range<usize>>) -> Vec<usize> {
    let mut nodes = Vec::new();
    for (arrow, name) in walk.matches(['<', '>']).zip(walk.split(['<', '>']).skip(1)) {
        match (arrow, segments[name].clone()) {
            (">", ids) => nodes.extend(ids.map(|id| 2 * id)),
            (_, ids) => nodes.extend(ids.rev().map(|id| 2 * id + 1)),
        }
    }
    nodes
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut builder = GBWTBuilder::new(true, true, BUFFER);
    let (mut segments, mut reference) = (HashMap::new(), String::new());
    let (mut names, mut first_nodes, mut sequences) = (Vec::new(), Vec::new(), Vec::new());
    for line in io::stdin().lines() {
        match line?.split('\t').collect::<Vec<_>>()[..] {
            ["H", ref tags @ ..] => {
                reference.extend(tags.iter().find_map(|tag| tag.strip_prefix("RS:Z:")));
            }
            ["S", name, bases, ..] => {
                let first = sequences.len() + 1;
                let pieces = bases.as_bytes().chunks(NODE_LEN);
                sequences.extend(pieces.map(|piece| String::from_utf8_lossy(piece).into_owned()));
                segments.insert(name.to_owned(), first..sequences.len() + 1);
                names.push(name.to_owned());
                first_nodes.push(first);
            }
            ["W", sample, number, contig, start, _, walk, ..] => {
                let name = FullPathName::haplotype(sample, contig, number.parse()?, start.parse()?);
                builder.insert(&nodes(walk, &segments), Some(name))?;
            }
            _ => {}
        }
    }
    let mut gbwt = builder.build()?;
    gbwt.tags_mut().insert(REFERENCE_SAMPLES_KEY, &reference);
    let mut translation = SparseBuilder::new(sequences.len() + 1, names.len())?;
    translation.extend(first_nodes);

    // Version 1: a header, tags, the GBWT, and the sequences with a header of their own.
    let mut out = BufWriter::new(io::stdout().lock());
    out.write_all(b"GBZ \x01\0\0\0\0\0\0\0\0\0\0\0")?;
    Tags::new().serialize(&mut out)?;
    gbwt.serialize_version(&mut out, 5)?;
    for word in [3 << 32 | 0x6b37_64af, sequences.len() as u64, 3] {
        word.serialize(&mut out)?;
    }
    StringArray::from(sequences).serialize(&mut out)?;
    StringArray::from(names).serialize(&mut out)?;
    SparseVector::try_from(translation)?.serialize(&mut out)?;
    Ok(out.flush()?)
}
