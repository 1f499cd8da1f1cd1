//! A line for each place where the reference spells a seed.

use super::fields::{push_column, push_exact_match};
use super::support::SupportFields;
use crate::reads::Batch;
use crate::seed::{Seed, Seeds};
use crate::store::reference::{Interval, Reference};

pub struct Paf<'a> {
    reference: &'a Reference<'a>,
    /// The positions from which the reference does not spell their seed.
    pub left_out: u64,
}

impl<'a> Paf<'a> {
    pub fn new(reference: &'a Reference) -> Self {
        Self {
            reference,
            left_out: 0,
        }
    }

    #[inline(never)]
    pub fn write(
        &mut self,
        support: &SupportFields,
        batch: &Batch,
        seeds: &Seeds,
        out: &mut Vec<u8>,
    ) {
        for (rank, seed) in seeds.iter().enumerate() {
            let letters = &batch.sequence(seed.read)[seed.start..seed.end];
            for hit in seeds.hits(rank) {
                let before = out.len();
                let visits = self.reference.visits(hit.position);
                for interval in visits.filter_map(|visit| visit.spells(letters)) {
                    self.push_fields(out, batch, &seed, interval);
                    support.push_tags(out, hit.support);
                    out.push(b'\n');
                }
                self.left_out += u64::from(out.len() == before);
            }
        }
    }

    fn push_fields(&self, out: &mut Vec<u8>, batch: &Batch, seed: &Seed, interval: Interval) {
        let contig = self.reference.contig(interval.contig);
        out.extend_from_slice(batch.name(seed.read));
        for column in [batch.sequence(seed.read).len(), seed.start, seed.end] {
            push_column(out, column as u64);
        }
        out.extend_from_slice(if interval.reverse { b"\t-\t" } else { b"\t+\t" });
        out.extend_from_slice(contig.name);
        for column in [contig.length, interval.start, interval.end] {
            push_column(out, column);
        }
        push_exact_match(out, interval.end - interval.start, seed.count, seed.reseed);
    }
}
