//! What the name of an output promises about its contents.

use std::path::Path;

use super::console::PROGRESS;
use crate::io::Compression;

/// The ending of `output` in lower case, before any that asks for compression: `gaf` for `a.GAF.gz`.
pub fn format_ending(output: &Path) -> String {
    let plain = Compression::for_path(output).and(output.file_stem());
    let ending = plain.map_or(output, Path::new).extension();
    ending.unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Warns of a name that promises a format or a compression which is never written.
pub fn warn_if_misleading(output: Option<&Path>) {
    let ending = output.map(format_ending).unwrap_or_default();
    let remedy = match ending.as_str() {
        "sam" | "bam" | "cram" | "gam" | "gbz" | "vg" => "a name does not choose the format",
        "xz" | "bz2" | "zip" => "to compress it, end its name in .gz or .zst",
        _ => return,
    };
    (PROGRESS.warn)(&format!(
        "the output is text, though its name has .{ending}: {remedy}"
    ));
}
