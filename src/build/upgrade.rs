//! From an index of an earlier format to one of today's.
//!
//! The old index holds its whole graph, so this is a build with the loader and thinning left out.
//! The text is taken over as it is. That keeps the seeds the same, even where thinning followed the
//! haplotypes of a VCF, which were never stored.

use std::path::Path;

use super::job::Job;
use super::layout::{Layout, TextArrays};
use super::options::BuildOptions;
use super::stages::BuildSummary;
use super::{footprint, thin};
use crate::graph::GraphSize;
use crate::index::{Index, OpenOptions};
use crate::io::{self, Output};
use crate::progress::Progress;
use crate::store::format_1::unpack::Unpacked;
use crate::store::haplotypes::Kept;
use crate::{Result, threads};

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
    if index.version() > 1 {
        output.put(index.as_bytes())?;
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
        let stored = &index.view().graph;
        let Unpacked {
            graph,
            kept,
            handles,
        } = Unpacked::new(stored, index.name())?;
        let (text, regions) = (TextArrays::copy(stored.text), stored.regions.to_vec());
        drop((index, reading));
        if kept == Kept::Contigs {
            (progress.warn)(NO_GENOTYPES);
        }
        let size = GraphSize::of(&graph);
        footprint::check_layout(&job.memory, &size, size.bytes())?;
        // Format 1 did not know an rGFA's stable sequences as paths, so thinning lost some.
        let laid_out = if regions.is_empty() || graph.paths.implied.is_empty() {
            (Layout::restore(&graph, handles, text), regions)
        } else {
            thin::thin(&job, &graph, thin::lay_out(&job, &graph)?)?
        };
        job.finish(vec![job.refine(graph, laid_out, kept, (0, 1))?], output)
    })
}
