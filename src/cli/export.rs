use std::path::PathBuf;

use super::console::{say, write_result};
use super::flags::Opening;
use crate::Result;
use crate::io::Compression;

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
            let graph = self.opening.open(&self.index)?.input_graph()?;
            sizes = (graph.segment_count(), graph.links.len());
            Ok(
                match self.output.as_deref().and_then(Compression::for_path) {
                    Some(compression) => {
                        compression.write_with(out, |out| crate::output::write_gfa(&graph, out))
                    }
                    None => crate::output::write_gfa(&graph, out),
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
