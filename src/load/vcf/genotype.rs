//! A call, as VCF and BCF both give it.

use crate::graph::limits::MAX_PLOIDY;

/// One sample's call: for each haplotype, the allele's number if it is known.
pub struct Genotype {
    alleles: [Option<u64>; MAX_PLOIDY],
    ploidy: usize,
    phased: bool,
}

impl Genotype {
    pub fn new() -> Self {
        Self {
            alleles: [None; MAX_PLOIDY],
            ploidy: 0,
            phased: true,
        }
    }

    /// Adds a haplotype. Whether the first is `phased` does not matter.
    pub fn push(&mut self, allele: Option<u64>, phased: bool) {
        if self.ploidy < MAX_PLOIDY {
            self.phased &= phased || self.ploidy == 0;
            self.alleles[self.ploidy] = allele;
            self.ploidy += 1;
        }
    }

    pub fn alleles(&self) -> &[Option<u64>] {
        &self.alleles[..self.ploidy]
    }

    /// Whether it is unknown which haplotype has which allele.
    pub fn is_ambiguous(&self) -> bool {
        !self.phased
            && self
                .alleles()
                .iter()
                .any(|&allele| allele != self.alleles[0])
    }
}
