//! A graph under construction, and the rules that hold whatever format it comes from.

use std::ops::Range;

use crate::fault::{Fault, Quoted, Warnings, refuse};
use crate::graph::limits::{MAX_LINKS, MAX_SEGMENT_LEN, MAX_SEGMENTS};
use crate::graph::path_log::PathLog;
use crate::graph::paths::Paths;
use crate::graph::sequence::Sequence;
use crate::graph::{Graph, Link, Names};
use crate::io::decimal;
use crate::memory::Grow;
use crate::position::Handle;

pub struct Builder {
    names: Names,
    bounds: Vec<u64>,
    /// The finished segments, and then the bases of the next.
    pub sequence: Sequence,
    /// In any order, and perhaps repeated.
    pub links: Vec<Link>,
    /// All but the paths themselves, which are in the `log` until the graph is finished.
    pub paths: Paths,
    pub log: PathLog,
    pub warnings: Warnings,
}

impl Builder {
    /// An empty graph. Its segments are numbered from 1, unless each is given a name.
    pub fn new() -> Self {
        Self {
            names: Names::Numbered { first: 1 },
            bounds: vec![0],
            sequence: Sequence::default(),
            links: Vec::new(),
            paths: Paths::default(),
            log: PathLog::default(),
            warnings: Warnings::default(),
        }
    }

    pub fn segment_count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Where a finished segment lies in the `sequence`.
    pub fn span(&self, segment: usize) -> Range<u64> {
        self.bounds[segment]..self.bounds[segment + 1]
    }

    /// The number of bases that the next segment has so far.
    pub fn open_len(&self) -> u64 {
        self.sequence.len() - self.bounds[self.segment_count()]
    }

    /// Adds bases to the next segment.
    #[inline]
    pub fn push_letters(&mut self, letters: &[u8]) -> Result<(), Fault> {
        self.sequence.push_letters(letters)?;
        if self.open_len() > MAX_SEGMENT_LEN {
            refuse!("a sequence is longer than {MAX_SEGMENT_LEN} bases");
        }
        Ok(())
    }

    /// Names the next segment.
    #[inline]
    pub fn name_segment(&mut self, name: &[u8]) -> Result<(), Fault> {
        self.name_ahead(self.segment_count(), name)
    }

    /// Names `segment`, the first that has no name, whether or not those before it have bases yet.
    #[inline]
    pub fn name_ahead(&mut self, segment: usize, name: &[u8]) -> Result<(), Fault> {
        if decimal(name).is_none() {
            self.check_name(name)?;
        }
        self.names.push(segment, name)
    }

    /// Seeds are reported by segment name, so a name must not break the formats that hold it.
    fn check_name(&mut self, name: &[u8]) -> Result<(), Fault> {
        let quoted = Quoted(name);
        let Ok(text) = str::from_utf8(name) else {
            refuse!("the name {quoted} is not valid UTF-8");
        };
        if text.is_empty() {
            refuse!("the name is missing");
        }
        if let Some(bad) = text.chars().find(|&c| "<> ".contains(c) || c.is_control()) {
            refuse!("the name {quoted} contains {bad:?}, which a GAF path cannot hold; rename it");
        }
        if text.contains(',') {
            let cause = "names with a comma, which also separates positions in TSV output";
            self.warnings.note(cause, &quoted);
        }
        if let Some((start, end)) = text
            .rsplit_once(':')
            .and_then(|(_, tail)| tail.split_once('-'))
            && decimal(start.as_bytes())
                .and(decimal(end.as_bytes()))
                .is_some()
        {
            let cause = "names that GAF readers may take for an interval of another sequence";
            self.warnings.note(cause, &quoted);
        }
        Ok(())
    }

    /// Finishes the next segment, which must have bases.
    #[inline]
    pub fn end_segment(&mut self) -> Result<Handle, Fault> {
        debug_assert!(self.open_len() > 0);
        let segment = self.segment_count();
        if segment == MAX_SEGMENTS {
            refuse!("the graph has more than {MAX_SEGMENTS} segments");
        }
        if std::mem::take(&mut self.sequence.foreign_letters) {
            let cause = "sequences with letters that are not nucleotide codes, read as N";
            self.warnings
                .note(cause, format_args!("sequence {}", segment + 1));
        }
        self.bounds.try_push(self.sequence.len())?;
        Ok(Handle::new(segment, false))
    }

    #[inline]
    pub fn link(&mut self, from: Handle, to: Handle) -> Result<(), Fault> {
        if self.links.len() == MAX_LINKS {
            refuse!("the graph has more than {MAX_LINKS} links");
        }
        self.links.try_push(Link::new(from, to))
    }

    /// The graph so far, as it is.
    pub fn into_graph(mut self) -> (Graph, Warnings) {
        self.log.move_into(&mut self.paths);
        let graph = Graph {
            names: self.names,
            bases: self.sequence.bases,
            bounds: self.bounds,
            unknown: self.sequence.unknown,
            links: self.links,
            paths: self.paths,
            tiling: None,
        };
        (graph, self.warnings)
    }

    pub fn finish(self) -> Result<(Graph, Warnings), Fault> {
        let (mut graph, warnings) = self.into_graph();
        if graph.segment_count() == 0 {
            refuse!("the graph has no segments");
        }
        let links = &mut graph.links;
        links.sort_unstable_by_key(|link| u64::from(link.from.0) << 32 | u64::from(link.to.0));
        links.dedup();
        links.shrink_to_fit();
        if let Names::Listed { bytes, bounds } = &mut graph.names {
            bytes.shrink_to_fit();
            bounds.shrink_to_fit();
        }
        graph.bases.storage().shrink_to_fit();
        graph.bounds.shrink_to_fit();
        graph.unknown.shrink_to_fit();
        graph.paths.origins.shrink_to_fit();
        Ok((graph, warnings))
    }
}
