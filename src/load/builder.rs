//! A graph under construction, and the rules that hold whatever format it comes from.

use crate::fault::{Parsed, Quoted, Warnings, refuse};
use crate::graph::limits::{MAX_LINKS, MAX_SEGMENT_LEN, MAX_SEGMENTS};
use crate::graph::path_log::PathLog;
use crate::graph::sequence::Sequence;
use crate::graph::{Graph, Link, Names};
use crate::io::decimal;
use crate::memory::Grow;
use crate::position::Handle;

#[derive(Default)]
pub struct Builder {
    /// Its links are in any order, and perhaps repeated. It gets the `sequence` and the paths of the
    /// `log` at the end.
    pub graph: Graph,
    /// The finished segments, and then the bases of the next.
    pub sequence: Sequence,
    pub log: PathLog,
    pub warnings: Warnings,
}

impl Builder {
    /// The number of bases that the next segment has so far.
    pub fn open_len(&self) -> u64 {
        self.sequence.len() - self.graph.bounds[self.graph.segment_count()]
    }

    /// Adds bases to the next segment.
    #[inline]
    pub fn push_letters(&mut self, letters: &[u8]) -> Parsed {
        self.sequence.push_letters(letters)?;
        if self.open_len() > MAX_SEGMENT_LEN {
            refuse!("a sequence is longer than {MAX_SEGMENT_LEN} bases");
        }
        Ok(())
    }

    /// Names `segment`, the first that has no name, whether or not those before it have bases yet.
    #[inline]
    pub fn name_segment(&mut self, segment: usize, name: &[u8]) -> Parsed {
        if decimal(name).is_none() {
            self.check_name(name)?;
        }
        self.graph.names.push(segment, name)
    }

    /// Seeds are reported by segment name, so a name must not break the formats that hold it.
    fn check_name(&mut self, name: &[u8]) -> Parsed {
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
    pub fn end_segment(&mut self) -> Parsed<Handle> {
        debug_assert!(self.open_len() > 0);
        let segment = self.graph.segment_count();
        if segment == MAX_SEGMENTS {
            refuse!("the graph has more than {MAX_SEGMENTS} segments");
        }
        if std::mem::take(&mut self.sequence.foreign_letters) {
            let cause = "sequences with letters that are not nucleotide codes, read as N";
            self.warnings
                .note(cause, format_args!("sequence {}", segment + 1));
        }
        self.graph.bounds.try_push(self.sequence.len())?;
        Ok(Handle::new(segment, false))
    }

    #[inline]
    pub fn link(&mut self, from: Handle, to: Handle) -> Parsed {
        if self.graph.links.len() == MAX_LINKS {
            refuse!("the graph has more than {MAX_LINKS} links");
        }
        self.graph.links.try_push(Link::new(from, to))
    }

    /// The graph so far, as it is.
    pub fn into_graph(mut self) -> (Graph, Warnings) {
        self.log.move_into(&mut self.graph.paths);
        (self.graph.bases, self.graph.unknown) = (self.sequence.bases, self.sequence.unknown);
        (self.graph, self.warnings)
    }

    pub fn finish(self) -> Parsed<(Graph, Warnings)> {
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
