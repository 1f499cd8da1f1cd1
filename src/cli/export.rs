use std::io::Write;
use std::path::PathBuf;

use super::console::{say, write_result};
use super::flags::Opening;
use crate::Result;
use crate::io::Compression;
use crate::output::write_gfa;

/// Write the indexed graph as GFA, with its paths and the names that seeds use
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed export graph.gsi > graph.gfa")]
pub struct Args {
    /// The index
    index: PathBuf,
    /// Where the GFA goes, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    opening: Opening,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut sizes = (0, 0);
        write_result(self.output.as_deref(), &[&self.index], |out| {
            let index = self.opening.open(&self.index)?;
            let graph = &index.view().graph;
            let links = graph.checked_links().map_err(|cause| index.error(cause))?;
            let paths = index.paths()?;
            sizes = (graph.facts.segments, graph.facts.links);
            let write = |out: &mut dyn Write| write_gfa(&(graph.names, links), &paths, out);
            Ok(
                match self.output.as_deref().and_then(Compression::for_path) {
                    Some(compression) => compression.write_with(out, |out| write(out)),
                    None => write(out),
                },
            )
        })?;
        say(format_args!(
            "exported {} segments and {} links",
            sizes.0, sizes.1
        ));
        Ok(())
    }
}
