//! A whole seeding run: read files in, seeds out, on many threads.

mod job;
mod pipeline;
pub mod writing;

pub use job::SeedJob;
