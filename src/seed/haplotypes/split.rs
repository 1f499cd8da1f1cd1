//! From the graph's seeds to the haplotype seeds.
//!
//! A stretch is a walk, so every haplotype seed lies within a seed of the graph. A graph seed with support
//! is a haplotype seed itself. One without is split by two searches, which take turns:
//!
//! ```text
//!     graph seed          ─────────────────────────────
//!     haplotype seed      ─────────────────┤
//!     to the left                   <───────●            from one base past that seed's end
//!     to the right                  ●─────────────────>  from there: the next haplotype seed
//! ```
//!
//! The next haplotype seed must end later than the last, so it has that one base more, and can start no
//! further left than the search gets. Both searches ask the index for all places where their bases occur,
//! so a haplotype seed is found wherever it is, and not only at the graph seed's positions. They go on
//! from one graph seed into the next, so a haplotype seed that lies within two is found once.

use std::ops::{ControlFlow, Range};

use super::candidates::LocatedPrefix;
use super::counting::{StretchCounter, Stretches};
use super::memo::Memo;
use crate::cpu;
use crate::seed::matches::{Match, Occurrences};
use crate::seed::strands::Query;

/// So many positions are followed sooner than a longer prefix is searched for in the index.
const FEW: u64 = 8;

/// The first haplotype seed that starts within a window and goes on to its end, or further.
#[derive(Clone, Copy)]
struct Next {
    /// No such seed starts in this many bases of the window.
    skipped: u64,
    /// The length and the stretches of the seed that starts after them, if that is known to be one.
    seed: Option<(u64, Stretches)>,
}

/// Reusable memory for finding haplotype seeds.
#[derive(Default)]
pub struct Splitter {
    /// Without it, a long read would be searched afresh at each period of a tandem repeat.
    memo: Memo<Next>,
}

impl Splitter {
    /// Gives `found` the read, the interval and the stretches of each haplotype seed of some reads, in
    /// order. `seeds` are all their seeds in the graph, and `counted` the stretches that spell each.
    #[inline(always)]
    pub fn split(
        &mut self,
        query: Query,
        counter: &mut StretchCounter,
        seeds: &[Match],
        counted: &[Stretches],
        mut found: impl FnMut(usize, Range<u64>, Stretches),
    ) {
        self.memo.clear();
        // The next haplotype seed starts at `from` or later, and ends after `covered`.
        let (mut from, mut covered) = (0, 0);
        for (rank, (seed, &stretches)) in seeds.iter().zip(counted).enumerate() {
            if stretches.count > 0 {
                if seed.end > covered {
                    found(seed.read, seed.span(), stretches);
                    (from, covered) = (seed.start + 1, seed.end);
                }
                continue;
            }
            from = seed.start.max(from);
            while let window = (from..(from + query.min_length).max(covered + 1))
                && window.end <= seed.end
            {
                let next = self.next(query, counter, &seeds[rank..], window);
                from += next.skipped;
                if let Some((len, stretches)) = next.seed {
                    found(seed.read, from..from + len, stretches);
                    (from, covered) = (from + 1, from + len);
                }
            }
        }
    }

    /// Searches both ways from the end of `window`, which is within the first of the graph's `seeds`.
    #[inline(never)]
    fn next(
        &mut self,
        query: Query,
        counter: &mut StretchCounter,
        seeds: &[Match],
        window: Range<u64>,
    ) -> Next {
        let (words, fragments) = (&query.strands.words, &query.strands.fragments);
        let fragment_end = fragments[fragments.partition_point(|it| it.end < window.end)].end;
        if let Some(next) = self.memo.get(words, window.clone(), fragment_end) {
            return next;
        }
        // Starting with fewer bases than a seed has rules out more of the window if they fail. So many
        // still seldom occur by chance.
        let rare_len = u64::from(query.view.text.len.max(1).ilog2()) / 2 + 3;
        let leftwards = query.strands.mirror(window.clone());
        let known = longest(
            query,
            counter,
            leftwards,
            rare_len.min(query.min_length) - 1,
        );
        let start = window.end - known;
        let (mut depends_until, mut seed) = (window.end, None);
        if known >= query.min_length {
            // No walk from `start` goes further than the last graph seed that has it.
            let bound = seeds[seeds.partition_point(|seed| seed.start <= start) - 1].end;
            let len = longest(query, counter, start..bound, known);
            seed = Some((len, count(query, counter, start..start + len)));
            depends_until = start + len + 1;
        }
        let skipped = start - window.start;
        if depends_until <= fragment_end {
            (self.memo).insert(words, window, depends_until, Next { skipped, seed });
        }
        Next { skipped, seed }
    }
}

/// The length of the longest prefix of `span` that some stretch spells, or `best` if that is greater.
///
/// A match that beats `best` starts where the graph spells one base more. So it follows the paths from
/// those positions. If they are many, it stops after a few that do better, since the new best prefix has
/// fewer positions. So a repeat costs all its positions only where no path takes any of them.
fn longest(query: Query, counter: &mut StretchCounter, span: Range<u64>, mut best: u64) -> u64 {
    let (pattern, len) = (query.strands.pattern(span.clone()), span.end - span.start);
    let mut enough = FEW;
    while best < len
        && let known = best + 1
        && let Some(prefix) = LocatedPrefix::search(query, span.start..span.start + known)
    {
        let mut followed = 0;
        let outcome = cpu::run!(query.cpu, || counter.candidates.try_each(
            query,
            prefix,
            len,
            &mut counter.follower,
            #[inline(always)]
            |follower, position| {
                let reached = follower.follow(pattern, position, known, |_, _| {});
                (best, followed) = (best.max(reached - span.start), followed + 1);
                if best == len || (best >= known && followed > enough) {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            }
        ));
        if outcome.is_continue() {
            break;
        }
        enough *= 2;
    }
    best
}

/// The stretches that spell `span`, from the positions of a prefix that has few, or else of all of it.
fn count(query: Query, counter: &mut StretchCounter, span: Range<u64>) -> Stretches {
    let has_few = |prefix: &LocatedPrefix| match prefix.occurs {
        Occurrences::Nodes(nodes) => query.view.counts.count(nodes) <= FEW,
        _ => false,
    };
    let shortest = LocatedPrefix::search(query, span.start..span.start + query.min_length);
    let chosen = shortest
        .filter(has_few)
        .or_else(|| LocatedPrefix::search(query, span.clone()));
    chosen.map_or_else(Stretches::default, |it| counter.count(query, it, span.end))
}
