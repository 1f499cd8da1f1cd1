//! Choosing the walks that stand in for a thinned region.
//!
//! A segment is *inside* if it is thinned. *Unfolding* replaces the inside segments by a separate
//! copy for each chosen walk, so that no walk can switch to another half way. There are two kinds
//! of walk:
//!
//! - A *kept* walk is a *passage* of a path or haplotype: its consecutive steps inside, with the
//!   step before them and the step after them. A passage that many paths share is kept once.
//! - An *added* walk is made up to *cover* links, which means to take links that no other walk
//!   takes.
//!
//! `testdata/thinning.gfa` has three SNPs in a row between the flanks `left` and `right`. Each is
//! an A or a C, and the two paths leave out the four links between an A and a C:
//!
//! ```text
//! kept:   left a1 a2 a3 right       added:  left a1 c2 a3 right
//!         left c1 c2 c3 right               left c1 a2 c3 right
//! ```

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::graph::{Graph, GraphSize, Link};
use crate::memory::Budget;
use crate::position::Handle;
use crate::store::facts::Region;

/// An added walk that stays inside goes on for this many bases past the last link that it covers,
/// so that a seed can span that link.
const CONTEXT: u64 = 32;
/// How many added walks may leave the region from one handle by a link that is covered already.
/// With no bound, all added walks could end at one flank, which would then fork into every one of
/// them.
const SPARE_EXITS: usize = 4;
/// The least memory that a step of a kept walk takes, here and in the layout together.
const STEP_BYTES: u64 = 30;
/// Memory is checked once for so many kept steps.
const STEPS_PER_CHECK: u64 = 1 << 16;
/// The memory that [`LinkCover`] takes for each thinned segment: two [`Ways`], and its links.
const COVER_BYTES: u64 = 320;

/// The thinned segments, and the walks that stand in for them. The default thins nothing.
#[derive(Default)]
pub struct Unfolding {
    /// For each segment, whether it is thinned. It may be empty if none is.
    inside: Vec<bool>,
    /// The kept walks, and then the added ones. All their steps are inside, except that the first
    /// and the last may be on a flank.
    pub walks: Vec<Vec<Handle>>,
    /// The number of kept walks.
    kept: usize,
}

impl Unfolding {
    /// Chooses the walks for the segments that `inside` marks.
    pub fn new(graph: &Graph, inside: Vec<bool>, memory: &Budget) -> Result<Self> {
        let (mut passages, mut held, mut fits) = (BTreeSet::new(), 0, true);
        graph.paths.passages(&inside, |steps| {
            // A passage and its reverse complement are the same walk, so keep the lesser of the
            // two.
            let mirror: Vec<Handle> = steps.iter().rev().map(|step| step.flip()).collect();
            let passage = if steps < &mirror[..] {
                steps.to_vec()
            } else {
                mirror
            };
            if passages.contains(&passage) {
                return;
            }
            let before = held;
            held += steps.len().saturating_sub(2) as u64;
            // Once memory runs out, passages are only counted, so that the error can say how much
            // it would take to hold them all.
            fits = fits
                && (held / STEPS_PER_CHECK == before / STEPS_PER_CHECK || memory.check(0).is_ok());
            if fits {
                passages.insert(passage);
            }
        })?;
        if !fits {
            return Err(memory.refuse(STEP_BYTES * held));
        }
        memory.check(COVER_BYTES * inside.iter().filter(|&&inside| inside).count() as u64)?;
        let mut unfolding = Self {
            inside,
            kept: passages.len(),
            walks: passages.into_iter().collect(),
        };
        let added = LinkCover::new(graph, &unfolding).walks();
        unfolding.walks.extend(added);
        Ok(unfolding)
    }

    pub fn is_inside(&self, handle: Handle) -> bool {
        self.inside.get(handle.segment()) == Some(&true)
    }

    /// The steps of `walk` that get a copy: those that are inside.
    pub fn copied<'a>(&'a self, walk: &'a [Handle]) -> impl Iterator<Item = Handle> + 'a {
        walk.iter().copied().filter(|&step| self.is_inside(step))
    }

    /// The size of `graph` together with the copies.
    pub fn size(&self, graph: &Graph) -> GraphSize {
        let mut size = GraphSize::of(graph);
        for step in self.walks.iter().flat_map(|walk| self.copied(walk)) {
            size.segments += 1;
            size.links += 1;
            size.bases += graph.segment_len(step.segment());
        }
        size
    }

    /// The most walks that enter from one handle of a flank. A walk enters at both of its ends,
    /// once on each strand. In the module's example this is 4.
    pub fn widest_entry(&self) -> u64 {
        let mut entering = FxHashMap::<Handle, u64>::default();
        let firsts = |walk: &Vec<Handle>| [walk[0], walk[walk.len() - 1].flip()];
        for first in self.walks.iter().flat_map(firsts) {
            *entering.entry(first).or_default() += u64::from(!self.is_inside(first));
        }
        entering.into_values().max().unwrap_or(0)
    }

