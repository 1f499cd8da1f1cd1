//! From a seed's site to a walk that spells it.

use super::seeds::{Seed, SeedWalks, Seeds};
use super::strands::Strands;
use crate::index::View;
use crate::position::{Handle, Position, Site};
use crate::store::text::{Pattern, Walker};

/// Finds the walks of a batch's seeds.
pub struct Tracer<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) strands: &'a Strands,
    pub(super) walker: &'a mut Walker,
}

impl Tracer<'_> {
    /// Starts to load the text where the walks of `seeds` begin.
    #[inline(always)]
    pub fn prefetch(&self, seeds: &Seeds) {
        /// A longer seed is prefetched this far, a few lines of each array.
        const AHEAD: usize = 2048;
        let (text, pieces) = (&self.view.text, &self.view.pieces);
        seeds.sites.iter().for_each(|&site| text.prefetch(site));
        for (seed, sites) in seeds.with_sites().filter(|(_, sites)| sites.len() == 1) {
            for ahead in (256..AHEAD.min(seed.end - seed.start)).step_by(256) {
                let site = sites[0] + ahead as u64;
                text.prefetch(site);
                text.prefetch_jumps(site);
                pieces.prefetch_piece(site);
            }
        }
    }

    /// Replaces `walks` with one from each position of `seeds`.
    pub(super) fn keep_all(&mut self, seeds: &Seeds, walks: &mut SeedWalks) {
        let SeedWalks { steps, bounds } = walks;
        steps.clear();
        bounds.clear();
        bounds.push(0);
        for (seed, sites) in seeds.with_sites() {
            for (position, &site) in seed.positions.iter().zip(sites) {
                let mut offset = position.offset();
                let enter = |step| steps.push(Position::on(step, std::mem::take(&mut offset)));
                self.walk(&seed, site, enter);
                bounds.push(steps.len());
            }
        }
    }

    /// Visits the steps of a walk that spells `seed` from `site`, and returns their total length.
    #[inline(always)]
    pub fn walk(&mut self, seed: &Seed, site: Site, mut step: impl FnMut(Handle)) -> u64 {
        let origin = self.strands.starts[seed.read];
        let pattern = Pattern {
            words: &self.strands.words,
            at: origin + seed.start as u64 + 1,
            end: origin + seed.end as u64,
        };
        let mut len = 0u64;
        for run in self.walker.trace(&self.view.text, pattern, site) {
            len = len.saturating_add(self.view.pieces.visit(run, &mut step));
        }
        len
    }
}
