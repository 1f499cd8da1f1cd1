use std::path::PathBuf;

use super::console::say;
use super::flags::Opening;
use super::output_name::warn_if_misleading;
use crate::io::Output;
use crate::output::write_gfa;
use crate::store::StoredGraph;
use crate::store::haplotypes::Kept;
use crate::{Error, Result};

/// Write the indexed graph as GFA, with its paths
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed export graph.gsi > graph.gfa")]
pub struct Args {
    /// The index
    index: PathBuf,
    /// Where the GFA goes, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the haplotypes of a VCF's samples too, as W lines
    #[arg(long)]
    haplotypes: bool,
    /// Write only the segments and links
    #[arg(long, conflicts_with = "haplotypes")]
    no_paths: bool,
    #[command(flatten)]
    opening: Opening,
}

impl Args {
    pub fn run(self) -> Result<()> {
        warn_if_misleading(self.output.as_deref());
        let mut output = Output::create(self.output.as_deref(), &[&self.index])?;
        let index = self.opening.open(&self.index)?;
        let graph = &index.view().graph;
        let links = graph.checked_links().map_err(|cause| index.error(cause))?;
        let mut paths = index.paths()?;
        if self.haplotypes {
            check_has_haplotypes(graph)?;
            paths.list_samples();
        } else if self.no_paths {
            paths.list.clear();
        }
        let links = output.write_with(|out| write_gfa(&(graph, links), &paths, out))?;
        (graph.check_link_count(links)).map_err(|cause| index.error(cause))?;
        output.finish()?;
        let segments = graph.input_segments();
        say(format_args!(
            "exported {segments} segments and {links} links"
        ));
        Ok(())
    }
}

fn check_has_haplotypes(graph: &StoredGraph) -> Result<()> {
    let cause = match graph.kept() {
        Some(Kept::All) => return Ok(()),
        Some(Kept::Reference) => "was built with --no-haplotypes; build it again without that",
        Some(Kept::Contigs) | None => {
            "comes from the first release, which stored no genotypes; leave the flag out for the \
             paths that it has, or run `graphseed index` on the FASTA and the VCF again"
        }
    };
    Err(Error::Options(format!("--haplotypes: the index {cause}")))
}
