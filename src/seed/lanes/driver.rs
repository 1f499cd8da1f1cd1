//! Moving the lanes from one [state](super#the-states) to the next.
//!
//! Each `after_…` function takes the lanes that have come out of one state, and each `send_to_…` function puts
//! a lane into one.

use std::ops::Range;

use super::anchors::AnchorLookups;
use super::chunks::{Budgets, chunks};
use super::filtering::{FilterLookups, Verdict};
use super::hint::{Hint, UniqueMatch, offset_for, window_for};
use super::lane::{Lane, Window};
use super::locate::{FEW_NODES, Leaving, Locations};
use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use super::rare::RareSearches;
use super::searches::Searches;
use super::trials::{HintTrials, Trial};
use super::walks::{LaneWalk, LaneWalks};
use crate::cpu;
use crate::index::NodeRange;
use crate::index::filter::Filter;
use crate::index::repeats::{self, Repeats};
use crate::position::Site;
use crate::seed::matches::Matches;
use crate::seed::occurrences::SiteFinder;
use crate::seed::strands::{Fragment, Query};
use crate::store::text::{Head, Narrowed, SITES_AHEAD};

/// A hint is tried for at most so many windows. By then a noisy read has drifted too far.
const HINTED_WINDOWS: Window = 128;
/// Searching from a read's end is wasted on reads from elsewhere, and costs them 23%. So a lane begins with
/// the filter once a batch has had more than this many chunks for each seed.
const CHUNKS_PER_SEED: usize = 8;
/// A probe that stops at several nodes is located only if it is longer than this. A shorter one is soon
/// searched anew.
const LONG_PROBE: u64 = 40;
/// How far ahead the reads are prefetched, in bases.
const READS_AHEAD: u64 = 4096;
/// The text of so many anchors starts to load at once, and at least as many before their turn.
const ANCHORS_AHEAD: usize = 8;

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    lanes: PerLane<Lane>,
    free: LaneQueue<LaneId>,
    /// Lanes for gaps, which wait for the place of a free one.
    gaps: Vec<Lane>,
    anchors: AnchorLookups,
    /// Lanes that have confirmed an anchor, and wait for the other strand of its text.
    anchored: LaneQueue<(LaneId, UniqueMatch)>,
    trials: HintTrials,
    filtering: FilterLookups,
    searches: Searches,
    rare: RareSearches,
    locations: Locations,
    walks: LaneWalks,
    /// Its sites are those of the one lane that is being moved.
    finder: SiteFinder,
    budgets: Budgets,
}

impl Lanes {
    /// Fills the empty `matches` with the seeds of the fragments, some more than once.
    /// Returns the fragments that ran out of steps, and of which it has only some seeds.
    pub fn search(&mut self, query: Query, matches: &mut Matches) -> &[Fragment] {
        let (view, marks) = (query.view, query.view.repeats);
        // A lane in the text has more lines in flight, so half as many fill the cache.
        let lane_count = marks.map_or(CAPACITY, |_| CAPACITY / 2) - 1;
        self.free.take();
        (0..lane_count as LaneId).for_each(|lane| self.free.push(lane));
        self.budgets.clear();
        self.anchors.begin_batch(lane_count);
        let mut chunks = chunks(query);
        let mut driver = Driver {
            query,
            filter: view.filter.filter(|filter| filter.k <= query.min_length),
            marks,
            lane_count,
            matches,
            state: self,
        };
        while cpu::run!(query.cpu, || driver.after_free(&mut chunks)) {
            driver.round();
        }
        self.budgets.exhausted()
    }
}

/// Where the match of a search that has stopped starts in the graph.
#[derive(Clone, Copy)]
enum MatchStarts {
    Nodes(NodeRange),
    Site(Site),
    /// At the sites of [`Lanes::finder`], or nowhere that matters because it is too short for a seed.
    Sites,
}

