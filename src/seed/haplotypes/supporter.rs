//! Adding what the paths say to a batch's seeds, a few reads at a time.

use super::carriers::CarrierFinder;
use super::census::{Census, FEW, Stretches};
use super::follow::Follower;
use super::parts::{Part, Splitter};
use super::plain;
use crate::cpu;
use crate::index::View;
use crate::position::Site;
use crate::seed::choice::{keep_longest, spread};
use crate::seed::matches::Match;
use crate::seed::options::SeedOptions;
use crate::seed::seeds::{Listed, Seeds, StoredSupport};
use crate::seed::strands::Query;

/// A group ends once it has this many positions, or this many seeds. That bounds its memory.
const GROUP: (u64, usize) = (4096, 256);

/// Which lists of carriers are wanted. Each takes time, so an output asks only for those it writes.
#[derive(Clone, Copy)]
pub struct CarrierLists {
    pub of_seeds: bool,
    pub of_positions: bool,
}

/// The part of a [`Seeder`](crate::Seeder) that reads the paths.
pub struct Supporter<'a> {
    options: SeedOptions,
    lists: CarrierLists,
    census: Census<'a>,
    /// The last read that the census has seeds of, if it is of this batch.
    last_read: Option<usize>,
    whole: Vec<Stretches>,
    splitter: Splitter,
    /// The haplotype seeds of some reads, and how many of them have been listed.
    parts: Vec<Part>,
    listed: usize,
    /// The origins of a seed's listed positions, where they have any.
    chosen: Vec<Option<usize>>,
    carriers: CarrierFinder<'a>,
}

impl<'a> Supporter<'a> {
    /// A supporter, if `options` read the paths and `view` has them.
    pub fn new(view: &'a View<'a>, options: &SeedOptions) -> Option<Self> {
        let paths = view
            .graph
            .haplotypes
            .as_ref()
            .filter(|_| options.uses_paths())?;
        let segments = view.graph.segments().ok()?;
        Some(Self {
            options: options.clone(),
            lists: CarrierLists {
                of_seeds: options.carriers,
                of_positions: options.carriers,
            },
            census: Census::new(Follower::new(segments, paths.gbwt)),
            last_read: None,
            whole: Vec::new(),
            splitter: Splitter::default(),
            parts: Vec::new(),
            listed: 0,
            chosen: Vec::new(),
            carriers: CarrierFinder::new(paths),
        })
    }

    /// What the graph has to be searched with. A seed of the graph that the limits rule out may hold
    /// a haplotype seed that they do not, so they are applied only to those.
    pub fn for_the_graph(options: &SeedOptions) -> SeedOptions {
        let mut options = options.clone();
        if options.haplotypes {
            (options.max_count, options.max_seeds) = (u64::MAX, u64::MAX);
            // The census finds the sites of a match with more anew.
            options.max_hits = FEW;
        }
        options
    }

    pub fn list_only(&mut self, lists: CarrierLists) {
        self.lists.of_seeds &= lists.of_seeds;
        self.lists.of_positions &= lists.of_positions;
    }

