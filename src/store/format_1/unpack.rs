//! An index of format 1 back in memory, as a loader and the layout would give it.

use crate::container::sections::misfit;
use crate::fault::Parsed;
use crate::graph::paths::{GENERIC_SAMPLE, Label};
use crate::graph::sequence::Sequence;
use crate::graph::{Graph, Names};
use crate::position::Handle;
use crate::store::StoredGraph;
use crate::store::haplotypes::Kept;
use crate::store::names::Name;
use crate::store::text::pieces;
use crate::{Error, Result};

/// The most letters of a segment that are spelled at a time.
const LETTERS: u64 = 1 << 16;

/// What `upgrade` takes over, beside the text.
pub struct Unpacked {
    pub graph: Graph,
    pub kept: Kept,
    /// What the text's pieces spell.
    pub handles: Vec<Handle>,
}

impl Unpacked {
    /// Unpacks the `stored` graph of `file`. Format 1 does not say what kind of file the graph was
    /// loaded from, but its paths show it.
    pub fn new(stored: &StoredGraph, file: &str) -> Result<Self> {
        let mut graph = unpack(stored, file)?;
        graph.paths.is_from_fasta = is_fasta(&graph);
        let kept = if is_woven(&graph)? {
            Kept::Contigs
        } else {
            Kept::All
        };
        (graph.imply_stable_paths()).map_err(|fault| fault.in_file(file))?;
        let handles = (0..stored.pieces.handles.len()).map(|piece| {
            let (handle, span) = (
                stored.pieces.handle(piece, false),
                stored.pieces.span(piece),
            );
            let is_sound = handle.segment() < graph.segment_count()
                && graph.segment_len(handle.segment()) == span.end - span.start;
            is_sound.then_some(handle)
        });
        let damaged = || Error::index(file, misfit(pieces::HANDLES));
        let handles = handles.collect::<Option<_>>().ok_or_else(damaged)?;
        Ok(Self {
            graph,
            kept,
            handles,
        })
    }
}

fn unpack(stored: &StoredGraph, file: &str) -> Result<Graph> {
    let refuse = |cause| Error::index(file, cause);
    stored.check().map_err(refuse)?;
    let links = stored.links().map_err(refuse)?;
    let (mut graph, mut sequence) = (Graph::default(), Sequence::default());
    let mut letters = Vec::new();
    let mut add = |segment: usize| -> Parsed {
        let (first, len) = links.segments.sites(Handle::new(segment, false));
        for start in (0..len).step_by(LETTERS as usize) {
            letters.clear();
            (links.segments).push_letters(first + start, LETTERS.min(len - start), &mut letters);
            sequence.push_letters(&letters)?;
        }
        graph.bounds.push(sequence.len());
        Ok(())
    };
    let added = (0..links.segments.count()).try_for_each(&mut add);
    added.map_err(|fault| fault.in_file(file))?;
    (graph.bases, graph.unknown) = (sequence.bases, sequence.unknown);
    graph.names = match stored.names.get(0) {
        Name::Number(first) => Names::Numbered { first },
        Name::Text(_) => Names::Listed {
            bytes: stored.names.bytes.to_vec(),
            bounds: stored.names.bounds.iter().collect(),
        },
    };
    graph.links = links.iter().collect();
    graph.paths = stored.paths(file).map_err(refuse)?;
    Ok(graph)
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

/// Whether it came from a VCF. Then the paths are contigs, one after another, whose steps go up the
/// segments' numbers.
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
