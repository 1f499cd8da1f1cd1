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
//! further left than the search gets. Both searches try all places where their bases occur, which the
//! [`SeedWalk`] or the index gives. So a haplotype seed is found wherever it is, and not only at the graph
//! seed's positions. They go on from one graph seed into the next, so a haplotype seed that lies within two
//! is found once.

use std::ops::{ControlFlow, Range};

use super::counting::{StretchCounter, Stretches};
use super::follow::Follower;
use super::memo::Memo;
use super::seed_walk::SeedWalk;
use super::visitor::LocatedPrefix;
use crate::cpu;
use crate::position::Site;
use crate::seed::matches::{Match, Occurrences};
use crate::seed::strands::Query;

/// Up to this many positions are followed before a longer prefix is searched for in the index.
const FEW: u64 = 8;

/// The result of one search to the left and one to the right, from the end of an interval of a read.
#[derive(Clone, Copy)]
struct Next {
    /// That seed does not start in so many first bases of the interval.
    skipped: u64,
    /// The length and the stretches of the seed that starts after them, if that is known to be one.
    seed: Option<(u64, Stretches)>,
}

/// Reusable memory for finding haplotype seeds.
#[derive(Default)]
pub struct Splitter {
    /// Without it, a long read would be searched afresh at each period of a tandem repeat.
    memo: Memo<Next>,
    walk: SeedWalk,
}

impl Splitter {
    /// Gives `found` the read, the interval and the stretches of each haplotype seed of some reads, in
    /// order. `seeds` are all their seeds in the graph, and `counted` the stretches that spell each.
    /// `match_sites` are the sites that the seeds refer to.
    #[inline(always)]
    pub fn split(
        &mut self,
        query: Query,
        counter: &mut StretchCounter,
        (seeds, match_sites): (&[Match], &[Site]),
        counted: &[Stretches],
        mut found: impl FnMut(usize, Range<u64>, Stretches),
    ) {
        self.memo.clear();
        // The next haplotype seed starts at `from` or later, and ends after `covered`.
        let (mut from, mut covered) = (0, 0);
        for (rank, (seed, &stretches)) in seeds.iter().zip(counted).enumerate() {
            if stretches.positions > 0 {
                if seed.end > covered {
                    found(seed.read, seed.span(), stretches);
                    (from, covered) = (seed.start + 1, seed.end);
                }
                continue;
            }
            from = seed.start.max(from);
            self.walk.clear();
            while let interval = (from..(from + query.min_length).max(covered + 1))
                && interval.end <= seed.end
            {
                let next = self.next(query, counter, (&seeds[rank..], match_sites), interval);
                from += next.skipped;
                if let Some((len, stretches)) = next.seed {
                    found(seed.read, from..from + len, stretches);
                    (from, covered) = (from + 1, from + len);
                }
            }
        }
    }

    /// Searches both ways from the end of `interval`, which is within the first of the graph's `seeds`.
    #[inline(never)]
    fn next(
        &mut self,
        query: Query,
        counter: &mut StretchCounter,
        (seeds, match_sites): (&[Match], &[Site]),
        interval: Range<u64>,
    ) -> Next {
        let (words, fragments) = (&query.strands.words, &query.strands.fragments);
        let fragment_end = fragments[fragments.partition_point(|it| it.end < interval.end)].end;
        if let Some(next) = self.memo.get(words, interval.clone(), fragment_end) {
            return next;
        }
        let walk = &mut self.walk;
        if walk.site(query, interval.start).is_none() {
            cpu::run!(query.cpu, || walk.trace(query, &seeds[0], match_sites));
        }
        // The search asks for a k-mer at first, which is shorter than a seed. If the paths lack even that, it
        // rules out more starts.
        let kmer_len = query.view.filter.map_or(u64::MAX, |filter| filter.k);
        let leftwards = query.strands.mirror(interval.clone());
        let own = own_len(query, counter, walk, leftwards.clone());
        let must_exceed = own.max(kmer_len.min(query.min_length) - 1);
        let known = longest(query, counter, walk, leftwards, must_exceed);
        let start = interval.end - known;
        let (mut depends_until, mut seed) = (interval.end, None);
        if known >= query.min_length {
            // No walk from `start` goes further than the last graph seed that has it.
            let bound = seeds[seeds.partition_point(|seed| seed.start <= start) - 1].end;
            let bound = bound.max(interval.end);
            let (len, stretches) = longest_counted(query, counter, walk, start..bound, known);
            seed = Some((len, stretches));
            depends_until = start + len + 1;
        }
        let skipped = start - interval.start;
        if depends_until <= fragment_end {
            (self.memo).insert(words, interval, depends_until, Next { skipped, seed });
        }
        Next { skipped, seed }
    }
}