    /// The regions, which are the connected sets of thinned segments, in the order of their first
    /// segments.
    pub fn regions(&self, graph: &Graph) -> Vec<Region> {
        let mut neighbours: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for link in &graph.links {
            if self.is_inside(link.from) && self.is_inside(link.to) {
                let (from, to) = (link.from.segment(), link.to.segment());
                neighbours.entry(from).or_default().push(to);
                neighbours.entry(to).or_default().push(from);
            }
        }
        // A region is told in the input's segments, of which several tiles may be thinned.
        let tiling = graph.tiling();
        let owner = |tile| tiling.as_ref().map_or(tile, |it| it.owner(tile)) as u64;
        let (mut regions, mut region_of) = (Vec::new(), FxHashMap::default());
        for first in (0..self.inside.len()).filter(|&segment| self.inside[segment]) {
            let mut region = Region {
                first_segment: owner(first),
                ..Region::default()
            };
            let (mut open, mut owners) = (vec![first], FxHashSet::default());
            while let Some(segment) = open.pop() {
                if let std::collections::hash_map::Entry::Vacant(entry) = region_of.entry(segment) {
                    entry.insert(regions.len());
                    region.last_segment = region.last_segment.max(owner(segment));
                    region.segments += u64::from(owners.insert(owner(segment)));
                    region.bases += graph.segment_len(segment);
                    open.extend(neighbours.remove(&segment).unwrap_or_default());
                }
            }
            regions.extend(Some(region).filter(|region| region.segments > 0));
        }
        for (i, walk) in self.walks.iter().enumerate() {
            if let Some(step) = self.copied(walk).next() {
                let region = &mut regions[region_of[&step.segment()]];
                *(if i < self.kept {
                    &mut region.kept_walks
                } else {
                    &mut region.added_walks
                }) += 1;
            }
        }
        regions
    }
}

/// The links that leave one inside handle.
#[derive(Default)]
struct Ways {
    /// The handles that they lead to.
    next: Vec<Handle>,
    /// The links to `next[..covered]` are known to be covered, and need not be looked up again.
    covered: usize,
    /// One of `next` that is inside, for a walk that has nothing to cover here.
    inner: Option<Handle>,
    /// One of `next` that is outside, for the same purpose.
    exit: Option<Handle>,
    /// How many such walks have left by `exit`.
    exits: usize,
}

/// Makes the added walks. It is greedy: it takes a link that is not covered yet, and extends it in
/// both directions, by other such links wherever it can.
struct LinkCover<'a> {
    graph: &'a Graph,
    unfolding: &'a Unfolding,
    ways: FxHashMap<Handle, Ways>,
    /// The links with an end inside that no walk takes yet.
    uncovered: FxHashSet<Link>,
}

impl<'a> LinkCover<'a> {
    fn new(graph: &'a Graph, unfolding: &'a Unfolding) -> Self {
        let (mut ways, mut uncovered) =
            (FxHashMap::<Handle, Ways>::default(), FxHashSet::default());
        for &link in &graph.links {
            for (from, to) in [(link.from, link.to), (link.to.flip(), link.from.flip())] {
                if unfolding.is_inside(from) {
                    let ways = ways.entry(from).or_default();
                    ways.next.push(to);
                    let way = if unfolding.is_inside(to) {
                        &mut ways.inner
                    } else {
                        &mut ways.exit
                    };
                    way.get_or_insert(to);
                    uncovered.insert(link);
                }
            }
        }
        for steps in unfolding.walks.iter().flat_map(|walk| walk.windows(2)) {
            uncovered.remove(&Link::new(steps[0], steps[1]));
        }
        Self {
            graph,
            unfolding,
            ways,
            uncovered,
        }
    }

    fn walks(mut self) -> Vec<Vec<Handle>> {
        let mut walks = Vec::new();
        for link in &self.graph.links {
            if self.uncovered.remove(link) {
                // Extending the walk on the other strand extends it to the left. Then it is turned
                // round, and extended to the right.
                let mut walk = vec![link.to.flip(), link.from.flip()];
                self.extend(&mut walk);
                walk.reverse();
                walk.iter_mut().for_each(|step| *step = step.flip());
                self.extend(&mut walk);
                walks.push(walk);
            }
        }
        walks
    }

    /// Extends `walk` at its end, until it is outside or has no way on. Each step takes the first
    /// of these that there is:
    ///
    /// 1. a link that is not covered yet;
    /// 2. a link out of the region, unless [`SPARE_EXITS`] walks have left from here in that way;
    /// 3. a link within the region, unless the last new link is [`CONTEXT`] bases behind.
    fn extend(&mut self, walk: &mut Vec<Handle>) {
        let mut context = 0;
        while let Some(&last) = walk.last().filter(|&&last| self.unfolding.is_inside(last)) {
            let Some(ways) = self.ways.get_mut(&last) else {
                return;
            };
            context += self.graph.segment_len(last.segment());
            let untried = &ways.next[ways.covered..];
            let new = untried
                .iter()
                .position(|&next| self.uncovered.remove(&Link::new(last, next)));
            ways.covered += new.map_or(untried.len(), |skipped| skipped + 1);
            if let Some(new) = new {
                walk.push(untried[new]);
                context = 0;
            } else if let Some(exit) = ways.exit.filter(|_| ways.exits < SPARE_EXITS) {
                walk.push(exit);
                ways.exits += 1;
            } else if let Some(inner) = ways.inner.filter(|_| context < CONTEXT) {
                walk.push(inner);
            } else {
                return;
            }
        }
    }
}
