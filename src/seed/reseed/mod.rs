//! Reseeding: the longest intervals of a seed that have more positions than it has.
//!
//! The `general` method looks at every offset of any seed. But most seeds have one position, and
//! their reseeds lie in the `candidates` that the marks of repeats point out, where a far cheaper method
//! holds (`single`).

mod candidates;
mod general;
mod reseeder;
mod single;

pub use reseeder::Reseeder;
