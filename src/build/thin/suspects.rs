//! Counting walks, to find the few starts that could explode.
//!
//! A *suspect* is a site from which very many walks start. A *fork* is a site with more than one
//! successor. Walks multiply only at forks, so they are counted from the forks alone. Any other
//! site has the walks of the next fork, cut short by the steps that it takes to get there.
//!
//! Take three adjacent SNPs, a limit of 4 walks and order 16. The fork before them has 2 walks
//! after one step, 4 after two and 8 after three, so it *bursts* the limit in 3 steps. A walk of 16
//! bases has 15 steps, which leaves a *slack* of 12. The fork and the 12 sites before it are
//! suspects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::build::junctions::Junctions;
use crate::position::Site;
use crate::progress::Progress;
use crate::store::text::BLOCK;

/// Progress is reported once for so many blocks.
const REPORTED: u64 = 1 << 10;

/// Returns a bit for each site, which is set if it has more than `limit` walks of `order` bases. A
/// walk that ends sooner counts too.
pub fn suspects(junctions: &Junctions, order: u64, limit: u64, progress: Progress) -> Vec<u64> {
    let text = &junctions.text;
    let blocks = text.len.div_ceil(BLOCK);
    let marks: Vec<AtomicU64> = (0..blocks).map(|_| AtomicU64::new(0)).collect();
    let is_fork = |site| junctions.contains(site) && text.successors(site).nth(1).is_some();
    let bar = progress.bar("looking for complex regions", blocks);
    let tools = || (BinaryHeap::new(), Vec::new());
    (0..blocks)
        .into_par_iter()
        .for_each_init(tools, |(heads, upstream), block| {
            if block % REPORTED == 0 {
                bar.inc(REPORTED);
            }
            for fork in junctions.in_block(block).filter(|&site| is_fork(site)) {
                // If the fork bursts, mark it, and go back from it for as many steps as its slack.
                // Stop at other forks, which are counted on their own.
                let burst = steps_to_burst(junctions, fork, order - 1, limit, heads);
                upstream.extend(burst.map(|steps| (fork, order - 1 - steps)));
                while let Some((site, slack)) = upstream.pop() {
                    marks[(site.0 / 64) as usize].fetch_or(1 << (site.0 % 64), Relaxed);
                    let before = text
                        .predecessors(site)
                        .filter(|&(site, _)| slack > 0 && !is_fork(site));
                    upstream.extend(before.map(|(site, _)| (site, slack - 1)));
                }
            }
        });
    marks.into_iter().map(AtomicU64::into_inner).collect()
}

/// The walks that are being counted, the shortest first. An entry holds a number of steps, the
/// junction that those steps have reached, and the number of such walks.
type Heads = BinaryHeap<Reverse<(u64, Site, u64)>>;

/// The fewest steps after which there are more than `limit` walks from `fork`, or `None` if that
/// takes more than `most` steps.
///
/// Walks that reach one junction in the same number of steps go on as one entry. So a row of 20
/// SNPs takes a few entries for each SNP, and not one for each of its million walks.
fn steps_to_burst(
    junctions: &Junctions,
    fork: Site,
    most: u64,
    limit: u64,
    heads: &mut Heads,
) -> Option<u64> {
    heads.clear();
    heads.push(Reverse((0, fork, 1)));
    let mut total = 1u64;
    while let Some(Reverse((steps, site, mut walks))) = heads.pop() {
        while heads
            .peek()
            .is_some_and(|next| (next.0.0, next.0.1) == (steps, site))
        {
            walks += heads.pop()?.0.2;
        }
        for (way, (next, _)) in junctions.text.successors(site).enumerate() {
            // The first way on continues the walks, and each further way adds as many again.
            total += if way > 0 { walks } else { 0 };
            if total > limit {
                return Some(steps + 1);
            }
            let run = junctions.run(next);
            if steps + 1 + run < most {
                heads.push(Reverse((steps + 1 + run, next + run, walks)));
            }
        }
    }
    None
}
