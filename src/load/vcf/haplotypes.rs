//! Turns the carriers of each variant into the variants of each haplotype.

use rustc_hash::FxHashMap;

use super::collector::Allele;
use super::edit::Part;
use super::samples::SampleTable;
use super::walks::{Spelling, Variant, VcfWalks};
use crate::fault::Parsed;
use crate::graph::paths::{Label, Path, Paths};
use crate::io::spool::{Spool, Spooled};
use crate::memory::Grow;
use crate::position::Handle;

/// The variants of a haplotype that gather in memory before they are spooled.
const LIST: usize = if cfg!(test) { 2 } else { 256 };

/// One haplotype on one contig.
#[derive(Default)]
struct Carrier {
    /// The numbers of its variants, ascending: those in the spool, and the latest.
    lists: Vec<Spooled>,
    latest: Vec<u32>,
    /// The cut where the last one ends, and whether the insertions at that cut are passed.
    end: (u32, bool),
    /// Its bases less those of the contig.
    growth: i64,
}

/// Takes the contigs in order, and the variants of each in order.
pub struct Recorder<'a> {
    calls: &'a Spool,
    samples: &'a SampleTable,
    walks: VcfWalks,
    contigs: Vec<Path>,
    /// The haplotypes with a variant on the current contig.
    carriers: FxHashMap<u32, Carrier>,
    /// The haplotypes on earlier contigs.
    finished: Vec<(u32, Path, Spelling)>,
}

impl<'a> Recorder<'a> {
    /// `calls` has the alleles' carriers.
    pub fn new(calls: &'a Spool, samples: &'a SampleTable) -> Self {
        Self {
            calls,
            samples,
            walks: VcfWalks {
                spool: calls.sibling(),
                ..VcfWalks::default()
            },
            contigs: Vec::new(),
            carriers: FxHashMap::default(),
            finished: Vec::new(),
        }
    }

    /// Gives the next `variant` to the carriers of `alleles`, which all stand for it. Returns how
    /// many could not take it: of two that overlap, the first wins.
    pub fn record(&mut self, variant: &Variant, alleles: &[Allele]) -> Parsed<u64> {
        let (number, is_insertion) = (self.walks.variants.len() as u32, variant.range.is_empty());
        let (mut haplotypes, mut conflicts) = (Vec::new(), 0);
        for allele in alleles {
            self.calls
                .read(allele.carriers, |haplotype| haplotypes.push(haplotype))?;
        }
        let edit = &alleles[0].edit;
        let lengths = edit.parts().map(|part| match part {
            Part::Letters(&(_, len)) => i64::from(len),
            Part::Reference(range, _) => range.len() as i64,
        });
        let growth = lengths.sum::<i64>() - edit.range.len() as i64;
        for &haplotype in &haplotypes {
            let carrier = self.carriers.entry(haplotype).or_default();
            if carrier.end > (variant.range.start, !is_insertion) {
                conflicts += u64::from(carrier.latest.last() != Some(&number));
                continue;
            }
            if carrier.latest.len() == LIST {
                carrier
                    .lists
                    .try_push(self.walks.spool.push(carrier.latest.drain(..))?)?;
            }
            carrier.latest.try_push(number)?;
            carrier.end = (variant.range.end, is_insertion);
            carrier.growth += growth;
        }
        if !haplotypes.is_empty() {
            self.walks.variants.try_push(variant.clone())?;
        }
        Ok(conflicts)
    }

    /// Finishes the contig called `name`, whose `bases` are the pieces of `backbone`.
    pub fn end_contig(&mut self, name: String, bases: u64, backbone: Vec<Handle>) -> Parsed {
        let contig = self.contigs.len();
        for haplotype in self.samples.haplotypes(contig) {
            let Carrier {
                mut lists,
                latest,
                growth,
                ..
            } = self.carriers.remove(&haplotype).unwrap_or_default();
            if !latest.is_empty() {
                lists.try_push(self.walks.spool.push(latest)?)?;
                lists.shrink_to_fit();
            }
            let ((sample, number), len) = (
                self.samples.owner(haplotype),
                bases.saturating_add_signed(growth),
            );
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
        (paths.list, paths.walks) = (self.contigs, Box::new(self.walks));
        Ok(())
    }
}
