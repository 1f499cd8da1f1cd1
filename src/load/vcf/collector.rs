//! Gathers the edits of all records, and spills the haplotypes that carry each.

use std::fmt::Display;

use super::advance::Advance;
use super::agreement::{check_reference, no_contig_matches};
use super::edit::{Edit, Locus, Replacement, Site, are_bases, is_variant, normalized};
use super::genotype::Genotype;
use super::spill;
use crate::graph::Graph;
use crate::graph::limits::{MAX_ALLELES, MAX_NAME_LEN, MAX_PLOIDY, MAX_SAMPLES, max_alleles};
use crate::graph::paths::{MAX_DELTA_BYTES, push_delta};
use crate::io::Scratch;
use crate::io::budget::Budget;
use crate::io::fault::{Fault, Warnings, refuse};
use crate::load::name_table::NameTable;

/// An allele of one record.
pub struct Allele {
    pub contig: u32,
    /// Its letters are a start and a length in [`Alleles::letters`].
    pub edit: Edit<(usize, u32)>,
    /// The offset of its carriers in the spill, or [`NO_CARRIERS`].
    pub carriers: u64,
}

pub const NO_CARRIERS: u64 = u64::MAX;

/// How many alleles are counted after memory has run out. They take a few seconds to read.
const MAX_COUNTED_ALLELES: u64 = 1 << 23;

/// The alleles of all files, in their order.
pub struct Alleles {
    pub list: Vec<Allele>,
    pub letters: Vec<u8>,
    /// Blocks of delta-coded haplotypes. Each sample has [`MAX_PLOIDY`] consecutive ones.
    pub spill: spill::Writer,
    pub haplotypes: usize,
}

impl Allele {
    /// The edit, with its part of `letters`.
    pub fn spelled<'a>(&self, letters: &'a [u8]) -> Edit<&'a [u8]> {
        let by = self
            .edit
            .by
            .map(|(start, len)| &letters[start..][..len as usize]);
        Edit {
            range: self.edit.range.clone(),
            by,
        }
    }

    /// Equal for alleles that make the same edit, and ascending along the reference.
    pub fn key<'a>(&self, letters: &'a [u8]) -> impl Ord + use<'a> {
        let Edit { range, by } = self.spelled(letters);
        (self.contig, range.start, range.end, by)
    }
}

/// An alternate allele of the current record.
#[derive(Default)]
struct Slot {
    /// Its index in [`Alleles::list`], if it is used.
    allele: Option<usize>,
    carriers: Vec<u8>,
    last_carrier: u32,
}

/// What is known of the current file.
#[derive(Default)]
struct FileState {
    /// The sample of each genotype column.
    columns: Vec<u32>,
    /// The first contig that the FASTA lacks.
    foreign_contig: Option<Vec<u8>>,
    has_known_contig: bool,
    advance: Advance,
    warnings: Warnings,
}

pub struct Collector<'a> {
    reference: &'a Graph,
    contigs: NameTable,
    samples: NameTable,
    alleles: Alleles,
    file: FileState,
    /// The first `alternates` are in use. The rest keep their buffers for later.
    slots: Vec<Slot>,
    alternates: usize,
    seen: u64,
    /// Why no more alleles are kept.
    shortage: Option<Fault>,
    scratch: &'a Scratch,
    pub budget: &'a Budget,
}

impl<'a> Collector<'a> {
    pub fn new(
        reference: &'a Graph,
        scratch: &'a Scratch,
        budget: &'a Budget,
    ) -> Result<Self, Fault> {
        let mut contigs = NameTable::default();
        for contig in 0..reference.segment_count() {
            contigs.intern(reference.names.get(contig).as_bytes(), budget)?;
        }
        let spill = spill::Writer::new(scratch.file()?);
        Ok(Self {
            reference,
            contigs,
            samples: NameTable::default(),
            alleles: Alleles {
                list: Vec::new(),
                letters: Vec::new(),
                spill,
                haplotypes: 0,
            },
            file: FileState::default(),
            slots: Vec::new(),
            alternates: 0,
            seen: 0,
            shortage: None,
            scratch,
            budget,
        })
    }

