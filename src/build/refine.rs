//! Refining a group of walks with one label, until its starts need no telling apart.
//!
//! A *group* is a set of pairs: where a walk started, and where it is now. It splits by the next base,
//! with one more child for walks that end. If starts 5 and 9 both spell `GA`, and go on with `T` and with
//! `C` or `T`, the children are `GAC` with 9 and `GAT` with both. A group is a leaf at the order, or once
//! all its starts have the same set of current sites, since from then on they spell the same labels.

use super::memory::{Claim, Memory};
use super::words::{Junctions, Word};
use crate::position::Site;
use crate::store::text::{Pattern, Walker};
use crate::{Result, dna};

/// What lies between a subtree's first leaf and the leaf before it.
#[derive(Clone, Copy, Default)]
pub struct Boundary {
    /// The length of the common prefix of their keys.
    pub lcp: u8,
    /// The positions of the subtree that its earlier siblings have too: the paper's `R`.
    pub shared: u64,
}

/// Told of the trie of keys, from left to right. A start is its index in the group.
pub trait Visitor {
    /// What [`Self::close`] needs to know of a node's beginning.
    type Mark;

    /// A number that two starts share if they are the same position. Such starts are adjacent.
    fn origin(&self, start: u32) -> u64;
    /// A walk from `start` has forked into `extra` more.
    fn fork(&mut self, _start: u32, _extra: u64) {}
    /// Whether to go on with the walks from `start`.
    fn follows(&self, _start: u32) -> bool {
        true
    }
    fn open(&mut self) -> Self::Mark;
    fn leaf(&mut self, boundary: Boundary, starts: impl Iterator<Item = u32>);
    fn close(&mut self, mark: Self::Mark, children: usize, depth: u64);
}

/// One walk of a group: the index of its start, and the site that it has reached.
#[derive(Clone, Copy)]
struct Pair {
    start: u32,
    /// How many bases of `ahead` the walk must spell next, before it meets a junction.
    run: u32,
    site: Site,
    ahead: u64,
}

impl Pair {
    #[inline(always)]
    fn new(junctions: &Junctions, start: u32, site: Site) -> Self {
        Self {
            start,
            run: junctions.run(site).min(31) as u32,
            site,
            ahead: dna::window(junctions.text.bases, site.0 + 1),
        }
    }

    #[inline(always)]
    fn advanced(self, junctions: &Junctions, steps: u32) -> Self {
        let site = self.site + u64::from(steps);
        if steps == self.run {
            return Self::new(junctions, self.start, site);
        }
        Self {
            run: self.run - steps,
            site,
            ahead: self.ahead << (2 * steps),
            ..self
        }
    }
}

/// Whether every start of `group`, which is sorted, has the same set of sites.
#[inline(always)]
fn is_settled(group: &[Pair]) -> bool {
    let first = &group[..group
        .iter()
        .take_while(|pair| pair.start == group[0].start)
        .count()];
    let like_first = |pairs: &[Pair]| {
        pairs
            .iter()
            .map(|pair| pair.site)
            .eq(first.iter().map(|pair| pair.site))
    };
    group[first.len()..]
        .chunk_by(|a, b| a.start == b.start)
        .all(like_first)
}

/// The children of a group: that of the walks that end, then one for each base.
const CHILDREN: usize = 5;

/// The memory for pairs. The plan covers two for each start, and a thread's slack some more; but
/// many starts that lead into one wide fork make far more than that.
struct Room<'a> {
    memory: &'a Memory,
    starts: usize,
    pairs: usize,
    claim: Option<Claim<'a>>,
}

