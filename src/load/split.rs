//! Splits paths where they jump, or cross a link that the graph does not have.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Parsed, Quoted, Warnings};
use crate::graph::label::Label;
use crate::graph::path_log::PathLog;
use crate::graph::paths::Path;
use crate::graph::tiling::Tiling;
use crate::graph::{Graph, Link};
use crate::io::Scratch;
use crate::memory::filled;
use crate::position::Handle;

/// A place where a P line has `;` between two steps.
pub struct PathJump {
    /// The path's rank, and how many of its steps come before.
    pub path: usize,
    pub step: u64,
    /// The bases that are jumped over, if the P line says.
    pub distance: Option<i64>,
}

/// What a GFA says of the gaps in its paths.
#[derive(Default)]
pub struct Jumps {
    /// In the order of the paths and their steps.
    pub taken: Vec<PathJump>,
    /// The distances of the J lines.
    pub distances: FxHashMap<Link, i64>,
    /// For each direction of the links that were left out, the bases of the second segment that overlap.
    pub left_out: FxHashMap<[Handle; 2], u64>,
}

/// Reads the subranges in the paths' names. Then replaces each path that has gaps by its parts,
/// labelled with the bases that they cover. `tiling` has the links' overlaps, if there are any.
pub fn at_gaps(
    graph: &mut Graph,
    jumps: &Jumps,
    tiling: Option<Tiling>,
    scratch: &Scratch,
    warnings: &mut Warnings,
) -> Parsed {
    if graph.paths.list.is_empty() {
        return Ok(());
    }
    let mut list = std::mem::take(&mut graph.paths.list);
    let gaps = Gaps::new(graph, jumps, tiling)?;
    let survey = |path: &mut Path| {
        let (mut length, mut is_whole) = (0, true);
        gaps.visit(path, |gap, _, bases| {
            if let Some(gap) = gap {
                (length, is_whole) = (after_gap(length, gap.distance), false);
            }
            length += bases;
            Ok(())
        })?;
        path.label.read_subrange(|| length);
        Ok::<_, Fault>(is_whole)
    };
    if list
        .par_iter_mut()
        .map(survey)
        .try_reduce(|| true, |a, b| Ok(a && b))?
    {
        graph.paths.list = list;
        return Ok(());
    }

    let (mut new, mut split_from) = (PathLog::new(scratch), FxHashMap::default());
    for path in &list {
        let first_part = new.list.len();
        let (mut bases, mut is_whole) = (0..0, true);
        gaps.visit(path, |gap, step, spelled| {
            if let Some(Gap { cause, distance }) = gap {
                let (name, _) = path.label.locus();
                let case = format_args!("{} after {} bases", Quoted(name.as_bytes()), bases.end);
                warnings.note(cause, case);
                new.end(path.label.part(bases.clone()))?;
                let start = after_gap(bases.end, distance);
                (bases, is_whole) = (start..start, false);
            }
            bases.end += spelled;
            new.push(step)
        })?;
        new.end(if is_whole {
            path.label.clone()
        } else {
            path.label.part(bases)
        })?;
        if !is_whole {
            split_from.extend((first_part..new.list.len()).map(|part| (part, path.label.clone())));
        }
    }
    graph.paths.split_from = split_from;
    new.move_into(&mut graph.paths);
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
    tiling: Option<Tiling<'a>>,
    /// The links from segment `i` are `graph.links[first[i]..first[i + 1]]`, so that checking a
    /// step does not search all of them.
    first: Vec<u32>,
}

impl<'a> Gaps<'a> {
    fn new(graph: &'a Graph, jumps: &'a Jumps, tiling: Option<Tiling<'a>>) -> Parsed<Self> {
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
            tiling,
            first,
        })
    }

    /// Visits the steps of `path`, each with the gap before it and the bases that it adds.
    #[inline]
    fn visit(
        &self,
        path: &Path,
        mut visit: impl FnMut(Option<Gap>, Handle, u64) -> Parsed,
    ) -> Parsed {
        let taken = &self.jumps.taken;
        let mut taken = &taken[taken.partition_point(|jump| jump.path < path.number)..];
        let (mut last, can_jump) = (None, matches!(path.label, Label::Named(..)));
        let mut steps = self.graph.paths.steps(path);
        while let Some(step) = steps.next()? {
            let mut jumped = None;
            while let [jump, rest @ ..] = taken
                && (jump.path, jump.step) == (path.number, steps.taken() - 1)
            {
                (jumped, taken) = (Some(jump.distance), rest);
            }
            let before = last.replace(step);
            let gap = before.and_then(|last| {
                let link = Link::new(last, step);
                let cause = match jumped {
                    Some(_) => "jumps in paths, where they are split",
                    None if self.has(link) => return None,
                    None => "missing links that a path crosses, where it is split",
                };
                let stated = self.jumps.distances.get(&link).filter(|_| can_jump);
                let overlap = self
                    .jumps
                    .left_out
                    .get(&[last, step])
                    .filter(|_| jumped.is_none());
                let overlap = overlap.map(|&bases| 0i64.saturating_sub_unsigned(bases));
                let distance = jumped
                    .flatten()
                    .or(overlap)
                    .or(stated.copied())
                    .unwrap_or(0);
                Some(Gap { cause, distance })
            });
            let before = before.filter(|_| gap.is_none());
            let entry = (self.tiling.as_ref()).map_or(0, |it| it.path_entry(before, step).offset());
            visit(gap, step, self.graph.segment_len(step.segment()) - entry)?;
        }
        Ok(())
    }

    #[inline]
    fn has(&self, link: Link) -> bool {
        let segment = link.from.segment();
        self.graph.links[self.first[segment] as usize..self.first[segment + 1] as usize]
            .binary_search(&link)
            .is_ok()
    }
}
