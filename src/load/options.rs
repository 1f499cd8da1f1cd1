//! The choices that loading offers.

use std::path::PathBuf;

use crate::io::Scratch;
use crate::progress::Progress;

pub struct LoadOptions<'a> {
    /// VCF or BCF files, whose variants are added to a FASTA.
    pub vcfs: &'a [PathBuf],
    /// Whether a VCF record whose REF disagrees with the FASTA is skipped, and not an error.
    pub skip_wrong_ref: bool,
    /// Whether a GBZ's nodes are the segments, even if it can translate them.
    pub node_ids: bool,
    /// Where the genotypes of the VCFs are kept.
    pub scratch: &'a Scratch,
    pub progress: Progress<'a>,
}
