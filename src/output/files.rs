//! The files of one run, which appear together.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::Result;
use crate::io::{Compression, Output};

pub struct Outputs {
    pub seeds: Output,
    pub summary: Option<Page>,
    pub report: Option<Page>,
}

impl Outputs {
    /// Fails if one cannot be written, is among `inputs`, or is the same file as another.
    pub fn create(
        seeds: Option<&Path>,
        summary: Option<&Path>,
        report: Option<&Path>,
        inputs: &[&Path],
    ) -> Result<Self> {
        let page = |path: Option<&Path>| path.map(|path| Page::create(path, inputs)).transpose();
        let seeds = Output::create(seeds, inputs)?;
        let (summary, report) = (page(summary)?, page(report)?);
        for page in summary.iter().chain(&report) {
            seeds.check_distinct(&page.output)?;
        }
        if let (Some(summary), Some(report)) = (&summary, &report) {
            summary.output.check_distinct(&report.output)?;
        }
        Ok(Self {
            seeds,
            summary,
            report,
        })
    }

    pub fn finish(self) -> Result<()> {
        let pages = self.summary.into_iter().chain(self.report);
        let pages = pages.map(|page| page.output);
        Output::finish_all([self.seeds].into_iter().chain(pages).collect())
    }
}

/// An output that is written in one go, compressed if its name asks for that.
pub struct Page {
    output: Output,
    compression: Option<Compression>,
}

impl Page {
    fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        Ok(Self {
            output: Output::create(Some(path), inputs)?,
            compression: Compression::for_path(path),
        })
    }

    pub fn write(&mut self, text: impl Display) -> Result<()> {
        let write = |out: &mut dyn Write| write!(out, "{text}");
        let written = match self.compression {
            Some(compression) => compression.write_with(&mut self.output, write),
            None => write(&mut self.output),
        };
        written.and_then(|()| self.output.flush()).map_err(|error| {
            // Only the reader of the seeds may end a run quietly. This kind of error would.
            self.output.error(match error.kind() {
                ErrorKind::BrokenPipe => io::Error::other(
                    "the pipe was closed before the run's figures were written, so no file is kept",
                ),
                _ => error,
            })
        })
    }
}
