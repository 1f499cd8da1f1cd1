//! How large an input may be. `docs/graphs.md` lists the same figures.

/// Segments in a graph. A handle has 31 bits for the segment.
pub const MAX_SEGMENTS: usize = (1 << 31) - 1;

/// Links in a graph, repeats included.
pub const MAX_LINKS: usize = u32::MAX as usize;

/// Bases in all segments together.
pub const MAX_BASES: u64 = 1 << 38;

/// Bases in one segment or FASTA record.
pub const MAX_SEGMENT_LEN: u64 = 1 << 31;

/// Steps in one path.
pub const MAX_PATH_STEPS: u64 = 1 << 28;

/// Where in its contig a path or an rGFA segment may claim to lie.
pub const MAX_OFFSET: u64 = 1 << 60;

/// Bytes in a name, or in any other field that is not a sequence, a path or a tag.
pub const MAX_NAME_LEN: usize = 1 << 16;

/// Bytes in a row that add nothing to the graph: comments, tags, descriptions, unknown lines.
pub const MAX_IDLE_BYTES: u64 = 1 << 31;

/// Lines in a row that add nothing to the graph.
pub const MAX_IDLE_LINES: u64 = 1 << 24;

/// VCF records in a row that add nothing to the graph and get no further along their contigs.
pub const MAX_IDLE_RECORDS: u64 = 1 << 22;

/// L lines, repeats included, in a GFA that has mentioned this many segments so far.
pub fn max_link_lines(segments: usize) -> usize {
    (1 << 23) + 256 * segments
}

/// Usable alleles in all VCFs together, repeats included, for a reference of this many bases.
pub fn max_alleles(bases: u64) -> u64 {
    (1 << 22) + 64 * bases
}

/// Bytes in a VCF line, a BCF record or a BCF header.
pub const MAX_VCF_RECORD_LEN: usize = 1 << 28;

/// Samples in all VCFs together.
pub const MAX_SAMPLES: usize = 1 << 24;

/// Haplotypes of one sample. Further ones are ignored.
pub const MAX_PLOIDY: usize = 8;

/// Alternate alleles in a record, as in BCF.
pub const MAX_ALLELES: usize = u16::MAX as usize;

/// Steps in all reference paths together.
pub const MAX_REFERENCE_STEPS: usize = u32::MAX as usize;
