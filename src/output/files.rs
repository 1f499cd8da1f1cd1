//! The files of one run, which appear together.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::io::Output;
use crate::{Error, Result};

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
        let page = |path| Output::create(Some(path), inputs).map(Page);
        let seeds = Output::create(seeds, inputs)?;
        let (summary, report) = (
            summary.map(page).transpose()?,
            report.map(page).transpose()?,
        );
        for Page(page) in summary.iter().chain(&report) {
            seeds.check_distinct(page)?;
        }
        if let (Some(Page(summary)), Some(Page(report))) = (&summary, &report) {
            summary.check_distinct(report)?;
        }
        Ok(Self {
            seeds,
            summary,
            report,
        })
    }

    pub fn finish(self) -> Result<()> {
        let pages = self.summary.into_iter().chain(self.report);
        let pages = pages.map(|page| page.0);
        Output::finish_all([self.seeds].into_iter().chain(pages).collect())
    }
}

/// An output that is written in one go, compressed if its name asks for that.
pub struct Page(Output);

impl Page {
    pub fn write(&mut self, text: impl Display) -> Result<()> {
        match self.0.write_with(|out| write!(out, "{text}")) {
            // Only the reader of the seeds may end a run quietly. This kind of error would.
            Err(Error::Io { file, source }) if source.kind() == ErrorKind::BrokenPipe => {
                let cause =
                    "the pipe was closed before the run's figures were written, so no file is kept";
                Err(Error::io(file, io::Error::other(cause)))
            }
            written => written,
        }
    }
}
