//! The intervals of a seed with one position that can hold a reseed.
//!
//! A reseed is spelled by a second walk beside the seed's own. If the two never meet, every k-mer of
//! it starts at two sites, so it lies where the seed's walk goes over marked sites. If the second walk
//! *joins* the seed's, it spells all the rest of the seed. Then only the longest such match counts,
//! and following the text back from the seed's end finds that:
//!
//! ```text
//! seed      ────────────────────────────────────┬───────────
//! others         ──────────               ──────┘
//! marks          xxxx                     xxxxxx
//! candidates     ──────────               ══════════════════     ═ is known to match twice
//! ```

use std::ops::Range;

use crate::bits;
use crate::index::repeats::Repeats;
use crate::position::Site;
use crate::seed::matches::Match;
use crate::seed::strands::Query;
use crate::store::text::{Head, Pattern, Walker};

/// An interval of a seed with one position. From `repeated_from` to its end it is known to have more.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub read: usize,
    pub start: u64,
    pub repeated_from: u64,
    pub end: u64,
}

/// Reusable memory for finding candidates.
#[derive(Default)]
pub struct CandidateFinder {
    walker: Walker,
    spans: Vec<Range<u64>>,
    sites: Vec<Site>,
    moved: Vec<Site>,
}

impl CandidateFinder {
    /// Starts to load what [`Self::find`] reads first.
    #[inline(always)]
    pub fn prefetch(query: Query, marks: &Repeats, seed: &Match, site: Site) {
        let text = &query.view.text;
        marks.prefetch(site);
        text.prefetch(site);
        text.prefetch_jump_directory(site);
        text.prefetch(text.flip(site + (seed.end - seed.start)));
        text.prefetch_jump_directory(text.flip(site + (seed.end - seed.start)));
    }

    /// Adds to `candidates` those of `seed`, which starts at `site` alone. If it meets the copies of a
    /// thinned region, where two sites may be one position, adds none and returns false.
    #[inline(always)]
    pub fn find(
        &mut self,
        query: Query,
        marks: &Repeats,
        (seed, site): (&Match, Site),
        candidates: &mut Vec<Candidate>,
    ) -> bool {
        let (text, words) = (&query.view.text, &query.strands.words[..]);
        let (marks, length) = marks.within(query.min_length);
        let (at, end) = (seed.start + 1, seed.end);
        let runs = self.walker.trace(text, Pattern { words, at, end }, site);
        let (mut at, originals) = (seed.start, query.view.graph.facts.bases);
        self.spans.clear();
        for run in runs {
            if run.end.0 > originals && text.flip(run.start).0 >= originals {
                return false;
            }
            let len = run.end.0 - run.start.0;
            let kmers = len.min((end + 1).saturating_sub(at + length));
            for done in (0..kmers).step_by(64) {
                let wanted = !0 >> 64u64.saturating_sub(kmers - done);
                let mut marked = bits::word_at(marks, run.start.0 + done) & wanted;
                while marked != 0 {
                    // Adding the lowest bit carries through its run: 0b1_0110 becomes 0b1_1000.
                    let carried = marked.wrapping_add(marked & marked.wrapping_neg());
                    let [first, after] =
                        [marked, carried].map(|word| at + done + u64::from(word.trailing_zeros()));
                    match self.spans.last_mut() {
                        Some(span) if span.end + 1 == first + length => span.end += after - first,
                        _ => self.spans.push(first..after - 1 + length),
                    }
                    marked &= carried;
                }
            }
            at += len;
        }
        let Some(last) = runs.last().map(|run| run.end - 1) else {
            return true;
        };
        let joined = match self.spans.is_empty() {
            true => None,
            false => self.longest_joining(query, seed, last),
        };
        for &Range { start, end } in &self.spans {
            let repeated_from =
                joined.filter(|&repeated_from| (start..=end - length).contains(&repeated_from));
            let end = if repeated_from.is_some() {
                seed.end
            } else {
                end
            };
            if end - start >= query.min_length {
                candidates.push(Candidate {
                    read: seed.read,
                    start,
                    repeated_from: repeated_from.unwrap_or(end),
                    end,
                });
            }
            if repeated_from.is_some() {
                break;
            }
        }
        true
    }

    /// The least offset from which two sites spell the rest of `seed` up to its `last` site.
    #[inline(always)]
    fn longest_joining(&mut self, query: Query, seed: &Match, last: Site) -> Option<u64> {
        let (text, strands) = (&query.view.text, query.strands);
        let (at, end) = (strands.len - seed.end + 1, strands.len - seed.start);
        let (words, site) = (&strands.words, text.flip(last));
        let (pattern, mut head, mut longest) =
            (Pattern { words, at, end }, Head { at, site }, None);
        loop {
            head = pattern.slide(text, head);
            self.sites.clear();
            self.sites.push(head.site);
            // Past a fork, all walks go on base by base until one is left.
            loop {
                if head.at == end {
                    return longest;
                }
                let base = strands.base(head.at);
                self.moved.clear();
                for &site in &self.sites {
                    let agreeing = text.successors(site).filter(|next| next.1 == base);
                    agreeing.for_each(|next| self.moved.push(next.0));
                }
                self.moved.sort_unstable();
                self.moved.dedup();
                std::mem::swap(&mut self.sites, &mut self.moved);
                head.at += 1;
                match self.sites[..] {
                    [] => return longest,
                    [only] => break head.site = only,
                    _ => longest = Some(strands.len - head.at),
                }
            }
        }
    }
}
