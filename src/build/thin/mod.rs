//! Thinning: dropping walks where, and only where, there are too many to index.
//!
//! A region is a connected set of segments shorter than the order. Its links are replaced by
//! separate copies of the paths and haplotypes through it, and of enough further walks to cover
//! every link. Regions grow until no start explodes, or none can be helped any more.
//!
//! Each of the [`rounds`] counts walks to find the [`suspects`], has [`detect`] pick those that
//! explode, adds the segments after them in [`growth`], and lets [`unfold`] choose the walks.

mod detect;
mod growth;
mod rounds;
mod suspects;
mod unfold;

pub use rounds::lay_out;
pub use unfold::Unfolding;
