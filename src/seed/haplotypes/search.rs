//! What the [listing](crate::seed::listing) asks of the paths.

use std::ops::Range;

use super::carriers::CarrierFinder;
use super::counting::{PathRoute, StretchCounter, StretchStart, Stretches};
use super::follow::Follower;
use super::split::Splitter;
use crate::index::View;
use crate::position::{Position, Site};
use crate::seed::matches::{Match, Occurrences};
use crate::seed::options::SeedOptions;
use crate::seed::seeds::{SeedWalks, Seeds, StoredRoute, StoredSupport, StoredWalk};
use crate::seed::strands::Query;

/// While a read goes on, up to this many starts of its earlier groups are kept, for the memo.
const KEPT_STARTS: usize = 1 << 16;

/// Which lists of carriers are wanted. Each takes time, so an output asks only for those it writes.
#[derive(Clone, Copy)]
pub struct CarrierLists {
    pub of_seeds: bool,
    pub of_positions: bool,
}

impl CarrierLists {
    pub const BOTH: Self = Self {
        of_seeds: true,
        of_positions: true,
    };
}

/// The part of a [`Seeder`](crate::Seeder) that reads the paths.
pub struct PathSearch<'a> {
    lists: CarrierLists,
    wants_walks: bool,
    /// Whether every route of a position is wanted, in place of its walk.
    pub wants_routes: bool,
    counter: StretchCounter<'a>,
    /// The last read that the counter has stretches of.
    last_read: Option<usize>,
    /// The stretches of the current seeds, by number.
    counted: Vec<Stretches>,
    /// Those of the graph's seeds, while they are split into haplotype seeds.
    unsplit: Vec<Stretches>,
    splitter: Splitter,
    carriers: CarrierFinder<'a>,
}

impl<'a> PathSearch<'a> {
    /// A search, if `options` read the paths and `view` has them.
    pub fn new(view: &'a View<'a>, options: &SeedOptions, lists: CarrierLists) -> Option<Self> {
        let paths = view.graph.haplotypes.as_ref();
        let paths = paths.filter(|_| options.uses_paths())?;
        let follower = Follower::new(view.graph.segments().ok()?, paths.gbwt);
        // A seed of the graph has passed the filter before it is counted.
        let limit = if options.haplotypes {
            options.max_count
        } else {
            u64::MAX
        };
        let wants_steps = options.walks || options.carriers;
        Some(Self {
            lists: CarrierLists {
                of_seeds: options.carriers && lists.of_seeds,
                of_positions: options.carriers && lists.of_positions,
            },
            wants_walks: options.walks,
            wants_routes: false,
            counter: StretchCounter::new(follower, limit, wants_steps),
            last_read: None,
            counted: Vec::new(),
            unsplit: Vec::new(),
            splitter: Splitter::default(),
            carriers: CarrierFinder::new(paths),
        })
    }

    pub fn clear(&mut self) {
        self.last_read = None;
    }

    /// Counts the stretches of a `group` of the graph's seeds, which is not empty. A seed's number is its
    /// rank there.
    pub fn count_group(&mut self, query: Query, group: &[Match], match_sites: &[Site]) {
        let last_read = self.last_read.replace(group[group.len() - 1].read);
        if last_read != Some(group[0].read) || self.counter.table.starts.len() > KEPT_STARTS {
            self.counter.clear();
        }
        self.counted.clear();
        (self.counter).count_all(query, group, match_sites, &mut self.counted);
    }

    /// Adds to `found` the haplotype seeds of some reads, given all their `seeds` in the graph.
    pub fn find_haplotype_seeds(
        &mut self,
        query: Query,
        seeds: &[Match],
        match_sites: &[Site],
        found: &mut Vec<Match>,
    ) {
        self.count_group(query, seeds, match_sites);
        std::mem::swap(&mut self.counted, &mut self.unsplit);
        self.counted.clear();
        let add = |read, span: Range<u64>, stretches: Stretches| {
            found.push(Match {
                read,
                start: span.start,
                end: span.end,
                occurs: Occurrences::Stretches(self.counted.len()),
                count: stretches.positions as u64,
                reseed: false,
            });
            self.counted.push(stretches);
        };
        (self.splitter).split(
            query,
            &mut self.counter,
            (seeds, match_sites),
            &self.unsplit,
            add,
        );
    }

