//! Dividing the windows of a batch among lanes.

use std::ops::Range;

use crate::seed::strands::{Fragment, Strands};

/// A long fragment is split into shares for several lanes, if there are fewer than `BUSY` fragments
/// of its size; but into no more than `MAX_SHARES`, with at least `MIN_SHARE` windows each. A seed
/// that crosses a split is found on both sides.
const BUSY: u64 = 64;
const MAX_SHARES: u64 = 64;
const MIN_SHARE: u64 = 2048;

/// Each fragment, once for each share of its windows.
#[inline(always)]
pub fn shares(strands: &Strands, min_length: u64) -> impl Iterator<Item = (Fragment, Range<u64>)> {
    let least = (strands.len / 2 / BUSY).max(MIN_SHARE);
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
