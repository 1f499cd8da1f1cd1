//! Finding the starts that *explode*: those from which refinement would follow too many walks.
//!
//! Having many walks is harmless in itself, because refinement stops as soon as a start is told
//! apart from the others. Walks cost only where different starts spell the same labels. So the
//! *suspects*, the few starts with very many walks, are refined against each other as a trial. The
//! trial makes no nodes. A [`Trial`] only counts the walks that each start forks into.
//!
//! There are two limits. One start may fork into `max_walks` walks, by default 16,384. The starts
//! of a *stretch* of 256 sites may fork into a quarter of that on average, so 4,096 each. A real
//! graph has a costly start here and there, which is cheap to index and should stay exact. In a
//! tangle nearly every start is costly, and the first limit alone would let a build spend that much
//! on each of them.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use rayon::prelude::*;

use super::growth::{Growth, Seen};
use super::suspects::suspects;
use crate::build::buckets::MAX_PREFIX;
use crate::build::junctions::Junctions;
use crate::build::refine::{Boundary, Refiner, Visitor};
use crate::build::words::{Speller, Word, log4};
use crate::build::{Job, footprint};
use crate::position::Site;
use crate::{Result, bits, threads};

/// The suspects are refined in groups that spell a common prefix. The prefix is made long enough
/// for a group to have up to about 4^8 suspects.
const GROUP_SCALE: u64 = 8;
/// With a prefix of up to this many bases, a turn has at most 16 groups, and all suspects are few.
const FEW_GROUPS: u64 = 3;
/// The number of sites in a stretch.
const STRETCH: u64 = 256;
/// The starts of a stretch may fork into `max_walks` divided by this, on average.
pub const AVERAGE_BELOW: u64 = 4;
/// The units of progress in each of the four turns.
const TURN: u64 = 1 << 24;

/// Returns exploding starts, in order. A start may be left out if `growth` from the others thins
/// its segment anyway. The result depends on the layout, the order and `max_walks`, and not on the
/// threads.
///
/// `widest_entry` is the most kept walks that enter a region from one flank. If there are 5,000, a
/// site of that flank has 5,000 walks. Thinning the flank would only move that fork upstream, round
/// after round. So `max_walks` is raised to 40,000, at which a suspect needs more than 10,000
/// walks.
pub fn exploding_starts(job: &Job, growth: &Growth, widest_entry: u64) -> Result<Vec<Site>> {
    let junctions = Junctions::new(growth.layout.text());
    let order = job.order;
    let max_walks = job.options.max_walks.max(2 * AVERAGE_BELOW * widest_entry);
    let suspects = suspects(&junctions, order, max_walks / AVERAGE_BELOW, job.progress);
    let count: u64 = suspects
        .iter()
        .map(|word| u64::from(word.count_ones()))
        .sum();
    let prefix_len = (log4(count) + 1)
        .saturating_sub(GROUP_SCALE)
        .clamp(1, MAX_PREFIX as u64);
    let bar = job.progress.bar("measuring complex regions", 4 * TURN);
    // The suspects are taken in four turns, by their first base, so that only a part of them is
    // listed at a time. A site is *condemned*, and skipped, if an earlier turn gets it thinned
    // anyway.
    let (mut exploding, mut turn) = (Vec::new(), 0);
    while turn < 4 {
        // A turn with few groups would leave threads idle, so they go on with the later turns. That
        // work holds unless an earlier turn finds an exploding start, which condemns some of theirs.
        let turns = turn..if prefix_len <= FEW_GROUPS {
            4
        } else {
            turn + 1
        };
        let last_turn = AtomicU8::new(turns.end - 1);
        let condemned = growth.new_sites(&exploding);
        let sites = bits::all_ones(&suspects).map(Site).filter(|&site| {
            turns.contains(&junctions.text.base(site)) && !bits::get(&condemned, site.0)
        });
        let speller = Speller::new(&junctions, prefix_len);
        let listed = with_prefixes(job, speller, sites, count as usize / 4)?;
        let mut groups: Vec<&[Suspect]> = listed.chunk_by(|a, b| a.bases() == b.bases()).collect();
        groups.sort_by_key(|group| (group[0].turn(), Reverse(group.len())));
        let largest = groups
            .iter()
            .map(|group| group.len() as u64)
            .max()
            .unwrap_or(0);
        let workers = footprint::plan_workers(&job.memory, largest, rayon::current_num_threads())?;
        let tools = || Refiner::new(&junctions, order, &job.memory);
        let refine = |refiner: &mut Refiner, &group: &&[Suspect]| {
            let mut trial = Trial::new(growth, group, max_walks, prefix_len, &last_turn);
            let starts = group.iter().map(|suspect| suspect.site());
            refiner.begin(Word::new(group[0].bases(), prefix_len), starts)?;
            refiner.refine(prefix_len, Boundary::default(), &mut trial)?;
            if !trial.is_void() {
                bar.inc(TURN * turns.len() as u64 * group.len() as u64 / listed.len() as u64);
            }
            Ok(trial.exploded)
        };
        let found = threads::share_out(workers, &groups, tools, refine)?;
        turn = last_turn.into_inner() + 1;
        let valid = groups.partition_point(|group| group[0].turn() < turn);
        exploding.extend(found[..valid].concat());
        bar.set(TURN * u64::from(turn));
    }
    exploding.sort_unstable();
    exploding.dedup();
    Ok(exploding)
}

