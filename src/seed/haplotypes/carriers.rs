//! From stretches to the haplotypes that have them.

use std::ops::Range;

use super::counting::StretchTable;
use crate::cpu::{self, Cpu};
use crate::graph::gbwt::{Gbwt, Visits};
use crate::seed::limits::dedup_from;
use crate::store::haplotypes::Haplotypes;
use crate::store::owners::OwnerFinder;

/// Lists carriers. Each thread keeps one, for its memory.
pub struct CarrierFinder<'a> {
    gbwt: Gbwt<'a>,
    owners: OwnerFinder<'a>,
    visits: Vec<Visits>,
    /// A flag for each haplotype. All are clear between calls.
    seen: Vec<bool>,
}

impl<'a> CarrierFinder<'a> {
    pub fn new(haplotypes: &'a Haplotypes<'a>) -> Self {
        Self {
            gbwt: haplotypes.gbwt,
            owners: OwnerFinder::new(haplotypes),
            visits: Vec::new(),
            seen: vec![false; haplotypes.facts.haplotypes as usize],
        }
    }

    /// Appends to `list` the carriers of the stretches from some `starts` of `table`, in order.
    pub fn list(&mut self, table: &StretchTable, starts: Range<usize>, list: &mut Vec<u32>) {
        let (first, haplotypes) = (list.len(), self.seen.len());
        for start in &table.starts[starts] {
            for route in &table.routes[start.routes.clone()] {
                // The same stretches end at the other end if they are read backwards. Going to the
                // nearer sample halves the steps.
                let steps = &table.steps[route.steps.clone()];
                if self.owners.is_nearer_backwards(steps) {
                    let backwards = steps.iter().rev().map(|step| step.flip());
                    self.gbwt.find(backwards, &mut self.visits);
                } else {
                    self.visits.push(route.visits);
                }
            }
            cpu::run!(Cpu::best(), || self
                .owners
                .find(self.visits.drain(..), list));
            if list.len() - first >= 2 * haplotypes {
                self.sort_distinct(list, first);
                if list.len() - first == haplotypes {
                    break;
                }
            }
        }
        self.sort_distinct(list, first);
    }

    /// Appends to `list` each haplotype that it has from `first` on, once and in order.
    pub fn unite(&mut self, list: &mut Vec<u32>, first: usize) {
        let end = list.len();
        list.extend_from_within(first..);
        self.sort_distinct(list, end);
    }

    /// Sorts the haplotypes that `list` has from `first` on, and leaves each once.
    fn sort_distinct(&mut self, list: &mut Vec<u32>, first: usize) {
        if list.len() - first < self.seen.len() / 16 {
            return dedup_from(list, first);
        }
        (list[first..].iter()).for_each(|&haplotype| self.seen[haplotype as usize] = true);
        list.resize(first + self.seen.len(), 0);
        let (found, mut len) = (&mut list[first..], 0);
        for (flags, first) in self.seen.chunks(8).zip((0..).step_by(8)) {
            if *flags == [true; 8] {
                // Most haplotypes carry most seeds.
                found[len..][..8]
                    .copy_from_slice(&std::array::from_fn::<_, 8, _>(|i| first + i as u32));
                len += 8;
                continue;
            }
            for (haplotype, &seen) in (first..).zip(flags) {
                found[len] = haplotype;
                len += usize::from(seen);
            }
        }
        self.seen.fill(false);
        list.truncate(first + len);
    }
}
