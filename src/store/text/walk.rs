//! Following a read through the graph, a word at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::zip;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sites::{Jump, SITES_AHEAD, Text};
use crate::cpu::{self, Cpu};
use crate::position::Site;
use crate::{bits, dna};

/// So few walks cannot hide each other's cache misses, unless their jumps are asked for early.
const FEW_WALKS: usize = 4;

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

/// The bases before the first difference or stop. Bases are from the highest bits down, and stops from
/// the lowest up.
#[inline(always)]
fn clear_run(differences: u64, stops: u64) -> u64 {
    u64::from((differences.leading_zeros() / 2).min(stops.trailing_zeros()))
}

impl Pattern<'_> {
    /// Moves a head on until it meets a mismatch, a stop or the pattern's end.
    #[inline(always)]
    pub fn slide(&self, text: &Text, Head { at, site }: Head) -> Head {
        let len = self.agreement(text, at, site + 1, !0);
        let (at, site) = (at + len, site + len);
        Head { at, site }
    }

    /// How many bases the pattern has in common with a walk that starts at `site` and never jumps.
    #[inline(always)]
    pub fn common_len(&self, text: &Text, site: Site) -> u64 {
        match site.0 < text.len {
            true => self.agreement(text, self.at, site, !1),
            false => 0,
        }
    }

    /// For how many bases the pattern from `at` agrees with the text from `first`, without a stop.
    /// `heeded` is a mask for the stops from `first` on: `!1` ignores one at `first` itself.
    #[inline(always)]
    fn agreement(&self, text: &Text, at: u64, first: Site, heeded: u64) -> u64 {
        let (most, len) = (self.end - at, self.one_word(text, at, first, heeded));
        if len < 32 || most <= 32 {
            return len.min(most);
        }
        let lead = 32 - first.0 % 32;
        most.min(lead + self.whole_words(text, at + lead, first + lead))
    }

    /// The same for up to 32 bases, and regardless of the pattern's end.
    #[inline(always)]
    fn one_word(&self, text: &Text, at: u64, Site(first): Site, heeded: u64) -> u64 {
        let differences = dna::word_at(text.bases, first) ^ dna::word_at(self.words, at);
        clear_run(differences, bits::short_word_at(text.stops, first) & heeded)
    }

    /// The same from a site that begins a word of the text, whose words then need no shifting. It may
    /// go past the pattern's end, but by less than a word.
    #[inline(always)]
    fn whole_words(&self, text: &Text, at: u64, first: Site) -> u64 {
        let (word, shift) = ((first.0 / 32) as usize, at % 32 * 2);
        let bases = text.bases.get(word..).unwrap_or_default();
        let stops: &[u32] = bytemuck::cast_slice(text.stops);
        let stops = stops.get(word..).unwrap_or_default();
        let words = self.words.get((at / 32) as usize..).unwrap_or_default();
        let wanted = (self.end - at).div_ceil(32) as usize;
        let count = (wanted.min(words.len().saturating_sub(1))).min(bases.len().min(stops.len()));
        for (i, (own, (bases, &stops))) in
            zip(words.windows(2), zip(&bases[..count], stops)).enumerate()
        {
            let differences = bases ^ (own[0] << shift | own[1] >> 1 >> (63 - shift));
            if differences | u64::from(stops) != 0 {
                return 32 * i as u64 + clear_run(differences, stops.into());
            }
        }
        let len = 32 * count as u64;
        match count < wanted {
            // No word follows the pattern's last, or the text has ended.
            true => len + self.one_word(text, at + len, first + len, !0),
            false => len,
        }
    }

    /// The heads one base on from where [`Self::slide`] left off, short of the pattern's end.
    #[inline(always)]
    pub fn jump(self, text: &Text, head: Head) -> impl Iterator<Item = Head> {
        self.jump_among(head, text.jumps_from(head.site))
    }

    /// The same, given the `jumps` from the head's site.
    #[inline(always)]
    pub fn jump_among(
        self,
        Head { at, .. }: Head,
        jumps: impl Iterator<Item = Jump>,
    ) -> impl Iterator<Item = Head> {
        let base = dna::base(self.words, at);
        let agreeing = jumps.filter(move |jump| jump.base() == base);
        let targets = agreeing.map(|jump| jump.target());
        targets.map(move |site| Head { at: at + 1, site })
    }
}

/// How far several walks have come.
pub enum Narrowed {
    /// One is ahead of all others, which have ended. It may have ended too.
    Alone(Head),
    /// All have ended, the longest at this offset and at several sites. Or there were none.
    Ended(u64),
}

