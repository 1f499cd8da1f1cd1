//! Following a pattern along the paths, from one position.
//!
//! This reads the GBWT and the segments' own bases, so it goes wherever a path does, thinned or not.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::repeats::Comparer;
use crate::dna;
use crate::graph::gbwt::{Gbwt, Reader, Visits};
use crate::position::{Handle, Position, Site};
use crate::store::segments::Segments;
use crate::store::text::Pattern;

/// The front of the stretches that have spelled the pattern so far by the same steps.
#[derive(Clone, Copy)]
pub struct Front {
    pub visits: Visits,
    /// The next offset of the pattern.
    at: u64,
    /// The bases of the handle that come after the stretches.
    left: u64,
    /// Its place in the trail, if one is kept.
    step: usize,
}

impl Front {
    /// Where the same stretches start if they are read backwards.
    pub fn flipped(&self) -> Position {
        Position::on(self.visits.handle.flip(), self.left)
    }
}

/// What earlier positions have shown of the way ahead.
///
/// In a tandem repeat, each position takes nearly the same steps as the one a period before it. A
/// shortcut skips those, so a thousand positions take a few steps each in place of a thousand.
#[derive(Default)]
struct Shortcuts {
    /// From the end of some visits, these bases of the pattern lead to those visits and no others.
    known: FxHashMap<Visits, (Range<u64>, Visits)>,
    /// Where the stretches from the current position have had a single front.
    passed: Vec<Front>,
    /// Whether a shortcut has spelled something else. Later ones would mostly do so too.
    failed: bool,
    comparer: Comparer,
}

impl Shortcuts {
    /// Moves the only front as far on as is known.
    #[inline(never)]
    fn take(&mut self, pattern: Pattern, front: &mut Front) {
        self.passed.push(*front);
        while !self.failed
            && let Some((bases, visits)) = self.known.get(&front.visits)
            && let len = bases.end - bases.start
            && len <= pattern.end - front.at
        {
            self.failed = !self
                .comparer
                .same(pattern.words, bases.start, front.at, len);
            if !self.failed {
                (front.visits, front.at) = (*visits, front.at + len);
                self.passed.push(*front);
            }
        }
    }

    /// Leads all fronts of the current position straight to the last.
    #[inline(never)]
    fn learn(&mut self) {
        self.failed = false;
        if let Some(last) = self.passed.pop() {
            let shortcut = |front: Front| (front.visits, (front.at..last.at, last.visits));
            self.known.extend(self.passed.drain(..).map(shortcut));
        }
    }
}

/// Follows patterns along the paths. Each thread keeps one, for its memory.
pub struct Follower<'a> {
    pub segments: Segments<'a>,
    gbwt: Gbwt<'a>,
    reader: Reader<'a>,
    /// Those that may go on.
    fronts: Vec<Front>,
    /// Those that have come furthest.
    ends: Vec<Front>,
    /// Each step that was tried, with the place of the one before it.
    trail: Vec<(Handle, usize)>,
    /// The least walk of the trail so far, and the next one to compare with it.
    walk: Vec<Handle>,
    candidate: Vec<Handle>,
    shortcuts: Option<Shortcuts>,
}

impl<'a> Follower<'a> {
    pub fn new(segments: Segments<'a>, gbwt: Gbwt<'a>) -> Self {
        Self {
            segments,
            gbwt,
            reader: Reader::new(gbwt),
            fronts: Vec::new(),
            ends: Vec::new(),
            trail: Vec::new(),
            walk: Vec::new(),
            candidate: Vec::new(),
            shortcuts: None,
        }
    }

    /// Fills `positions` with those of `sites`, and starts to load what following them reads first.
    /// Each pass gives the loads of the one before it their time.
    #[inline(always)]
    pub fn prepare(&self, sites: &[Site], positions: &mut Vec<Position>) {
        let (pieces, sites) = (&self.segments.pieces, || sites.iter().copied());
        sites().for_each(|site| pieces.prefetch_directory(site));
        sites().for_each(|site| pieces.prefetch_piece(site));
        positions.clear();
        for site in sites() {
            let position = pieces.position(site);
            self.gbwt.prefetch_directory(position.handle);
            self.segments.prefetch(position.handle);
            self.segments.text.prefetch(site);
            positions.push(position);
        }
        for position in positions {
            self.gbwt.prefetch_record(position.handle);
        }
    }

    /// Starts or stops using shortcuts. They hold for one pattern, and serve best if its positions
    /// come in the order of the paths.
    #[inline(always)]
    pub fn use_shortcuts(&mut self, wanted: bool) {
        if wanted || self.shortcuts.is_some() {
            self.shortcuts = wanted.then(Shortcuts::default);
        }
    }

