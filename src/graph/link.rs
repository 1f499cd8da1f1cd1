//! A link between two handles.

use crate::position::Handle;

/// A link from the end of one handle to the start of another, in the lesser of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: Handle,
    pub to: Handle,
}

impl Link {
    pub fn new(from: Handle, to: Handle) -> Self {
        let (from, to) = (from, to).min((to.flip(), from.flip()));
        Self { from, to }
    }
}
