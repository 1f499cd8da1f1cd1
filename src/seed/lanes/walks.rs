//! Following searches through the text, once each has a single walk left.

use super::queue::{LaneId, LaneQueue};
use crate::cpu;
use crate::seed::strands::{Query, Strands};
use crate::store::text::{Head, Pattern, Text};

/// A walk that follows the strands as far as `end`.
#[derive(Clone, Copy, Default)]
pub struct LaneWalk {
    pub id: LaneId,
    pub head: Head,
    pub end: u64,
}

impl LaneWalk {
    /// What is left to follow.
    #[inline(always)]
    pub fn pattern(self, strands: &Strands) -> Pattern<'_> {
        strands.pattern(self.head.at..self.end)
    }
}

#[derive(Default)]
pub struct LaneWalks {
    /// A walk waits for its bases, and slides along them until it meets a mismatch or a stop. Halted
    /// there, it waits for the entry of the jump directory, and then for the jumps.
    sliding: LaneQueue<LaneWalk>,
    halted: LaneQueue<LaneWalk>,
    jumping: LaneQueue<LaneWalk>,
    /// Walks that can go no further, and walks that can go several ways.
    pub ended: LaneQueue<LaneWalk>,
    pub forked: LaneQueue<LaneWalk>,
}

impl LaneWalks {
    /// Takes a walk that has come to a new place in the text.
    #[inline(always)]
    pub fn begin(&mut self, text: &Text, walk: LaneWalk) {
        text.prefetch_walk(walk.head.site, walk.end - walk.head.at);
        text.prefetch_jump_directory(walk.head.site);
        self.sliding.push(walk);
    }

    /// Takes a walk that has slid as far as it can.
    #[inline(always)]
    pub fn halt(&mut self, walk: LaneWalk) {
        self.halted.push_if(walk.head.at < walk.end, walk);
        self.ended.push_if(walk.head.at == walk.end, walk);
    }

    /// The same, for a walk whose entry of the jump directory has loaded already.
    #[inline(always)]
    pub fn jump_or_end(&mut self, text: &Text, walk: LaneWalk) {
        let may_jump = (walk.head.at < walk.end) & text.may_jump(walk.head.site);
        self.jumping.push_if(may_jump, walk);
        self.ended.push_if(!may_jump, walk);
    }

    #[inline(always)]
    pub fn prefetch(&self, text: &Text) {
        let site = |walk: &LaneWalk| walk.head.site;
        (self.halted.iter()).for_each(|walk| text.prefetch_jump_directory(site(walk)));
        (self.jumping.iter()).for_each(|walk| text.prefetch_jumps(site(walk)));
    }

    /// Takes every walk one step on.
    #[inline(always)]
    pub fn step(&mut self, query: Query) {
        if self.sliding.len() + self.halted.len() + self.jumping.len() == 0 {
            return;
        }
        let (text, strands) = (query.view.text, query.strands);
        cpu::run!(query.cpu, || {
            let (jumping, halted) = (self.jumping.len(), self.halted.take());
            for place in halted {
                let walk = self.halted[place];
                let may_jump = text.may_jump(walk.head.site);
                self.jumping.push_if(may_jump, walk);
                self.ended.push_if(!may_jump, walk);
            }
            while let Some(mut walk) = self.sliding.pop() {
                walk.head = walk.pattern(strands).slide(&text, walk.head);
                self.halt(walk);
            }
            for place in self.jumping.take() {
                let walk = self.jumping[place];
                if place >= jumping {
                    // It has only just halted, and its jumps are yet to be loaded.
                    self.jumping.push(walk);
                    continue;
                }
                let mut heads = walk.pattern(strands).jump(&text, walk.head);
                match (heads.next(), heads.next()) {
                    (None, _) => self.ended.push(walk),
                    (Some(head), None) => self.begin(&text, LaneWalk { head, ..walk }),
                    (Some(first), Some(second)) => {
                        text.prefetch_short_walk(first.site);
                        text.prefetch_short_walk(second.site);
                        heads.for_each(|head| text.prefetch_short_walk(head.site));
                        self.forked.push(walk);
                    }
                }
            }
        });
    }
}