    /// The offset of `pattern` up to which some stretch spells it from `position`, and the fronts
    /// of all that do. A walk is known to spell the first `known` bases, at least one, from there.
    #[inline(always)]
    pub fn follow(&mut self, pattern: Pattern, position: Position, known: u64) -> (u64, &[Front]) {
        let end = self.search::<false>(pattern, position, known);
        if let Some(shortcuts) = &mut self.shortcuts {
            shortcuts.learn();
        }
        (end, &self.ends)
    }

    /// The steps of a path that spells `pattern` from `position`, and their total length, if there
    /// is such a path. Some walk of the graph must spell it from there.
    ///
    /// Of several, it gives the one whose segments come first. The order of a record's edges would
    /// not do, since it differs between a GFA and its GBZ.
    #[inline(always)]
    pub fn trace(&mut self, pattern: Pattern, position: Position) -> Option<(&[Handle], u64)> {
        self.trail.clear();
        self.trail.push((position.handle, usize::MAX));
        let len = pattern.end - pattern.at;
        let end = self.search::<true>(pattern, position, len);
        let mut left = None;
        for last in self.ends.iter().filter(|_| end == pattern.end) {
            let before = |step: &&(Handle, usize)| self.trail.get(step.1);
            let backwards = std::iter::successors(self.trail.get(last.step), before);
            self.candidate.clear();
            self.candidate.extend(backwards.map(|step| step.0));
            self.candidate.reverse();
            if left.is_none() || self.candidate < self.walk {
                std::mem::swap(&mut self.walk, &mut self.candidate);
                left = Some(last.left);
            }
        }
        Some((&self.walk, position.offset() + len + left?))
    }

    #[inline(always)]
    fn search<const TRACE: bool>(&mut self, pattern: Pattern, from: Position, known: u64) -> u64 {
        let mut front = self.first_front(pattern, from, known);
        let mut reached = pattern.at;
        self.ends.clear();
        loop {
            if !TRACE
                && let Some(shortcuts) = &mut self.shortcuts
                && self.fronts.is_empty()
                && front.left == 0
                && front.at > reached
            {
                shortcuts.take(pattern, &mut front);
            }
            let others = self.fronts.len();
            if front.left == 0 && front.at < pattern.end {
                self.branch::<TRACE>(pattern, front);
            }
            if self.fronts.len() == others {
                self.finish(front, &mut reached);
            } else if self.shortcuts.is_some() {
                // The one that is furthest behind goes first, so that dead ends soon leave one.
                self.fronts.sort_by_key(|front| std::cmp::Reverse(front.at));
            }
            match self.fronts.pop() {
                Some(next) => front = next,
                None => return reached,
            }
        }
    }

    /// All visits of the position's handle, as far as that spells the pattern. They are not counted
    /// yet, since going on from them takes no count.
    #[inline(always)]
    fn first_front(&self, pattern: Pattern, position: Position, known: u64) -> Front {
        let (first, len) = self.segments.sites(position.handle);
        let offset = position.offset().min(len);
        let skipped = known.min(len - offset);
        let (at, rest) = (pattern.at + skipped, len - offset - skipped);
        let site = first + offset + skipped;
        let agreeing = self.segments.agree(site, rest, Pattern { at, ..pattern });
        Front {
            visits: Visits::all(position.handle),
            at: at + agreeing,
            left: rest - agreeing,
            step: 0,
        }
    }

    /// Adds a front for each next step of the paths that agrees with the pattern, if only in part.
    #[inline(always)]
    fn branch<const TRACE: bool>(&mut self, pattern: Pattern, front: Front) {
        let at = front.at;
        // Other alleles lie far off in the text, so ruling them out unseen saves two cache misses.
        let only = self
            .segments
            .only_successor(front.visits.handle, dna::base(pattern.words, at));
        self.reader.follow(
            front.visits,
            #[inline(always)]
            |visits| {
                if only.is_some_and(|only| only != visits.handle) {
                    return;
                }
                let (first, len) = self.segments.sites(visits.handle);
                let agreeing = self.segments.agree(first, len, Pattern { at, ..pattern });
                if agreeing > 0 {
                    self.fronts.push(Front {
                        visits,
                        at: at + agreeing,
                        left: len - agreeing,
                        step: self.trail.len(),
                    });
                    if TRACE {
                        self.trail.push((visits.handle, front.step));
                    }
                }
            },
        );
    }

    /// Notes a front that goes no further.
    #[inline(always)]
    fn finish(&mut self, mut front: Front, reached: &mut u64) {
        if front.at < *reached {
            return;
        }
        if front.visits == Visits::all(front.visits.handle) {
            front.visits = self.reader.visits(front.visits.handle);
        }
        if front.visits.count() > 0 {
            if std::mem::replace(reached, front.at) < front.at {
                self.ends.clear();
            }
            self.ends.push(front);
        }
    }
}
