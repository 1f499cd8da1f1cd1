//! The kinds of place: a [`Position`] of the input graph, which users see; a [`Site`] of the text,
//! which searches walk; and a [`Node`] of the index.

use std::ops::{Add, Sub};

/// A segment of an indexed graph. [`Index::segment_name`](crate::Index::segment_name) names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Segment(pub(crate) u32);

impl Segment {
    /// The segment's rank in the input, from 0: an index for your own tables.
    pub fn rank(self) -> usize {
        self.0 as usize
    }
}

/// A segment in one orientation. Segments are numbered from 0 in the order of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle(pub u32);

impl Handle {
    #[inline(always)]
    pub fn new(segment: usize, reverse: bool) -> Self {
        Self((segment as u32) << 1 | u32::from(reverse))
    }

    #[inline(always)]
    pub fn segment(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_reverse(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn flip(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One base of the graph, on one strand: a segment, an orientation and an offset along it.
///
/// Positions sort by segment, then forward before reverse, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub(crate) handle: Handle,
    offset: u64,
}

impl Position {
    /// The base `offset` bases into `segment`, read forward or as its reverse complement.
    pub fn new(segment: Segment, reverse: bool, offset: u64) -> Self {
        Self::on(Handle::new(segment.rank(), reverse), offset)
    }

    #[inline(always)]
    pub(crate) fn on(handle: Handle, offset: u64) -> Self {
        Self { handle, offset }
    }

    /// The segment.
    pub fn segment(self) -> Segment {
        Segment(self.handle.segment() as u32)
    }

    /// Whether the segment is read as its reverse complement.
    pub fn is_reverse(self) -> bool {
        self.handle.is_reverse()
    }

    /// The offset from 0, along the orientation: reverse offset 0 is the segment's last base.
    pub fn offset(self) -> u64 {
        self.offset
    }
}

/// Defines a kind of number that can be moved by a distance, but not mixed up with another kind.
macro_rules! number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u64);

        impl Add<u64> for $name {
            type Output = Self;
            #[inline(always)]
            fn add(self, distance: u64) -> Self { Self(self.0 + distance) }
        }

        impl Sub<u64> for $name {
            type Output = Self;
            #[inline(always)]
            fn sub(self, distance: u64) -> Self { Self(self.0 - distance) }
        }
    };
}

number! {
    /// An offset into the text: one base, on one strand, of a segment or of a copy of one.
    Site
}
number! {
    /// A node of the pruned de Bruijn graph, by the rank of its key.
    Node
}
