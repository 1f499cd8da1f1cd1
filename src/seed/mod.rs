//! From a batch of reads to its seeds.
//!
//! A [`Seeder`] packs the reads (`strands`) and searches them, in `lanes` or else in the `plain`
//! loop. It counts and filters the `matches`, adds those from `reseed`, and lists their positions
//! (`hits`). If the options read the paths, `haplotypes` adds their support, or lists the seeds of the
//! paths in place of the matches. The `tracer` then finds walks for the outputs that want them.

mod choice;
mod haplotypes;
mod hits;
mod lanes;
mod matches;
mod occurrences;
mod options;
mod plain;
mod reseed;
mod seeder;
mod seeds;
mod strands;
mod tracer;

pub(crate) use haplotypes::{CarrierLists, needs};
pub use options::SeedOptions;
pub use seeder::Seeder;
pub use seeds::{Dropped, Seed, Seeds, Support};
pub(crate) use tracer::Tracer;
