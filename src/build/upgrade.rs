//! From an index of an earlier format to one of today's.
//!
//! The old index holds its whole graph, so this is a build with the loader and thinning left out.
//! The text is taken over as it is. That keeps the seeds the same, even where thinning followed the
//! haplotypes of a VCF, which were never stored.

use std::io::Write;
use std::path::Path;

use super::job::Job;
use super::layout::{Layout, TextArrays};
use super::options::BuildOptions;
use super::stages::{BuildSummary, summarize};
use super::thin;
use crate::container::sections::misfit;
use crate::container::{self, Kind};
use crate::graph::{Graph, GraphSize};
use crate::index::{Index, OpenOptions};
use crate::io::{self, Output};
use crate::memory;
use crate::position::Handle;
use crate::progress::Progress;
use crate::store::facts::Region;
use crate::store::haplotypes::Kept;
use crate::store::text::pieces;
use crate::store::unpack::Source;
use crate::{Error, Result, threads};

const NO_GENOTYPES: &str = "this index came from a VCF, whose genotypes it never stored; for \
                            haplotypes, run `graphseed index` on the FASTA and the VCF again";

/// Writes the index at `old` to `path` in today's format. Of `means`, only the threads, the memory
/// and the temporary directory count: the other options are those of the old index.
pub fn upgrade(
    old: &Path,
    path: &Path,
    means: &BuildOptions,
    progress: Progress,
) -> Result<BuildSummary> {
    let mut output = Output::create(Some(path), &[old])?;
    let reading = progress.step("reading the old index");
    let opening = OpenOptions {
        verify: true,
        threads: means.threads,
    };
    let index = Index::from_input(old, io::open(old)?, &opening, means.temp_dir.as_deref())?;
    let stored = &index.view().graph;
    if index.version() == container::VERSION {
        let copied = output.write_all(index.as_bytes());
        copied.map_err(|error| output.error(error))?;
        output.finish()?;
        return Ok(BuildSummary::of(stored.regions, index.bytes()));
    }
    let options = BuildOptions {
        order: stored.facts.order as usize,
        max_walks: stored.facts.max_walks,
        sample_period: stored.facts.sample_period as usize,
        ..means.clone()
    };
    let job = Job::new(&options, progress)?;
    threads::install(job.threads(), || {
        let old = Old::read(index)?;
        drop(reading);
        if old.kept == Kept::Contigs {
            (progress.warn)(NO_GENOTYPES);
        }
        let (size, graph, kept) = (GraphSize::of(&old.graph), old.graph, old.kept);
        memory::release();
        job.memory.check_layout(&size, size.bytes())?;
        // The first release did not know an rGFA's stable sequences as paths, so thinning lost some.
        let laid_out = match old.regions.is_empty() || graph.paths.implied.is_empty() {
            true => (Layout::restore(&graph, old.handles, old.text), old.regions),
            false => thin::lay_out(&job, &graph)?,
        };
        let part = job.refine(graph, laid_out, kept, (0, 1))?;
        let summary = summarize(&part.graph)?;
        job.write(Kind::Index, job.join(vec![part])?, output, summary)
    })
}

/// What is taken over from an index of format 1.
struct Old {
    graph: Graph,
    kept: Kept,
    text: TextArrays,
    /// What the text's pieces spell.
    handles: Vec<Handle>,
    regions: Vec<Region>,
}

impl Old {
    fn read(index: Index) -> Result<Self> {
        let (stored, name) = (&index.view().graph, index.name());
        let mut graph = stored.unpack(name)?;
        let source = Source::of(&graph)?;
        (graph.imply_stable_paths()).map_err(|fault| fault.in_file(name))?;
        graph.paths.is_from_fasta = source == Source::Fasta;
        let pieces = stored.pieces;
        let handles = (0..pieces.handles.len()).map(|piece| {
            let (handle, span) = (pieces.handle(piece, false), pieces.span(piece));
            let is_sound = handle.segment() < graph.segment_count()
                && graph.segment_len(handle.segment()) == span.end - span.start;
            is_sound.then_some(handle)
        });
        let damaged = || Error::index(name, misfit(pieces::HANDLES));
        Ok(Self {
            handles: handles.collect::<Option<_>>().ok_or_else(damaged)?,
            kept: match source {
                Source::Vcf => Kept::Contigs,
                _ => Kept::All,
            },
            text: TextArrays::copy(stored.text),
            regions: stored.regions.to_vec(),
            graph,
        })
    }
}
