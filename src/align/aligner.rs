//! Running GraphAligner, and finding out whether it has failed.

use std::ffi::OsString;
use std::fmt::Display;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use super::files::{self, BatchFiles};
use crate::{Error, Result, io};

/// Its parameters for variation graphs, without its own seeds.
const FLAGS: [&str; 4] = ["-x", "vg", "--seeds-minimizer-density", "0"];
/// The most lines of its messages that are passed on.
const LAST_LINES: usize = 20;

/// How to run GraphAligner.
pub struct Aligner<'a> {
    program: &'a Path,
    more_flags: &'a [OsString],
}

/// What one run has printed.
pub struct Printout {
    program: String,
    figures: String,
    /// The last lines of its standard error, each after a line break.
    messages: String,
}

impl<'a> Aligner<'a> {
    /// Fails unless `program` can be run: by its path, or if that has no `/`, from the `PATH`.
    pub fn new(program: &'a Path, more_flags: &'a [OsString]) -> Result<Self> {
        let can_run = |path: &Path| {
            path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
        };
        let is_found = if program.as_os_str().as_encoded_bytes().contains(&b'/') {
            can_run(program)
        } else {
            let folders = std::env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
            std::env::split_paths(&folders).any(|folder| can_run(&folder.join(program)))
        };
        if !is_found {
            return Err(Error::Options(format!(
                "cannot run {}: put GraphAligner on the PATH, or give --graphaligner; it comes from \
                 https://github.com/maickrau/GraphAligner, and is `graphaligner` in Bioconda",
                program.display()
            )));
        }
        Ok(Self {
            program,
            more_flags,
        })
    }

    /// Aligns the reads of `files` from their seeds.
    pub fn run(&self, files: &BatchFiles, threads: usize) -> Result<Printout> {
        files.remove(files::ALIGNMENTS)?;
        let mut command = Command::new(self.program);
        for (flag, file) in [
            ("-g", files::GRAPH),
            ("-f", files::READS),
            ("--realign", files::SEEDS),
            ("-a", files::ALIGNMENTS),
        ] {
            command.arg(flag).arg(files.path(file));
        }
        command
            .args(FLAGS)
            .arg("--threads")
            .arg(threads.to_string());
        command
            .args(self.more_flags)
            .env("LC_ALL", "C")
            .stdin(Stdio::null());
        command.stdout(files.create(files::FIGURES)?);
        command.stderr(files.create(files::MESSAGES)?);
        let program = self.program.display().to_string();
        let status = io::run_child(&mut command).map_err(|error| Error::io(&program, error))?;

        let messages = files.text(files::MESSAGES)?;
        let earlier = messages.lines().count().saturating_sub(LAST_LINES);
        let messages = messages.lines().skip(earlier).flat_map(|line| ["\n", line]);
        let printout = Printout {
            program,
            figures: files.text(files::FIGURES)?,
            messages: messages.collect(),
        };
        Err(match (status.code(), status.signal()) {
            (Some(0), _) if files.path(files::ALIGNMENTS).exists() => return Ok(printout),
            (Some(0), _) => printout.error("wrote no alignments"),
            (Some(code), _) => printout.error(format_args!("failed with status {code}")),
            (None, signal) => {
                printout.error(format_args!("was killed by signal {}", signal.unwrap_or(0)))
            }
        })
    }
}

impl Printout {
    /// GraphAligner can fail with status 0. So this holds its figures to the `reads` that it was
    /// given and the `alignments` that are in its file.
    pub fn check(&self, reads: u64, alignments: u64) -> Result<()> {
        for (name, count) in [("Input reads: ", reads), ("Alignments: ", alignments)] {
            let line = self
                .figures
                .lines()
                .find_map(|line| line.strip_prefix(name));
            let digits = line.and_then(|line| line.split(|it: char| !it.is_ascii_digit()).next());
            if let Some(Ok(told)) = digits.map(str::parse::<u64>)
                && told != count
            {
                let cause = format!("says `{name}{told}`, not {count}: is the disk full?");
                return Err(self.error(cause));
            }
        }
        Ok(())
    }

    pub fn warning(&self) -> Option<String> {
        let gave_up = self.figures.contains("Alignment broke");
        gave_up.then(|| format!("GraphAligner gave up on some reads{}", self.messages))
    }

    fn error(&self, cause: impl Display) -> Error {
        let cause = format!("{cause}{}", self.messages);
        Error::io(&self.program, std::io::Error::other(cause))
    }
}
