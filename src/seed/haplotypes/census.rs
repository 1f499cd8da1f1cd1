//! Counting the stretches that spell a pattern, at all of its positions.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::follow::{Follower, Front};
use super::repeats::Memo;
use crate::cpu::{self, Cpu};
use crate::index::samples::{Locator, NodeValues};
use crate::index::{NodeRange, View};
use crate::position::{Node, Position, Site};
use crate::seed::matches::{Match, Occurrences};
use crate::seed::occurrences::find_sites;
use crate::seed::strands::Query;
use crate::store::text::{Pattern, Walker};

/// A match with at most this count is located along with its neighbours.
pub const FEW: u64 = 32;
/// The matches, or the sites of one, that are looked at side by side.
const GROUP: usize = 64;
/// Past this length, a pattern with many positions is followed with shortcuts.
const LONG: u64 = 256;

/// A position where stretches start.
#[derive(Clone)]
pub struct Origin {
    pub position: Position,
    pub support: u64,
    /// Their ends, in [`Census::fronts`].
    pub fronts: Range<usize>,
}

/// All stretches that spell a pattern.
#[derive(Clone, Copy, Default)]
pub struct Stretches {
    /// Their origins are `count` entries of [`Census::origins`] from `first` on, by position.
    pub first: usize,
    pub count: usize,
    pub support: u64,
    /// Whether an earlier pattern had the same bases, and so the same origins.
    pub recurs: bool,
}

impl Stretches {
    /// The same stretches, for a later pattern.
    pub fn again(self) -> Self {
        let recurs = true;
        Self { recurs, ..self }
    }

    pub fn origins(self) -> Range<usize> {
        self.first..self.first + self.count
    }
}

/// A search among positions for those from which the paths spell most of a pattern.
pub struct Race<'a> {
    cpu: Cpu,
    pattern: Pattern<'a>,
    /// A walk spells this many bases from each position.
    known: u64,
    /// The offset that the leaders have reached, or that one must reach to lead.
    pub end: u64,
    /// The search may stop once it has more leaders.
    limit: u64,
    /// Where the leaders' origins and fronts begin.
    first: (usize, usize),
}

/// The stretches that have been found for some reads, and the memory to find more.
pub struct Census<'a> {
    pub follower: Follower<'a>,
    pub origins: Vec<Origin>,
    pub fronts: Vec<Front>,
    memo: Memo<Stretches>,
    locator: Locator,
    walker: Walker,
    values: Vec<NodeValues>,
    sites: Vec<Site>,
    positions: Vec<Position>,
    tried: FxHashSet<Position>,
}

impl<'a> Census<'a> {
    pub fn new(follower: Follower<'a>) -> Self {
        Self {
            follower,
            origins: Vec::new(),
            fronts: Vec::new(),
            memo: Memo::default(),
            locator: Locator::default(),
            walker: Walker::default(),
            values: Vec::new(),
            sites: Vec::new(),
            positions: Vec::new(),
            tried: FxHashSet::default(),
        }
    }

    pub fn clear(&mut self) {
        self.origins.clear();
        self.fronts.clear();
        self.memo.clear();
    }

    /// Adds to `found` the stretches that spell each of `matches` whole. Of a match with more than
    /// `limit` origins, only that is known. `sites` are the ones that the matches refer to.
    #[inline(always)]
    pub fn take(
        &mut self,
        query: Query,
        (matches, sites): (&[Match], &[Site]),
        limit: u64,
        found: &mut Vec<Stretches>,
    ) {
        for group in matches.chunks(GROUP) {
            let ends = self.locate_few(query.view, group, sites);
            let (mut positions, mut start) = (std::mem::take(&mut self.positions), 0);
            for (seed, end) in group.iter().zip(ends) {
                let mut race = self.race_to_end(query, seed, limit);
                let own = &mut positions[std::mem::replace(&mut start, end)..end];
                if own.is_empty() {
                    found.push(self.take_many(query, seed, race));
                    continue;
                }
                own.sort_unstable();
                for same in own.chunk_by(|a, b| a == b) {
                    self.enter(&mut race, same[0]);
                }
                found.push(self.close(race));
            }
            self.positions = positions;
        }
    }

