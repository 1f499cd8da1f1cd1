//! What both the tests and the fuzzers need, and the product does not.

use crate::io::Scratch;
use crate::load::LoadOptions;
use crate::progress::{Progress, Shown};

/// Shows nothing, and drops warnings.
pub const SILENT: Progress = Progress {
    shown: Shown::Never,
    warn: &|_| {},
};

/// The defaults.
pub fn load_options(scratch: &Scratch) -> LoadOptions<'_> {
    LoadOptions {
        vcfs: &[],
        skip_wrong_ref: false,
        node_ids: false,
        scratch,
        progress: SILENT,
    }
}
