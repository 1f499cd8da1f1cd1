//! Following a read through the graph, a word at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sites::Text;
use crate::position::Site;
use crate::{bits, dna};

/// More walks than this are in a repeat, where they seldom jump.
const FEW_WALKS: usize = 8;

/// The packed bases `words[at..end]`, which remain to be matched.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub words: &'a [u64],
    pub at: u64,
    pub end: u64,
}

/// The front of a walk that follows a pattern.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head {
    /// The next offset of the pattern.
    pub at: u64,
    /// The site that matched the offset before.
    pub site: Site,
}

impl Pattern<'_> {
    /// Moves a head on until it meets a mismatch, a stop or the pattern's end.
    #[inline(always)]
    pub fn slide(&self, text: &Text, Head { mut at, mut site }: Head) -> Head {
        loop {
            let differences = dna::window(text.bases, site.0 + 1) ^ dna::window(self.words, at);
            let open = bits::window(text.stops, site.0 + 1).trailing_zeros();
            let run = u64::from((differences.leading_zeros() / 2).min(open)).min(self.end - at);
            (at, site) = (at + run, site + run);
            if run < 32 {
                return Head { at, site };
            }
            let skipped = self.whole_words(text, Head { at, site });
            (at, site) = (at + skipped, site + skipped);
        }
    }

    /// How far a head that has just matched 32 bases can move over whole words of the text. Those
    /// need no shifting.
    #[inline(always)]
    fn whole_words(&self, text: &Text, Head { at, site }: Head) -> u64 {
        let (word, again) = (((site.0 + 1) / 32) as usize, (site.0 + 1) % 32);
        let (first, shift) = (((at - again) / 32) as usize, (at - again) % 32 * 2);
        let stops: &[u32] = bytemuck::cast_slice(text.stops);
        let ahead = text.bases.get(word..).zip(stops.get(word..));
        let Some(((bases, stops), pattern)) = ahead.zip(self.words.get(first..)) else {
            return 0;
        };
        let most = ((self.end - at + again) / 32) as usize;
        let count = most
            .min(bases.len())
            .min(stops.len())
            .min(pattern.len().saturating_sub(1));
        let differs = |&i: &usize| {
            let wanted = pattern[i] << shift | pattern[i + 1] >> 1 >> (63 - shift);
            (bases[i] ^ wanted) | u64::from(stops[i]) != 0
        };
        (32 * (0..count).find(differs).unwrap_or(count) as u64).saturating_sub(again)
    }

    /// The heads one base on from where [`Self::slide`] left off, short of the pattern's end.
    #[inline(always)]
    pub fn jump(self, text: &Text, Head { at, site }: Head) -> impl Iterator<Item = Head> {
        let base = dna::base(self.words, at);
        let jumps = text.jumps_from(site);
        let agreeing = jumps.filter(move |jump| jump.base() == base);
        let targets = agreeing.map(|jump| jump.target());
        targets.map(move |site| Head { at: at + 1, site })
    }
}

/// How far several walks have come.
pub enum Narrowed {
    /// One is left, which is ahead of all that have ended.
    Alone(Head),
    /// All have ended, the longest at this offset.
    Ended(u64),
}

/// Reusable memory for walking.
#[derive(Default)]
pub struct Walker {
    heads: BinaryHeap<Reverse<Head>>,
    /// Heads on their way to the heap.
    jumped: Vec<Head>,
    /// Untried branches, each with the number of runs that lead to it.
    branches: Vec<(Head, usize)>,
    tried: FxHashSet<Head>,
    runs: Vec<Range<Site>>,
}

impl Walker {
    /// Follows `pattern` onwards from all of `sites`, as far as any walk spells it. Returns the
    /// offset reached, and leaves in `sites` the distinct ends of the walks that reach it.
    #[inline(always)]
    pub fn extend(&mut self, text: &Text, pattern: Pattern, sites: &mut Vec<Site>) -> u64 {
        let mut at = pattern.at;
        loop {
            let head = match sites[..] {
                [site] => Head { at, site },
                _ => match self.narrow(text, Pattern { at, ..pattern }, sites) {
                    Narrowed::Alone(head) => head,
                    Narrowed::Ended(at) => return at,
                },
            };
            let head = pattern.slide(text, head);
            sites.clear();
            if head.at < pattern.end {
                let heads = pattern.jump(text, head);
                heads.for_each(|head| sites.push(head.site));
            }
            if sites.is_empty() {
                sites.push(head.site);
                return head.at;
            }
            at = head.at + 1;
        }
    }

    /// Like [`Self::extend`], but stops early if one walk is left. It takes the heads in order of
    /// their offset, so that walks which meet go on as one.
    #[inline(never)]
    pub fn narrow(&mut self, text: &Text, pattern: Pattern, sites: &mut Vec<Site>) -> Narrowed {
        let (mut reached, mut furthest) = (pattern.at, pattern.at);
        if sites.len() <= FEW_WALKS {
            sites.iter().for_each(|&site| text.prefetch_jumps(site));
        }
        for site in sites.drain(..) {
            let head = pattern.slide(text, Head { at: reached, site });
            furthest = furthest.max(head.at);
            self.jumped.push(head);
        }
        // In a repeat most walks end at their first mismatch, and need no place in the heap.
        let matters = |head: &Head| head.at == furthest || text.may_jump(head.site);
        (self.heads).extend(self.jumped.drain(..).filter(matters).map(Reverse));
        while let Some(Reverse(head @ Head { at, site })) = self.heads.pop() {
            if at > reached {
                reached = at;
                sites.clear();
            } else if sites.last() == Some(&site) {
                continue;
            }
            if sites.is_empty() && self.heads.is_empty() {
                return Narrowed::Alone(head);
            }
            sites.push(site);
            if at < pattern.end {
                self.jumped.extend(pattern.jump(text, head));
                (self.jumped.iter()).for_each(|head| text.prefetch_branch(head.site));
                (self.jumped.iter()).for_each(|head| text.prefetch_jumps(head.site));
                for head in self.jumped.drain(..) {
                    self.heads.push(Reverse(pattern.slide(text, head)));
                }
            }
        }
        Narrowed::Ended(reached)
    }

    /// One walk that starts at `site` and goes on to spell `pattern`, as runs of consecutive sites.
    /// It is empty if there is none.
    #[inline(always)]
    pub fn trace(&mut self, text: &Text, pattern: Pattern, site: Site) -> &[Range<Site>] {
        self.runs.clear();
        self.branches.clear();
        self.tried.clear();
        let (at, mut backtracked) = (pattern.at, false);
        let mut head = Head { at, site };
        loop {
            let end = pattern.slide(text, head);
            self.runs.push(head.site..end.site + 1);
            if end.at == pattern.end {
                return &self.runs;
            }
            // Until a walk has failed, no head can come up twice.
            let before = self.branches.len();
            if !backtracked || self.tried.insert(end) {
                let runs = self.runs.len();
                self.branches
                    .extend(pattern.jump(text, end).map(|head| (head, runs)));
            }
            backtracked |= self.branches.len() == before;
            let Some((next, runs)) = self.branches.pop() else {
                return &[];
            };
            self.runs.truncate(runs);
            head = next;
        }
    }
}