    pub fn warn(&mut self, cause: &'static str, case: impl Display) {
        self.file.warnings.note(cause, case);
    }

    /// Names the genotype columns. A name is the same sample in every file.
    pub fn set_samples<'n>(&mut self, names: impl Iterator<Item = &'n [u8]>) -> Result<(), Fault> {
        self.file.columns.clear();
        for name in names {
            let sample = self.samples.intern(name, self.budget)?;
            if sample.max(self.file.columns.len()) >= MAX_SAMPLES {
                refuse!("there are more than {MAX_SAMPLES} samples");
            }
            self.budget.push(&mut self.file.columns, sample as u32)?;
        }
        Ok(())
    }

    pub fn columns(&self) -> usize {
        self.file.columns.len()
    }

    /// Begins a record of `bytes`, and tells whether its genotypes are of any use.
    pub fn site(&mut self, site: &Site, bytes: usize) -> Result<bool, Fault> {
        self.spill_carriers()?;
        if site.contig.len() > MAX_NAME_LEN {
            refuse!("the contig's name is longer than {MAX_NAME_LEN} bytes");
        }
        let (seen, kept) = (self.seen, self.alleles.list.len());
        self.add_alleles(site)?;
        if self.seen == seen {
            self.file.advance.note_unused(site, bytes, self.budget)?;
        } else {
            self.file.advance.note_used();
        }
        if self.alleles.list.len() as u64 > max_alleles(self.reference.bases.len()) {
            refuse!(
                "there are too many alleles for a reference of this length; do records repeat?"
            );
        }
        Ok(self.alleles.list.len() > kept && self.columns() > 0)
    }

    fn add_alleles(&mut self, site: &Site) -> Result<(), Fault> {
        if self.reference.segment_count() == 0 {
            return self.count_alleles(site);
        }
        let Some(contig) = self.contigs.get(site.contig) else {
            self.file
                .foreign_contig
                .get_or_insert_with(|| site.contig.to_vec());
            self.warn(
                "records on contigs that the FASTA lacks, skipped",
                Locus(site),
            );
            return Ok(());
        };
        self.file.has_known_contig = true;
        if site.is_telomere(self.reference.segment_len(contig)) {
            self.warn("records at telomeres, skipped", Locus(site));
            return Ok(());
        }
        if !are_bases(site.reference) {
            self.warn(
                "records whose REF is not a sequence of bases, skipped",
                Locus(site),
            );
            return Ok(());
        }
        if let Err(fault) = check_reference(self.reference, site, contig) {
            if !site.is_only_symbolic() || site.position > self.reference.segment_len(contig) {
                return Err(fault);
            }
            let cause = "symbolic alleles whose padding base disagrees with the FASTA, used anyway";
            self.warn(cause, Locus(site));
        }

        for (index, allele) in site.alleles().enumerate() {
            if index == MAX_ALLELES {
                refuse!("the record has more than {MAX_ALLELES} alternate alleles");
            }
            let edit = site.edit(index, allele, self.reference.segment_len(contig));
            let edit = edit.unwrap_or_else(|cause| {
                self.warn(cause, Locus(site));
                None
            });
            if index == self.slots.len() {
                self.slots.push(Slot::default());
            }
            self.slots[index].allele = match edit {
                Some(edit) => self.keep_or_count(contig, edit)?,
                None => None,
            };
            self.alternates = index + 1;
        }
        Ok(())
    }

    /// Without a reference, alleles can only be counted.
    fn count_alleles(&mut self, site: &Site) -> Result<(), Fault> {
        self.seen += site.alleles().filter(|allele| is_variant(allele)).count() as u64;
        if self.seen > MAX_COUNTED_ALLELES {
            refuse!("there are too many alleles to count");
        }
        Ok(())
    }

    /// Once memory has run out, alleles are only counted, so that the error can say what all need.
    fn keep_or_count(&mut self, contig: usize, edit: Edit<&[u8]>) -> Result<Option<usize>, Fault> {
        self.seen += 1;
        if self.shortage.is_none() {
            match self.keep(contig, edit) {
                Ok(index) => return Ok(Some(index)),
                Err(fault) => self.shortage = Some(fault),
            }
        }
        let left_out = self.seen - self.alleles.list.len() as u64;
        self.shortage
            .take_if(|_| left_out > MAX_COUNTED_ALLELES)
            .map_or(Ok(None), Err)
    }

    /// How many usable alleles the files have had so far.
    pub fn seen(&self) -> u64 {
        self.seen
    }

    fn keep(&mut self, contig: usize, edit: Edit<&[u8]>) -> Result<usize, Fault> {
        let Alleles { list, letters, .. } = &mut self.alleles;
        let start = letters.len();
        if let Replacement::Letters(new) = edit.by {
            self.budget.reserve(letters, new.len())?;
            letters.extend(new.iter().map(|&letter| normalized(letter)));
        }
        let edit = Edit {
            range: edit.range,
            by: edit.by.map(|new| (start, new.len() as u32)),
        };
        self.budget.push(
            list,
            Allele {
                contig: contig as u32,
                edit,
                carriers: NO_CARRIERS,
            },
        )?;
        Ok(list.len() - 1)
    }

    /// Adds the call in one of the [`Self::columns`] to the current record.
    pub fn call(&mut self, site: &Site, column: usize, genotype: &Genotype) -> Result<(), Fault> {
        let alleles = genotype.alleles();
        if alleles.iter().all(|&allele| allele.unwrap_or(0) == 0) {
            return Ok(());
        }
        if alleles
            .iter()
            .any(|&allele| allele > Some(self.alternates as u64))
        {
            self.warn(
                "genotypes with an allele that their record lacks, ignored",
                Locus(site),
            );
            return Ok(());
        }
        if genotype.is_ambiguous() {
            self.warn(
                "unphased heterozygous genotypes, left out of the haplotypes",
                Locus(site),
            );
            return Ok(());
        }
        let first = self.file.columns[column] * MAX_PLOIDY as u32;
        for (haplotype, &allele) in (first..).zip(alleles) {
            if let Some(number @ 1..) = allele {
                let slot = &mut self.slots[number as usize - 1];
                self.budget.reserve(&mut slot.carriers, MAX_DELTA_BYTES)?;
                push_delta(&mut slot.carriers, slot.last_carrier, haplotype);
                slot.last_carrier = haplotype;
            }
        }
        Ok(())
    }

    fn spill_carriers(&mut self) -> Result<(), Fault> {
        for slot in &mut self.slots[..std::mem::take(&mut self.alternates)] {
            if let Some(allele) = slot.allele.filter(|_| !slot.carriers.is_empty()) {
                let offset = self.alleles.spill.push(&slot.carriers);
                self.alleles.list[allele].carriers = offset.map_err(|e| self.scratch.error(e))?;
            }
            slot.carriers.clear();
            slot.last_carrier = 0;
        }
        Ok(())
    }

    pub fn end_file(&mut self) -> Result<Warnings, Fault> {
        self.spill_carriers()?;
        let FileState {
            columns,
            foreign_contig,
            has_known_contig,
            advance,
            mut warnings,
        } = std::mem::take(&mut self.file);
        self.budget.free(columns);
        advance.free(self.budget);
        match foreign_contig {
            _ if has_known_contig => {}
            Some(contig) => return Err(no_contig_matches(self.reference, &self.contigs, &contig)),
            None => warnings.note("files without records", "it has only a header"),
        }
        Ok(warnings)
    }

    pub fn finish(mut self) -> Result<Alleles, Fault> {
        if let Some(fault) = self.shortage {
            return Err(fault);
        }
        self.alleles.haplotypes = self.samples.len() * MAX_PLOIDY;
        self.contigs.free(self.budget);
        self.samples.free(self.budget);
        self.slots
            .into_iter()
            .for_each(|slot| self.budget.free(slot.carriers));
        self.budget.shrink(&mut self.alleles.list);
        Ok(self.alleles)
    }
}
