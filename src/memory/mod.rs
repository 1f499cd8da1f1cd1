//! The memory limit. The system keeps the account, so nothing is to be said when memory is freed.
//!
//! A step whose size is known asks its job's [`Budget`] first. A loader learns its sizes from the
//! input, so its vectors [`Grow`] under a ceiling.

mod budget;
mod grow;
mod limit;

pub use crate::sys::{keep_heap_lean, trim_heap as release};
pub use budget::{Budget, Reservation};
pub use grow::{Grow, collect, filled, make_room_in};
#[cfg(test)]
pub use limit::ceiling;
pub use limit::{admit, admit_with};
