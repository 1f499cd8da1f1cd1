//! A whole seeding run: read files in, seeds or coverage out, on many threads.

mod callback;
mod coverage;
mod job;
pub mod needs;
mod pipeline;
mod sources;
pub mod writing;

pub use callback::{FileOptions, seed_files};
pub use coverage::{Coverage, CoverageJob, CoverageOptions, coverage};
pub use job::SeedJob;
pub use sources::Sources;