    /// Finds the positions of those matches that have few, and returns where each match's end.
    ///
    /// A match that is mostly within the one before it is left out too. It may be of a tandem
    /// repeat, and so equal to an earlier one.
    #[inline(always)]
    fn locate_few(&mut self, view: &View, group: &[Match], sites: &[Site]) -> [usize; GROUP] {
        let is_plain = |i: usize| {
            let middle = group[i].start.midpoint(group[i].end);
            group[i].count <= FEW && group[..i].last().is_none_or(|before| before.end <= middle)
        };
        let nodes = (0..group.len()).flat_map(|i| match group[i].occurs {
            Occurrences::Nodes(nodes) if is_plain(i) => nodes.ranks(),
            _ => 0..0,
        });
        let values = self
            .locator
            .locate(&view.lf, &view.samples, nodes.map(Node));
        values.clone_into(&mut self.values);
        let (mut values, mut ends) = (self.values.iter(), [0; GROUP]);
        self.sites.clear();
        for (i, seed) in group.iter().enumerate() {
            match seed.occurs {
                _ if !is_plain(i) => {}
                Occurrences::Site(site) => self.sites.push(site),
                Occurrences::Nodes(nodes) => {
                    for &values in values.by_ref().take(nodes.len() as usize) {
                        view.samples.append(values, &mut self.sites);
                    }
                }
                Occurrences::Sites { first, end } if (end - first) as u64 >= seed.count => {
                    self.sites.extend(&sites[first..end]);
                }
                Occurrences::Sites { .. } => {}
            }
            ends[i] = self.sites.len();
        }
        self.follower.prepare(&self.sites, &mut self.positions);
        ends
    }

    /// The stretches of a match that was not located with its group.
    #[inline(never)]
    fn take_many(&mut self, query: Query, seed: &Match, mut race: Race) -> Stretches {
        let (words, span) = (&query.strands.words, seed.start..seed.end);
        if let Some(stretches) = self.memo.get(words, span.clone(), seed.end) {
            return stretches;
        }
        match seed.occurs {
            Occurrences::Nodes(nodes) => self.enter_nodes(query.view, &mut race, nodes),
            Occurrences::Site(site) => self.enter_sites(&mut race, &mut [site]),
            Occurrences::Sites { .. } => self.enter_occurrences(query, &mut race, span.clone()),
        }
        let stretches = self.close(race);
        self.memo.insert(words, span, seed.end, stretches.again());
        stretches
    }

