//! Following a pattern along the paths, from one position.
//!
//! The search goes depth first through *branches*. A branch is a range of visits in the GBWT, by stretches
//! that have spelled the pattern so far by the same steps. Its size counts them. Each step divides a branch's
//! visits among new branches, so no stretch is in two. (The same steps may have several branches.)
//!
//! Mostly the pattern goes on as the [text](crate::store::text) does. Then no other link can spell it, since
//! the text has a stop wherever a jump leads to the same base as the next site has. So the text names the
//! next steps, and the GBWT only narrows the range. Elsewhere every successor in
//! the GBWT is compared with the pattern. That reads the segments' own bases and none of the text's
//! jumps, so it goes wherever a path does, thinned or not.

use std::cmp::Reverse;
use std::ops::Range;

use super::shortcuts::Shortcuts;
use crate::cpu;
use crate::graph::gbwt::{Gbwt, Reader, Visits};
use crate::position::{Handle, Position, Site};
use crate::seed::strands::Query;
use crate::store::segments::Segments;
use crate::store::text::{Head, Located, Pattern};

/// Stretches that have spelled the pattern so far by the same steps.
#[derive(Clone, Copy)]
pub struct PathBranch {
    /// Their visits to the last step.
    pub visits: Visits,
    /// The next offset of the pattern.
    at: u64,
    /// The site after the last step, and how many of the step's bases they have not spelled.
    step_end: Site,
    pub unspelled: u64,
    /// The number of steps before the last.
    depth: usize,
}

/// Follows patterns along the paths. Each thread keeps one, for its memory.
pub struct Follower<'a> {
    segments: Segments<'a>,
    gbwt: Gbwt<'a>,
    reader: Reader<'a>,
    waiting: Vec<PathBranch>,
    /// The steps of the current branch.
    steps: Vec<Handle>,
    shortcuts: Option<Shortcuts>,
}

impl<'a> Follower<'a> {
    pub fn new(segments: Segments<'a>, gbwt: Gbwt<'a>) -> Self {
        Self {
            segments,
            gbwt,
            reader: Reader::new(gbwt),
            waiting: Vec::new(),
            steps: Vec::new(),
            shortcuts: None,
        }
    }

    /// Prefetches for a loop that follows each of `positions`, and has come to this `rank`: the GBWT's
    /// directory entry for a later one, and the records that a nearer one's points to.
    #[inline(always)]
    pub fn prefetch_ahead(&self, positions: &[Located], rank: usize) {
        /// Each takes a dozen lines, so with more some would be dropped.
        const AHEAD: usize = 6;
        let due = |ahead: usize| {
            let first = if rank == 0 { 0 } else { rank + ahead };
            positions.iter().take(rank + ahead + 1).skip(first)
        };
        for Located { position, site, .. } in due(AHEAD) {
            self.gbwt.prefetch_directory(position.handle);
            self.segments.prefetch(position.handle);
            self.segments.text.prefetch(*site);
        }
        for Located { position, .. } in due(AHEAD / 2) {
            self.gbwt.prefetch_record(position.handle);
        }
    }

    /// Starts or stops using [`Shortcuts`]. They hold for one pattern, and serve best if its positions
    /// come in the order of the paths.
    #[inline(always)]
    pub fn use_shortcuts(&mut self, wanted: bool) {
        if wanted != self.shortcuts.is_some() {
            self.shortcuts = wanted.then(Shortcuts::default);
        }
    }

    /// Returns the offset of `pattern` up to which some stretch spells it from `position`. A walk of the
    /// graph must spell its first `known` bases from there, and at least one.
    ///
    /// `spelled` gets each branch that spells all of it, and the branch's steps unless shortcuts are in
    /// use.
    #[inline(always)]
    pub fn follow(
        &mut self,
        pattern: Pattern,
        position: Position,
        known: u64,
        mut spelled: impl FnMut(PathBranch, &[Handle]),
    ) -> u64 {
        let mut branch = self.first_branch(pattern, position, known);
        let goes_on = |branch: &PathBranch| branch.unspelled == 0 && branch.at < pattern.end;
        let mut reached = pattern.at;
        loop {
            self.steps.truncate(branch.depth);
            self.steps.push(branch.visits.handle);
            if goes_on(&branch) {
                match &mut self.shortcuts {
                    None => self.go_along_text(pattern, &mut branch),
                    // A shortcut leads one branch to another, and tells of no other. So all others must
                    // have ended, and sooner than this one.
                    Some(shortcuts) if self.waiting.is_empty() && branch.at > reached => {
                        (branch.visits, branch.at) =
                            shortcuts.take(pattern, branch.visits, branch.at);
                    }
                    Some(_) => {}
                }
            }
            let others = self.waiting.len();
            if goes_on(&branch) {
                self.fork(pattern, branch);
            }
            if self.waiting.len() == others && self.is_taken(&mut branch) {
                reached = reached.max(branch.at);
                if branch.at == pattern.end {
                    let has_steps = self.shortcuts.is_none();
                    spelled(branch, if has_steps { &self.steps } else { &[] });
                }
            } else if self.shortcuts.is_some() {
                // The branch that is furthest behind goes first, so that dead ends soon leave one.
                self.waiting.sort_by_key(|branch| Reverse(branch.at));
            }
            let Some(next) = self.waiting.pop() else {
                self.shortcuts.iter_mut().for_each(Shortcuts::learn);
                return reached;
            };
            branch = next;
        }
    }

