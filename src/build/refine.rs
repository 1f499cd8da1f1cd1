//! Following the walks from starts that spell the same word, until those starts are told apart.
//!
//! A *start* is a site where walks begin, and a walk's *label* is the bases that it spells. A
//! *group* holds all walks with one label. Each is a *pair* of its start and the site of its last
//! base. *Refining* a group splits it by the next base into up to four children, and a fifth for
//! the walks that end. The children are refined in turn, so the groups form a trie of labels.
//!
//! A group is a leaf of that trie if its label is as long as the order, if its walks have ended, or
//! if it is *settled*: all its starts have reached the same set of sites. From there on they spell
//! the same labels, so no further base could tell them apart. A group with one start is always
//! settled.
//!
//! This is the word `GA` in the graph with one SNP that `docs/architecture.md` draws. Site 0 spells
//! `GATCAC` and `GATTAC`, and site 10 spells `GATC` and ends:
//!
//! ```text
//! GA  (0, 1) (10, 11)
//! └─ GAT  (0, 2) (10, 12)
//!    ├─ GATC  (0, 3) (10, 13)
//!    │  ├─ GATC$  (10, 13)       a leaf: the walk has ended
//!    │  └─ GATCA  (0, 4)         a leaf: one start
//!    └─ GATT  (0, 6)             a leaf: one start
//! ```
//!
//! The trie is never stored. The [`Refiner`] goes through it depth first, and tells a [`Visitor`]
//! what it finds. One visitor makes the nodes of the index (`leaves`), and another counts walks
//! (`thin`).

use super::junctions::Junctions;
use super::words::Word;
use crate::memory::{Budget, Reservation};
use crate::position::Site;
use crate::store::text::{Pattern, Walker};
use crate::{Result, dna};

/// How the first leaf of a subtree relates to the leaf before it.
///
/// In the module's example, `GATT` comes after `GATCA`. Its `lcp` is 3, for `GAT`. Its `shared` is
/// 1, because its start, site 0, is under its earlier sibling `GATC` too.
#[derive(Clone, Copy, Default)]
pub struct Boundary {
    /// The length of the common prefix of their keys.
    pub lcp: u8,
    /// How many of the subtree's positions are also under its earlier siblings. This is the paper's
    /// `R`, which a count subtracts so that no position is counted twice.
    pub shared: u64,
}

/// Receives the trie from left to right. Only its leaves and the nodes that branch are reported.
///
/// The module's example gives the calls `open`, `open`, `leaf`, `leaf`, `close`, `leaf`, `close`. A
/// `start` here is not a site, but an index into the starts that [`Refiner::begin`] was given.
pub trait Visitor {
    /// What [`Self::open`] returns, to get it back when the same node is closed.
    type Mark;

    /// A number for the position of `start`. Thinning makes several sites stand for one position.
    /// Such starts must get the same number, and be adjacent in the group.
    fn origin(&self, start: u32) -> u64;
    /// Reports that a walk from `start` has `extra + 1` ways to go on. `extra` may be 0.
    fn fork(&mut self, _start: u32, _extra: u64) {}
    /// Whether to go on with the walks from `start`. If not, the next split drops them.
    fn follows(&self, _start: u32) -> bool {
        true
    }
    /// Begins a node with at least two children.
    fn open(&mut self) -> Self::Mark;
    /// Reports a leaf with its distinct `starts`.
    fn leaf(&mut self, boundary: Boundary, starts: impl Iterator<Item = u32>);
    /// Ends a node, which had this many `children` and a label of `depth` bases.
    fn close(&mut self, mark: Self::Mark, children: usize, depth: u64);
}

/// One walk of a group: the index of its start, and the site of its last base.
///
/// A *junction* is a site that does anything but lead on to the next site. Up to a junction the
/// walk has no choice, so the pair carries the coming bases, and moves over them without reading
/// the text.
#[derive(Clone, Copy)]
struct Pair {
    start: u32,
    /// The steps from `site` to the next junction, or 31 if that is less. It is 0 at a junction.
    run: u32,
    site: Site,
    /// The 32 bases after `site` in the text, the next one in the highest two bits. The walk spells
    /// the first `run` of them.
    ahead: u64,
}

impl Pair {
    #[inline(always)]
    fn new(junctions: &Junctions, start: u32, site: Site) -> Self {
        Self {
            start,
            run: junctions.run(site).min(31) as u32,
            site,
            ahead: dna::word_at(junctions.text.bases, site.0 + 1),
        }
    }