/// Reusable memory for walking.
#[derive(Default)]
pub struct Walker {
    /// Heads that have just jumped, and heads that have slid as far as they can.
    jumped: BinaryHeap<Reverse<Head>>,
    halted: Vec<Head>,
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

    /// Like [`Self::extend`], but stops early if one walk is left. It takes the walks that have jumped in
    /// order of their offset, so that those which meet go on as one.
    #[inline(never)]
    pub fn narrow(&mut self, text: &Text, pattern: Pattern, sites: &mut Vec<Site>) -> Narrowed {
        cpu::run!(Cpu::best(), || {
            // The offset at which the longest walks have ended so far. They end at `sites`.
            let (at, mut reached) = (pattern.at, pattern.at);
            if sites.len() <= FEW_WALKS {
                sites.iter().for_each(|&site| text.prefetch_jumps(site));
            }
            // In a repeat most walks end where they first halt. Their ends overwrite the sites that are done.
            let mut ended = 0;
            for rank in 0..sites.len() {
                if let Some(&site) = sites.get(rank + SITES_AHEAD) {
                    text.prefetch_short_walk(site);
                }
                let site = sites[rank];
                let head = pattern.slide(text, Head { at, site });
                if head.at < pattern.end && text.may_jump(head.site) {
                    text.prefetch_jumps(head.site);
                    self.halted.push(head);
                } else if head.at >= reached {
                    if std::mem::replace(&mut reached, head.at) < head.at {
                        ended = 0;
                    }
                    sites[ended] = head.site;
                    ended += 1;
                }
            }
            sites.truncate(ended);
            loop {
                for head in self.halted.drain(..) {
                    let waiting = self.jumped.len();
                    if head.at < pattern.end {
                        for head in pattern.jump(text, head) {
                            text.prefetch_short_walk(head.site);
                            self.jumped.push(Reverse(head));
                        }
                    }
                    if self.jumped.len() == waiting && head.at >= reached {
                        if std::mem::replace(&mut reached, head.at) < head.at {
                            sites.clear();
                        }
                        sites.push(head.site);
                    }
                }
                if (2..=FEW_WALKS).contains(&self.jumped.len()) {
                    (self.jumped.iter()).for_each(|head| text.prefetch_jumps(head.0.site));
                }
                let Some(Reverse(first)) = self.jumped.pop() else {
                    break;
                };
                while self.jumped.peek() == Some(&Reverse(first)) {
                    self.jumped.pop();
                }
                if self.jumped.is_empty() && first.at > reached {
                    return Narrowed::Alone(first);
                }
                self.halted.push(pattern.slide(text, first));
            }
            sites.sort_unstable();
            sites.dedup();
            match sites[..] {
                [site] => Narrowed::Alone(Head { at: reached, site }),
                _ => Narrowed::Ended(reached),
            }
        })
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::Packed;

    #[test]
    fn sliding_by_words_equals_stepping_by_bases() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..3000 {
            let len = rng.u64(1..300);
            let bases = Vec::from_iter((0..len.div_ceil(32)).map(|_| rng.u64(..)));
            let mut stops = bits::zeros(len + 1);
            for stop in [len, rng.u64(..len), rng.u64(..len)]
                .into_iter()
                .take(rng.usize(1..=3))
            {
                bits::set(&mut stops, stop, true);
            }
            let no_jumps = bits::IntPacker::pack(0, []);
            let jumps = bits::Ints::parse(&no_jumps).unwrap();
            let text = Text {
                len,
                bases: &bases,
                stops: &stops,
                jump_directory: jumps,
                jumps,
            };

            // After some other bases, the pattern spells the text for a while. Its words end with it.
            let (first, at) = (rng.u64(..len), rng.u64(..40));
            let mut packed = Packed::default();
            packed.extend(&[rng.u64(..), rng.u64(..)], 0..at, false);
            packed.extend(&bases, first..rng.u64(first + 1..=len), false);
            packed.extend(&[rng.u64(..), rng.u64(..)], 0..rng.u64(..64), false);
            let (words, end) = (packed.words(), packed.len());
            let pattern = Pattern { words, at, end };

            let agrees =
                |i: u64| at + i < end && text.base(Site(first + i)) == dna::base(words, at + i);
            let goes_on = |&i: &u64| agrees(i) && text.continues(Site(first + i - 1));
            let common = 1 + (1..).take_while(goes_on).count() as u64;
            assert_eq!(pattern.common_len(&text, Site(first)), common);
            let head = pattern.slide(
                &text,
                Head {
                    at: at + 1,
                    site: Site(first),
                },
            );
            assert_eq!(
                (head.at, head.site),
                (at + common, Site(first + common - 1))
            );
        }
    }
}
