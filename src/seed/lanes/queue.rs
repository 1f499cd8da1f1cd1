//! The lanes that wait for one kind of step.

use std::ops::{Deref, DerefMut, Index, IndexMut};

/// One more than the lanes in flight.
pub const CAPACITY: usize = 512;

pub type LaneId = u32;

/// A list of fewer than [`CAPACITY`] items that takes one in without a branch: where a lane goes
/// next depends on the read, and a wrong guess costs as much as the step itself.
pub struct LaneQueue<T> {
    items: Box<[T; CAPACITY]>,
    len: usize,
}

impl<T: Copy + Default> Default for LaneQueue<T> {
    fn default() -> Self {
        let items = Box::new([T::default(); CAPACITY]);
        Self { items, len: 0 }
    }
}

impl<T: Copy> LaneQueue<T> {
    #[inline(always)]
    pub fn push_if(&mut self, wanted: bool, item: T) {
        self.items[self.len % CAPACITY] = item;
        self.len += usize::from(wanted);
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.push_if(true, item);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self[self.len])
    }

    /// Takes out the item at `place`, and moves the last one there.
    #[inline(always)]
    pub fn swap_remove(&mut self, place: usize) -> T {
        self.len -= 1;
        let last = self[self.len];
        std::mem::replace(&mut self.items[place % CAPACITY], last)
    }

    /// Empties the queue, and returns the places of its items. A loop over those may refill the queue, if
    /// it pushes at most one item for each that it has read.
    #[inline(always)]
    pub fn take(&mut self) -> std::ops::Range<usize> {
        0..std::mem::take(&mut self.len)
    }

    /// All places, for a loop that refills the queue by itself and then says how many to [`keep`](Self::keep).
    #[inline(always)]
    pub fn items(&mut self) -> &mut [T; CAPACITY] {
        &mut self.items
    }

    #[inline(always)]
    pub fn keep(&mut self, len: usize) {
        self.len = len;
    }
}

impl<T> Index<usize> for LaneQueue<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: usize) -> &T {
        &self.items[place % CAPACITY]
    }
}

impl<T> Deref for LaneQueue<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for LaneQueue<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

/// An item for each lane.
#[derive(Default)]
pub struct PerLane<T: Copy + Default>(LaneQueue<T>);

impl<T: Copy + Default> Index<LaneId> for PerLane<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: LaneId) -> &T {
        &self.0[lane as usize]
    }
}

impl<T: Copy + Default> IndexMut<LaneId> for PerLane<T> {
    #[inline(always)]
    fn index_mut(&mut self, lane: LaneId) -> &mut T {
        &mut self.0.items[lane as usize % CAPACITY]
    }
}
