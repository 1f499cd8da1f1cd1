//! From reads to alignments: GraphAligner extends our seeds.
//!
//! GraphAligner holds all its seeds in memory, so the reads go through in batches. The `job` writes
//! a batch's reads and seeds to scratch `files`, runs the `aligner` on them, and copies the
//! alignments to the output in the order of the reads. `docs/aligning.md` has the measurements
//! behind each `preset`.

mod aligner;
mod files;
mod job;
mod preset;

pub use aligner::Aligner;
pub use job::AlignJob;
pub use preset::Preset;
