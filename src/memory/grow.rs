//! Growing a vector by as much as an input asks for, which may be more than there is.

use std::hash::Hash;
use std::mem::MaybeUninit;

use rustc_hash::FxHashMap;

use super::limit;
use crate::fault::Parsed;

/// Growth that fails, and does not abort, at the [`limit::ceiling`] or when the system refuses.
pub trait Grow<T> {
    /// Makes room for `more` items.
    fn make_room(&mut self, more: usize) -> Parsed;

    fn try_push(&mut self, item: T) -> Parsed;

    fn try_extend(&mut self, items: &[T]) -> Parsed
    where
        T: Copy;

    /// Lengthens the vector to `len` with copies of `item`, unless it is that long.
    fn try_pad(&mut self, len: usize, item: T) -> Parsed
    where
        T: Clone;
}

impl<T> Grow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, more: usize) -> Parsed {
        if self.capacity() - self.len() < more {
            grow(self, more)?;
        }
        Ok(())
    }

    #[inline]
    fn try_push(&mut self, item: T) -> Parsed {
        self.make_room(1).map(|()| self.push(item))
    }

    #[inline]
    fn try_extend(&mut self, items: &[T]) -> Parsed
    where
        T: Copy,
    {
        self.make_room(items.len())
            .map(|()| self.extend_from_slice(items))
    }

    #[inline]
    fn try_pad(&mut self, len: usize, item: T) -> Parsed
    where
        T: Clone,
    {
        let len = len.max(self.len());
        self.make_room(len - self.len())
            .map(|()| self.resize(len, item))
    }
}

/// Grows by an eighth, where doubling could waste half of the limit. Large blocks are remapped,
/// not copied, so the many steps cost little. The new room is written to at once: that makes it
/// resident, so that the next check sees it.
#[cold]
fn grow<T>(vec: &mut Vec<T>, more: usize) -> Parsed {
    let more = more.max(vec.len() / 8).max(16);
    let added = more - (vec.capacity() - vec.len());
    let bytes = added.saturating_mul(size_of::<T>()) as u64;
    limit::admit_with(bytes, || vec.try_reserve_exact(more))?;
    vec.spare_capacity_mut().fill_with(MaybeUninit::zeroed);
    Ok(())
}

/// Makes room in `map` for `more` entries, which must then be inserted at once. A table has up to
/// 2.3 slots for each, with a byte beside every slot.
pub fn make_room_in<K: Eq + Hash, V>(map: &mut FxHashMap<K, V>, more: usize) -> Parsed {
    let bytes = 3 * size_of::<(K, V)>() * more;
    limit::admit_with(bytes as u64, || map.try_reserve(more))
}

/// A vector of `len` copies of `item`.
pub fn filled<T: Clone>(item: T, len: usize) -> Parsed<Vec<T>> {
    let mut vec = Vec::new();
    vec.try_pad(len, item).map(|()| vec)
}

/// A vector of `items`.
pub fn collect<T>(items: impl IntoIterator<Item = T>) -> Parsed<Vec<T>> {
    let mut vec = Vec::new();
    items.into_iter().try_for_each(|item| vec.try_push(item))?;
    Ok(vec)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ceiling_holds_only_during_its_job() {
        let fault = limit::ceiling(1, || filled(0u8, 100)).unwrap_err();
        assert!(fault.is_shortage());
        assert_eq!(filled(7u8, 100).unwrap(), [7; 100]);
    }

    #[test]
    fn a_refusal_by_the_system_is_an_error() {
        let fault = filled(0u8, usize::MAX / 4).unwrap_err();
        assert!(fault.in_file("f").to_string().contains("out of memory"));
    }
}
