//! Thinning: dropping walks where, and only where, there are too many to index.
//!
//! A *start* is a site where walks begin. Refinement follows its walks for as long as other starts
//! spell the same bases. Two copies of a repeat with the same 20 SNPs spell the same million
//! labels, so it would follow a million walks from each. A start that costs too many walks is said
//! to *explode*.
//!
//! The cure is to *thin* the segments just after such a start. A connected set of thinned segments
//! is a *region*, and a segment outside that links to it is a *flank*. The region's links are
//! removed, and some walks through it are put back, each as a separate copy of its segments. Those
//! are the paths and haplotypes, and enough further walks to cover every link.
//! `docs/architecture.md` draws an example.
//!
//! The work goes in [`rounds`], until no start explodes or nothing more can be thinned. In each
//! round:
//!
//! 1. [`suspects`] counts walks, to find the few starts that have enough of them to explode.
//! 2. [`detect`] refines those starts as a trial, to see which of them do explode.
//! 3. [`growth`] adds the segments after the exploding starts to the regions.
//! 4. [`unfold`] chooses the walks that are put back.

mod detect;
mod growth;
mod rounds;
mod suspects;
mod unfold;

pub use detect::AVERAGE_BELOW;
pub use growth::Growth;
pub use rounds::{lay_out, thin};
pub use unfold::Unfolding;
