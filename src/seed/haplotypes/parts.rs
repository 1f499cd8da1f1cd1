//! From the graph's seeds to the haplotype seeds.
//!
//! A stretch is a walk, so every haplotype seed lies within a seed of the graph. One of those that
//! the paths spell whole is a haplotype seed itself. In the others, two searches take turns:
//!
//! ```text
//!     graph seed      ─────────────────────────────
//!     a part          ─────────────────┤
//!     to the left               <───────●            from one base past that part's end
//!     to the right              ●─────────────────>  from there: the next part
//! ```
//!
//! The search to the left asks the index for all places where its first few bases occur, so a part
//! is found wherever it is, and not only at the graph seed's positions. The sweep goes on from one
//! graph seed into the next, so a part that lies within two is found once.

use std::ops::Range;

use super::census::{Census, Stretches};
use super::repeats::Memo;
use crate::index::NodeRange;
use crate::position::Site;
use crate::seed::matches::Match;
use crate::seed::strands::Query;

/// A search starts from a longer prefix while that has more nodes than this.
const FEW_NODES: u64 = 8;

/// A haplotype seed.
#[derive(Clone, Copy)]
pub struct Part {
    pub read: usize,
    /// Offsets into the batch's strands.
    pub start: u64,
    pub end: u64,
    pub stretches: Stretches,
}

/// The first haplotype seed that starts within a window and goes on to its end, or further.
#[derive(Clone, Copy)]
struct Next {
    /// No such seed starts in this many bases of the window.
    skipped: u64,
    /// The length and the stretches of the one that starts after them, if it is known.
    seed: Option<(u64, Stretches)>,
}

/// Reusable memory for finding haplotype seeds.
#[derive(Default)]
pub struct Splitter {
    memo: Memo<Next>,
    sites: Vec<Site>,
}

impl Splitter {
    /// Adds to `parts` the haplotype seeds of some reads, in order. `seeds` are all their seeds in
    /// the graph, and `whole` the stretches that spell each.
    #[inline(always)]
    pub fn split(
        &mut self,
        query: Query,
        census: &mut Census,
        (seeds, whole): (&[Match], &[Stretches]),
        parts: &mut Vec<Part>,
    ) {
        self.memo.clear();
        // The next part starts at `from` or later, and ends after `covered`.
        let (mut from, mut covered) = (0, 0);
        for (seed, &stretches) in seeds.iter().zip(whole) {
            from = seed.start.max(from);
            loop {
                let window = from..(from + query.min_length).max(covered + 1);
                let (start, found) = match stretches.count {
                    _ if window.end > seed.end => break,
                    0 => {
                        let next = self.next(query, census, window);
                        (from + next.skipped, next.seed)
                    }
                    _ => (seed.start, Some((seed.end - seed.start, stretches))),
                };
                from = start;
                if let Some((len, stretches)) = found {
                    (from, covered) = (start + 1, start + len);
                    parts.push(Part {
                        read: seed.read,
                        start,
                        end: covered,
                        stretches,
                    });
                }
            }
        }
    }

    /// Searches both ways from the end of `window`, which is within a seed of the graph.
    #[inline(never)]
    fn next(&mut self, query: Query, census: &mut Census, window: Range<u64>) -> Next {
        let (words, fragments) = (&query.strands.words, &query.strands.fragments);
        let limit = fragments[fragments.partition_point(|it| it.end < window.end)].end;
        if let Some(next) = self.memo.get(words, window.clone(), limit) {
            return next;
        }
        let known = self.search_left(query, census, window.clone());
        let start = window.end - known;
        let (mut depends_until, mut seed) = (window.end, None);
        if known >= query.min_length {
            let mut race = census.race(query, start..limit, known);
            census.enter_sites(&mut race, &mut self.sites);
            let end = race.end.max(window.end);
            (depends_until, seed) = (end + 1, Some((end - start, census.close(race))));
        }
        let skipped = start - window.start;
        if depends_until <= limit {
            let seed = seed.map(|(len, stretches)| (len, stretches.again()));
            self.memo
                .insert(words, window, depends_until, Next { skipped, seed });
        }
        Next { skipped, seed }
    }

    /// The length of the longest suffix of `window` that stretches spell. Leaves in `sites` where
    /// they start. Below the least length of a seed, the answer is only an upper bound.
    ///
    /// This follows the other strand to the right, from all occurrences of some prefix there. If
    /// the paths spell that prefix, every longer match is among those. If not, it tries a shorter.
    fn search_left(&mut self, query: Query, census: &mut Census, window: Range<u64>) -> u64 {
        let (view, strands) = (query.view, query.strands);
        let (start, end) = (strands.len - window.end, strands.len - window.start);
        let find = |len| view.find(strands.reversed(start..start + len));
        // A prefix of this length seldom occurs by chance.
        let rare = u64::from(view.text.len.max(1).ilog2()) / 2 + 3;
        let longest = (end - start).min(view.reach());
        let mut len = rare.min(longest);
        let mut nodes = find(len);
        while len < longest && nodes.map_or(0, NodeRange::len) > FEW_NODES {
            len = longest.min(2 * len);
            nodes = find(len);
        }
        loop {
            let mut race = census.race(query, start..end, len);
            if let Some(nodes) = nodes {
                census.enter_nodes(view, &mut race, nodes);
            }
            let (reached, segments) = (race.end - start, census.follower.segments);
            let starts = census.abandon(race).map(|front| front.flipped());
            self.sites.clear();
            self.sites.extend(starts.filter_map(|at| segments.site(at)));
            if reached >= len && !self.sites.is_empty() {
                return reached;
            } else if len <= query.min_length {
                return len - 1;
            }
            let shorter = (len / 2).max(rare).min(len - 1);
            len = shorter.max(reached.min(len - 1)).max(query.min_length);
            nodes = find(len);
        }
    }
}
