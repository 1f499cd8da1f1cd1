//! Splits paths where they cross a link that the graph does not have.

use crate::graph::paths::{Path, Paths};
use crate::graph::{Graph, Link};
use crate::io::fault::{Fault, Quoted, Warnings};
use crate::io::grow::filled;
use crate::position::Handle;

/// Replaces each such path by its parts, labelled with the bases that they cover.
pub fn at_missing_links(graph: &mut Graph, warnings: &mut Warnings) -> Result<(), Fault> {
    if graph.paths.list.is_empty() {
        return Ok(());
    }
    let (old, links) = (&graph.paths, LinkSet::new(graph)?);
    let is_whole = |path: &Path| {
        let mut last = None;
        old.steps(path).all(|step| {
            last.replace(step)
                .is_none_or(|last| links.contains(last, step))
        })
    };
    if old.list.iter().all(is_whole) {
        return Ok(());
    }

    let mut new = Paths::default();
    for path in &old.list {
        let (mut part, mut bases, mut last) = (new.begin(), 0..0, None);
        for step in old.steps(path) {
            if last
                .replace(step)
                .is_some_and(|last| !links.contains(last, step))
            {
                let (name, _) = path.label.locus();
                let case = format_args!("{} after {} bases", Quoted(name.as_bytes()), bases.end);
                warnings.note("missing links that a path crosses, where it is split", case);
                new.end(part, path.label.part(bases.clone()))?;
                (part, bases.start) = (new.begin(), bases.end);
            }
            new.push_step(&mut part, step)?;
            bases.end += graph.segment_len(step.segment());
        }
        let label = if bases.start == 0 {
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

/// The links by segment, so that checking a step does not search all of them.
struct LinkSet<'a> {
    links: &'a [Link],
    /// The links from segment `i` are `links[first[i]..first[i + 1]]`.
    first: Vec<u32>,
}

impl<'a> LinkSet<'a> {
    fn new(graph: &'a Graph) -> Result<Self, Fault> {
        let mut first = filled(0, graph.segment_count() + 1)?;
        for link in &graph.links {
            first[link.from.segment() + 1] += 1;
        }
        for segment in 0..graph.segment_count() {
            first[segment + 1] += first[segment];
        }
        Ok(Self {
            links: &graph.links,
            first,
        })
    }

    #[inline]
    fn contains(&self, from: Handle, to: Handle) -> bool {
        let link = Link::new(from, to);
        let segment = link.from.segment();
        self.links[self.first[segment] as usize..self.first[segment + 1] as usize]
            .binary_search(&link)
            .is_ok()
    }
}
