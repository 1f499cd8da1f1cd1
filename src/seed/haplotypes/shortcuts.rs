//! Skipping the steps that an earlier position of the same pattern has taken.
//!
//! In a tandem repeat, a pattern has a position at every period, and the paths from each take nearly the
//! same steps as those from the one before. Following them all would take time in proportion to the
//! square of the repeat's length. With shortcuts each position takes a few steps.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::memo::Comparer;
use crate::graph::gbwt::Visits;
use crate::store::text::Pattern;

/// Some visits, and the offset up to which they have spelled the pattern, at the end of their segment.
type Waypoint = (Visits, u64);

/// What earlier positions have shown of the way ahead.
#[derive(Default)]
pub struct Shortcuts {
    /// From the first visits, these bases of the pattern lead to the second visits and no others.
    known: FxHashMap<Visits, (Range<u64>, Visits)>,
    /// Where all stretches from the current position have been together.
    passed: Vec<Waypoint>,
    /// Whether the pattern has differed from a shortcut's bases. It would mostly differ from those of
    /// later shortcuts too, so they are not tried.
    failed: bool,
    comparer: Comparer,
}

impl Shortcuts {
    /// Moves `visits`, which are all that have spelled `pattern` up to `at`, as far on as is known.
    #[inline(never)]
    pub fn take(&mut self, pattern: Pattern, mut visits: Visits, mut at: u64) -> Waypoint {
        self.passed.push((visits, at));
        while !self.failed
            && let Some((bases, further)) = self.known.get(&visits)
            && let len = bases.end - bases.start
            && len <= pattern.end - at
        {
            self.failed = !self.comparer.same(pattern.words, bases.start, at, len);
            if !self.failed {
                (visits, at) = (*further, at + len);
                self.passed.push((visits, at));
            }
        }
        (visits, at)
    }

    /// Ends a position: all visits that it passed get a shortcut to the last of them.
    #[inline(never)]
    pub fn learn(&mut self) {
        self.failed = false;
        if let Some((last, end)) = self.passed.pop() {
            let shortcut = |(visits, at)| (visits, (at..end, last));
            self.known.extend(self.passed.drain(..).map(shortcut));
        }
    }
}
