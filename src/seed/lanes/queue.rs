//! The lanes that wait for one kind of step.

use std::ops::{Deref, DerefMut, Index};

/// One more than the lanes in flight.
pub const CAPACITY: usize = 512;

/// A list of fewer than [`CAPACITY`] items that takes one in without a branch: where a lane goes
/// next depends on the read, and a wrong guess costs as much as the step itself.
pub struct Queue<T> {
    items: Box<[T; CAPACITY]>,
    len: usize,
}

impl<T: Copy + Default> Default for Queue<T> {
    fn default() -> Self {
        let items = Box::new([T::default(); CAPACITY]);
        Self { items, len: 0 }
    }
}

impl<T: Copy> Queue<T> {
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

    /// Empties the queue, and returns the places of its items. Each can still be read as long as
    /// no more have been pushed than were read before it.
    #[inline(always)]
    pub fn take(&mut self) -> std::ops::Range<usize> {
        0..std::mem::take(&mut self.len)
    }
}

impl<T> Index<usize> for Queue<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: usize) -> &T {
        &self.items[place % CAPACITY]
    }
}

impl<T> Deref for Queue<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for Queue<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
