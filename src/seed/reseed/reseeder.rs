//! Choosing the method for each seed.

use super::candidates::{Candidate, CandidateFinder};
use super::general::Scans;
use super::single::Sweeps;
use crate::cpu;
use crate::index::repeats::Repeats;
use crate::seed::matches::{Match, Matches, Occurrences};
use crate::seed::strands::Query;

/// A seed's text starts to load this many seeds before its turn.
const AHEAD: usize = 6;

/// Reusable memory for reseeding.
#[derive(Default)]
pub struct Reseeder {
    finder: CandidateFinder,
    sweeps: Sweeps,
    scans: Scans,
    /// The work for each method.
    candidates: Vec<Candidate>,
    general: Vec<Match>,
}

impl Reseeder {
    /// Adds the reseeds of `matches`, which have been counted.
    pub fn reseed(&mut self, query: Query, matches: &mut Matches) {
        let is_usable = |marks: &Repeats| query.min_length >= marks.short_len;
        self.reseed_with(query, query.view.repeats.filter(is_usable), matches);
    }

    /// Without `marks`, every seed takes the general method.
    pub fn reseed_with(&mut self, query: Query, marks: Option<Repeats>, matches: &mut Matches) {
        let seeds = matches.list.len();
        self.candidates.clear();
        self.general.clear();
        cpu::run!(query.cpu, || self.divide(query, marks.as_ref(), matches));
        (self.sweeps).reseed(query, &self.candidates, matches, &mut self.general);
        self.scans.reseed(query, &self.general, matches);
        for found in &mut matches.list[seeds..] {
            found.reseed = true;
        }
    }

    /// Finds the candidates of the seeds with one site, and leaves the others to the general method.
    #[inline(always)]
    fn divide(&mut self, query: Query, marks: Option<&Repeats>, matches: &Matches) {
        let only_site = |seed: &Match| match seed.occurs {
            Occurrences::Site(site) => marks.map(|marks| (marks, site)),
            _ => None,
        };
        for (rank, seed) in matches.list.iter().enumerate() {
            if let Some(later) = matches.list.get(rank + AHEAD)
                && let Some((marks, site)) = only_site(later)
            {
                CandidateFinder::prefetch(query, marks, later, site);
            }
            if seed.count > matches.max_count {
                continue;
            }
            match only_site(seed) {
                Some((marks, site))
                    if self
                        .finder
                        .find(query, marks, (seed, site), &mut self.candidates) => {}
                _ => self.general.push(*seed),
            }
        }
    }
}
