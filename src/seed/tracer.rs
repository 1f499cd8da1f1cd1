//! From a seed's site to a walk that spells it.

use super::haplotypes::Follower;
use super::seeds::{Hit, Listed, Seed, SeedWalks, Seeds};
use super::strands::Strands;
use crate::index::View;
use crate::position::{Handle, Position};
use crate::store::text::{Pattern, Walker};

/// Finds the walks of a batch's seeds.
pub struct Tracer<'a, 'index> {
    pub(super) view: &'a View<'a>,
    pub(super) strands: &'a Strands,
    pub(super) walker: &'a mut Walker,
    /// It is there if the seeds have their support.
    pub(super) follower: Option<&'a mut Follower<'index>>,
}

impl Tracer<'_, '_> {
    /// Starts to load the text where the walks of `seeds` begin.
    #[inline(always)]
    pub fn prefetch(&self, seeds: &Seeds) {
        /// A longer seed is prefetched this far, a few lines of each array.
        const AHEAD: usize = 2048;
        let (text, pieces) = (&self.view.text, &self.view.pieces);
        seeds.sites.iter().for_each(|&site| text.prefetch(site));
        for Listed {
            start, end, hits, ..
        } in seeds.records.iter().filter(|it| it.hits.1 == it.hits.0 + 1)
        {
            for ahead in (256..AHEAD.min(end - start)).step_by(256) {
                let site = seeds.sites[hits.0] + ahead as u64;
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
        for (rank, seed) in seeds.iter().enumerate() {
            for hit in seeds.hits(rank) {
                let mut offset = hit.position.offset();
                let enter = |step| steps.push(Position::on(step, std::mem::take(&mut offset)));
                self.walk(&seed, hit, enter);
                bounds.push(steps.len());
            }
        }
    }

    /// Visits the steps of a walk that spells `seed` from `hit`, and returns their total length. If
    /// the hit has support, a path takes that walk.
    #[inline(always)]
    pub fn walk(&mut self, seed: &Seed, hit: Hit, mut step: impl FnMut(Handle)) -> u64 {
        let (words, origin) = (&self.strands.words, self.strands.starts[seed.read]);
        let (at, end) = (origin + seed.start as u64, origin + seed.end as u64);
        if let Some(follower) = &mut self.follower
            && hit.support.is_some_and(|support| support.stretches > 0)
            && let Some((steps, len)) = follower.trace(Pattern { words, at, end }, hit.position)
        {
            steps.iter().copied().for_each(step);
            return len;
        }
        // The walker starts from a site that has matched.
        let (at, site) = (at + 1, hit.site);
        let pattern = Pattern { words, at, end };
        let mut len = 0u64;
        for run in self.walker.trace(&self.view.text, pattern, site) {
            len = len.saturating_add(self.view.pieces.visit(run, &mut step));
        }
        len
    }
}
