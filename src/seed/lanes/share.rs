//! Dividing the windows of a batch among lanes.

use std::ops::Range;

use crate::seed::strands::{Fragment, Query};

/// A long fragment is split into shares for several lanes, if there are fewer than so many fragments
/// of its size, and a share has at least so many windows. A seed that crosses a split is found on both
/// sides. So the split is fine only where seeds are short, and anchors make a share cheap to begin.
const SPLIT: (u64, u64) = (64, 2048);
const FINE_SPLIT: (u64, u64) = (256, 1024);
const MAX_SHARES: u64 = 64;

/// Each fragment, once for each share of its windows.
#[inline(always)]
pub fn shares(query: Query, has_short_seeds: bool) -> impl Iterator<Item = (Fragment, Range<u64>)> {
    let (strands, min_length) = (query.strands, query.min_length);
    let (fragments, windows) = match query.view.anchors {
        Some(_) if has_short_seeds => FINE_SPLIT,
        _ => SPLIT,
    };
    let least = (strands.len / 2 / fragments).max(windows);
    let (mut rank, mut done) = (0, 0);
    std::iter::from_fn(move || {
        let fragment = *strands.fragments.get(rank)?;
        let windows = fragment.end - fragment.start + 1 - min_length;
        let size = match windows / 2 < least {
            true => windows,
            false => (windows - done).min(windows.div_ceil((windows / least).min(MAX_SHARES))),
        };
        let first = fragment.start + done;
        done += size;
        if done == windows {
            (rank, done) = (rank + 1, 0);
        }
        Some((fragment, first..first + size))
    })
}
