//! Sizes past which a read file is refused. They end an input that expands for ever.

/// Bases in a read: twice the longest human chromosome.
pub const MAX_READ_LENGTH: usize = 500_000_000;
/// Bytes in a read's name.
pub const MAX_NAME_LENGTH: usize = 4096;
/// Bytes in a `>`, `@` or `+` line. Basecallers put megabytes of methylation tags there.
pub const MAX_HEADER_LINE: usize = 16 << 20;
/// Bytes of white space, comments and header lines in and before a FASTA or FASTQ record. One more
/// is allowed for every two bases.
pub const MAX_FILLER: usize = 2 * MAX_HEADER_LINE + (1 << 20);
/// Bytes in a SAM line or a BAM record: the longest read, its qualities, and room for tags.
pub const MAX_ALIGNMENT_SIZE: usize = 1280 << 20;
/// Bytes in the header of a SAM or BAM file.
pub const MAX_HEADER_SIZE: usize = 1 << 30;
/// Lines in the header of a SAM file, and reference sequences in that of a BAM file.
pub const MAX_HEADER_ENTRIES: usize = 1 << 24;
