//! The rest of a search, in the text. Going left on one strand is going right on the other, so all
//! offsets and sites here are mirrored.

use super::queue::Queue;
use super::{LaneId, Outcome, Run};
use crate::store::text::{Head, Narrowed, Pattern};

/// The only walk that a search has left.
#[derive(Clone, Copy, Default)]
struct Walk {
    lane: LaneId,
    head: Head,
    end: u64,
}

#[derive(Default)]
pub struct Queues {
    /// Waiting for the bases, then for the entry of the jump directory, then for the jumps.
    sliding: Queue<Walk>,
    halted: Queue<Walk>,
    jumping: Queue<Walk>,
    due: Queue<Walk>,
    ended: Queue<Walk>,
}

impl<'a> Run<'a> {
    /// A walk for a search that has matched from `at` on.
    #[inline(always)]
    fn mirror(&mut self, lane: LaneId, at: u64, site: u64) -> Walk {
        Walk {
            lane,
            head: (self.strands.len - at, self.view.text.flip(site)),
            end: self.strands.len - self.lane(lane).bound,
        }
    }

    #[inline(always)]
    fn pattern(&self, walk: Walk) -> Pattern<'a> {
        let (words, at, end) = (&self.strands.words, walk.head.0, walk.end);
        Pattern { words, at, end }
    }

    /// Goes on with a search that has matched from `at` on, and only at `site`.
    #[inline(always)]
    pub(super) fn begin_walk(&mut self, lane: LaneId, at: u64, site: u64) {
        let walk = self.mirror(lane, at, site);
        self.state.walk.sliding.push(walk);
    }

    /// Goes on with a search that has matched from `at` on, at the current sites.
    #[inline(always)]
    pub(super) fn walk_from_sites(&mut self, lane: LaneId, at: u64) {
        let (text, walk) = (&self.view.text, self.mirror(lane, at, 0));
        for site in &mut self.state.sites {
            *site = text.flip(*site);
            text.prefetch(*site);
        }
        self.narrow(walk);
    }

    /// Follows the current sites until one walk is left, or none.
    #[inline(always)]
    fn narrow(&mut self, walk: Walk) {
        let (text, pattern) = (&self.view.text, self.pattern(walk));
        match self
            .state
            .walker
            .narrow(text, pattern, &mut self.state.sites)
        {
            Narrowed::Alone(head) => self.state.walk.sliding.push(Walk { head, ..walk }),
            Narrowed::Ended(at) => {
                self.state
                    .sites
                    .iter_mut()
                    .for_each(|site| *site = text.flip(*site));
                self.conclude(walk.lane, self.strands.len - at, Outcome::Sites);
            }
        }
    }

    #[inline(always)]
    pub(super) fn prefetch_walks(&mut self) {
        let (text, queues) = (&self.view.text, &self.state.walk);
        queues
            .sliding
            .iter()
            .for_each(|walk| text.prefetch(walk.head.1));
        queues
            .halted
            .iter()
            .for_each(|walk| text.prefetch_jump_directory(walk.head.1));
        queues
            .jumping
            .iter()
            .for_each(|walk| text.prefetch_jumps(walk.head.1));
    }

    /// Takes every walk one step on.
    #[inline(always)]
    pub(super) fn walk(&mut self) {
        let (text, queues) = (self.view.text, &mut self.state.walk);
        std::mem::swap(&mut queues.jumping, &mut queues.due);
        while let Some(walk) = queues.halted.pop() {
            let may_jump = text.may_jump(walk.head.1);
            queues.jumping.push_if(may_jump, walk);
            queues.ended.push_if(!may_jump, walk);
        }
        while let Some(mut walk) = self.state.walk.sliding.pop() {
            walk.head = self.pattern(walk).slide(&text, walk.head);
            let ended = walk.head.0 == walk.end;
            self.state.walk.halted.push_if(!ended, walk);
            self.state.walk.ended.push_if(ended, walk);
        }
        while let Some(walk) = self.state.walk.due.pop() {
            self.jump(walk);
        }
        while let Some(Walk {
            lane,
            head: (at, site),
            ..
        }) = self.state.walk.ended.pop()
        {
            self.conclude(lane, self.strands.len - at, Outcome::Site(text.flip(site)));
        }
    }

    #[inline(always)]
    fn jump(&mut self, walk: Walk) {
        let (text, pattern) = (&self.view.text, self.pattern(walk));
        let mut heads = pattern.jump(text, walk.head);
        match (heads.next(), heads.next()) {
            (None, _) => self.state.walk.ended.push(walk),
            (Some(head), None) => self.state.walk.sliding.push(Walk { head, ..walk }),
            (Some(head), Some(second)) => {
                self.state.sites.clear();
                self.state
                    .sites
                    .extend([head, second].into_iter().chain(heads).map(|head| head.1));
                self.narrow(Walk { head, ..walk });
            }
        }
    }
}