impl Room<'_> {
    const SLACK_PAIRS: usize = 1 << 15;

    /// Makes room for `pairs`, of which the starts up to `start` have made the most.
    #[inline(always)]
    fn fit(&mut self, pairs: usize, start: u32) -> Result<()> {
        if pairs <= self.pairs {
            return Ok(());
        }
        self.grow(pairs, start)
    }

    #[cold]
    fn grow(&mut self, pairs: usize, start: u32) -> Result<()> {
        self.pairs = pairs + pairs / 4;
        // A pair is among the children, and then on the stack as well.
        let bytes = (2 * self.pairs * size_of::<Pair>()) as u64;
        let expected = (bytes / (u64::from(start) + 1)).saturating_mul(2 * self.starts as u64);
        self.claim = None;
        self.claim = Some(self.memory.claim(bytes, expected)?);
        Ok(())
    }
}

pub struct Refiner<'a> {
    junctions: &'a Junctions<'a>,
    order: u64,
    /// The current group on top, and below it the siblings that wait for their turn.
    stack: Vec<Pair>,
    children: [Vec<Pair>; CHILDREN],
    room: Room<'a>,
    walker: Walker,
    sites: Vec<Site>,
}

impl<'a> Refiner<'a> {
    pub fn new(junctions: &'a Junctions<'a>, order: u64, memory: &'a Memory) -> Self {
        Self {
            junctions,
            order,
            stack: Vec::new(),
            children: Default::default(),
            room: Room {
                memory,
                starts: 0,
                pairs: 0,
                claim: None,
            },
            walker: Walker::default(),
            sites: Vec::new(),
        }
    }

    /// Makes a group of the walks that spell `word` from `starts`.
    #[inline(always)]
    pub fn begin(&mut self, word: Word, starts: impl ExactSizeIterator<Item = Site>) -> Result<()> {
        self.room.starts = starts.len();
        self.room.pairs = 2 * starts.len() + Room::SLACK_PAIRS;
        let rest = Pattern {
            words: &[word.bases(), 0],
            at: 1,
            end: word.len(),
        };
        for (site, start) in starts.zip(0..) {
            if self.junctions.run(site) + 1 >= word.len() {
                self.stack
                    .push(Pair::new(self.junctions, start, site + word.len() - 1));
                continue;
            }
            self.sites.clear();
            self.sites.push(site);
            self.walker
                .extend(&self.junctions.text, rest, &mut self.sites);
            self.stack.extend(
                self.sites
                    .iter()
                    .map(|&site| Pair::new(self.junctions, start, site)),
            );
            self.room.fit(self.stack.len(), start)?;
        }
        Ok(())
    }

    /// Refines the group from [`Self::begin`], whose word had `depth` bases.
    pub fn refine(
        &mut self,
        depth: u64,
        boundary: Boundary,
        visitor: &mut impl Visitor,
    ) -> Result<()> {
        self.descend(0, depth, boundary, visitor)?;
        if self.room.claim.take().is_some() {
            (self.stack, self.children) = Default::default();
        }
        Ok(())
    }

    /// Refines the group `stack[base..]`, and takes it off the stack.
    fn descend(
        &mut self,
        base: usize,
        mut depth: u64,
        boundary: Boundary,
        visitor: &mut impl Visitor,
    ) -> Result<()> {
        loop {
            if depth == self.order || is_settled(&self.stack[base..]) {
                break;
            }
            depth += self.skip_common(base, self.order - depth);
            if depth == self.order {
                continue;
            }
            let shared = self.split(base, visitor)?;
            let sizes = self.children.each_ref().map(Vec::len);
            self.children
                .iter_mut()
                .rev()
                .for_each(|child| self.stack.append(child));
            match sizes.iter().filter(|&&size| size > 0).count() {
                0 => return Ok(()),
                1 if sizes[0] > 0 => break,
                1 => depth += 1,
                count => {
                    let (mark, mut inherited) = (visitor.open(), Some(boundary));
                    for child in (0..CHILDREN).filter(|&child| sizes[child] > 0) {
                        let boundary = inherited.take().unwrap_or(Boundary {
                            lcp: depth as u8,
                            shared: shared[child],
                        });
                        let base = self.stack.len() - sizes[child];
                        if child == 0 || sizes[child] == 1 {
                            self.leaf(base, boundary, visitor);
                        } else {
                            self.descend(base, depth + 1, boundary, visitor)?;
                        }
                    }
                    visitor.close(mark, count, depth);
                    return Ok(());
                }
            }
        }
        self.leaf(base, boundary, visitor);
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, base: usize, boundary: Boundary, visitor: &mut impl Visitor) {
        let by_start = self.stack[base..].chunk_by(|a, b| a.start == b.start);
        visitor.leaf(boundary, by_start.map(|pairs| pairs[0].start));
        self.stack.truncate(base);
    }

