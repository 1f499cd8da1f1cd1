//! Splits paths where they jump, or cross a link that the graph does not have.

use rustc_hash::FxHashMap;

use crate::graph::label::Label;
use crate::graph::paths::{Path, Paths};
use crate::graph::{Graph, Link};
use crate::io::fault::{Fault, Quoted, Warnings};
use crate::io::grow::filled;
use crate::position::Handle;

/// A place where a P line has `;` between two steps.
pub struct PathJump {
    /// The path's rank, and how many of its steps come before.
    pub path: usize,
    pub step: u64,
    /// The bases that are jumped over, if the P line says.
    pub distance: Option<i64>,
}

/// What a GFA says of jumps.
#[derive(Default)]
pub struct Jumps {
    /// In the order of the paths and their steps.
    pub taken: Vec<PathJump>,
    /// The distances of the J lines.
    pub distances: FxHashMap<Link, i64>,
}

/// Reads the subranges in the paths' names. Then replaces each path that has gaps by its parts,
/// labelled with the bases that they cover.
pub fn at_gaps(graph: &mut Graph, jumps: &Jumps, warnings: &mut Warnings) -> Result<(), Fault> {
    if graph.paths.list.is_empty() {
        return Ok(());
    }
    let mut list = std::mem::take(&mut graph.paths.list);
    let gaps = Gaps::new(graph, jumps)?;
    let mut all_whole = true;
    for (rank, path) in list.iter_mut().enumerate() {
        let mut label = path.label.clone();
        label.read_subrange(|| gaps.length(rank, path));
        path.label = label;
        all_whole = all_whole && gaps.steps(rank, path).all(|(gap, _)| gap.is_none());
    }
    if all_whole {
        graph.paths.list = list;
        return Ok(());
    }

    let mut new = Paths::default();
    for (rank, path) in list.iter().enumerate() {
        let (mut part, mut bases, mut is_whole) = (new.begin(), 0..0, true);
        for (gap, step) in gaps.steps(rank, path) {
            if let Some(Gap { cause, distance }) = gap {
                let (name, _) = path.label.locus();
                let case = format_args!("{} after {} bases", Quoted(name.as_bytes()), bases.end);
                warnings.note(cause, case);
                new.end(part, path.label.part(bases.clone()))?;
                let start = after_gap(bases.end, distance);
                (part, bases, is_whole) = (new.begin(), start..start, false);
            }
            new.push_step(&mut part, step)?;
            bases.end += graph.segment_len(step.segment());
        }
        let label = if is_whole {
            path.label.clone()
        } else {
            path.label.part(bases)
        };
        new.end(part, label)?;
    }
    new.steps.shrink_to_fit();
    (graph.paths.list, graph.paths.steps) = (new.list, new.steps);
    Ok(())
}

/// A distance may be negative, where a scaffolder takes two contigs to overlap.
fn after_gap(end: u64, distance: i64) -> u64 {
    end.saturating_add_signed(distance)
        .min(crate::graph::limits::MAX_OFFSET)
}

struct Gap {
    cause: &'static str,
    distance: i64,
}

/// Finds the gaps in paths.
struct Gaps<'a> {
    graph: &'a Graph,
    jumps: &'a Jumps,
    /// The links from segment `i` are `graph.links[first[i]..first[i + 1]]`, so that checking a
    /// step does not search all of them.
    first: Vec<u32>,
}

impl<'a> Gaps<'a> {
    fn new(graph: &'a Graph, jumps: &'a Jumps) -> Result<Self, Fault> {
        let mut first = filled(0, graph.segment_count() + 1)?;
        for link in &graph.links {
            first[link.from.segment() + 1] += 1;
        }
        for segment in 0..graph.segment_count() {
            first[segment + 1] += first[segment];
        }
        Ok(Self {
            graph,
            jumps,
            first,
        })
    }

    /// The steps of the path of this rank, each with the gap before it.
    fn steps(&self, rank: usize, path: &Path) -> impl Iterator<Item = (Option<Gap>, Handle)> {
        let taken = &self.jumps.taken;
        let mut taken = &taken[taken.partition_point(|jump| jump.path < rank)..];
        let (mut last, can_jump) = (None, matches!(path.label, Label::Named(..)));
        (self.graph.paths.steps(path).zip(0..)).map(move |(step, index)| {
            let mut jumped = None;
            while let [jump, rest @ ..] = taken
                && (jump.path, jump.step) == (rank, index)
            {
                (jumped, taken) = (Some(jump.distance), rest);
            }
            let gap = last.replace(step).and_then(|last| {
                let link = Link::new(last, step);
                let cause = match jumped {
                    Some(_) => "jumps in paths, where they are split",
                    None if self.has(link) => return None,
                    None => "missing links that a path crosses, where it is split",
                };
                let stated = self.jumps.distances.get(&link).filter(|_| can_jump);
                let distance = jumped.flatten().or(stated.copied()).unwrap_or(0);
                Some(Gap { cause, distance })
            });
            (gap, step)
        })
    }

    /// The bases that a path spans, with those that it jumps over.
    fn length(&self, rank: usize, path: &Path) -> u64 {
        self.steps(rank, path).fold(0, |end, (gap, step)| {
            after_gap(end, gap.map_or(0, |gap| gap.distance))
                + self.graph.segment_len(step.segment())
        })
    }

    #[inline]
    fn has(&self, link: Link) -> bool {
        let segment = link.from.segment();
        self.graph.links[self.first[segment] as usize..self.first[segment + 1] as usize]
            .binary_search(&link)
            .is_ok()
    }
}