    /// The pair after `steps` more bases, which must be at most `run`. The text is read again only
    /// when the run is used up.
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

/// Whether every start of `group` has the same set of sites. The group is sorted by start and then
/// by site. The pairs `(0, 20) (0, 31) (1, 20) (1, 31)` are settled, but without the last they are
/// not.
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

/// Keeps the memory for pairs within the build's limit.
///
/// The memory plan allows for two pairs for each start, and a thread's slack for some more. But if
/// a thousand starts lead into one fork with a thousand ways, they make a million pairs. Memory for
/// such a group is reserved as it grows, and the build fails cleanly if it does not fit.
struct Room<'a> {
    memory: &'a Budget,
    /// The number of starts in the group that was begun.
    starts: usize,
    /// The number of pairs that there is room for.
    pairs: usize,
    reservation: Option<Reservation<'a>>,
}

impl Room<'_> {
    const SLACK_PAIRS: usize = 1 << 15;

    /// Makes room for `pairs` pairs. The caller goes through the starts in order, and has got to
    /// `start`.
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
        // A refusal names what the whole group is likely to need. It assumes that the remaining
        // starts are like those so far, and doubles that.
        let expected = (bytes / (u64::from(start) + 1)).saturating_mul(2 * self.starts as u64);
        self.reservation = None;
        self.reservation = Some(self.memory.reserve(bytes, expected)?);
        Ok(())
    }
}

/// Refines one group after another. Each thread has one, and reuses its buffers.
pub struct Refiner<'a> {
    junctions: &'a Junctions<'a>,
    order: u64,
    /// The pairs of the current group on top, and below them those of the groups that wait for
    /// their turn.
    stack: Vec<Pair>,
    /// Where [`Self::split`] collects the children, before they go on the stack.
    children: [Vec<Pair>; CHILDREN],
    room: Room<'a>,
    walker: Walker,
    sites: Vec<Site>,
}

impl<'a> Refiner<'a> {
    pub fn new(junctions: &'a Junctions<'a>, order: u64, memory: &'a Budget) -> Self {
        Self {
            junctions,
            order,
            stack: Vec::new(),
            children: Default::default(),
            room: Room {
                memory,
                starts: 0,
                pairs: 0,
                reservation: None,
            },
            walker: Walker::default(),
            sites: Vec::new(),
        }
    }

    /// Makes a group of the walks that spell `word` from `starts`. Each start must have such a
    /// walk.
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
            // With no junction before the word's last base, there is only one such walk.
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
        // Buffers that grew beyond the plan are freed together with their reservation.
        if self.room.reservation.take().is_some() {
            (self.stack, self.children) = Default::default();
        }
        Ok(())
    }

    /// Refines the group `stack[base..]`, whose label has `depth` bases, and takes it off the
    /// stack.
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
            // The children go on the stack in reverse, so that the first is on top.
            let sizes = self.children.each_ref().map(Vec::len);
            self.children
                .iter_mut()
                .rev()
                .for_each(|child| self.stack.append(child));
            match sizes.iter().filter(|&&size| size > 0).count() {
                // The visitor has dropped every start.
                0 => return Ok(()),
                // All walks end here.
                1 if sizes[0] > 0 => break,
                // All walks go on with the same base, so the trie does not branch.
                1 => depth += 1,
                count => {
                    // The first child has the node's first leaf, and so takes its boundary.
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

    /// Reports the group `stack[base..]` as a leaf, and takes it off the stack.
    #[inline(always)]
    fn leaf(&mut self, base: usize, boundary: Boundary, visitor: &mut impl Visitor) {
        let by_start = self.stack[base..].chunk_by(|a, b| a.start == b.start);
        visitor.leaf(boundary, by_start.map(|pairs| pairs[0].start));
        self.stack.truncate(base);
    }

    /// Moves the group over the bases that all its walks must spell next, and returns their number,
    /// which is at most `most`. It stops where two walks differ, or where one is at a junction.
    ///
    /// Up to 31 bases are compared at once. `GATT` xor `GATC` is 00 00 00 10, which has six leading
    /// zeros, so these two agree on three bases.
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

    /// Moves each walk of the group `stack[base..]` one base on, and into the child for that base.
    /// Returns the [`Boundary::shared`] of each child.
    #[inline(always)]
    fn split(&mut self, base: usize, visitor: &mut impl Visitor) -> Result<[u64; CHILDREN]> {
        let mut shared = [0; CHILDREN];
        let (mut origin, mut reached) = (u64::MAX, 0u32);
        // `reached` has a bit for each child that the current position is in. The position counts
        // as shared in all of those but the first, and `x & (x - 1)` clears the lowest bit. A
        // position that goes on with A, C and T has 0b10110, which becomes 0b10100: C and T.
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
            // The usual case: the start has one walk, and that is not at a junction.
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

/// Sorts the pairs from `from` on, which have one start, and keeps one for each site. Walks from
/// one start that have spelled the same label and met again need to be followed only once.
fn sort_and_merge(pairs: &mut Vec<Pair>, from: usize) {
    pairs[from..].sort_unstable_by_key(|pair| pair.site);
    let mut last = from;
    for i in from + 1..pairs.len() {
        last += usize::from(pairs[i].site != pairs[last].site);
        pairs[last] = pairs[i];
    }
    pairs.truncate(last + 1);
}
