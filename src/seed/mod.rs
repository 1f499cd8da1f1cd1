//! From a batch of reads to its seeds.
//!
//! A [`Seeder`] takes each batch through these steps. `docs/architecture.md` has the glossary.
//!
//! | Step | Where |
//! |---|---|
//! | Pack the reads, on both strands | `strands` |
//! | Find their maximal `matches` in the graph | `lanes`, or in tandem repeats the `plain` loop |
//! | Add reseeds, if they are wanted | `reseed` |
//! | Filter the matches, and list the rest as `seeds` | `listing`, with `limits`, `positions` and the `tracer` |
//! | Within that step, ask the paths, if the options read them | `haplotypes` |
//!
//! `coverage` divides the seeds' bases among the segments. `occurrences` finds one whole pattern, and
//! `rarest` says where to verify a long match from.

mod coverage;
mod haplotypes;
mod lanes;
mod limits;
mod listing;
mod matches;
mod occurrences;
mod options;
mod plain;
mod positions;
mod rarest;
mod reseed;
mod seeder;
mod seeds;
mod strands;
mod tracer;

pub(crate) use coverage::{Apportioner, Portion};
pub(crate) use haplotypes::CarrierLists;
pub use options::SeedOptions;
pub use seeder::Seeder;
pub(crate) use seeds::StoredSeed;
pub use seeds::{Dropped, Seed, Seeds, Support};
