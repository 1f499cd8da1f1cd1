//! What the paths say of seeds: their support, their carriers, and the seeds of the paths alone.
//!
//! A *stretch* is an interval of a path, in one direction. Every stretch is a walk of the graph, so
//! the index knows where those that spell a pattern may start, and the [GBWT](crate::graph::gbwt)
//! knows which really do:
//!
//! - `follow` takes a pattern through the paths from one position, and counts the stretches.
//! - `census` does that from all positions of a pattern.
//! - `parts` finds the *haplotype seeds* within the graph's seeds, and `plain` is its reference.
//! - `carriers` names the haplotypes, and the `supporter` puts it all into a batch's seeds.
//! - `needs` refuses the options where there are no haplotypes.
//!
//! In a tandem repeat the same questions come again at every period. `repeats` remembers the
//! answers, so that neither a long read nor a long repeat makes the work quadratic.

mod carriers;
mod census;
mod follow;
pub mod needs;
mod parts;
mod plain;
mod repeats;
mod supporter;

pub use follow::Follower;
pub use supporter::{CarrierLists, Supporter};