    /// How many bases of `span` some stretch spells from `position`. A walk spells the first `known`.
    #[inline(never)]
    pub fn spelled_len(
        &mut self,
        query: Query,
        position: Position,
        span: Range<u64>,
        known: u64,
    ) -> u64 {
        let pattern = query.strands.pattern(span.clone());
        let reached = cpu::run!(query.cpu, || self.follow(
            pattern,
            position,
            known,
            |_, _| {}
        ));
        reached - span.start
    }

    /// All visits of the position's segment, as far as that spells the pattern. They are not counted
    /// yet, since going on from them takes no count.
    #[inline(always)]
    fn first_branch(&self, pattern: Pattern, position: Position, known: u64) -> PathBranch {
        let position = self.segments.on_tile(position).unwrap_or(position);
        let (first, len) = self.segments.sites(position.handle);
        let rest = len.saturating_sub(position.offset());
        let (mut spelled, step_end) = (known.min(rest), first + len);
        let at = pattern.at + spelled;
        if spelled < rest && at < pattern.end {
            let (site, left) = (step_end - (rest - spelled), rest - spelled);
            spelled += self.segments.agree(site, left, Pattern { at, ..pattern });
        }
        PathBranch {
            visits: Visits::all(position.handle),
            at: pattern.at + spelled,
            step_end,
            unspelled: rest - spelled,
            depth: 0,
        }
    }

    /// Takes `branch` through the segments that follow it in the text, as far as they spell the pattern
    /// and some of its paths take them.
    #[inline(always)]
    fn go_along_text(&mut self, pattern: Pattern, branch: &mut PathBranch) {
        let (at, site) = (branch.at, Site(branch.step_end.0.saturating_sub(1)));
        let end = pattern.slide(&self.segments.text, Head { at, site }).at;
        if end == at {
            return;
        }
        for (handle, len) in self.segments.pieces.steps_from(branch.step_end) {
            let (before, spelled) = (*branch, len.min(end - branch.at));
            self.gbwt.step(
                before.visits,
                handle,
                #[inline(always)]
                |visits| {
                    // The paths may reach one segment as several ranges.
                    if branch.depth > before.depth {
                        self.waiting.push(*branch);
                    }
                    *branch = PathBranch {
                        visits,
                        at: before.at + spelled,
                        step_end: before.step_end + len,
                        unspelled: len - spelled,
                        depth: before.depth + 1,
                    };
                },
            );
            if branch.depth == before.depth {
                return;
            }
            self.steps.push(handle);
            if branch.at == end {
                return;
            }
        }
    }

    /// Adds a branch for each next step of the paths that agrees with the pattern, if only in part.
    #[inline(always)]
    fn fork(&mut self, pattern: Pattern, branch: PathBranch) {
        let at = branch.at;
        self.reader.follow(
            branch.visits,
            #[inline(always)]
            |visits| {
                let (first, len) = self.segments.sites(visits.handle);
                let spelled = self.segments.agree(first, len, Pattern { at, ..pattern });
                if spelled > 0 {
                    self.waiting.push(PathBranch {
                        visits,
                        at: at + spelled,
                        step_end: first + len,
                        unspelled: len - spelled,
                        depth: branch.depth + 1,
                    });
                }
            },
        );
    }

    /// Whether any path takes `branch`. Its visits are counted if it has not left its first segment.
    #[inline(always)]
    fn is_taken(&self, branch: &mut PathBranch) -> bool {
        if branch.visits == Visits::all(branch.visits.handle) {
            branch.visits = self.gbwt.visits(branch.visits.handle);
        }
        branch.visits.count() > 0
    }
}
