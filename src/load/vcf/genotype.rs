//! A call, as VCF and BCF both give it.

use crate::graph::limits::MAX_PLOIDY;

/// One sample's call: for each haplotype, the allele's number if it is known.
#[derive(Default)]
pub struct Genotype {
    alleles: [Option<u64>; MAX_PLOIDY],
    ploidy: usize,
    pub is_unphased: bool,
    /// A hash of its `PS`, or 0 if it has none.
    pub phase_set: u32,
}

impl Genotype {
    /// Adds a haplotype. Whether the first is `phased` does not matter.
    pub fn push(&mut self, allele: Option<u64>, phased: bool) {
        if self.ploidy < MAX_PLOIDY {
            self.is_unphased |= !phased && self.ploidy > 0;
            self.alleles[self.ploidy] = allele;
            self.ploidy += 1;
        }
    }

    pub fn alleles(&self) -> &[Option<u64>] {
        &self.alleles[..self.ploidy]
    }

    pub fn is_heterozygous(&self) -> bool {
        let first = self.alleles[0];
        self.alleles().iter().any(|&allele| allele != first)
    }

    /// Names its phase set, as VCF text does.
    pub fn set_phase_set(&mut self, name: &[u8]) {
        if !matches!(name, b"" | b".") {
            self.phase_set = (xxhash_rust::xxh3::xxh3_64(name) as u32).max(1);
        }
    }
}
