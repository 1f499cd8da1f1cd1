//! The graph as it is searched: one string of bases, and the jumps within it.
//!
//! The segments are laid end to end, in an order that keeps the graph's paths contiguous, followed
//! by the copies that thinning makes. The reverse complement of all that comes next. An offset into
//! this *text* is a *site*, and sites `s` and `len - 1 - s` are the two strands of one base.
//!
//! A site leads on to the next unless that one is a *stop*; every other edge is a *jump*. Where a
//! jump leads to the same base as the next site has, the next site is made a stop and reached by a
//! jump too. So while a read agrees with the text and meets no stop, no other walk can agree with
//! it, and the two are compared 32 bases at a time. Unknown bases have no edges at all.

pub mod pieces;
pub mod sites;
mod walk;

pub use pieces::{Located, PieceRow, Pieces};
pub use sites::{BLOCK, Jump, JumpBlock, JumpSearch, MAX_LEN, SITES_AHEAD, Text};
pub use walk::{Head, Narrowed, Pattern, Walker};