    /// Where the stretches of the seed with this `number` start, by position.
    #[inline(always)]
    pub fn starts(&self, number: usize) -> &[StretchStart] {
        &self.counter.table.starts[self.counted[number].starts()]
    }

    /// Gives the next of `seeds`, which is `seed` and has this `number`, its support and carriers.
    /// Each of its `hits` gets its own too, and a walk if a path takes one.
    #[inline(always)]
    pub fn describe(
        &mut self,
        query: Query,
        seed: &Match,
        number: usize,
        hits: Range<usize>,
        seeds: &mut Seeds,
    ) {
        let stretches = self.counted[number];
        let (mut rest, first_carrier) = (stretches.starts(), seeds.support.carriers.len());
        let mut supported = 0;
        for hit in hits {
            let (first, mut support) = (seeds.support.carriers.len(), 0);
            if let Some(start) = self.take_start(&mut rest, seeds.positions[hit]) {
                (support, supported) = (self.counter.table.starts[start].support, supported + 1);
                if self.lists.of_positions {
                    let (table, list) = (&self.counter.table, &mut seeds.support.carriers);
                    (self.carriers).list(table, start..start + 1, list);
                }
                if self.wants_walks {
                    self.write_walk(query, seed, start, hit, &mut seeds.walks);
                }
            }
            seeds.support.of_positions.push(StoredSupport {
                stretches: support,
                carriers: (first, seeds.support.carriers.len()),
            });
        }
        let (mut first, list) = (seeds.support.carriers.len(), &mut seeds.support.carriers);
        let has_all = self.lists.of_positions && supported == stretches.positions;
        match stretches.positions {
            _ if !self.lists.of_seeds => {}
            1 if has_all => first = first_carrier,
            _ if has_all => self.carriers.unite(list, first_carrier),
            _ => (self.carriers).list(&self.counter.table, stretches.starts(), list),
        }
        seeds.support.of_seeds.push(StoredSupport {
            stretches: stretches.support,
            carriers: (first, list.len()),
        });
    }

    /// Moves the range of `starts` past `position`, and returns the start that is there, if one is.
    #[inline(always)]
    fn take_start(&self, starts: &mut Range<usize>, position: Position) -> Option<usize> {
        let rest = &self.counter.table.starts[starts.clone()];
        if rest.first()?.position != position {
            let rank = rest.binary_search_by_key(&position, |start| start.position);
            starts.start += rank.ok()?;
        }
        starts.next()
    }

    /// Gives `hit` the walk of a path from `start`. Of several, it is the one whose segments come first:
    /// the order of a record's edges would not do, since it differs between a GFA and its GBZ.
    #[inline(always)]
    fn write_walk(
        &mut self,
        query: Query,
        seed: &Match,
        mut start: usize,
        hit: usize,
        walks: &mut SeedWalks,
    ) {
        let (table, before) = (&self.counter.table, self.counter.table.size());
        let position = table.starts[start].position;
        if table.routes[table.starts[start].routes.start]
            .steps
            .is_empty()
        {
            start = table.starts.len();
            self.counter.add_with_steps(query, seed, position);
        }
        let table = &mut self.counter.table;
        let steps = |route: &PathRoute| &table.steps[route.steps.clone()];
        let routes = table.starts.get(start).map_or(0..0, |it| it.routes.clone());
        // Returns the steps, and the bases of the last that come after the seed.
        let mut store = |route: &PathRoute| {
            let (first, mut unspelled) = (walks.steps.len(), route.unspelled);
            if let Some(tiling) = &query.view.graph.tiling {
                unspelled = tiling.untile_walk(position, steps(route), unspelled, &mut walks.steps);
            } else {
                let mut offset = position.offset();
                let enter = |&step| Position::on(step, std::mem::take(&mut offset));
                walks.steps.extend(steps(route).iter().map(enter));
            }
            ((first, walks.steps.len()), unspelled)
        };
        let routes = table.routes[routes].iter();
        if self.wants_routes {
            walks.routes.extend(routes.map(|route| StoredRoute {
                hit,
                steps: store(route).0,
                stretches: route.visits.count(),
            }));
        } else if let Some(route) = routes.min_by_key(|route| steps(route)) {
            let (steps, unspelled) = store(route);
            walks.of_positions[hit] = StoredWalk {
                steps,
                len: position.offset() + seed.len() + unspelled,
            };
        }
        table.truncate(before);
    }
}
