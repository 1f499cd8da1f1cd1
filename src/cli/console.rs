//! Results for standard output, and messages for standard error.

use std::fmt::Display;
use std::time::Instant;

use crate::Result;
use crate::io::Output;
pub use crate::progress::say;
use crate::progress::{Progress, Shown};

/// Says what a run has done, and how long it has taken.
pub fn say_totals(totals: impl Display, began: Instant) {
    let seconds = began.elapsed().as_secs_f64();
    say(format_args!("{totals}; {seconds:.2} s"));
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

/// Writes `text` to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(None, &[])?;
    output.put(text.as_ref())?;
    output.finish()
}
