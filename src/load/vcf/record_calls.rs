//! Sorts the calls of one record: into the carriers of each allele, and those that are not known.

use super::genotype::Genotype;
use super::samples::SampleTable;
use crate::fault::Parsed;
use crate::graph::limits::{MAX_PLOIDY, MAX_SAMPLES};
use crate::graph::uncertain::Uncertainty;
use crate::memory::Grow;

/// What became of an alternate allele.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// It has this index among the alleles of all files.
    Kept(usize),
    /// It cannot be built.
    Skipped,
    /// It changes nothing, as `*` does.
    Idle,
}

/// A sample, and a bit for each of its haplotypes whose allele is missing.
#[derive(Clone, Copy)]
pub struct MissingCall(pub u32);

const _: () = assert!(MAX_SAMPLES << MAX_PLOIDY <= 1 << 32 && MAX_PLOIDY == 8);

impl MissingCall {
    const WHOLLY: u8 = u8::MAX;

    fn new(sample: u32, haplotypes: u8) -> Self {
        Self(sample << MAX_PLOIDY | u32::from(haplotypes))
    }

    pub fn sample(self) -> u32 {
        self.0 >> MAX_PLOIDY
    }

    /// The haplotypes that it leaves open, if the sample has `ploidy`.
    pub fn haplotypes(self, ploidy: u8) -> impl Iterator<Item = u32> {
        let ranks = (0..u32::from(ploidy)).filter(move |rank| self.0 >> rank & 1 == 1);
        ranks.map(move |rank| self.sample() * MAX_PLOIDY as u32 + rank)
    }
}

/// The calls of the current record.
#[derive(Default)]
pub struct RecordCalls {
    /// One for each alternate allele.
    pub fates: Vec<Fate>,
    /// The haplotypes with each alternate allele. Further lists keep their memory for later.
    pub carriers: Vec<Vec<u32>>,
    pub missing: Vec<MissingCall>,
    /// Whether any allele is kept or skipped. If not, the calls only tell ploidy.
    has_variant: bool,
}

impl RecordCalls {
    pub fn clear(&mut self) {
        let used = &mut self.carriers[..self.fates.len()];
        used.iter_mut().for_each(Vec::clear);
        self.fates.clear();
        self.missing.clear();
        self.has_variant = false;
    }

    pub fn push_allele(&mut self, fate: Fate) {
        if self.fates.len() == self.carriers.len() {
            self.carriers.push(Vec::new());
        }
        self.fates.push(fate);
        self.has_variant |= fate != Fate::Idle;
    }

    /// Whether `genotype` names an allele that the record lacks.
    pub fn is_out_of_range(&self, genotype: &Genotype) -> bool {
        let last = Some(self.fates.len() as u64);
        self.has_variant && genotype.alleles().iter().any(|&allele| allele > last)
    }

    /// Adds a call that tells nothing of the sample in `column`.
    pub fn add_unknown(&mut self, samples: &SampleTable, column: usize) -> Parsed {
        self.add_missing(samples.sample(column), MissingCall::WHOLLY)
    }

    fn add_missing(&mut self, sample: u32, haplotypes: u8) -> Parsed {
        if self.has_variant && haplotypes != 0 {
            self.missing
                .try_push(MissingCall::new(sample, haplotypes))?;
        }
        Ok(())
    }

    /// Adds the call in `column`, and tells `note` of each way in which it is uncertain. Whether a
    /// missing allele is uncertain depends on the other records, so that waits for them.
    #[inline]
    pub fn add(
        &mut self,
        samples: &mut SampleTable,
        column: usize,
        genotype: &Genotype,
        mut note: impl FnMut(Uncertainty),
    ) -> Parsed {
        let (alleles, sample) = (genotype.alleles(), samples.sample(column));
        if alleles.iter().all(Option::is_none) {
            return self.add_unknown(samples, column);
        }
        samples.note_call(column, alleles.len());
        if !self.has_variant || alleles.iter().all(|&allele| allele == Some(0)) {
            return Ok(());
        }
        if self.is_out_of_range(genotype) {
            return self.add_unknown(samples, column);
        }
        let has_alternate = alleles.iter().any(|&allele| allele > Some(0));
        if has_alternate && genotype.is_heterozygous() {
            if !genotype.is_unphased {
                if samples.begins_phase_set(column, genotype.phase_set)? {
                    note(Uncertainty::PhaseSet);
                }
            } else if alleles.contains(&Some(0)) {
                note(Uncertainty::Unphased);
                return Ok(());
            } else {
                note(Uncertainty::UnphasedAlternates);
            }
        }
        let (mut missing, mut has_skipped) = (0, false);
        for (&allele, rank) in alleles.iter().zip(0..) {
            let Some(number) = allele else {
                missing |= 1 << rank;
                continue;
            };
            if let Some(index) = (number as usize).checked_sub(1) {
                has_skipped |= self.fates[index] == Fate::Skipped;
                self.carriers[index].try_push(sample * MAX_PLOIDY as u32 + rank)?;
            }
        }
        if has_skipped {
            note(Uncertainty::Skipped);
        }
        self.add_missing(sample, missing)
    }
}
