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

/// The options that the library's messages name, as fields in backticks.
#[rustfmt::skip]
pub const OPTIONS: &[&str] = &[
    "carriers", "compact", "exact", "format", "haplotypes", "interleaved", "max_count", "max_hits",
    "max_memory", "max_seeds", "max_walks", "no_haplotypes", "node_ids", "order", "paired",
    "reference", "reference_paths", "report", "reseed", "sample_period", "skip_wrong_ref",
    "summary", "support", "temp_dir", "vcfs",
];

/// A message of the library, with flags in place of its options.
pub fn with_flags(message: impl Display) -> String {
    // The command sets that option itself, unless it is given an order.
    let message = message.to_string().replace(" without `lower_order`", "");
    OPTIONS.iter().fold(message, |message, &option| {
        let flag = match option {
            "vcfs" => "--vcf".into(),
            "reference_paths" => "--reference-path".into(),
            _ => format!("--{}", option.replace('_', "-")),
        };
        message.replace(&format!("`{option}`"), &flag)
    })
}

pub const PROGRESS: Progress = Progress {
    shown: Shown::OnTerminal,
    warn: &|warning| say(format_args!("warning: {}", with_flags(warning))),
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
