//! A whole seeding run: read files in, seeds out, on many threads.

pub mod pipeline;
pub mod stream;
