//! Counting walks, to find the few starts that could explode.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::build::words::Junctions;
use crate::position::Site;
use crate::store::text::BLOCK;

/// Marks the sites with more than `limit` walks of `order` bases.
pub fn suspects(junctions: &Junctions, order: u64, limit: u64) -> Vec<u64> {
    let text = &junctions.text;
    let blocks = text.len.div_ceil(BLOCK);
    let marks: Vec<AtomicU64> = (0..blocks).map(|_| AtomicU64::new(0)).collect();
    let is_fork = |site| junctions.contains(site) && text.successors(site).nth(1).is_some();
    let tools = || (BinaryHeap::new(), Vec::new());
    (0..blocks)
        .into_par_iter()
        .for_each_init(tools, |(heads, upstream), block| {
            for fork in junctions.in_block(block).filter(|&site| is_fork(site)) {
                // The sites that can only lead to this fork have its walks, but for the last bases.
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

/// Walks that have taken some steps to reach a junction, and how many there are of them.
type Heads = BinaryHeap<Reverse<(u64, Site, u64)>>;

/// The fewest steps, if at most `most`, after which there are more than `limit` walks from `fork`.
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