    /// A race along `span`, whose first `known` bases are spelled from all that enter.
    #[inline(always)]
    pub fn race<'q>(&self, query: Query<'q>, span: Range<u64>, known: u64) -> Race<'q> {
        let (words, at, end) = (&query.strands.words, span.start, span.end);
        Race {
            cpu: query.cpu,
            pattern: Pattern { words, at, end },
            known,
            end: at + 1,
            limit: u64::MAX,
            first: (self.origins.len(), self.fronts.len()),
        }
    }

    /// A race that only the stretches which spell all of `seed` lead.
    #[inline(always)]
    fn race_to_end<'q>(&self, query: Query<'q>, seed: &Match, limit: u64) -> Race<'q> {
        let race = self.race(query, seed.start..seed.end, seed.end - seed.start);
        let end = seed.end;
        Race { end, limit, ..race }
    }

    fn leaders(&self, race: &Race) -> u64 {
        (self.origins.len() - race.first.0) as u64
    }

    /// Follows the pattern from a position that has not entered before.
    #[inline(always)]
    fn enter(&mut self, race: &mut Race, position: Position) {
        if self.leaders(race) > race.limit {
            return;
        }
        let (end, fronts) = self.follower.follow(race.pattern, position, race.known);
        if end > race.end {
            race.end = end;
            self.origins.truncate(race.first.0);
            self.fronts.truncate(race.first.1);
        }
        if end == race.end {
            let counts = fronts.iter().map(|front| front.visits.count());
            self.origins.push(Origin {
                position,
                support: counts.fold(0, u64::saturating_add),
                fronts: self.fronts.len()..self.fronts.len() + fronts.len(),
            });
            fronts.iter().for_each(|&front| self.fronts.push(front));
        }
    }

    /// Enters the values of `nodes`, and locates no more of them than the race's limit calls for.
    pub fn enter_nodes(&mut self, view: &View, race: &mut Race, nodes: NodeRange) {
        let mut sites = std::mem::take(&mut self.sites);
        let mut start = nodes.start;
        while start < nodes.end && self.leaders(race) <= race.limit {
            let wanted = (race.limit - self.leaders(race)).saturating_add(FEW / 4);
            let end = start + wanted.min(nodes.end.0 - start.0);
            sites.clear();
            let (some, locator) = (NodeRange::new(start, end), &mut self.locator);
            cpu::run!(race.cpu, || view.locate(some, locator, &mut sites));
            self.enter_sites(race, &mut sites);
            start = end;
        }
        self.sites = sites;
    }

    /// Enters all positions from which a walk spells `span`.
    pub fn enter_occurrences(&mut self, query: Query, race: &mut Race, span: Range<u64>) {
        let mut sites = std::mem::take(&mut self.sites);
        let tools = (&mut self.locator, &mut self.walker);
        find_sites(query.view, query.strands, span, tools, &mut sites);
        self.enter_sites(race, &mut sites);
        self.sites = sites;
    }

    /// Enters the positions of `sites`, but for those that other sites have stood for.
    #[inline(never)]
    pub fn enter_sites(&mut self, race: &mut Race, sites: &mut [Site]) {
        // The text keeps the paths contiguous, so this is the order that shortcuts need.
        sites.sort_unstable();
        let is_long = race.pattern.end - race.pattern.at > LONG;
        self.follower
            .use_shortcuts(is_long && sites.len() as u64 > FEW);
        let mut positions = std::mem::take(&mut self.positions);
        for group in sites.chunks(GROUP) {
            if self.leaders(race) > race.limit {
                break;
            }
            cpu::run!(race.cpu, || {
                self.follower.prepare(group, &mut positions);
                for &position in &positions {
                    if self.tried.insert(position) {
                        self.enter(race, position);
                    }
                }
            });
        }
        self.follower.use_shortcuts(false);
        self.positions = positions;
    }

    /// Ends a race, and keeps the leaders' stretches unless they are past its limit.
    #[inline(always)]
    pub fn close(&mut self, race: Race) -> Stretches {
        self.forget_tried();
        let leaders = &mut self.origins[race.first.0..];
        leaders.sort_unstable_by_key(|origin| origin.position);
        let supports = leaders.iter().map(|origin| origin.support);
        let stretches = Stretches {
            first: race.first.0,
            count: leaders.len(),
            support: supports.fold(0, u64::saturating_add),
            recurs: false,
        };
        if self.leaders(&race) > race.limit {
            self.origins.truncate(race.first.0);
            self.fronts.truncate(race.first.1);
        }
        stretches
    }

    /// Ends a race, and gives the fronts of its leaders without keeping them.
    pub fn abandon(&mut self, race: Race) -> impl Iterator<Item = Front> {
        self.forget_tried();
        self.origins.truncate(race.first.0);
        self.fronts.drain(race.first.1..)
    }

    #[inline(always)]
    fn forget_tried(&mut self) {
        if !self.tried.is_empty() {
            // Clearing takes time in proportion to the room, so a large repeat gives that back.
            self.tried.clear();
            self.tried.shrink_to(16 * GROUP);
        }
    }
}
