//! Gathers the edits of all records, and spools the haplotypes that carry each.

use std::fmt::Display;

use super::advance::Advance;
use super::agreement::{check_reference, no_contig_matches};
use super::alleles;
use super::call::{AlleleCall, Letters, normalized};
use super::callers::Callers;
use super::claim::Claim;
use super::edit::Edit;
use super::genotype::Genotype;
use super::record::{VcfRecord, are_bases, is_placeholder, is_variant};
use super::record_calls::{Fate, RecordCalls};
use super::samples::SampleTable;
use crate::fault::{Fault, Parsed, Warnings, refuse};
use crate::graph::limits::{MAX_ALLELES, MAX_NAME_LEN, max_alleles};
use crate::graph::uncertain::UncertainCalls;
use crate::graph::{Graph, GraphSize};
use crate::io::spool::{Spool, Spooled};
use crate::load::name_table::NameTable;
use crate::load::options::LoadOptions;
use crate::memory::Grow;

/// An allele of one record.
pub struct Allele {
    pub contig: u32,
    /// Its letters are a start and a length in [`Alleles::letters`].
    pub edit: Edit<(usize, u32)>,
    pub claim: Claim,
    /// Its place among the alleles of all files, as they were read.
    pub rank: u32,
    /// The haplotypes that have it, in [`Alleles::calls`].
    pub carriers: Spooled,
}

/// The missing calls of one record.
pub struct MissingCalls {
    pub contig: u32,
    /// The record's POS.
    pub position: u32,
    pub claim: Claim,
    /// Each is a [`MissingCall`](super::record_calls::MissingCall), in [`Alleles::calls`].
    pub calls: Spooled,
}

/// A file that has been read.
pub struct VcfFile {
    /// The rank after that of its last allele.
    pub end: u32,
    /// Sorted.
    pub samples: Vec<u32>,
}

/// How many alleles are counted after memory has run out. They take a few seconds to read.
const MAX_COUNTED_ALLELES: u64 = 1 << 23;

/// The alleles of all files, in their order.
#[derive(Default)]
pub struct Alleles {
    pub list: Vec<Allele>,
    pub letters: Vec<u8>,
    /// Lists of haplotypes.
    pub calls: Spool,
    pub samples: SampleTable,
    pub missing: Vec<MissingCalls>,
    pub files: Vec<VcfFile>,
    /// All but the missing calls, which an enclosing call may yet explain.
    pub uncertain: UncertainCalls,
}

impl Allele {
    /// Its record's POS, or where its change begins if that is sooner.
    pub fn position(&self) -> u32 {
        self.claim.position()
    }

    /// The edit, with its part of `letters`.
    pub fn spelled<'a>(&self, letters: &'a [u8]) -> Edit<&'a [u8]> {
        (self.edit).map(|&(start, len)| &letters[start..][..len as usize])
    }

    /// Equal for alleles that make the same edit, and ascending along the reference.
    pub fn key<'a>(&self, letters: &'a [u8]) -> impl Ord + use<'a> {
        let Edit { range, by } = self.spelled(letters);
        (self.contig, range.start, range.end, by)
    }
}

/// What is known of the current file.
#[derive(Default)]
struct FileState {
    /// The first contig that the FASTA lacks.
    foreign_contig: Option<Vec<u8>>,
    has_known_contig: bool,
    callers: Callers,
    advance: Advance,
    warnings: Warnings,
}

pub struct Collector<'a> {
    reference: &'a Graph,
    skip_wrong_ref: bool,
    contigs: NameTable,
    alleles: Alleles,
    file: FileState,
    /// Those of the current record, and where it lies if it has alleles on a known contig.
    calls: RecordCalls,
    place: Option<MissingCalls>,
    /// How many usable alleles the files have had so far.
    seen: u64,
    /// Why no more alleles are kept.
    shortage: Option<Fault>,
    /// Grows with each allele, whether or not it is kept.
    size: &'a mut GraphSize,
}

impl<'a> Collector<'a> {
    pub fn new(
        reference: &'a Graph,
        options: &LoadOptions,
        size: &'a mut GraphSize,
    ) -> Parsed<Self> {
        let mut contigs = NameTable::default();
        for contig in 0..reference.segment_count() {
            contigs.intern(reference.names.get(contig).as_bytes())?;
        }
        Ok(Self {
            reference,
            skip_wrong_ref: options.skip_wrong_ref,
            contigs,
            alleles: Alleles {
                calls: Spool::new(options.scratch),
                ..Alleles::default()
            },
            file: FileState::default(),
            calls: RecordCalls::default(),
            place: None,
            seen: 0,
            shortage: None,
            size,
        })
    }

