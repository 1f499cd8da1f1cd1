//! The memory limit: how much the process may use, how much it does, and growth within that.

mod grow;
mod limit;

pub use crate::sys::{keep_heap_lean, use_huge_pages};
pub use grow::{Grow, filled};
pub use limit::{admit, admit_and_try, available, ceiling, exhausted, release, resident, shortage};
