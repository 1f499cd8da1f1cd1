//! Allocation that keeps count, stops at a limit, and fails with an error.

use std::cell::Cell;
use std::collections::{BinaryHeap, TryReserveError};

use super::fault::Fault;
use crate::Error;
use crate::dna::Packed;

/// A growable array.
pub trait Buffer {
    /// The size of an item.
    const BITS: u64;

    /// The items that it holds, and the items that it has room for.
    fn fill(&self) -> (u64, u64);

    fn make_room(&mut self, more: u64) -> Result<(), TryReserveError>;

    fn heap_bytes(&self) -> u64 {
        self.fill().1 * Self::BITS / 8
    }
}

impl<T> Buffer for Vec<T> {
    const BITS: u64 = 8 * size_of::<T>() as u64;

    fn fill(&self) -> (u64, u64) {
        (self.len() as u64, self.capacity() as u64)
    }

    fn make_room(&mut self, more: u64) -> Result<(), TryReserveError> {
        self.try_reserve_exact(more as usize)
    }
}

impl<T: Ord> Buffer for BinaryHeap<T> {
    const BITS: u64 = Vec::<T>::BITS;

    fn fill(&self) -> (u64, u64) {
        (self.len() as u64, self.capacity() as u64)
    }

    fn make_room(&mut self, more: u64) -> Result<(), TryReserveError> {
        self.try_reserve_exact(more as usize)
    }
}

impl Buffer for Packed {
    const BITS: u64 = 2;

    fn fill(&self) -> (u64, u64) {
        (self.len(), self.capacity())
    }

    fn make_room(&mut self, more: u64) -> Result<(), TryReserveError> {
        self.try_reserve_exact(more)
    }
}

/// What a refusal asks for, if a graph of `bases` takes `bytes` to load. A build takes a multiple of
/// that. Long segments load in two bits a base but are not as much cheaper to index, so they count
/// a byte. The rest is for the index's table of k-mers, which stops growing at some size.
pub fn weight(bytes: u64, bases: u64) -> u64 {
    bytes.max(bases).saturating_add((bases / 2).min(256 << 20))
}

/// The memory that loading may use, and how much of it is taken.
pub struct Budget {
    limit: u64,
    used: Cell<u64>,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            used: Cell::new(0),
        }
    }

    pub fn unlimited() -> Self {
        Self::new(u64::MAX)
    }

    /// Counts memory that is about to be allocated by other means.
    pub fn charge(&self, bytes: u64) -> Result<(), Fault> {
        let (limit, needed) = (self.limit, self.used.get().saturating_add(bytes));
        if needed > limit {
            return Err(Error::Memory { limit, needed }.into());
        }
        self.used.set(needed);
        Ok(())
    }

    /// As [`Self::charge`], for code that aborts if the system refuses: the system is asked first.
    pub fn charge_elsewhere(&self, bytes: u64) -> Result<(), Fault> {
        self.charge(bytes)?;
        let mut trial = Vec::<u8>::new();
        trial.make_room(bytes).map_err(|_| self.exhausted())?;
        std::hint::black_box(trial);
        Ok(())
    }

    /// How much more may be charged.
    pub fn spare(&self) -> u64 {
        self.limit - self.used.get()
    }

    /// Counts memory as given back.
    pub fn refund(&self, bytes: u64) {
        self.used.set(self.used.get().saturating_sub(bytes));
    }

    /// Makes room in `buffer` for `more` items.
    #[inline]
    pub fn reserve(&self, buffer: &mut impl Buffer, more: usize) -> Result<(), Fault> {
        let (len, capacity) = buffer.fill();
        if capacity - len >= more as u64 {
            return Ok(());
        }
        self.grow(buffer, more as u64)
    }

    /// Grows by an eighth, where doubling could waste half of the limit. Large blocks are
    /// remapped, not copied, so the many steps cost little.
    #[cold]
    fn grow<B: Buffer>(&self, buffer: &mut B, more: u64) -> Result<(), Fault> {
        let (len, capacity) = buffer.fill();
        let more = more.max(len / 8).max(16);
        let bytes = (len.saturating_add(more) - capacity).saturating_mul(B::BITS) / 8;
        self.charge(bytes)?;
        buffer.make_room(more).map_err(|_| self.exhausted())
    }

    /// The fault for an allocation that was within the limit, but that the system refused.
    pub fn exhausted(&self) -> Fault {
        let megabytes = self.used.get().div_ceil(1 << 20);
        Fault::invalid(format_args!(
            "out of memory: the system does not grant {megabytes}M"
        ))
    }

    #[inline]
    pub fn push<T>(&self, vec: &mut Vec<T>, item: T) -> Result<(), Fault> {
        self.reserve(vec, 1)?;
        vec.push(item);
        Ok(())
    }

    #[inline]
    pub fn extend<T: Copy>(&self, vec: &mut Vec<T>, items: &[T]) -> Result<(), Fault> {
        self.reserve(vec, items.len())?;
        vec.extend_from_slice(items);
        Ok(())
    }

    /// A vector of `len` copies of `item`.
    pub fn filled<T: Clone>(&self, item: T, len: usize) -> Result<Vec<T>, Fault> {
        let mut vec = Vec::new();
        self.reserve(&mut vec, len)?;
        vec.resize(len, item);
        Ok(vec)
    }

    /// Drops `buffer`.
    pub fn free(&self, buffer: impl Buffer) {
        self.refund(buffer.heap_bytes());
    }

    /// Gives back the room that `vec` does not use.
    pub fn shrink<T>(&self, vec: &mut Vec<T>) {
        let before = vec.heap_bytes();
        vec.shrink_to_fit();
        self.refund(before - vec.heap_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_stops_at_the_limit_and_resumes_after_freeing() {
        let budget = Budget::new(10_000);
        let mut vec = Vec::new();
        while budget.push(&mut vec, 0u64).is_ok() {}
        assert!((8_800..=10_000).contains(&vec.heap_bytes()));
        assert!(budget.filled(0u8, 10_000).is_err());
        budget.free(vec);
        assert!(budget.filled(0u8, 10_000).is_ok());
    }

    #[test]
    fn a_refusal_by_the_system_is_an_error() {
        let fault = Budget::unlimited().filled(0u8, usize::MAX).unwrap_err();
        assert!(fault.in_file("f").to_string().contains("out of memory"));
    }
}
