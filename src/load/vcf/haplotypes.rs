//! Turns the carriers of each variant into the variants of each haplotype.
//!
//! The alleles of a contig are taken in the order of their [claims](super::claim). A haplotype gets
//! each that it carries, unless the last that it got has spoken for those bases.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::claim::Claim;
use super::collector::{Allele, Alleles, MissingCalls};
use super::edit::EditPart;
use super::record_calls::MissingCall;
use super::walks::{Spelling, Variant, VcfWalks};
use crate::fault::{Parsed, Warnings};
use crate::graph::limits::MAX_PLOIDY;
use crate::graph::paths::{Label, Path, Paths};
use crate::graph::uncertain::{UncertainCalls, Uncertainty};
use crate::io::spool::Spooled;
use crate::memory::Grow;
use crate::position::Handle;

/// The variants of a haplotype that gather in memory before they are spooled.
const LIST: usize = 256;

/// One haplotype on one contig.
#[derive(Default)]
struct Haplotype {
    /// The numbers of its variants, along the contig: those in the spool, and the latest.
    lists: Vec<Spooled>,
    latest: Vec<u32>,
    /// The claim of the last one.
    claim: Claim,
    /// Its bases less those of the contig.
    growth: i64,
}

/// One contig, with what the records say of it.
pub struct ContigCalls<'a> {
    pub name: &'a str,
    /// Sorted by their edits.
    pub alleles: &'a [Allele],
    /// The distinct edits, and how many of the alleles make each.
    pub variants: &'a [Variant],
    pub multiplicities: &'a [u32],
    /// Sorted by their claims.
    pub missing: &'a [MissingCalls],
}

/// Takes the contigs in order.
pub struct Recorder<'a> {
    all: &'a Alleles,
    walks: VcfWalks,
    uncertain: UncertainCalls,
    contigs: Vec<Path>,
    /// The haplotypes with a variant on the current contig.
    current: FxHashMap<u32, Haplotype>,
    /// The haplotypes on earlier contigs.
    finished: Vec<(u32, Path, Spelling)>,
}

impl<'a> Recorder<'a> {
    pub fn new(all: &'a Alleles) -> Self {
        Self {
            all,
            walks: VcfWalks {
                spool: all.calls.sibling(),
                ..VcfWalks::default()
            },
            uncertain: all.uncertain,
            contigs: Vec::new(),
            current: FxHashMap::default(),
            finished: Vec::new(),
        }
    }

    /// Gives the haplotypes their variants on the next contig.
    pub fn record(&mut self, contig: &ContigCalls, warnings: &mut Warnings) -> Parsed {
        let (mut order, mut rest) = (Vec::new(), contig.alleles);
        for (variant, &count) in contig.variants.iter().zip(contig.multiplicities) {
            let equal;
            (equal, rest) = rest.split_at(count as usize);
            for _ in 0..self.disagreements(equal)? {
                let cause = "calls of one sample that differ between files, where the alternate \
                             allele wins";
                warnings.note(
                    cause,
                    format_args!("{}:{}", contig.name, equal[0].position()),
                );
            }
            let number = self.walks.variants.len() as u32;
            let before = order.len();
            for allele in equal.iter().filter(|allele| !allele.carriers.is_empty()) {
                order.try_push((allele, number))?;
            }
            if order.len() > before {
                self.walks.variants.try_push(variant.clone())?;
            }
        }
        order.sort_unstable_by_key(|(allele, _)| (allele.claim.key(), allele.rank));

        let mut missing = contig.missing.iter().peekable();
        for (allele, number) in order {
            while let Some(calls) = missing.next_if(|it| it.claim.key() < allele.claim.key()) {
                self.count_missing(calls, contig.name, warnings)?;
            }
            for _ in 0..self.give(allele, number)? {
                let cause = "calls that overlap an earlier one of their haplotype, left out of it";
                warnings.note(cause, format_args!("{}:{}", contig.name, allele.position()));
            }
        }
        missing.try_for_each(|calls| self.count_missing(calls, contig.name, warnings))
    }

    fn carriers(&self, allele: &Allele) -> Parsed<Vec<u32>> {
        let mut carriers = Vec::new();
        (self.all.calls).read(allele.carriers, |haplotype| carriers.push(haplotype))?;
        Ok(carriers)
    }