/// Lists each of `sites` once for each prefix that it spells, sorted by prefix and then by site. A
/// site just before a SNP spells two. `expected` is a rough size of the list, for reserving memory.
fn with_prefixes(
    job: &Job,
    mut speller: Speller,
    sites: impl Iterator<Item = Site>,
    expected: usize,
) -> Result<Vec<Suspect>> {
    let (mut listed, prefix_len) = (Vec::new(), speller.word_len());
    for site in sites {
        let words = speller.words(site).unwrap_or_default();
        if listed.capacity() - listed.len() < words.len() {
            let more = words.len().max(listed.len() / 4).max(expected / 2);
            job.memory.check((more * size_of::<Suspect>()) as u64)?;
            listed.reserve_exact(more);
        }
        let whole = words.iter().filter(|word| word.len() == prefix_len);
        listed.extend(whole.map(|&word| Suspect::new(word, words.len(), site)));
    }
    listed.par_sort_unstable();
    Ok(listed)
}

/// A suspect with one of its prefixes. From the highest bits down: the prefix (16 bits), the site
/// (40 bits), and the number of the site's prefixes (8 bits, capped). So they sort by prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Suspect(u64);

impl Suspect {
    fn new(prefix: Word, prefixes: usize, site: Site) -> Self {
        Self(prefix.bases() | site.0 << 8 | prefixes.min(0xff) as u64)
    }

    fn bases(self) -> u64 {
        self.0 >> 48 << 48
    }

    /// The first base of the prefix.
    fn turn(self) -> u8 {
        (self.0 >> 62) as u8
    }

    fn site(self) -> Site {
        Site(self.0 << 16 >> 24)
    }

    fn prefixes(self) -> u64 {
        self.0 & 0xff
    }
}

/// The visitor of the trial. It counts the walks that the starts of one group fork into.
///
/// Each start has a budget of walks, and so has each stretch. A fork with three ways takes two
/// walks from both. If either has too few left, the start has exploded, and its walks are dropped.
struct Trial<'a> {
    growth: &'a Growth<'a>,
    group: &'a [Suspect],
    /// For each start: what is left of its budget, or `None` once it is dropped; and the index of
    /// its stretch in `stretches`.
    starts: Vec<(Option<u64>, usize)>,
    /// What is left of the budget of each stretch.
    stretches: Vec<u64>,
    exploded: Vec<Site>,
    seen: Seen,
    /// The last turn whose trials count: the earliest in which a start has exploded.
    last_turn: &'a AtomicU8,
}

impl<'a> Trial<'a> {
    /// Sets the budgets for `group`.
    ///
    /// Groups are metered independently, so a budget is divided among the groups that draw on it. A
    /// start that spells two prefixes is in two groups, and gets half of `max_walks` in each. A
    /// stretch is taken to be in all groups, of which there are 16 if a prefix has two bases. It
    /// then gets a sixteenth of its budget in each, but never less than `max_walks`.
    fn new(
        growth: &'a Growth,
        group: &'a [Suspect],
        max_walks: u64,
        prefix_len: u64,
        last_turn: &'a AtomicU8,
    ) -> Self {
        let stretches = group.chunk_by(|a, b| a.site().0 / STRETCH == b.site().0 / STRETCH);
        let accounts = stretches.enumerate().flat_map(|(stretch, listed)| {
            listed
                .iter()
                .map(move |suspect| (Some(max_walks / suspect.prefixes()), stretch))
        });
        let starts: Vec<_> = accounts.collect();
        let share = max_walks.max((max_walks * STRETCH / AVERAGE_BELOW) >> (2 * prefix_len));
        Self {
            growth,
            group,
            stretches: vec![share; starts.last().map_or(0, |last| last.1 + 1)],
            starts,
            exploded: Vec::new(),
            seen: Seen::default(),
            last_turn,
        }
    }

    /// Whether this trial was begun too early, and will be made again.
    #[inline]
    fn is_void(&self) -> bool {
        self.last_turn.load(Relaxed) < self.group[0].turn()
    }

    /// Records that `start` has exploded, and drops it. The starts within its margin are dropped
    /// too, since they will be thinned anyway. Metering each of those would take some thirty times
    /// as long.
    #[cold]
    fn explode(&mut self, start: usize) {
        let site = self.group[start].site();
        self.exploded.push(site);
        self.last_turn.fetch_min(self.group[0].turn(), Relaxed);
        self.starts[start].0 = None;
        self.growth.further_sites(site, &mut self.seen, |site| {
            if let Ok(other) = self
                .group
                .binary_search_by_key(&site, |suspect| suspect.site())
            {
                self.starts[other].0 = None;
            }
        });
    }
}

impl Visitor for Trial<'_> {
    type Mark = ();

    fn origin(&self, start: u32) -> u64 {
        u64::from(start)
    }

    #[inline]
    fn fork(&mut self, start: u32, extra: u64) {
        let (Some(own), stretch) = &mut self.starts[start as usize] else {
            return;
        };
        let shared = &mut self.stretches[*stretch];
        match own.checked_sub(extra).zip(shared.checked_sub(extra)) {
            Some(left) => (*own, *shared) = left,
            None => self.explode(start as usize),
        }
    }

    fn follows(&self, start: u32) -> bool {
        self.starts[start as usize].0.is_some() && !self.is_void()
    }

    fn open(&mut self) {}
    fn leaf(&mut self, _: Boundary, _: impl Iterator<Item = u32>) {}
    fn close(&mut self, (): (), _: usize, _: u64) {}
}
