//! The parts of a GBZ file (J. Sirén and B. Paten, *GBZ file format for pangenome graphs*, 2022,
//! doi:10.1093/bioinformatics/btac656), of versions 1 to 3.
//!
//! The `gbz` crate reads these too, but it panics on a damaged file and allocates whatever a length
//! asks for. So it only writes the files of our tests.

use std::io::Read;

use bytemuck::{Pod, Zeroable};

use super::sds::{SdsReader, SparseVector, Strings, damaged, expect};
use crate::fault::{Parsed, refuse};
use crate::graph::GraphSize;
use crate::graph::limits::{MAX_BASES, MAX_SEGMENTS};

/// The newest version whose layout is known.
const MAX_VERSION: u64 = 3;
/// Each part's tag, and the versions of it that are known. The last of the GBWT and that of the
/// sequences compress their data.
const GBWT: (u64, [u64; 2]) = (0x6b37_6b37, [5, 6]);
const METADATA: (u64, [u64; 2]) = (0x6b37_5e7a, [2, 2]);
const SEQUENCES: (u64, [u64; 2]) = (0x6b37_64af, [3, 4]);
/// The GBWT's flag for holding each path in both directions.
const BIDIRECTIONAL: u64 = 1;

/// A path's name, as GBZ has it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PathName {
    pub sample: u32,
    pub contig: u32,
    pub phase: u32,
    pub fragment: u32,
}

/// What the paths are called. All of it is optional.
#[derive(Default)]
pub struct Metadata {
    pub is_present: bool,
    pub reference_samples: String,
    pub paths: Vec<PathName>,
    pub samples: Vec<String>,
    pub contigs: Vec<String>,
}

/// A GBZ file. Its GBWT calls node `n` `2 * n`, and its reverse `2 * n + 1`.
pub struct GbzFile {
    /// The number of paths, in both directions.
    pub walks: u64,
    pub first_node: u64,
    /// That of the walks' starts, and then two for each node.
    pub records: Strings,
    /// One for each node.
    pub sequences: Strings,
    /// The segments' names and first nodes, if the file has a translation.
    pub segments: Strings,
    pub translation: SparseVector,
    pub metadata: Metadata,
}

impl GbzFile {
    /// `size` learns how large the graph is before that takes any memory.
    pub fn read(reader: impl Read, size: &mut GraphSize) -> Parsed<Self> {
        let mut file = SdsReader::new(reader);
        let (version, _flags) = (file.word()? >> 32, file.word()?);
        if version > MAX_VERSION {
            refuse!(
                "this GBZ file has version {version}, and only 1 to {MAX_VERSION} are supported; \
                 convert it with `vg convert -f graph.gbz > graph.gfa`"
            );
        }
        file.strings()?;
        let (is_compressed, [walks, _steps, offset, alphabet, flags]) = header(&mut file, GBWT)?;
        expect(flags & BIDIRECTIONAL != 0, "its paths go one way only")?;
        let tags = file.strings()?.names()?;
        let starts = file.offsets()?;
        let nodes = starts.len() / 2;
        let is_whole = alphabet.checked_sub(offset) == Some(2 * nodes + 1)
            && offset % 2 == 1
            && nodes <= MAX_SEGMENTS as u64;
        expect(
            is_whole && starts.len() % 2 == 1,
            "the number of nodes is wrong",
        )?;
        // An estimate from the nodes and the bytes of their records, until the bases are known.
        *size = GraphSize {
            bases: nodes,
            segments: nodes,
            links: nodes + nodes / 2,
            other_bytes: starts.limit.min(1 << 50) * 2,
        };
        let (len, bytes) = if is_compressed {
            (starts.limit, file.compressed(starts.limit)?)
        } else {
            file.vector().map(|bytes| (bytes.len() as u64, bytes))?
        };
        let records = file.cut(starts, len, bytes)?;
        // The file's samples of path numbers have a layout that its specification leaves open.
        file.omit()?;
        let metadata = match file.word()? {
            0 => Metadata::default(),
            _ => Metadata::read(&mut file, &tags)?,
        };
        let is_named = [0, walks].contains(&(2 * metadata.paths.len() as u64));
        expect(
            is_named && walks % 2 == 0 && walks <= u32::MAX.into(),
            "the number of paths is wrong",
        )?;
        let sequences = if header::<2>(&mut file, SEQUENCES)?.0 {
            let (starts, len) = (file.offsets()?, file.word()?);
            let bytes = file.compressed(len)?;
            file.cut(starts, len, bytes)?
        } else {
            file.strings()?
        };
        size.bases = sequences.letters().min(MAX_BASES);
        let (segments, translation) = (file.strings()?, file.sparse_vector()?);
        let is_translated = segments.len() == 0 || segments.len() == translation.len();
        expect(
            sequences.len() == nodes && is_translated,
            "its parts contradict each other",
        )?;
        file.finish()?;
        let first_node = offset / 2 + 1;
        Ok(Self {
            walks,
            first_node,
            records,
            sequences,
            segments,
            translation,
            metadata,
        })
    }
}

impl Metadata {
    fn read(file: &mut SdsReader<impl Read>, tags: &[String]) -> Parsed<Self> {
        header::<4>(file, METADATA)?;
        let paths = file.vector()?;
        let mut dictionary = || {
            let names = file.strings()?.names()?;
            file.int_vector().map(|_sorted_order| names)
        };
        let (samples, contigs) = (dictionary()?, dictionary()?);
        let is_reference = |tag: &&[String]| tag[0].eq_ignore_ascii_case("reference_samples");
        let declared = tags
            .chunks_exact(2)
            .find(is_reference)
            .map_or("", |tag| &tag[1]);
        let known = declared
            .split(' ')
            .filter(|name| samples.iter().any(|sample| sample == name));
        let reference_samples = known.collect::<Vec<_>>().join(" ");
        Ok(Self {
            is_present: true,
            reference_samples,
            paths,
            samples,
            contigs,
        })
    }
}

/// Reads the header of a `part`. Returns whether it has the newer version, and its `N` fields.
fn header<const N: usize>(
    file: &mut SdsReader<impl Read>,
    (tag, versions): (u64, [u64; 2]),
) -> Parsed<(bool, [u64; N])> {
    let (first, mut fields) = (file.word()?, [0; N]);
    if first & 0xffff_ffff != tag || !versions.contains(&(first >> 32)) {
        return Err(damaged("a part has an unknown tag or version"));
    }
    for field in &mut fields {
        *field = file.word()?;
    }
    Ok((first >> 32 > versions[0], fields))
}