    pub fn follower(&mut self) -> &mut Follower<'a> {
        &mut self.census.follower
    }

    pub fn begin_batch(&mut self) {
        self.parts.clear();
        (self.last_read, self.listed) = (None, 0);
    }

    /// Fills `whole` for `group`, which is not empty. What is known of its first read is kept.
    fn take_census(&mut self, query: Query, group: &[Match], sites: &[Site], limit: u64) {
        if self.last_read.replace(group[group.len() - 1].read) != Some(group[0].read) {
            self.census.clear();
            self.carriers.clear();
        }
        let (census, whole) = (&mut self.census, &mut self.whole);
        whole.clear();
        cpu::run!(query.cpu, || census.take(
            query,
            (group, sites),
            limit,
            whole
        ));
    }

    /// Gives their support to the last of `seeds`, which have been listed from `listed`.
    pub fn add_support(
        &mut self,
        query: Query,
        (listed, sites): (&[Match], &[Site]),
        seeds: &mut Seeds,
    ) {
        let mut rest = listed;
        while let Some(group) = rest.split_off(..group_size(rest, |it| it.count))
            && !group.is_empty()
        {
            self.take_census(query, group, sites, u64::MAX);
            for i in 0..group.len() {
                let stretches = self.whole[i];
                let (first, end) = seeds.records[seeds.support.of_seeds.len()].hits;
                let origins = &self.census.origins[stretches.origins()];
                self.chosen
                    .extend(seeds.positions[first..end].iter().map(|position| {
                        let rank = origins.binary_search_by_key(position, |origin| origin.position);
                        rank.ok().map(|rank| stretches.first + rank)
                    }));
                self.push_support(stretches, seeds);
            }
        }
    }

    /// Adds some more haplotype seeds to `seeds`. `rest` are the graph's matches that have not been
    /// searched for them. Returns how many of those it took, or `None` if no seed was left.
    pub fn list_parts(
        &mut self,
        query: Query,
        (rest, sites): (&[Match], &[Site]),
        plain_only: bool,
        seeds: &mut Seeds,
    ) -> Option<usize> {
        let mut taken = 0;
        if self.listed == self.parts.len() {
            let size = group_size(rest, |it| it.count.min(self.options.max_count));
            let last = rest[..size].last()?;
            taken = rest.partition_point(|it| it.read <= last.read);
            self.find_parts(query, &rest[..taken], sites, plain_only);
            self.filter(seeds);
        }
        let max_hits = self.options.max_hits;
        let hits = |part: &Part| max_hits.min(part.stretches.count as u64);
        for _ in 0..group_size(&self.parts[self.listed..], hits) {
            self.list(query, self.parts[self.listed], seeds);
            self.listed += 1;
        }
        Some(taken)
    }

    /// Replaces the parts with the haplotype seeds of the reads whose matches are `group`.
    fn find_parts(&mut self, query: Query, group: &[Match], sites: &[Site], plain_only: bool) {
        self.parts.clear();
        self.listed = 0;
        self.take_census(query, group, sites, self.options.max_count);
        let (census, parts) = (&mut self.census, &mut self.parts);
        if !plain_only {
            return self
                .splitter
                .split(query, census, (group, &self.whole), parts);
        }
        let reads = group[0].read..=group[group.len() - 1].read;
        for &fragment in query
            .strands
            .fragments
            .iter()
            .filter(|it| reads.contains(&it.read))
        {
            plain::search(query, census, fragment, parts);
        }
    }

    /// Drops the parts that the limits rule out, and counts them in `seeds`.
    fn filter(&mut self, seeds: &mut Seeds) {
        let (parts, options) = (&mut self.parts, &self.options);
        let count = |part: &Part| part.stretches.count as u64;
        let before = parts.len();
        parts.retain(|part| count(part) <= options.max_count);
        seeds.dropped.max_count += (before - parts.len()) as u64;
        let describe = |part: &Part| (part.read, part.start..part.end, count(part));
        seeds.dropped.max_seeds += keep_longest(parts, options.max_seeds, describe);
    }

    #[inline(always)]
    fn list(&mut self, query: Query, part: Part, seeds: &mut Seeds) {
        let (stretches, first) = (part.stretches, seeds.positions.len());
        let count = stretches.count as u64;
        let choose = |rank: u64| Some(stretches.first + rank as usize);
        match self.options.max_hits {
            most if most < count => self.chosen.extend(spread(count, most).map(choose)),
            _ => self.chosen.extend((0..count).map(choose)),
        }
        for &origin in self.chosen.iter().flatten() {
            let position = self.census.origins[origin].position;
            let site = self.census.follower.segments.site(position);
            seeds.positions.push(position);
            seeds.sites.push(site.unwrap_or_default());
        }
        let origin = query.strands.starts[part.read];
        seeds.records.push(Listed {
            read: part.read,
            start: (part.start - origin) as usize,
            end: (part.end - origin) as usize,
            count,
            reseed: false,
            hits: (first, seeds.positions.len()),
        });
        self.push_support(stretches, seeds);
    }

    /// Appends the support of a seed, and of its chosen positions.
    #[inline(always)]
    fn push_support(&mut self, stretches: Stretches, seeds: &mut Seeds) {
        let (census, support, lists) = (&self.census, &mut seeds.support, self.lists);
        let (first, mut listed) = (support.carriers.len(), 0);
        for origin in self.chosen.drain(..) {
            let start = support.carriers.len();
            if lists.of_positions
                && let Some(origin) = origin
            {
                let origins = origin..origin + 1;
                self.carriers
                    .list(census, origins, stretches.recurs, &mut support.carriers);
                listed += 1;
            }
            support.of_positions.push(StoredSupport {
                stretches: origin.map_or(0, |origin| census.origins[origin].support),
                carriers: (start, support.carriers.len()),
            });
        }
        let (mut start, carriers) = (support.carriers.len(), &mut support.carriers);
        match stretches.count {
            _ if !lists.of_seeds => {}
            1 if listed == 1 => start = first,
            count if listed == count => self.carriers.unite(carriers, first),
            _ => self
                .carriers
                .list(census, stretches.origins(), stretches.recurs, carriers),
        }
        support.of_seeds.push(StoredSupport {
            stretches: stretches.support,
            carriers: (start, carriers.len()),
        });
    }
}

/// How many of `seeds` make the next group, given their numbers of `positions`.
fn group_size<T>(seeds: &[T], positions: impl Fn(&T) -> u64) -> usize {
    let mut total = 0u64;
    let fits = |seed: &&T| {
        let has_room = total < GROUP.0;
        total = total.saturating_add(positions(seed));
        has_room
    };
    seeds.iter().take(GROUP.1).take_while(fits).count()
}
