//! Telling the size of an index before it is built, and choosing the order by that.
//!
//! In a repeat whose copies have many variants, a key has to be long to tell the copies apart, and
//! the number of keys grows exponentially with their length. So the index of a satellite can be
//! sixteen times as large at order 256 as at order 32, for the same seeds.
//!
//! Buckets refine independently, so a [`sample`] of them gives the [`size`] of the [`sections`] at
//! any order, for under a hundredth of the work. [`order`] has the rule, and says what the user
//! should know. All this comes before thinning, which is itself slow at an order that is too high.

mod order;
mod sample;
mod sections;
mod size;

pub use order::choose_order;