/// The search of one batch.
struct Driver<'a> {
    query: Query<'a>,
    filter: Option<Filter<'a>>,
    marks: Option<Repeats<'a>>,
    lane_count: usize,
    matches: &'a mut Matches,
    state: &'a mut Lanes,
}

impl Driver<'_> {
    /// Takes every lane one step on. Other work comes between a step that starts to load and the one that
    /// reads. Most rounds have just a few slow lanes, so the steps without any are skipped.
    fn round(&mut self) {
        let query @ Query { cpu, view, .. } = self.query;
        if !(self.state.walks.ended.is_empty() && self.state.walks.forked.is_empty()) {
            self.after_text();
        }
        self.after_searches();
        if self.state.filtering.has_verdict() {
            self.after_filter();
        }
        if !(self.state.anchors.is_idle() && self.state.anchored.is_empty())
            && let (Some(table), Some(marks)) = (view.anchors, self.marks)
        {
            self.state.anchors.step(query, table);
            self.after_anchors(&marks);
        }
        cpu::run!(cpu, || {
            self.state.locations.step(view);
            self.state.walks.prefetch(&view.text);
            self.state.searches.prefetch(view);
            if let Some(filter) = &self.filter {
                self.state.filtering.prefetch(filter);
            }
        });
        self.state.searches.step(query);
        self.state.rare.step(query);
        self.state.walks.step(query);
        if let Some(filter) = self.filter {
            self.state.filtering.step(query, filter);
        }
        if !self.state.trials.is_idle()
            && let Some(marks) = self.marks
        {
            self.state.trials.step(query);
            self.after_hints(&marks);
        }
    }

    /// Gives gaps and chunks to the free lanes. Returns whether any lane has work.
    #[inline(always)]
    fn after_free(&mut self, chunks: &mut impl Iterator<Item = (Fragment, Range<u64>)>) -> bool {
        let query = self.query;
        while let Some(&id) = self.state.free.last()
            && let Some(gap) = self.state.gaps.pop()
        {
            self.state.free.pop();
            self.state.lanes[id] = gap;
            if !gap.skips_hints && gap.has(gap.window - query.min_length as Window) {
                self.send_to_hint(id, gap.window);
            } else {
                self.go_to_next_window(id);
            }
        }
        while let Some(&id) = self.state.free.last()
            && let Some((fragment, windows)) = chunks.next()
        {
            self.state.free.pop();
            query.strands.prefetch(windows.end + READS_AHEAD);
            let chunk = self.state.budgets.add(&windows);
            self.state.lanes[id] = Lane::new(query, chunk, fragment, windows.clone());
            let has_anchors = self.marks.is_some() && query.view.anchors.is_some();
            if has_anchors && self.state.anchors.try_begin(query, id, chunk, windows) {
                continue;
            }
            let expects_seed = chunk < self.lane_count + CHUNKS_PER_SEED * self.matches.list.len();
            if expects_seed && !self.state.lanes[id].open {
                self.send_to_search(id, fragment.end);
            } else {
                self.go_to_next_window(id);
            }
        }
        self.state.free.len() < self.lane_count
    }

    fn after_anchors(&mut self, marks: &Repeats) {
        let (query, text) = (self.query, &self.query.view.text);
        cpu::run!(query.cpu, || {
            for (_, found) in self.state.anchored.iter() {
                text.prefetch_jumps(text.flip(found.hint.site));
            }
            for place in self.state.anchored.take() {
                let (id, found) = self.state.anchored[place];
                let end = self.right_end(id, &found);
                let walk = self.leap_to(id, marks, &found, end);
                self.state.walks.jump_or_end(text, walk);
            }
            let (places, mut loaded) = (self.state.anchors.found.take(), 0);
            for place in places.clone() {
                let prefetch_until = (place + 2 * ANCHORS_AHEAD) / ANCHORS_AHEAD * ANCHORS_AHEAD;
                while loaded < places.end.min(prefetch_until) {
                    let (id, hint) = self.state.anchors.found[loaded];
                    let fragment = self.state.lanes[id].fragment;
                    let start = hint.at_end(query, fragment).unwrap_or(hint);
                    text.prefetch_walk(start.site, fragment.end - fragment.start);
                    loaded += 1;
                }
                let (id, hint) = self.state.anchors.found[place];
                self.confirm_anchor(id, marks, hint);
            }
            while let Some(id) = self.state.anchors.failed.pop() {
                self.go_to_next_window(id);
            }
        });
    }

    /// Most anchors' matches reach their read's end, and many its start. The others wait a round for the
    /// other strand of the text, in which their end is found.
    #[inline(always)]
    fn confirm_anchor(&mut self, id: LaneId, marks: &Repeats, hint: Hint) {
        let (query, fragment) = (self.query, self.state.lanes[id].fragment);
        let text = &query.view.text;
        let Some(found) = hint.confirm_from_end(query, fragment) else {
            let Some(found) = hint.confirm_anchor(query, fragment) else {
                return self.state.anchors.failed.push(id);
            };
            hint.prefetch(text, marks, 0);
            return self.state.anchored.push((id, found));
        };
        if found.head.at == query.strands.len - fragment.start {
            let site = text.flip(found.head.site);
            (self.matches).push_site(fragment.read, fragment.start..fragment.end, site);
            self.state.free.push(id);
        } else {
            let walk = self.leap_to(id, marks, &found, fragment.end);
            marks.prefetch(walk.head.site);
            self.state.walks.halt(walk);
        }
    }

    fn after_hints(&mut self, marks: &Repeats) {
        cpu::run!(self.query.cpu, || {
            while let Some(trial) = self.state.trials.agreeing.pop() {
                let fragment = self.state.lanes[trial.id].fragment;
                match trial.hint.confirm(self.query, marks, fragment) {
                    Ok(found) if self.follow_hint(trial.id, marks, &found) => {}
                    Ok(_) => self.state.trials.failed.push(trial),
                    Err(hint) => self.state.trials.push(Trial { hint, ..trial }),
                }
            }
            while let Some(trial) = self.state.trials.failed.pop() {
                self.go_to_next_window(trial.id);
            }
        });
    }

    /// Lets the lane go on in the text with the match that its hint has `found`, unless that holds no window.
    #[inline(always)]
    fn follow_hint(&mut self, id: LaneId, marks: &Repeats, found: &UniqueMatch) -> bool {
        let (query, lane) = (self.query, &self.state.lanes[id]);
        let window = window_for(query, found.hint.at) as Window;
        // A seed with a closed window ends where that does. A hint compares only a window's first 32
        // bases, so it has matched the end of no longer window.
        let end = if window == lane.window && !lane.open && query.min_length <= repeats::LONG {
            query.strands.len - found.hint.at
        } else {
            self.right_end(id, found)
        };
        let has_window = end >= window as u64 + query.min_length;
        if has_window {
            let walk = self.leap_to(id, marks, found, end);
            self.state.walks.jump_or_end(&query.view.text, walk);
        }
        has_window
    }

    #[inline(always)]
    fn right_end(&mut self, id: LaneId, found: &UniqueMatch) -> u64 {
        found.right_end(
            self.query,
            self.state.lanes[id].fragment,
            &mut self.state.finder,
        )
    }

    /// Puts the lane on the seed that has been `found` and goes right to `end`, and leaves what it passes
    /// over to a gap. Returns the walk that will find the seed's start.
    #[inline(always)]
    fn leap_to(&mut self, id: LaneId, marks: &Repeats, found: &UniqueMatch, end: u64) -> LaneWalk {
        let lane = &mut self.state.lanes[id];
        if let Some(gap) = lane.gap(self.query, marks, found, end) {
            self.state.gaps.push(gap);
        }
        (lane.bound, lane.origin, lane.hint) = (lane.fragment.start, end, Some(found.hint));
        let (head, end) = (found.head, self.query.strands.len - lane.bound);
        LaneWalk { id, head, end }
    }

    fn after_filter(&mut self) {
        cpu::run!(self.query.cpu, || {
            while let Some(Verdict { id, window }) = self.state.filtering.pop_verdict() {
                let lane = &mut self.state.lanes[id];
                // Any other window follows one that cannot match, and so is closed.
                let open = lane.open & (window == lane.window);
                (lane.window, lane.open) = (window, open);
                if !lane.has(window) {
                    self.state.free.push(id);
                } else if open {
                    self.send_to_probe(id);
                } else {
                    self.send_to_search(id, window as u64 + self.query.min_length);
                }
            }
        });
    }

    /// Takes the lanes that have come out of a search, of locating, or of looking for a rare k-mer.
    fn after_searches(&mut self) {
        let query @ Query { view, .. } = self.query;
        cpu::run!(query.cpu, || {
            while let Some((id, at, values)) = self.state.searches.sampled.pop() {
                if let Some(site) = values.only() {
                    self.send_to_text(id, at, view.text.flip(site));
                } else {
                    self.state.finder.sites.clear();
                    view.samples.append(values, &mut self.state.finder.sites);
                    self.send_to_text_at_starts(id, at);
                }
            }
            while let Some((id, at, nodes)) = self.state.searches.to_locate.pop() {
                let walks_back = false;
                (self.state.locations).begin(Leaving {
                    id,
                    at,
                    nodes,
                    walks_back,
                });
            }
            while let Some((leaving, sites)) = self.state.locations.found.pop() {
                self.after_locate(leaving, sites);
            }
            while let Some((id, at, nodes)) = self.state.searches.ended.pop() {
                let lane = &self.state.lanes[id];
                match nodes {
                    Some(nodes) if lane.origin - at >= view.reach() => {
                        self.state.rare.begin(view, id, lane.bound..at, nodes);
                    }
                    _ => self.after_stop(
                        id,
                        at,
                        nodes.map_or(MatchStarts::Sites, MatchStarts::Nodes),
                    ),
                }
            }
            while let Some(id) = self.state.rare.done.pop() {
                self.after_rarest(id);
            }
        });
    }

    /// Takes a lane that has been located at these entries of the located sites.
    #[inline(always)]
    fn after_locate(&mut self, leaving: Leaving, sites: Range<usize>) {
        let Leaving {
            id,
            at,
            nodes,
            walks_back,
        } = leaving;
        match self.state.locations.sites[sites] {
            [] if walks_back => self.send_to_search(id, self.state.lanes[id].origin),
            [] => self
                .state
                .searches
                .resume(self.query.strands, id, at, nodes),
            [site] => self.send_to_text(id, at, site),
            ref several => {
                let sites = &mut self.state.finder.sites;
                several.clone_into(sites);
                sites.sort_unstable();
                sites.dedup();
                self.narrow(id, self.rest(id, at));
            }
        }
    }

    /// The index is exact no further, so the search goes on in the text, from every occurrence of its
    /// rarest k-mer.
    #[inline(always)]
    fn after_rarest(&mut self, id: LaneId) {
        let (query, origin) = (self.query, self.state.lanes[id].origin);
        let (rarest, steps) = self.state.rare.result(id);
        if !self.spend(id, rarest.count.saturating_add(steps)) {
            return;
        }
        let (finder, at) = (&mut self.state.finder, rarest.start);
        finder.locate(query, rarest.nodes);
        if at + query.view.reach() < origin {
            finder.verify(query, at..origin);
            if finder.sites.is_empty() {
                return self.state.rare.retry(query.view, id);
            }
        }
        self.send_to_text_at_starts(id, at);
    }

    fn after_text(&mut self) {
        let (text, strands) = (&self.query.view.text, self.query.strands);
        cpu::run!(self.query.cpu, || {
            while let Some(walk) = self.state.walks.forked.pop() {
                let heads = walk.pattern(strands).jump(text, walk.head);
                self.state.finder.sites.clear();
                self.state.finder.sites.extend(heads.map(|head| head.site));
                self.narrow(walk.id, walk.head.at + 1..walk.end);
            }
            while let Some(LaneWalk { id, head, .. }) = self.state.walks.ended.pop() {
                let lane = &mut self.state.lanes[id];
                if !strands.is_mirrored(lane.origin) {
                    lane.hint = Some(Hint::at_last_match(head));
                }
                self.after_stop(
                    id,
                    strands.len - head.at,
                    MatchStarts::Site(text.flip(head.site)),
                );
            }
        });
    }

    /// Takes a lane whose search or probe matches from `at` on, and no further.
    #[inline(always)]
    fn after_stop(&mut self, id: LaneId, at: u64, starts: MatchStarts) {
        let (query, origin) = (self.query, self.state.lanes[id].origin);
        let len = origin - at;
        // Past the reach it has compared words, and 64 bases count as a step.
        if !self.spend(id, len.min(query.view.reach()) + len / 64) {
            return;
        }
        if query.strands.is_mirrored(origin) {
            return self.after_probe(id, query.strands.len - at, len, starts);
        }
        let lane = &mut self.state.lanes[id];
        lane.pass_match(query, at);
        let read = lane.fragment.read;
        match (&self.marks, starts) {
            (Some(marks), MatchStarts::Site(site)) if lane.has(lane.window) => {
                lane.pass_unique_start(query, marks, at, site);
                // After a deletion the next seed ends right where this one starts, and else further left.
                let next_seeds_window = at as Window - query.min_length as Window;
                if lane.has(next_seeds_window) {
                    self.send_to_hint(id, next_seeds_window);
                } else {
                    self.go_to_next_window(id);
                }
            }
            _ => self.go_to_next_window(id),
        }
        let (matches, sites) = (&mut *self.matches, &self.state.finder.sites);
        match starts {
            _ if len < query.min_length => {}
            MatchStarts::Nodes(nodes) => matches.push_nodes(read, at..origin, nodes),
            MatchStarts::Site(site) => matches.push_site(read, at..origin, site),
            MatchStarts::Sites => matches.push_sites(query.view, read, at..origin, sites),
        }
    }

    /// Takes a lane whose probe has matched `len` bases, up to `end`. If a seed ends there, every walk of
    /// that seed goes through the probe's, so its start is found by walking back from the probe's sites.
    #[inline(always)]
    fn after_probe(&mut self, id: LaneId, end: u64, len: u64, starts: MatchStarts) {
        let lane = &mut self.state.lanes[id];
        lane.pass_probe(self.query, end);
        if len < self.query.min_length || !lane.has(lane.window) {
            return self.go_to_next_window(id);
        }
        (lane.bound, lane.origin) = (lane.fragment.start, end);
        match starts {
            MatchStarts::Site(site) => self.send_to_text(id, end - 1, site),
            MatchStarts::Sites => self.walk_back(id, end),
            MatchStarts::Nodes(nodes)
                if nodes.len() == 1 || (nodes.len() <= FEW_NODES && len > LONG_PROBE) =>
            {
                let (at, walks_back) = (end - 1, true);
                (self.state.locations).begin(Leaving {
                    id,
                    at,
                    nodes,
                    walks_back,
                });
            }
            MatchStarts::Nodes(_) => self.send_to_search(id, end),
        }
    }

    /// Goes left from the several sites at which a probe has stopped.
    #[inline(never)]
    fn walk_back(&mut self, id: LaneId, end: u64) {
        cpu::run!(self.query.cpu, || self.narrow(id, self.rest(id, end - 1)));
    }

    /// Charges a lane for `steps`. If it cannot pay, it is freed and the answer is false.
    #[inline(always)]
    fn spend(&mut self, id: LaneId, steps: u64) -> bool {
        let lane = &self.state.lanes[id];
        let has_paid = self.state.budgets.spend(lane.chunk, lane.fragment, steps);
        if !has_paid {
            self.state.free.push(id);
        }
        has_paid
    }

    /// Lets a lane try its hint for `window` and some of its own further left, once their text has loaded.
    #[inline(always)]
    fn send_to_hint(&mut self, id: LaneId, window: Window) {
        let (query, lane) = (self.query, &self.state.lanes[id]);
        let at = offset_for(query, window as u64);
        let hint = lane.hint.unwrap_or_default().for_offset(at);
        if let Some(marks) = &self.marks {
            let len = query.strands.len - lane.fragment.start - at;
            hint.prefetch(&query.view.text, marks, len);
        }
        let end = at + HINTED_WINDOWS.min(window + 1 - lane.least_window) as u64;
        self.state.trials.push(Trial { hint, end, id });
    }

    /// The table's *next window*: the lane goes to the filter, to a probe, or is freed.
    #[inline(always)]
    fn go_to_next_window(&mut self, id: LaneId) {
        let lane = &self.state.lanes[id];
        let has_window = lane.has(lane.window);
        if has_window && let Some(filter) = &self.filter {
            self.state.filtering.begin(self.query, filter, id, lane);
        } else if has_window || lane.needs_last_probe() {
            self.send_to_probe(id);
        } else {
            self.state.free.push(id);
        }
    }

    /// Searches for the longest match that starts with the lane's window.
    #[inline(always)]
    fn send_to_probe(&mut self, id: LaneId) {
        let lane = &self.state.lanes[id];
        self.begin_search(
            id,
            (self.query.strands).mirror(lane.window as u64..lane.fragment.end),
        );
    }

    /// Searches for the longest match that ends at `end`.
    #[inline(always)]
    fn send_to_search(&mut self, id: LaneId, end: u64) {
        self.begin_search(id, self.state.lanes[id].fragment.start..end);
    }

    #[inline(always)]
    fn begin_search(&mut self, id: LaneId, span: Range<u64>) {
        let lane = &mut self.state.lanes[id];
        (lane.bound, lane.origin) = (span.start, span.end);
        self.state.searches.begin(self.query, id, span);
    }

    /// What a search that has matched from `at` on has yet to match. Going left on one strand is going right
    /// on the other, so these offsets are mirrored, and a walk along them is on that other strand.
    #[inline(always)]
    fn rest(&self, id: LaneId, at: u64) -> Range<u64> {
        self.query.strands.mirror(self.state.lanes[id].bound..at)
    }

    /// Goes on with such a search from one `site`.
    #[inline(always)]
    fn send_to_text(&mut self, id: LaneId, at: u64, site: Site) {
        let Range { start: at, end } = self.rest(id, at);
        let head = Head { at, site };
        (self.state.walks).begin(&self.query.view.text, LaneWalk { id, head, end });
        (self.marks.iter()).for_each(|marks| marks.prefetch(site));
    }

    /// The same for a match that starts at all of the finder's sites.
    #[inline(always)]
    fn send_to_text_at_starts(&mut self, id: LaneId, at: u64) {
        let text = &self.query.view.text;
        let sites = &mut self.state.finder.sites;
        sites.iter_mut().for_each(|site| *site = text.flip(*site));
        (sites.iter().take(SITES_AHEAD)).for_each(|&site| text.prefetch_start(site));
        self.narrow(id, self.rest(id, at));
    }

    /// Follows the `rest` of a search from the finder's sites, until one walk is left or none.
    #[inline(always)]
    fn narrow(&mut self, id: LaneId, rest: Range<u64>) {
        let (text, strands, end) = (&self.query.view.text, self.query.strands, rest.end);
        let SiteFinder { walker, sites, .. } = &mut self.state.finder;
        match walker.narrow(text, strands.pattern(rest), sites) {
            Narrowed::Alone(head) => self.state.walks.begin(text, LaneWalk { id, head, end }),
            Narrowed::Ended(at) => {
                sites.iter_mut().for_each(|site| *site = text.flip(*site));
                self.after_stop(id, strands.len - at, MatchStarts::Sites);
            }
        }
    }
}