    /// Gives `allele`, which is the variant with this `number`, to its carriers. Returns how many
    /// could not take it, and have no call that explains why.
    fn give(&mut self, allele: &Allele, number: u32) -> Parsed<u64> {
        let lengths = allele.edit.parts().map(|part| match part {
            EditPart::Letters(&(_, len)) => i64::from(len),
            EditPart::Reference(range, _) => range.len() as i64,
        });
        let growth = lengths.sum::<i64>() - allele.edit.range.len() as i64;
        let (cuts, mut conflicts) = (&self.walks.variants[number as usize].range, 0);
        for carrier in self.carriers(allele)? {
            let haplotype = self.current.entry(carrier).or_default();
            if let Some(&last) = haplotype.latest.last() {
                // Claims that only touch may both insert there, and no walk takes both.
                let inserts_twice = self.walks.variants[last as usize].range == *cuts;
                if haplotype.claim.overlaps(allele.claim) || inserts_twice {
                    let is_explained = last == number || haplotype.claim.encloses(allele.claim);
                    conflicts += u64::from(!is_explained);
                    // The same edit in a longer record speaks for the further bases too.
                    if last == number {
                        haplotype.claim.end = haplotype.claim.end.max(allele.claim.end);
                    }
                    continue;
                }
            }
            if haplotype.latest.len() == LIST {
                let list = self.walks.spool.push(haplotype.latest.drain(..))?;
                haplotype.lists.try_push(list)?;
            }
            haplotype.latest.try_push(number)?;
            haplotype.claim = allele.claim;
            haplotype.growth += growth;
        }
        Ok(conflicts)
    }

    /// Counts those of a record's missing calls that no enclosing alternate call speaks for.
    fn count_missing(
        &mut self,
        missing: &MissingCalls,
        name: &str,
        warnings: &mut Warnings,
    ) -> Parsed {
        let is_spoken_for = |haplotype| {
            self.current
                .get(&haplotype)
                .is_some_and(|Haplotype { claim, .. }| {
                    *claim == missing.claim || claim.encloses(missing.claim)
                })
        };
        let count = |call| {
            let call = MissingCall(call);
            let kind = match self
                .all
                .samples
                .ploidy(missing.contig as usize, call.sample())
            {
                0 => Uncertainty::NoHaplotype,
                ploidy if call.haplotypes(ploidy).all(is_spoken_for) => return,
                _ => Uncertainty::Missing,
            };
            self.uncertain.add(kind, 1);
            warnings.note(kind.cause(), format_args!("{name}:{}", missing.position));
        };
        Ok(self.all.calls.read(missing.calls, count)?)
    }

    /// How many samples carry the edit of some `equal` alleles by one file, and otherwise by another.
    fn disagreements(&self, equal: &[Allele]) -> Parsed<usize> {
        let files = &self.all.files;
        let file_of = |allele: &Allele| files.partition_point(|file| file.end <= allele.rank);
        if equal
            .iter()
            .all(|allele| file_of(allele) == file_of(&equal[0]))
        {
            return Ok(0);
        }
        let mut by_file = BTreeMap::<usize, BTreeSet<u32>>::new();
        for allele in equal {
            let carriers = self.carriers(allele)?;
            by_file.entry(file_of(allele)).or_default().extend(carriers);
        }
        let all = BTreeSet::from_iter(by_file.values().flatten().copied());
        let mut samples = BTreeSet::new();
        for (&file, own) in &by_file {
            let lacking = all
                .difference(own)
                .map(|haplotype| haplotype / MAX_PLOIDY as u32);
            samples.extend(lacking.filter(|it| files[file].samples.binary_search(it).is_ok()));
        }
        Ok(samples.len())
    }

    /// Finishes the contig called `name`, whose `bases` are the pieces of `backbone`.
    pub fn end_contig(&mut self, name: String, bases: u64, backbone: Vec<Handle>) -> Parsed {
        let contig = self.contigs.len();
        for haplotype in self.all.samples.haplotypes(contig) {
            let own = self.current.remove(&haplotype).unwrap_or_default();
            let mut lists = own.lists;
            if !own.latest.is_empty() {
                lists.try_push(self.walks.spool.push(own.latest)?)?;
                lists.shrink_to_fit();
            }
            let (sample, number) = self.all.samples.owner(haplotype);
            let len = bases.saturating_add_signed(own.growth);
            let label = Label::Walk {
                sample: sample.into(),
                haplotype: number,
                contig: name.clone(),
                start: Some(0),
                end: Some(len),
            };
            if len > 0 {
                self.finished.try_push((
                    haplotype,
                    Path::admit(label, 0)?,
                    Spelling { contig, lists },
                ))?;
            }
        }
        self.contigs
            .try_push(Path::admit(Label::plain(name), contig)?)?;
        self.walks.paths.try_push(Spelling {
            contig,
            lists: Vec::new(),
        })?;
        self.walks.backbones.try_push(backbone)
    }

    /// Makes the contigs the listed paths of a graph, and the haplotypes its implied ones.
    pub fn finish(mut self, paths: &mut Paths) -> Parsed {
        self.finished
            .sort_unstable_by_key(|(haplotype, _, spelling)| (*haplotype, spelling.contig));
        for (_, path, spelling) in self.finished {
            let number = self.walks.paths.len();
            paths.implied.try_push(Path { number, ..path })?;
            self.walks.paths.try_push(spelling)?;
        }
        paths.uncertain = self.uncertain;
        (paths.list, paths.walks) = (self.contigs, Box::new(self.walks));
        Ok(())
    }
}
