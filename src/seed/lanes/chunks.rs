//! Dividing the windows of a batch among lanes, and what each such *chunk* may spend.

use std::ops::Range;

use crate::seed::strands::{Fragment, Query};

/// Long fragments are cut so that a batch has about this many chunks.
const LANES_TO_FILL: u64 = 64;
/// A seed that crosses a cut is found on both sides. So a chunk has at least this many windows, and a
/// fragment at most this many chunks.
const LEAST_WINDOWS: u64 = 2048;
const MOST_CHUNKS: u64 = 64;

/// A chunk's budget is this many steps, and so many more for each of its windows.
const BUDGET: u64 = 4096;
const BUDGET_PER_WINDOW: u64 = 8;

/// Each fragment, once for each chunk of its windows.
#[inline(always)]
pub fn chunks(query: Query) -> impl Iterator<Item = (Fragment, Range<u64>)> {
    let (strands, min_length) = (query.strands, query.min_length);
    let least = LEAST_WINDOWS.max(strands.len / 2 / LANES_TO_FILL);
    let (mut rank, mut done) = (0, 0);
    std::iter::from_fn(move || {
        let fragment = *strands.fragments.get(rank)?;
        let windows = fragment.end - fragment.start + 1 - min_length;
        let size = if windows / 2 < least {
            windows
        } else {
            (windows - done).min(windows.div_ceil((windows / least).min(MOST_CHUNKS)))
        };
        let first = fragment.start + done;
        done += size;
        if done == windows {
            (rank, done) = (rank + 1, 0);
        }
        Some((fragment, first..first + size))
    })
}

/// The steps that each chunk of a batch has left, which its gaps spend too.
#[derive(Default)]
pub struct Budgets {
    steps: Vec<u64>,
    /// The fragments with a chunk that has run out.
    exhausted: Vec<Fragment>,
}

impl Budgets {
    pub fn clear(&mut self) {
        self.steps.clear();
        self.exhausted.clear();
    }

    /// Adds a chunk, and returns its number.
    #[inline(always)]
    pub fn add(&mut self, windows: &Range<u64>) -> usize {
        (self.steps).push(BUDGET + BUDGET_PER_WINDOW * (windows.end - windows.start));
        self.steps.len() - 1
    }

    /// Charges a `chunk` of `fragment` for `steps`, and returns whether it could pay.
    #[inline(always)]
    pub fn spend(&mut self, chunk: usize, fragment: Fragment, steps: u64) -> bool {
        let left = self.steps[chunk].checked_sub(steps);
        self.steps[chunk] = left.unwrap_or(0);
        if left.is_none() {
            self.exhausted.push(fragment);
        }
        left.is_some()
    }

    /// The fragments that have run out, each once.
    pub fn exhausted(&mut self) -> &[Fragment] {
        self.exhausted.sort_unstable_by_key(|it| it.start);
        self.exhausted.dedup_by_key(|it| it.start);
        &self.exhausted
    }
}
