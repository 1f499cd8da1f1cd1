//! Which segments are thinned because of an exploding start.
//!
//! The *margin* of a start is the sites that its walks reach within some number of bases. A margin
//! of 32 holds the start and all sites up to 31 steps after it. Every segment with a site in the
//! margin is thinned as a whole, unless it is at least as long as the order.

use rustc_hash::FxHashMap;

use crate::bits;
use crate::build::layout::Layout;
use crate::graph::Graph;
use crate::position::Site;

/// The sites that the margins of recent starts have gone through.
///
/// Exploding starts lie side by side, so their margins mostly overlap. If one margin came to a site
/// with 10 bases left, a later one goes on from there only if it has more than 10 left. This is
/// only a cache: clearing it costs time, but no site is missed.
#[derive(Default)]
pub struct Seen {
    /// For each site, the most bases that a margin had left there.
    left: FxHashMap<Site, u64>,
    /// The most sites that one margin has added to `left`.
    widest: usize,
}

impl Seen {
    /// The cache is cleared when it holds this many sites more than two of the widest margins. So
    /// few fit in the spare memory that each thread is allowed.
    const KEPT: usize = 1 << 14;
}

/// How the regions grow in one round.
pub struct Growth<'a> {
    pub graph: &'a Graph,
    pub layout: &'a Layout,
    /// For each segment, whether an earlier round has thinned it.
    pub inside: &'a [bool],
    pub order: u64,
    /// The length of a margin in this round, in bases.
    pub margin: u64,
}

impl Growth<'_> {
    /// Returns a bit for each site. It is set, on both strands, for the sites in the margins of
    /// `starts` whose segments are to be thinned and were not before.
    pub fn new_sites(&self, starts: &[Site]) -> Vec<u64> {
        let len = self.layout.arrays.len;
        let (mut reached, mut new) = (bits::zeros(len), bits::zeros(len));
        // All margins spread together, so the first to reach a site has the most bases left.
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

    /// Visits the sites that [`Self::new_sites`] would mark for `start` alone. It may skip those
    /// that an earlier call with the same `seen` has visited.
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

    /// Goes breadth first through the margins of `starts`, and calls `visit` for the sites to be
    /// thinned. `is_further` gets a site and the bases that are left there, and says whether to go
    /// on with it.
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
                // A segment as long as the order is never thinned. No key reaches across it, so the
                // forks before it and those after it do not multiply.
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
