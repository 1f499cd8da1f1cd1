//! The steps of the [`Driver`] that lead a lane to a seed in the text alone: from an anchor, or from
//! the seed before.

use super::driver::Driver;
use super::hint::{Hint, Unique};
use super::queue::LaneId;
use super::screen::Window;
use super::walk::Walk;
use crate::cpu;
use crate::index::repeats::{self, Repeats};

/// The text of so many anchors starts to load at once, and at least as many before their turn.
const AHEAD: usize = 8;

impl Driver<'_> {
    /// Follows the anchors that have been found. Most reach their read's end on their own strand of the
    /// text. The others wait a round for the other strand.
    pub(super) fn after_anchors(&mut self, marks: &Repeats) {
        let (query, text) = (self.query, &self.query.view.text);
        cpu::run!(query.cpu, || {
            for place in self.state.anchored.take() {
                let (lane, unique) = self.state.anchored[place];
                let end = self.right_end(lane, &unique);
                let walk = self.follow(lane, marks, &unique, end);
                self.state.walks.branch(text, walk);
            }
            let (places, mut loaded) = (self.state.anchoring.found.take(), 0);
            for place in places.clone() {
                while loaded < places.end.min((place + 2 * AHEAD) / AHEAD * AHEAD) {
                    let (lane, hint) = self.state.anchoring.found[loaded];
                    let fragment = self.state.lanes[lane].fragment;
                    let start = hint.at_end(query, fragment).unwrap_or(hint);
                    text.prefetch_walk(start.site, fragment.end - fragment.start);
                    loaded += 1;
                }
                let (lane, hint) = self.state.anchoring.found[place];
                self.take_anchor(lane, marks, hint);
            }
            while let Some(lane) = self.state.anchoring.failed.pop() {
                self.resume(lane);
            }
        });
    }

    #[inline(always)]
    fn take_anchor(&mut self, lane: LaneId, marks: &Repeats, hint: Hint) {
        let (query, fragment) = (self.query, self.state.lanes[lane].fragment);
        let text = &query.view.text;
        let Some(unique) = hint.confirm_from_end(query, fragment) else {
            let Some(unique) = hint.confirm(query, fragment) else {
                return self.state.anchoring.failed.push(lane);
            };
            hint.prefetch(text, marks, 0);
            return self.state.anchored.push((lane, unique));
        };
        if unique.head.at == query.strands.len - fragment.start {
            let site = text.flip(unique.head.site);
            (self.matches).push_site(fragment.read, fragment.start..fragment.end, site);
            self.state.free.push(lane);
        } else {
            let walk = self.follow(lane, marks, &unique, fragment.end);
            marks.prefetch(walk.head.site);
            self.state.walks.halt(walk);
        }
    }

    /// Lets a lane wait for the text in which its hint is to be tried for `window`. It has `moved` so
    /// many bases since it last did.
    #[inline(always)]
    pub(super) fn await_hint(&mut self, lane: LaneId, window: Window, moved: u64) {
        if let Some(marks) = &self.marks {
            self.state.lanes[lane].prefetch(self.query, marks, window, moved);
        }
        self.state.hinted.push((lane, window));
    }

    pub(super) fn try_hints(&mut self) {
        cpu::run!(self.query.cpu, || for place in self.state.hinted.take() {
            let (lane, window) = self.state.hinted[place];
            let found = self.try_hint(lane, window, self.state.lanes[lane].patience + 1);
            self.state.lanes[lane].learn(found);
            if !found {
                self.resume(lane);
            }
        });
    }

    /// Looks near the lane's last seed for one with `window`, or after more `tries` with a window
    /// further left. Returns whether it is found.
    #[inline(always)]
    pub(super) fn try_hint(&mut self, lane: LaneId, window: Window, tries: u32) -> bool {
        let (query, state) = (self.query, &self.state.lanes[lane]);
        let Some(marks) = self.marks else {
            return false;
        };
        let Some((unique, window)) = state.chase(query, &marks, window, tries) else {
            return false;
        };
        // If the window to the right does not match, the seed ends where this one does.
        let end = match window == state.window && !state.open && query.min_length <= repeats::LONG {
            true => query.strands.len - unique.hint.at,
            false => self.right_end(lane, &unique),
        };
        let found = end >= window as u64 + query.min_length;
        if found {
            let walk = self.follow(lane, &marks, &unique, end);
            self.state.walks.branch(&query.view.text, walk);
        }
        found
    }

    #[inline(always)]
    fn right_end(&mut self, lane: LaneId, unique: &Unique) -> u64 {
        let tools = (&mut self.state.walker, &mut self.state.sites);
        unique.right_end(self.query, self.state.lanes[lane].fragment, tools)
    }

    /// Puts the lane on a unique match that goes right to `end`, and returns its walk to the left. Its
    /// windows to the right of the match become a gap.
    #[inline(always)]
    fn follow(&mut self, lane: LaneId, marks: &Repeats, unique: &Unique, end: u64) -> Walk {
        let state = &mut self.state.lanes[lane];
        if let Some(gap) = state.gap(self.query, marks, unique, end) {
            self.state.gaps.push(gap);
        }
        (state.bound, state.origin, state.hint) = (state.fragment.start, end, Some(unique.hint));
        let (head, end) = (unique.head, self.query.strands.len - state.bound);
        Walk { lane, head, end }
    }
}
