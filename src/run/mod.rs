//! A whole seeding run: read files in, seeds out, on many threads.

mod callback;
mod job;
pub mod needs;
mod pipeline;
pub mod writing;

pub use callback::{FileOptions, seed_files};
pub use job::SeedJob;