    pub fn warn(&mut self, cause: &'static str, case: impl Display) {
        self.file.warnings.note(cause, case);
    }

    /// Those of the current file.
    pub fn callers(&mut self) -> &mut Callers {
        &mut self.file.callers
    }

    /// Names the genotype columns. A name is the same sample in every file.
    pub fn set_samples<'n>(&mut self, names: impl Iterator<Item = &'n [u8]>) -> Parsed {
        self.alleles
            .samples
            .set_columns(names, &mut self.file.warnings)
    }

    pub fn columns(&self) -> usize {
        self.alleles.samples.columns()
    }

    /// Adds the call `0|0` in one of the [`Self::columns`].
    #[inline]
    pub fn reference_call(&mut self, column: usize) {
        self.alleles.samples.note_call(column, 2);
    }

    /// Begins a record of `bytes`, and tells whether its genotypes are of any use.
    pub fn site(&mut self, site: &VcfRecord, bytes: usize) -> Parsed<bool> {
        self.spool_calls()?;
        if site.contig.len() > MAX_NAME_LEN {
            refuse!("the contig's name is longer than {MAX_NAME_LEN} bytes");
        }
        let seen = self.seen;
        self.add_alleles(site)?;
        if self.seen == seen {
            self.file.advance.note_unused(site, bytes)?;
        } else {
            self.file.advance.note_used();
        }
        if self.alleles.list.len() as u64
            > max_alleles(self.reference.bases.len()).min(u32::MAX.into())
        {
            refuse!(
                "there are too many alleles for a reference of this length; do records repeat?"
            );
        }
        let Some(contig) = self.contigs.get(site.contig).filter(|_| self.columns() > 0) else {
            return Ok(false);
        };
        self.alleles.samples.move_to(contig)?;
        Ok(self.shortage.is_none())
    }

    fn add_alleles(&mut self, site: &VcfRecord) -> Parsed {
        // Without a reference, alleles can only be counted.
        if self.reference.segment_count() == 0 {
            let mut variants = site.alleles().filter(|allele| is_variant(allele));
            return variants.try_for_each(|allele| self.count(allele.len()));
        }
        let Some(contig) = self.contigs.get(site.contig) else {
            self.file
                .foreign_contig
                .get_or_insert_with(|| site.contig.to_vec());
            self.warn("records on contigs that the FASTA lacks, skipped", site);
            return Ok(());
        };
        self.file.has_known_contig = true;
        if site.is_telomere(self.reference.segment_len(contig)) {
            self.warn("records at telomeres, skipped", site);
            return Ok(());
        }
        if !are_bases(site.reference) && !is_placeholder(site.reference) {
            return self.skip(
                site,
                "records whose REF is not a sequence of bases, skipped",
            );
        }
        if let Err(fault) = check_reference(self.reference, site, contig) {
            if !site.is_only_symbolic() || site.position > self.reference.segment_len(contig) {
                if !self.skip_wrong_ref {
                    return Err(fault);
                }
                return self.skip(site, "records whose REF disagrees with the FASTA, skipped");
            }
            let cause = "symbolic alleles whose padding base disagrees with the FASTA, used anyway";
            self.warn(cause, site);
        }

        let keeps_first = site.keeps_first_base();
        self.place = Some(MissingCalls {
            contig: contig as u32,
            position: site.position as u32,
            claim: Claim::of_record(site, keeps_first),
            calls: Spooled::default(),
        });
        for (index, allele) in site.alleles().enumerate() {
            if index == MAX_ALLELES {
                refuse!("the record has more than {MAX_ALLELES} alternate alleles");
            }
            let call = AlleleCall {
                record: site,
                index,
                reference: self.reference,
                contig,
                callers: self.file.callers,
            };
            let fate = match alleles::edit(&call, allele) {
                Ok(Some(edit)) => {
                    let claim = Claim::of(site, keeps_first, allele, &edit);
                    self.keep_or_count(contig, &edit, claim)?
                }
                Ok(None) => Fate::Idle,
                Err(cause) => {
                    self.warn(cause, site);
                    Fate::Skipped
                }
            };
            self.calls.push_allele(fate);
        }
        Ok(())
    }

    /// Skips all alleles of a record.
    fn skip(&mut self, site: &VcfRecord, cause: &'static str) -> Parsed {
        self.warn(cause, site);
        for allele in site.alleles().take(MAX_ALLELES) {
            let fate = if is_variant(allele) {
                Fate::Skipped
            } else {
                Fate::Idle
            };
            self.calls.push_allele(fate);
        }
        Ok(())
    }

    /// Once memory has run out, alleles are only counted, so that the error can say what all need.
    fn keep_or_count(&mut self, contig: usize, edit: &Edit<Letters>, claim: Claim) -> Parsed<Fate> {
        self.count(edit.letters().map_or(0, |letters| letters.len()))?;
        if self.shortage.is_none() {
            match self.keep(contig, edit, claim) {
                Err(fault) if fault.is_shortage() => self.shortage = Some(fault),
                kept => return kept.map(|()| Fate::Kept(self.alleles.list.len() - 1)),
            }
        }
        Ok(Fate::Skipped)
    }

    /// Takes an allele to add what a SNP does: three segments, four links, and its place in the paths.
    fn count(&mut self, letters: usize) -> Parsed {
        self.seen += 1;
        self.size.bases += letters as u64;
        self.size.segments += 3;
        self.size.links += 4;
        self.size.other_bytes += 28;
        if self.seen - self.alleles.list.len() as u64 > MAX_COUNTED_ALLELES {
            let too_many = || Fault::invalid("there are too many alleles to count");
            return Err(self.shortage.take().unwrap_or_else(too_many));
        }
        Ok(())
    }

    fn keep(&mut self, contig: usize, edit: &Edit<Letters>, claim: Claim) -> Parsed {
        let Alleles { list, letters, .. } = &mut self.alleles;
        let start = letters.len();
        if let Some(new) = edit.letters() {
            letters.make_room(new.len())?;
            letters.extend(new.iter().map(|&letter| normalized(letter)));
        }
        list.try_push(Allele {
            contig: contig as u32,
            edit: edit.map(|new| (start, new.len() as u32)),
            claim,
            rank: list.len() as u32,
            carriers: Spooled::default(),
        })
    }

    /// Adds the call in one of the [`Self::columns`] to the current record.
    pub fn call(&mut self, site: &VcfRecord, column: usize, genotype: &Genotype) -> Parsed {
        if self.calls.is_out_of_range(genotype) {
            self.warn(
                "genotypes with an allele that their record lacks, ignored",
                site,
            );
        }
        let samples = &mut self.alleles.samples;
        self.calls.add(samples, column, genotype, |kind| {
            self.alleles.uncertain.add(kind, 1);
            self.file.warnings.note(kind.cause(), site);
        })
    }

    /// The same for a call that cannot be read.
    pub fn malformed_call(&mut self, site: &VcfRecord, column: usize) -> Parsed {
        self.warn("malformed genotypes, ignored", site);
        self.calls.add_unknown(&self.alleles.samples, column)
    }

    /// Ends the current record.
    fn spool_calls(&mut self) -> Parsed {
        let (record, alleles) = (&mut self.calls, &mut self.alleles);
        for (&fate, carriers) in record.fates.iter().zip(&record.carriers) {
            if let (Fate::Kept(allele), [_, ..]) = (fate, &carriers[..]) {
                alleles.list[allele].carriers = alleles.calls.push(carriers.iter().copied())?;
            }
        }
        if let Some(place) = self.place.take().filter(|_| !record.missing.is_empty()) {
            let calls = alleles
                .calls
                .push(record.missing.iter().map(|call| call.0))?;
            alleles.missing.try_push(MissingCalls { calls, ..place })?;
        }
        record.clear();
        Ok(())
    }

    pub fn end_file(&mut self) -> Parsed<Warnings> {
        self.spool_calls()?;
        self.alleles.files.push(VcfFile {
            end: self.alleles.list.len() as u32,
            samples: self.alleles.samples.in_file(),
        });
        self.set_samples(std::iter::empty())?;
        let mut file = std::mem::take(&mut self.file);
        match file.foreign_contig {
            _ if file.has_known_contig => {}
            Some(contig) => return Err(no_contig_matches(self.reference, &contig)),
            None => (file.warnings).note("files without records", "it has only a header"),
        }
        Ok(file.warnings)
    }

    pub fn finish(mut self) -> Parsed<Alleles> {
        if let Some(fault) = self.shortage {
            return Err(fault);
        }
        self.alleles.list.shrink_to_fit();
        Ok(self.alleles)
    }
}
