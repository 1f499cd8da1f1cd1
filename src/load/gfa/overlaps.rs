//! The overlaps that L and P lines state, and which of them count.

use super::cigar::Cigars;
use super::meanings::Meanings;
use crate::fault::{Parsed, Warnings};
use crate::graph::tiling::{Overlap, Tiling};
use crate::graph::{Graph, Link};
use crate::load::split::Jumps;
use crate::memory::{self, Grow};
use crate::position::Handle;

/// A link in the direction in which it was written.
#[derive(Clone, Copy)]
pub struct WrittenLink {
    pub from: Handle,
    pub to: Handle,
    /// A rank among the [`Cigars`].
    pub cigar: u32,
    /// Its place among the L lines.
    rank: u32,
    /// That of an L line with an overlap for this link.
    line: u64,
}

impl WrittenLink {
    pub fn link(&self) -> Link {
        Link::new(self.from, self.to)
    }
}

/// A P line whose overlaps are not all blunt.
pub struct PathOverlaps {
    /// The path's rank.
    pub path: usize,
    /// The bases that they take off its steps, if each is a CIGAR and none is `*`.
    pub bases: Option<u64>,
    pub line: u64,
}

/// A graph without overlaps leaves all of this empty.
#[derive(Default)]
pub struct Overlaps {
    pub cigars: Cigars,
    /// The links that have one.
    pub links: Vec<WrittenLink>,
    pub of_paths: Vec<PathOverlaps>,
}

const TOO_LONG: &str = "links whose overlap is as long as one of their segments, left out";

impl Overlaps {
    /// Notes the overlap of the L line with this `rank`.
    pub fn note(
        &mut self,
        [from, to]: [Handle; 2],
        cigar: &[u8],
        rank: usize,
        line: u64,
    ) -> Parsed {
        let (cigar, rank) = (self.cigars.intern(cigar)?, rank as u32);
        self.links.try_push(WrittenLink {
            from,
            to,
            cigar,
            rank,
            line,
        })
    }

    /// Keeps the first line of each link. `all` has the link of each L line, and is left with those
    /// that are blunt.
    pub fn take_from(&mut self, all: &mut Vec<Link>, warnings: &mut Warnings) -> Parsed {
        if self.links.is_empty() {
            return Ok(());
        }
        let key = |it: &WrittenLink| (it.link(), it.rank);
        let (blunt, stated) = (self.cigars.intern(b"0M")?, self.links.len());
        self.links.sort_unstable_by_key(key);
        let mut others = 0;
        for rank in 0..all.len() {
            let (link, rank, lines) = (all[rank], rank as u32, &self.links[..stated]);
            match lines.binary_search_by_key(&link, WrittenLink::link) {
                Err(_) => (all[others], others) = (link, others + 1),
                Ok(_) if lines.binary_search_by_key(&(link, rank), key).is_ok() => {}
                Ok(namesake) => {
                    let line = WrittenLink {
                        cigar: blunt,
                        rank,
                        ..lines[namesake]
                    };
                    self.links.try_push(line)?;
                }
            }
        }
        all.truncate(others);
        self.links.sort_unstable_by_key(key);
        let cigars = &self.cigars;
        self.links.dedup_by(|later, first| {
            let is_same = later.link() == first.link();
            if is_same && !agree(first, later, cigars) {
                let cause =
                    "links that are given again with another overlap, where the first counts";
                warnings.note(cause, format_args!("the link of line {}", later.line));
            }
            is_same
        });
        for line in self.links.extract_if(.., |line| line.cigar == blunt) {
            all.try_push(line.link())?;
        }
        Ok(())
    }

    /// Puts the final handles in place of the provisional ones.
    pub fn translate(&mut self, meanings: &Meanings, warnings: &mut Warnings) {
        self.links.retain_mut(|link| {
            let ends = meanings.handle(link.from).zip(meanings.handle(link.to));
            match ends {
                Some(ends) => (link.from, link.to) = ends,
                None => warnings.note(TOO_LONG, format_args!("line {}", link.line)),
            }
            ends.is_some()
        });
    }

    /// Forgets the paths with the sorted `ranks`, and moves the later ones up.
    pub fn leave_out_paths(&mut self, ranks: &[usize]) {
        self.of_paths
            .retain(|it| ranks.binary_search(&it.path).is_err());
        for stated in &mut self.of_paths {
            stated.path -= ranks.partition_point(|&rank| rank < stated.path);
        }
    }

    /// Leaves out the links that no walk can take, and adds the others to `graph`. `jumps` gets the overlaps
    /// of the former, which a path's offsets still allow for.
    pub fn add_to(
        &mut self,
        graph: &mut Graph,
        jumps: &mut Jumps,
        warnings: &mut Warnings,
    ) -> Parsed {
        if self.links.is_empty() {
            return Ok(());
        }
        self.links.sort_unstable_by_key(|link| link.rank);
        let is_too_long = |link: &WrittenLink| {
            let Overlap { from, to } = self.cigars.overlap(link.cigar);
            from >= graph.segment_len(link.from.segment())
                || to >= graph.segment_len(link.to.segment())
        };
        let count = self.links.iter().filter(|link| is_too_long(link)).count();
        memory::make_room_in(&mut jumps.left_out, 2 * count)?;
        for link in self.links.extract_if(.., |link| is_too_long(link)) {
            warnings.note(TOO_LONG, format_args!("line {}", link.line));
            let Overlap { from, to } = self.cigars.overlap(link.cigar);
            (jumps.left_out).insert([link.to.flip(), link.from.flip()], from);
            jumps.left_out.insert([link.from, link.to], to);
        }
        self.links.sort_unstable_by_key(WrittenLink::link);
        graph.links.make_room(self.links.len())?;
        graph.links.extend(self.links.iter().map(WrittenLink::link));
        graph.links.sort_unstable();
        graph.links.dedup();
        Ok(())
    }

    /// Warns of the P lines whose overlaps do not add up to those of their links.
    pub fn check_paths(
        &self,
        graph: &Graph,
        tiling: Option<Tiling>,
        jumps: &Jumps,
        warnings: &mut Warnings,
    ) -> Parsed {
        for stated in &self.of_paths {
            let mut by_links = 0u64;
            if let Some(path) = graph.paths.list.get(stated.path) {
                let (mut steps, mut last) = (graph.paths.steps(path), None);
                while let Some(step) = steps.next()? {
                    let before = last.replace(step);
                    let kept = tiling.map_or(0, |tiling| tiling.path_entry(before, step).offset());
                    let left_out = before.and_then(|before| jumps.left_out.get(&[before, step]));
                    by_links = by_links.saturating_add(left_out.map_or(kept, |&bases| bases));
                }
            }
            if (stated.bases).map_or(by_links == 0, |bases| bases != by_links) {
                let cause = "paths with overlaps that their links do not have, read without them";
                warnings.note(cause, format_args!("line {}", stated.line));
            }
        }
        Ok(())
    }
}

/// Whether two lines of one link give it the same overlap. A hairpin's holds in both directions.
fn agree(first: &WrittenLink, later: &WrittenLink, cigars: &Cigars) -> bool {
    let (overlap, other) = (cigars.overlap(first.cigar), cigars.overlap(later.cigar));
    (later.from == first.from && other == overlap)
        || (later.from == first.to.flip() && other == overlap.flip())
}
