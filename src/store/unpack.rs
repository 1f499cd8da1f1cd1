//! A stored graph back in memory, as a loader would give it.

use super::graph::StoredGraph;
use super::names::Name;
use crate::fault::Parsed;
use crate::graph::paths::{GENERIC_SAMPLE, Label};
use crate::graph::sequence::Sequence;
use crate::graph::{Graph, Names};
use crate::position::Handle;
use crate::{Error, Result};

/// The most letters of a segment that are spelled at a time.
const LETTERS: u64 = 1 << 16;

/// The kind of file that a graph was loaded from. Format 1 does not say, but its paths show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Fasta,
    Vcf,
    /// GFA or GBZ.
    Other,
}

impl StoredGraph<'_> {
    /// The whole graph, from an index of format 1 in `file`.
    pub fn unpack(&self, file: &str) -> Result<Graph> {
        let refuse = |cause| Error::index(file, cause);
        self.check().map_err(refuse)?;
        let links = self.links().map_err(refuse)?;
        let (mut graph, mut sequence) = (Graph::empty(), Sequence::default());
        let mut letters = Vec::new();
        let mut add = |segment: usize| -> Parsed {
            let (first, len) = links.segments.sites(Handle::new(segment, false));
            for start in (0..len).step_by(LETTERS as usize) {
                letters.clear();
                (links.segments).push_letters(
                    first + start,
                    LETTERS.min(len - start),
                    &mut letters,
                );
                sequence.push_letters(&letters)?;
            }
            graph.bounds.push(sequence.len());
            Ok(())
        };
        let added = (0..links.segments.count()).try_for_each(&mut add);
        added.map_err(|fault| fault.in_file(file))?;
        (graph.bases, graph.unknown) = (sequence.bases, sequence.unknown);
        graph.names = match self.names.get(0) {
            Name::Number(first) => Names::Numbered { first },
            Name::Text(_) => Names::Listed {
                bytes: self.names.bytes.to_vec(),
                bounds: self.names.bounds.iter().collect(),
            },
        };
        graph.links = links.iter().collect();
        graph.paths = self.paths(file).map_err(refuse)?;
        Ok(graph)
    }
}

impl Source {
    pub fn of(graph: &Graph) -> Result<Self> {
        Ok(if is_fasta(graph) {
            Self::Fasta
        } else if is_woven(graph)? {
            Self::Vcf
        } else {
            Self::Other
        })
    }
}

/// Whether each segment stands alone, and is tagged as the whole reference sequence of its name.
fn is_fasta(graph: &Graph) -> bool {
    let paths = &graph.paths;
    (graph.links.is_empty() && paths.list.is_empty())
        && paths.origins.len() == graph.segment_count()
        && paths.origins.iter().all(|origin| {
            let name = graph.names.get(origin.segment as usize);
            (origin.offset, origin.rank) == (0, 0)
                && paths.stable_names[origin.name as usize] == name
        })
}

/// Whether the paths are contigs, one after another, whose steps go up the segments' numbers.
///
/// A GBZ with just a reference may look like that too, but has nothing beside its paths, whereas a
/// contig is cut only where a variant adds a segment or a link.
fn is_woven(graph: &Graph) -> Result<bool> {
    let paths = &graph.paths;
    let are_contigs = paths.reference_samples == GENERIC_SAMPLE
        && graph.names == Names::Numbered { first: 1 }
        && paths.origins.is_empty()
        && (paths.list.iter()).all(|path| matches!(path.label, Label::Named(..)));
    let (mut last, mut count) = (None, 0);
    for path in paths.list.iter().filter(|_| are_contigs) {
        let mut steps = paths.steps(path);
        while let Some(step) = steps.next()? {
            if step.is_reverse() || last.replace(step) >= Some(step) {
                return Ok(false);
            }
            count += 1;
        }
    }
    let is_cut = count > paths.list.len();
    let has_variants =
        count < graph.segment_count() || count < graph.links.len() + paths.list.len();
    Ok(count > 0 && (has_variants || !is_cut))
}
