//! The steps of the [`Driver`] that act on a search which has stopped: taking it on in the text, turning
//! from a probe to its seed, and recording that.

use std::convert::identity;
use std::ops::Range;

use super::driver::Driver;
use super::queue::LaneId;
use super::screen::Window;
use super::search::FEW_VALUES;
use super::walk::Walk;
use crate::cpu;
use crate::index::NodeRange;
use crate::index::samples::NodeValues;
use crate::position::Site;
use crate::store::text::{Head, Narrowed};

/// Where a search that has ended starts in the graph.
#[derive(Clone, Copy)]
enum Ending {
    Nodes(NodeRange),
    Site(Site),
    /// At [`Lanes::sites`](super::Lanes::sites), or nowhere that matters because it is too short for a seed.
    Sites,
}

impl Driver<'_> {
    pub(super) fn after_walks(&mut self) {
        let (text, strands) = (&self.query.view.text, self.query.strands);
        cpu::run!(self.query.cpu, || {
            while let Some(mut walk) = self.state.walks.forked.pop() {
                let heads = walk.pattern(&strands.words).jump(text, walk.head);
                self.state.sites.clear();
                self.state.sites.extend(heads.map(|head| head.site));
                walk.head.at += 1;
                self.narrow(walk);
            }
            while let Some(Walk { lane, head, .. }) = self.state.walks.ended.pop() {
                self.state.lanes[lane].remember(self.query, head);
                let ending = Ending::Site(text.flip(head.site));
                self.conclude(lane, strands.len - head.at, ending);
            }
        });
    }

    pub(super) fn after_searches(&mut self) {
        let view = self.query.view;
        let flip = |site| view.text.flip(site);
        cpu::run!(self.query.cpu, || {
            while let Some((lane, at, values)) = self.state.searches.sampled.pop() {
                self.walk_from(lane, at, values, flip);
            }
            while let Some((lane, values)) = self.state.locations.found.pop() {
                // A probe's sites are of the other strand already.
                let end = self.state.lanes[lane].origin;
                match values.filter(|&values| view.samples.len(values) <= FEW_VALUES) {
                    Some(values) => self.walk_from(lane, end - 1, values, identity),
                    None => self.seek(lane, end),
                }
            }
            while let Some((lane, at, nodes)) = self.state.searches.ended.pop() {
                match nodes.filter(|_| self.state.lanes[lane].origin - at >= view.reach()) {
                    None => self.conclude(lane, at, nodes.map_or(Ending::Sites, Ending::Nodes)),
                    Some(nodes) if self.spend(lane, view.counts.count(nodes)) => {
                        // The index is exact no further, so every occurrence goes on in the graph.
                        self.state.sites.clear();
                        view.locate(nodes, &mut self.state.locator, &mut self.state.sites);
                        self.walk_from_sites(lane, at, flip);
                    }
                    Some(_) => {}
                }
            }
        });
    }

    /// The walk that goes on with a search which has matched from `at` on. Going left on one strand is
    /// going right on the other, so its offsets are mirrored, and `site` is of that other strand.
    #[inline(always)]
    fn walk_left(&self, lane: LaneId, at: u64, site: Site) -> Walk {
        let len = self.query.strands.len;
        let (head, end) = (
            Head { at: len - at, site },
            len - self.state.lanes[lane].bound,
        );
        Walk { lane, head, end }
    }

    #[inline(always)]
    fn begin_walk(&mut self, lane: LaneId, at: u64, site: Site) {
        let walk = self.walk_left(lane, at, site);
        self.state.walks.begin(&self.query.view.text, walk);
        (self.marks.iter()).for_each(|marks| marks.prefetch(site));
    }

    /// Goes on with a search that has matched from `at` on, at `values`. `orient` puts each on the
    /// strand of the walk.
    #[inline(always)]
    fn walk_from(
        &mut self,
        lane: LaneId,
        at: u64,
        values: NodeValues,
        orient: impl Fn(Site) -> Site,
    ) {
        if let Some(site) = values.only() {
            return self.begin_walk(lane, at, orient(site));
        }
        self.state.sites.clear();
        (self.query.view.samples).append(values, &mut self.state.sites);
        self.walk_from_sites(lane, at, orient);
    }

    /// The same, at the current sites.
    #[inline(always)]
    fn walk_from_sites(&mut self, lane: LaneId, at: u64, orient: impl Fn(Site) -> Site) {
        for site in &mut self.state.sites {
            *site = orient(*site);
            self.query.view.text.prefetch_branch(*site);
        }
        self.narrow(self.walk_left(lane, at, Site(0)));
    }

    /// Follows the current sites, in place of that of `walk`, until one walk is left or none.
    #[inline(always)]
    fn narrow(&mut self, walk: Walk) {
        let (text, sites) = (&self.query.view.text, &mut self.state.sites);
        let pattern = walk.pattern(&self.query.strands.words);
        match self.state.walker.narrow(text, pattern, sites) {
            Narrowed::Alone(head) => self.state.walks.begin(text, Walk { head, ..walk }),
            Narrowed::Ended(at) => {
                sites.iter_mut().for_each(|site| *site = text.flip(*site));
                self.conclude(walk.lane, self.query.strands.len - at, Ending::Sites);
            }
        }
    }

    /// Charges a lane for `steps`. If it cannot pay, it is abandoned and the answer is false.
    #[inline(always)]
    fn spend(&mut self, lane: LaneId, steps: u64) -> bool {
        let state = &mut self.state.lanes[lane];
        let allowance = &mut self.state.allowances[state.share];
        if steps > *allowance {
            *allowance = 0;
            self.state.abandoned.push(state.fragment);
            self.state.free.push(lane);
            return false;
        }
        *allowance -= steps;
        true
    }

    /// Acts on a search that matches from `at` on, and no further.
    #[inline(always)]
    fn conclude(&mut self, lane: LaneId, at: u64, ending: Ending) {
        let (origin, min_length) = (self.state.lanes[lane].origin, self.query.min_length);
        let len = origin - at;
        // Past the reach, it has compared words.
        if !self.spend(lane, len.min(self.query.view.reach()) + len / 64) {
            return;
        }
        let before = |offset: u64, by: u64| offset as Window - by as Window;
        let state = &mut self.state.lanes[lane];
        if self.query.strands.is_mirrored(origin) {
            let end = self.query.strands.len - at;
            let window = before(end, min_length);
            return match len >= min_length && window >= state.last_window {
                true => self.turn(lane, end, ending),
                false => self.consider(lane, window, false),
            };
        }
        state.window = before(at, 1).min(before(origin, min_length + 1));
        state.open = len >= min_length || state.window >= state.last_window;
        match (&self.marks, ending) {
            (Some(marks), Ending::Site(first)) if state.window >= state.last_window => {
                // If a wrong base ended the seed, the next one ends just before that.
                let beyond = state.window - min_length as Window;
                state.skip_past_pivot(self.query, marks, at, first);
                match beyond >= state.last_window {
                    true => self.await_hint(lane, beyond, len),
                    false => self.resume(lane),
                }
            }
            _ => self.resume(lane),
        }
        if len >= min_length {
            self.record(lane, at..origin, ending);
        }
    }

    /// Turns from a probe, which has found that a seed ends at `end`, to finding that seed's start.
    /// Every match that ends there goes through the probe's, so from a known site it walks back.
    #[inline(always)]
    fn turn(&mut self, lane: LaneId, end: u64, ending: Ending) {
        let state = &mut self.state.lanes[lane];
        (state.bound, state.origin) = (state.fragment.start, end);
        match ending {
            Ending::Site(site) => self.begin_walk(lane, end - 1, site),
            Ending::Nodes(nodes) if nodes.len() == 1 => {
                self.state.locations.begin(lane, nodes.start);
            }
            _ => self.seek(lane, end),
        }
    }

    #[inline(always)]
    fn record(&mut self, lane: LaneId, span: Range<u64>, ending: Ending) {
        let (state, matches) = (&mut *self.state, &mut *self.matches);
        let fragment = state.lanes[lane].fragment;
        match ending {
            Ending::Nodes(nodes) => matches.push_nodes(fragment.read, span, nodes),
            Ending::Site(site) => matches.push_site(fragment.read, span, site),
            Ending::Sites => matches.push_sites(self.query.view, fragment.read, span, &state.sites),
        }
    }
}
