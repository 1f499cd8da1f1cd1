//! What the paths say of seeds: their support, their carriers, and the seeds of the paths alone.
//!
//! A *stretch* is an interval of a path, in one direction. A seed's *support* is the number of stretches
//! that spell it, and its *carriers* are the haplotypes that have one. A *haplotype seed* is an interval of
//! a read that some stretch spells, while none spells a longer one around it.
//!
//! Every stretch is a walk of the graph, so the index knows the positions where they may start,
//! and the [GBWT](crate::graph::gbwt) knows how many really do:
//!
//! ```text
//!              ┌─ C ─┐              paths: two take C, and one takes T
//!     GATTA ───┤     ├─── GGA
//!              └─ T ─┘
//!
//!     TACGG has one position, offset 3 of GATTA. Three paths visit that segment. Two of those visits
//!     go on to C, and both of them to GGA, where the pattern ends. So its support is 2.
//! ```
//!
//! | File | Job |
//! |---|---|
//! | `follow` | Takes a pattern through the GBWT from one position, as above |
//! | `visitor` | Goes through a pattern's positions in the graph, no further than needed |
//! | `counting` | Adds up the stretches from all positions of a seed |
//! | `split` | Finds the haplotype seeds within the graph's seeds |
//! | `seed_walk` | Spares `split` most searches of the index |
//! | `carriers` | Finds the haplotypes that the stretches belong to |
//! | `search` | Joins these for the [listing](super::listing) |
//!
//! In a tandem repeat the same questions come again at every period, of the read or of the graph.
//! `memo` keeps answers for the former and `shortcuts` for the latter, so that a long read or a long
//! repeat does not take a step through the GBWT for each pair of periods.

mod carriers;
mod counting;
mod follow;
mod memo;
mod search;
mod seed_walk;
mod shortcuts;
mod split;
mod visitor;

pub use search::{CarrierLists, PathSearch};
