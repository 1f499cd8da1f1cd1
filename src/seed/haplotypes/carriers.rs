//! From stretches to the haplotypes that have them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::census::Census;
use crate::bits;
use crate::store::haplotypes::Haplotypes;
use crate::store::owners::OwnerFinder;

/// Some of the haplotypes. Taking them out in order costs no more than sorting them.
struct HaplotypeSet {
    marks: Vec<u64>,
    members: Vec<u32>,
}

impl HaplotypeSet {
    #[inline(always)]
    fn insert(&mut self, haplotype: u32) {
        if !bits::get(&self.marks, haplotype.into()) {
            bits::set(&mut self.marks, haplotype.into(), true);
            self.members.push(haplotype);
        }
    }

    /// Moves the members to the end of `list`, in order.
    fn drain_into(&mut self, list: &mut Vec<u32>) {
        if self.marks.len() <= 4 * self.members.len() {
            list.reserve(self.members.len());
            for (word, first) in self.marks.iter_mut().zip((0..).step_by(64)) {
                for bit in bits::ones(std::mem::take(word)) {
                    list.push(first + bit as u32);
                }
            }
        } else {
            self.members.sort_unstable();
            for &haplotype in &self.members {
                bits::set(&mut self.marks, haplotype.into(), false);
                list.push(haplotype);
            }
        }
        self.members.clear();
    }
}

/// Lists carriers. Each thread keeps one, for its memory.
pub struct CarrierFinder<'a> {
    owners: OwnerFinder<'a>,
    haplotypes: usize,
    found: HaplotypeSet,
    /// The carriers of those origins of the census that recur.
    repeated: FxHashMap<Range<usize>, Vec<u32>>,
}

impl<'a> CarrierFinder<'a> {
    pub fn new(haplotypes: &'a Haplotypes<'a>) -> Self {
        Self {
            owners: OwnerFinder::new(haplotypes),
            haplotypes: haplotypes.facts.haplotypes as usize,
            found: HaplotypeSet {
                marks: bits::zeros(haplotypes.facts.haplotypes),
                members: Vec::new(),
            },
            repeated: FxHashMap::default(),
        }
    }

    /// Forgets the census, which has been cleared.
    pub fn clear(&mut self) {
        self.repeated = FxHashMap::default();
    }

    /// Appends to `list` the carriers of the stretches from some `origins` of the census.
    /// If those `recur`, as in a tandem repeat, the answer is kept.
    pub fn list(
        &mut self,
        census: &Census,
        origins: Range<usize>,
        recur: bool,
        list: &mut Vec<u32>,
    ) {
        if recur && let Some(carriers) = self.repeated.get(&origins) {
            return list.extend(carriers);
        }
        for origin in &census.origins[origins.clone()] {
            if self.found.members.len() == self.haplotypes {
                break;
            }
            let fronts = census.fronts[origin.fronts.clone()].iter();
            let found = |haplotype| self.found.insert(haplotype as u32);
            self.owners.find(fronts.map(|front| front.visits), found);
        }
        let first = list.len();
        self.found.drain_into(list);
        if recur {
            self.repeated.insert(origins, list[first..].to_vec());
        }
    }

    /// Appends to `list` each haplotype that it has from `first` on, once.
    pub fn unite(&mut self, list: &mut Vec<u32>, first: usize) {
        for &haplotype in &list[first..] {
            self.found.insert(haplotype);
        }
        self.found.drain_into(list);
    }
}
