//! The choices that loading offers.

use std::path::PathBuf;

use crate::io::Scratch;
use crate::progress::Progress;

pub struct LoadOptions<'a> {
    /// VCF or BCF files, whose variants are added to a FASTA.
    pub vcfs: &'a [PathBuf],
    /// Where the genotypes of the VCFs are kept.
    pub scratch: &'a Scratch,
    pub progress: Progress<'a>,
}
