//! What the names of a GFA stand for, once all its lines are known.
//!
//! Most are segments. An empty segment is left out: links and paths go straight through it. A
//! *rule* is a Q line, which names a walk so that other walks can use it as one step.

use rustc_hash::FxHashSet;

use crate::fault::{Parsed, refuse};
use crate::graph::Link;
use crate::graph::limits::{MAX_PATH_STEPS, MAX_SEGMENTS, max_link_lines};
use crate::graph::path_log::PathLog;
use crate::graph::walks::Walks;
use crate::load::split::PathJump;
use crate::memory::Grow;
use crate::position::Handle;

/// A segment's rank, [`Self::EMPTY`], or a rule's rank after [`MAX_SEGMENTS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Meaning(u32);

impl Meaning {
    pub const UNDEFINED: Self = Self(u32::MAX);
    pub const EMPTY: Self = Self(u32::MAX - 1);

    pub fn of_segment(rank: usize) -> Self {
        Self(rank as u32)
    }

    fn segment(self) -> Option<usize> {
        Some(self.0 as usize).filter(|&rank| rank < MAX_SEGMENTS)
    }

    fn rule(self) -> Option<usize> {
        (self.0 as usize)
            .checked_sub(MAX_SEGMENTS)
            .filter(|_| self.0 < Self::EMPTY.0)
    }
}

/// Translates *provisional* handles, which hold the id of a name in place of a segment.
#[derive(Default)]
pub struct Meanings {
    pub by_id: Vec<Meaning>,
    /// The provisional steps of all rules, and where those of each end.
    pub rule_steps: Vec<Handle>,
    rule_ends: Vec<usize>,
}

impl Meanings {
    /// Makes a rule of the `rule_steps` since the last.
    pub fn end_rule(&mut self) -> Parsed<Meaning> {
        self.rule_ends.try_push(self.rule_steps.len())?;
        Ok(Meaning((MAX_SEGMENTS + self.rule_ends.len() - 1) as u32))
    }

    /// Whether each provisional handle is the final one.
    pub fn are_final(&self) -> bool {
        (self.by_id.iter().enumerate()).all(|(id, meaning)| meaning.segment() == Some(id))
    }

    /// The final handle, if `id` stands for a segment that has bases.
    #[inline]
    pub fn handle(&self, id: Handle) -> Option<Handle> {
        let segment = self.by_id[id.segment()].segment()?;
        Some(Handle::new(segment, id.is_reverse()))
    }

    pub fn translate_links(&self, links: &mut Vec<Link>) -> Parsed {
        // The links with an empty end, in both directions.
        let mut open = Vec::new();
        for &Link { from, to } in links.iter() {
            let ends = [from, to].map(|end| self.by_id[end.segment()]);
            if ends.iter().any(|end| end.rule().is_some()) {
                refuse!("a link ends at a rule (Q line), not at a segment");
            } else if ends.contains(&Meaning::EMPTY) {
                open.try_extend(&[(from, to), (to.flip(), from.flip())])?;
            }
        }
        links.retain_mut(|link| {
            let ends = self.handle(link.from).zip(self.handle(link.to));
            ends.map(|(from, to)| *link = Link::new(from, to)).is_some()
        });
        open.sort_unstable();
        open.dedup();
        self.bridge(&open, links)
    }

    /// Links each two segments that the `open` links join by way of empty segments alone.
    fn bridge(&self, open: &[(Handle, Handle)], links: &mut Vec<Link>) -> Parsed {
        let (most, mut followed) = (max_link_lines(self.by_id.len()), 0);
        for own in open.chunk_by(|a, b| a.0 == b.0) {
            let Some(from) = self.handle(own[0].0) else {
                continue;
            };
            let (mut pending, mut seen) = (own.to_vec(), FxHashSet::default());
            while let Some((_, next)) = pending.pop() {
                followed += 1;
                if followed > most {
                    refuse!("the empty segments stand for more than {most} links");
                } else if let Some(to) = self.handle(next) {
                    links.try_push(Link::new(from, to))?;
                } else if seen.insert(next) {
                    let rest = &open[open.partition_point(|link| link.0 < next)..];
                    pending.try_extend(&rest[..rest.partition_point(|link| link.0 == next)])?;
                }
            }
        }
        Ok(())
    }

    /// Gives `paths` their final steps, and keeps `jumps` between the same ones. Returns the ranks of
    /// those that had only empty segments, and are left out.
    pub fn translate_paths(
        &self,
        paths: &mut PathLog,
        jumps: &mut [PathJump],
    ) -> Parsed<Vec<usize>> {
        let mut emptied = Vec::new();
        let (mut new, mut jumps) = (paths.sibling(), jumps.iter_mut().peekable());
        for (rank, path) in paths.list.iter().enumerate() {
            let (mut steps, mut work) = (paths.walk(path.number, false), 0);
            while let Some(id) = steps.next()? {
                let here = (rank, steps.taken() - 1);
                if let Some(jump) = jumps.next_if(|jump| (jump.path, jump.step) == here) {
                    (jump.path, jump.step) = (new.list.len(), new.open_steps());
                }
                self.expand(id, &mut work, |step| new.push(step))?;
            }
            if new.open_steps() == 0 {
                emptied.try_push(rank)?;
            }
            new.end(path.label.clone())?;
        }
        *paths = new;
        Ok(emptied)
    }

    /// Visits the steps that `id` stands for. `work` counts the steps of rules that are followed.
    #[inline]
    fn expand(
        &self,
        mut id: Handle,
        work: &mut u64,
        mut visit: impl FnMut(Handle) -> Parsed,
    ) -> Parsed {
        // What is left of each rule that is being expanded, and whether it is reversed.
        let mut rules: Vec<(&[Handle], bool)> = Vec::new();
        loop {
            if let Some(step) = self.handle(id) {
                visit(step)?;
            } else if let Some(rule) = self.by_id[id.segment()].rule() {
                if rules.len() == self.rule_ends.len() {
                    refuse!("a rule (Q line) contains itself");
                }
                let start = rule.checked_sub(1).map_or(0, |last| self.rule_ends[last]);
                let steps = &self.rule_steps[start..self.rule_ends[rule]];
                rules.try_push((steps, id.is_reverse()))?;
                *work += steps.len() as u64;
                if *work > 4 * MAX_PATH_STEPS {
                    refuse!("a path has more than {MAX_PATH_STEPS} steps");
                }
            }
            id = loop {
                let next = match rules.last_mut() {
                    None => return Ok(()),
                    Some((steps, false)) => steps.split_off_first().copied(),
                    Some((steps, true)) => steps.split_off_last().map(|step| step.flip()),
                };
                match next {
                    Some(next) => break next,
                    None => rules.pop(),
                };
            };
        }
    }
}
