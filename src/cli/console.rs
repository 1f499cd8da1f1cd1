//! Results for standard output, and messages for standard error.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::Result;
use crate::io::Output;
use crate::progress::{Progress, Shown};

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn say(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "graphseed: {message}");
}

pub const PROGRESS: Progress = Progress {
    shown: Shown::OnTerminal,
    warn: &|warning| say(format_args!("warning: {warning}")),
};

/// Writes a result to `path`, or else to standard output. `inputs` must not be overwritten.
pub fn write_result(
    path: Option<&Path>,
    inputs: &[&Path],
    write: impl FnOnce(&mut dyn Write) -> Result<std::io::Result<()>>,
) -> Result<()> {
    let mut output = Output::create(path, inputs)?;
    let mut buffered = BufWriter::with_capacity(1 << 16, &mut output);
    let written = write(&mut buffered)?.and_then(|()| buffered.flush());
    drop(buffered);
    written.map_err(|error| output.error(error))?;
    output.finish()
}

/// Writes `text` to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    write_result(None, &[], |out| Ok(out.write_all(text.as_ref())))
}
