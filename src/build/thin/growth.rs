//! Which segments are thinned for the sake of an exploding start: the short ones within a *margin*
//! of some bases after it.

use rustc_hash::FxHashMap;

use crate::bits;
use crate::build::layout::Layout;
use crate::graph::Graph;
use crate::position::Site;

/// Where margins have been followed lately. Forgetting that only costs time.
#[derive(Default)]
pub struct Seen {
    /// For each site, the most that was left of a margin there.
    left: FxHashMap<Site, u64>,
    /// The most sites that one margin has added.
    widest: usize,
}

impl Seen {
    /// The sites that are kept beyond two margins: few enough for a thread's slack.
    const KEPT: usize = 1 << 14;
}

/// How the regions grow in one round.
pub struct Growth<'a> {
    pub graph: &'a Graph,
    pub layout: &'a Layout,
    pub inside: &'a [bool],
    pub order: u64,
    pub margin: u64,
}

impl Growth<'_> {
    /// Marks the sites within the margin after `starts`, on both strands, whose segments are
    /// thinned for their sake and were not before.
    pub fn new_sites(&self, starts: &[Site]) -> Vec<u64> {
        let len = self.layout.arrays.len;
        let (mut reached, mut new) = (bits::zeros(len), bits::zeros(len));
        let is_further = |Site(site), _| {
            let first_time = !bits::get(&reached, site);
            bits::set(&mut reached, site, true);
            first_time
        };
        self.spread(starts, is_further, |Site(site)| {
            bits::set(&mut new, site, true)
        });
        new
    }

    /// Visits the [`Self::new_sites`] of `start` that no earlier call with `seen` has, and maybe more.
    pub fn further_sites(&self, start: Site, seen: &mut Seen, visit: impl FnMut(Site)) {
        if seen.left.len() > Seen::KEPT + 2 * seen.widest {
            seen.left.clear();
        }
        let before = seen.left.len();
        let is_further = |site, left: u64| {
            let most = seen.left.entry(site).or_default();
            std::mem::replace(most, left.max(*most)) < left
        };
        self.spread(&[start], is_further, visit);
        seen.widest = seen.widest.max(seen.left.len() - before);
    }

    /// Goes breadth first through the margin. `is_further` says of a site, given what is left of
    /// the margin there, whether to go on from it.
    fn spread(
        &self,
        starts: &[Site],
        mut is_further: impl FnMut(Site, u64) -> bool,
        mut visit: impl FnMut(Site),
    ) {
        let (text, pieces) = (self.layout.text(), self.layout.pieces());
        let mut frontier = starts.to_vec();
        for left in (1..=self.margin).rev() {
            frontier.retain(|&site| is_further(site, left));
            for &site in &frontier {
                let segment = pieces.position(site).segment().rank();
                // No walk as long as the order crosses a longer segment, so it multiplies nothing.
                if !self.inside[segment] && self.graph.segment_len(segment) < self.order {
                    visit(site);
                    visit(text.flip(site));
                }
            }
            let next = frontier.iter().flat_map(|&site| text.successors(site));
            frontier = next.map(|(site, _)| site).collect();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::thin::Unfolding;
    use crate::load::testing::gfa;

    #[test]
    fn margins_are_forgotten_but_no_site_is_missed() {
        let segment = |i| {
            format!(
                "S\t{i}\t{}\nL\t{i}\t+\t{}\t+\t0M\n",
                "ACGT".repeat(25),
                (i + 1) % 500
            )
        };
        let graph = gfa(&(0..500).map(segment).collect::<String>());
        let growth = Growth {
            graph: &graph,
            layout: &Layout::new(
                &graph,
                &Unfolding::default(),
                crate::build::layout::arrange(&graph).unwrap(),
            ),
            inside: &[false; 500],
            order: 256,
            margin: 32,
        };
        let starts: Vec<_> = (0..50_000).step_by(20).map(Site).collect();
        let (mut seen, mut visited) = (Seen::default(), bits::zeros(100_000));
        for &start in &starts {
            growth.further_sites(start, &mut seen, |Site(site)| {
                bits::set(&mut visited, site, true)
            });
            assert!(seen.left.len() <= Seen::KEPT + 3 * 32);
        }
        assert_eq!(bits::all_ones(&visited).count(), 100_000);
        assert!(visited == growth.new_sites(&starts));
    }
}
