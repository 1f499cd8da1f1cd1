//! Choosing the method for each seed.

use super::general::Scans;
use super::parts::{Part, PartFinder};
use super::unique::Sweeps;
use crate::cpu;
use crate::index::repeats::Repeats;
use crate::seed::matches::{Match, Matches};
use crate::seed::strands::Query;

/// A seed's text starts to load this many seeds before its turn.
const AHEAD: usize = 6;

/// Reusable memory for reseeding.
#[derive(Default)]
pub struct Reseeder {
    finder: PartFinder,
    sweeps: Sweeps,
    scans: Scans,
    /// The work for each method.
    parts: Vec<Part>,
    general: Vec<Match>,
}

impl Reseeder {
    /// Adds the reseeds of `matches`, which have been counted; if `plain`, by the general method.
    pub fn reseed(&mut self, query: Query, plain: bool, matches: &mut Matches) {
        let seeds = matches.list.len();
        self.parts.clear();
        self.general.clear();
        match query.view.repeats {
            Some(marks) if !plain && query.min_length >= marks.short_len => {
                self.divide(query, &marks, matches);
            }
            _ => self.general.extend(&matches.list),
        }
        (self.sweeps).reseed(query, &self.parts, matches, &mut self.general);

        self.scans.reseed(query, &self.general, matches);
        for found in &mut matches.list[seeds..] {
            found.reseed = true;
        }
    }

    /// Finds the parts of the seeds with one site, and leaves the others to the general method.
    fn divide(&mut self, query: Query, marks: &Repeats, matches: &Matches) {
        cpu::run!(
            query.cpu,
            || for (rank, seed) in matches.list.iter().enumerate() {
                if let Some(later) = matches.list.get(rank + AHEAD)
                    && let Some(site) = matches.only_site(later)
                {
                    PartFinder::prefetch(query, marks, later, site);
                }
                match matches.only_site(seed) {
                    Some(site)
                        if self
                            .finder
                            .find(query, marks, (seed, site), &mut self.parts) => {}
                    _ => self.general.push(*seed),
                }
            }
        );
    }
}