    /// Moves the group over the bases that all its walks must spell next, up to `most` of them.
    #[inline(always)]
    fn skip_common(&mut self, base: usize, most: u64) -> u64 {
        let (group, mut skipped) = (&mut self.stack[base..], 0);
        loop {
            let mut steps = (most - skipped) as u32;
            for pair in &*group {
                steps = steps
                    .min(pair.run)
                    .min((pair.ahead ^ group[0].ahead).leading_zeros() / 2);
                if steps == 0 {
                    return skipped;
                }
            }
            group
                .iter_mut()
                .for_each(|pair| *pair = pair.advanced(self.junctions, steps));
            skipped += u64::from(steps);
        }
    }

    /// Moves the group into the children, one base on. Returns, for each child, the number of its
    /// positions that an earlier child has too.
    #[inline(always)]
    fn split(&mut self, base: usize, visitor: &mut impl Visitor) -> Result<[u64; CHILDREN]> {
        let mut shared = [0; CHILDREN];
        let (mut origin, mut reached) = (u64::MAX, 0u32);
        // `reached` has a bit for each child that one position is in. All but the first of those share it
        // with an earlier child, and `x & (x - 1)` clears the lowest bit: 0b10110 becomes 0b10100.
        let mut tally = |reached: u32| {
            for child in crate::bits::ones(u64::from(reached & reached.wrapping_sub(1))) {
                shared[child as usize] += 1;
            }
        };
        for pairs in self.stack[base..].chunk_by(|a, b| a.start == b.start) {
            let start = pairs[0].start;
            if !visitor.follows(start) {
                continue;
            }
            if std::mem::replace(&mut origin, visitor.origin(start)) != origin {
                tally(std::mem::take(&mut reached));
            }
            if let [pair @ Pair { run: 1.., .. }] = pairs {
                let child = 1 + (pair.ahead >> 62) as usize;
                self.children[child].push(pair.advanced(self.junctions, 1));
                reached |= 1 << child;
                continue;
            }
            let before = self.children.each_ref().map(Vec::len);
            for pair in pairs {
                let mut ways = 0;
                self.junctions
                    .text
                    .successors(pair.site)
                    .for_each(|(site, base)| {
                        self.children[1 + usize::from(base)].push(Pair::new(
                            self.junctions,
                            start,
                            site,
                        ));
                        ways += 1;
                    });
                match ways {
                    0 => self.children[0].push(*pair),
                    _ => visitor.fork(start, ways - 1),
                }
            }
            for (i, child) in self.children.iter_mut().enumerate() {
                reached |= u32::from(child.len() > before[i]) << i;
                if child.len() > before[i] + 1 {
                    sort_and_merge(child, before[i]);
                }
            }
            let made: usize = self.children.iter().map(Vec::len).sum();
            self.room.fit(base + made, start)?;
        }
        tally(reached);
        self.stack.truncate(base);
        Ok(shared)
    }
}

/// Sorts the pairs from `from` on, which have one start, and keeps one for each site.
fn sort_and_merge(pairs: &mut Vec<Pair>, from: usize) {
    pairs[from..].sort_unstable_by_key(|pair| pair.site);
    let mut last = from;
    for i in from + 1..pairs.len() {
        last += usize::from(pairs[i].site != pairs[last].site);
        pairs[last] = pairs[i];
    }
    pairs.truncate(last + 1);
}
