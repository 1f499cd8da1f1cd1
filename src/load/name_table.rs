//! Finding names again while a file is read.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use crate::fault::{Parsed, refuse};
use crate::graph::limits::MAX_SEGMENTS;
use crate::graph::names::number;
use crate::memory::{self, Grow};

/// Gives each distinct name an id, counting from 0.
///
/// Most graphs number their segments, so numbers near the first one index an array. That array may
/// be only a few times longer than there are names. All other names are hashed.
#[derive(Default)]
pub struct NameTable {
    len: usize,
    /// The number that `by_number[0]` stands for.
    lowest: u64,
    by_number: Vec<u32>,
    hashed: HashTable<HashedName>,
    /// The hashed names, end to end.
    bytes: Vec<u8>,
}

const VACANT: u32 = u32::MAX;

struct HashedName {
    start: usize,
    len: u32,
    id: u32,
}

impl HashedName {
    fn name<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.start..][..self.len as usize]
    }
}

impl NameTable {
    /// How far from the first number the array reaches before names have paid for it.
    const SLACK: u64 = 1 << 16;

    /// The id of the name that is `number`, if the array has it.
    #[inline]
    pub fn numbered(&self, number: u64) -> Option<usize> {
        let id = *self
            .by_number
            .get(number.checked_sub(self.lowest)? as usize)?;
        (id != VACANT).then_some(id as usize)
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<usize> {
        if let Some(id) = number(name).and_then(|number| self.numbered(number)) {
            return Some(id);
        }
        let entry = self
            .hashed
            .find(xxh3_64(name), |entry| entry.name(&self.bytes) == name)?;
        Some(entry.id as usize)
    }

    /// The id of `name`, which is the next one if the name is new.
    #[inline]
    pub fn intern(&mut self, name: &[u8]) -> Parsed<usize> {
        self.get(name).map_or_else(|| self.insert(name), Ok)
    }

    fn insert(&mut self, name: &[u8]) -> Parsed<usize> {
        let id = self.len;
        if id == MAX_SEGMENTS {
            refuse!("there are more than {MAX_SEGMENTS} names");
        }
        let number = number(name);
        if let Some(number) = number.filter(|_| self.by_number.is_empty()) {
            self.lowest = number.saturating_sub(Self::SLACK);
        }
        let slot = number.and_then(|number| number.checked_sub(self.lowest));
        match slot.filter(|&slot| slot < 2 * Self::SLACK + 8 * id as u64) {
            Some(slot) => {
                self.by_number.try_pad(slot as usize + 1, VACANT)?;
                self.by_number[slot as usize] = id as u32;
            }
            None => self.insert_hashed(name)?,
        }
        self.len += 1;
        Ok(id)
    }

    fn insert_hashed(&mut self, name: &[u8]) -> Parsed {
        let entry = HashedName {
            start: self.bytes.len(),
            len: name.len() as u32,
            id: self.len as u32,
        };
        self.bytes.try_extend(name)?;
        let hash = |entry: &HashedName| xxh3_64(entry.name(&self.bytes));
        if self.hashed.len() == self.hashed.capacity() {
            let bytes = 2 * self.hashed.allocation_size() as u64;
            memory::admit_with(bytes, || self.hashed.try_reserve(1, hash))?;
        }
        self.hashed.insert_unique(hash(&entry), entry, hash);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_follow_first_mention_for_any_mix_of_names() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut table = NameTable::default();
        let mut expected = std::collections::HashMap::new();
        for _ in 0..60_000 {
            let name = match rng.u8(..5) {
                0 => format!("0{}", rng.u8(..)),
                1 => format!("s{}", rng.u16(..)),
                2 => format!("{}", u128::from(u64::MAX >> rng.u8(..4)) + rng.u128(..9)),
                _ => format!("{}", rng.u32(..400) * 1000),
            };
            let next = expected.len();
            let id = table.intern(name.as_bytes()).unwrap();
            assert_eq!(id, *expected.entry(name).or_insert(next));
        }
    }
}