/// How many bases of `span` some stretch spells from where the graph seed's own `walk` has its start.
fn own_len(query: Query, counter: &mut StretchCounter, walk: &SeedWalk, span: Range<u64>) -> u64 {
    let own = walk.position(query, span.start);
    own.map_or(0, |own| counter.follower.spelled_len(query, own, span, 1))
}

/// The length and the stretches of the longest prefix of `span` that some stretch spells. One spells the
/// first `known` bases, which are enough for a seed.
///
/// The longest are among the stretches of any shorter prefix. So if one of those has few positions, following
/// them all gives both answers, and spares a second search.
fn longest_counted(
    query: Query,
    counter: &mut StretchCounter,
    walk: &mut SeedWalk,
    span: Range<u64>,
    known: u64,
) -> (u64, Stretches) {
    let start = span.start;
    let mut len = known.max(own_len(query, counter, walk, span.clone()));
    if start + len < span.end {
        let prefix = locate(query, walk, start..start + len);
        if let Some(found) = prefix.and_then(|it| counter.count_longest(query, it, span.end))
            && found.0 >= len
        {
            return found;
        }
        len = longest(query, counter, walk, span, len);
    }
    let prefix = locate(query, walk, start..start + len);
    let stretches = prefix.map(|prefix| counter.count(query, prefix, start + len));
    (len, stretches.unwrap_or_default())
}

/// The length of the longest prefix of `span` that some stretch spells, if that is more than `must_exceed`
/// and enough for a seed. Else it is an upper bound on that length: `must_exceed`, or one too short for a seed.
///
/// `must_exceed` is at least the [`own_len`]. A match that beats the best so far starts where the graph spells one base more, so
/// it follows the paths from those positions. If they are many, it stops after a few that do better, since
/// the new best prefix has fewer positions. So a repeat costs all its positions only where no path takes any
/// of them.
#[inline(never)]
fn longest(
    query: Query,
    counter: &mut StretchCounter,
    walk: &mut SeedWalk,
    span: Range<u64>,
    must_exceed: u64,
) -> u64 {
    let (len, own) = (span.end - span.start, walk.position(query, span.start));
    // No match that is too short for a seed matters. So `best` may rise until the prefix has a unique k-mer.
    let unique = walk.unique_kmer(query, span.start..span.start + query.min_length);
    let mut best = must_exceed.max(unique.map_or(0, |(kmer, _)| kmer.end - span.start - 1));
    let mut enough = FEW;
    while best < len
        && let wanted = best + 1
        && let Some(prefix) = locate(query, walk, span.start..span.start + wanted)
    {
        let (known, mut followed) = (prefix.span.end - span.start, 0);
        let visit = |follower: &mut Follower, position| {
            if Some(position) != own {
                best = best.max(follower.spelled_len(query, position, span.clone(), known));
                followed += 1;
            }
            if best == len || (best >= wanted && followed > enough) {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        };
        let (visitor, follower) = (&mut counter.visitor, &mut counter.follower);
        let outcome = cpu::run!(query.cpu, || visitor
            .try_each(query, prefix, len, follower, visit));
        if outcome.is_continue() {
            break;
        }
        enough *= 2;
    }
    best
}

/// Some positions among which are all starts of `span`: from the `walk`, or else from the index.
fn locate<'w>(query: Query, walk: &'w mut SeedWalk, span: Range<u64>) -> Option<LocatedPrefix<'w>> {
    let (at, site) = if let Some((kmer, site)) = walk.unique_kmer(query, span.clone()) {
        (kmer.start, site)
    } else {
        // Counting is cheaper than locating, and the only position of what the walk spells is its own. A
        // pattern with several nodes hardly ever has just one.
        let prefix = LocatedPrefix::search(query, span.clone())?;
        let own = walk
            .site(query, span.end - 1)
            .and(walk.site(query, span.start));
        match (own, prefix.occurs) {
            (Some(site), Occurrences::Nodes(nodes))
                if nodes.len() == 1 && query.view.counts.count(nodes) == 1 =>
            {
                (span.start, site)
            }
            _ => return Some(prefix),
        }
    };
    let match_sites = cpu::run!(query.cpu, || walk.starts(query, span.start..at, site));
    let (first, end) = (0, match_sites.len());
    Some(LocatedPrefix {
        span: span.start..at + 1,
        occurs: Occurrences::Sites { first, end },
        match_sites,
    })
}
