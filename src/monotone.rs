//! Sorted numbers in about `2 + log2(gap)` bits each, used in place: offsets, and sparse marks.
//!
//! They are in the Elias-Fano encoding of the crate sucds. Its queries trust their data, and to
//! validate that takes a scan. So the numbers are cut into *chunks*, and a chunk is validated when
//! a query first needs it. A short run scans a few kilobytes, however long the sequence is.

use std::ops::Range;
use std::sync::OnceLock;

use sucds::Serializable;
use sucds::mii_sequences::{EliasFano, EliasFanoBuilder};
pub use sucds::serial::Bytes;

/// The numbers in each chunk but the last.
const CHUNK: u64 = 1 << 14;

/// Numbers that never decrease. From damaged bytes the answers are wrong, but there are answers.
#[derive(Clone, Default)]
pub struct Monotone {
    bytes: Bytes,
    len: u64,
    chunks: Vec<MonotoneChunk>,
}

#[derive(Clone)]
struct MonotoneChunk {
    /// Its first number. All of them are kept less this one.
    first: u64,
    span: Range<usize>,
    /// Once it has been asked for: the numbers, unless they are damaged.
    numbers: OnceLock<Option<Box<EliasFano>>>,
}

impl Monotone {
    /// Encodes `numbers`, which are in order and less than `u64::MAX`.
    pub fn new(numbers: impl IntoIterator<Item = u64>) -> Self {
        const IN_ORDER: &str = "the numbers are in order";
        let (mut numbers, mut chunk) = (numbers.into_iter(), Vec::new());
        let (mut bytes, mut directory, mut len) = (Vec::new(), Vec::new(), 0);
        while let Some(first) = numbers.next() {
            chunk.clear();
            chunk.push(0);
            let others = numbers.by_ref().take(CHUNK as usize - 1);
            chunk.extend(others.map(|number| number - first));
            let universe = chunk[chunk.len() - 1] + 1;
            let mut builder = EliasFanoBuilder::new(universe, chunk.len()).expect(IN_ORDER);
            builder.extend(chunk.iter().copied()).expect(IN_ORDER);
            let written = builder.build().enable_rank().serialize_into(&mut bytes);
            written.expect("a vector takes any bytes");
            directory.extend([first, bytes.len() as u64]);
            len += chunk.len() as u64;
        }
        directory.push(len);
        bytes.extend_from_slice(bytemuck::cast_slice(&directory));
        Self::parse(bytes.into()).expect("the bytes were just written")
    }

    /// Views [`Self::bytes`] without copying them: the chunks; for each its first number and where
    /// it ends; and the count of the numbers.
    pub fn parse(bytes: Bytes) -> Option<Self> {
        let (rest, &len) = bytes.split_last_chunk()?;
        let len = u64::from_le_bytes(len);
        let end = rest.len().checked_sub(16 * len.div_ceil(CHUNK) as usize)?;
        let (mut chunks, mut start) = (Vec::new(), 0);
        for entry in rest[end..].chunks(16) {
            let [first, next]: [u64; 2] = bytemuck::pod_read_unaligned(entry);
            let span = std::mem::replace(&mut start, next as usize)..start;
            rest.get(span.clone())?;
            let numbers = OnceLock::new();
            chunks.push(MonotoneChunk {
                first,
                span,
                numbers,
            });
        }
        (start == end).then_some(Self { bytes, len, chunks })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// A chunk's first number, and all of its numbers less that one.
    #[inline]
    fn chunk(&self, index: u64) -> Option<(u64, &EliasFano)> {
        let chunk = self.chunks.get(index as usize)?;
        let validate = || {
            let mut bytes = self.bytes.slice(chunk.span.clone());
            let numbers = EliasFano::deserialize_from_bytes(&mut bytes).ok()?;
            let whole = numbers.len() as u64 == CHUNK.min(self.len - index * CHUNK);
            (whole && numbers.has_rank() && bytes.is_empty()).then(|| Box::new(numbers))
        };
        Some((chunk.first, chunk.numbers.get_or_init(validate).as_ref()?))
    }

    /// Number `i`, if there is one.
    #[inline]
    pub fn get(&self, i: u64) -> Option<u64> {
        let (first, numbers) = self.chunk(i / CHUNK)?;
        first.checked_add(numbers.select((i % CHUNK) as usize)?)
    }

    /// How many of the numbers are less than `limit`.
    #[inline]
    pub fn rank(&self, limit: u64) -> u64 {
        let begun = self.chunks.partition_point(|chunk| chunk.first < limit) as u64;
        let index = begun.saturating_sub(1);
        let within = self.chunk(index).map_or(0, |(first, numbers)| {
            let rank = numbers.rank(limit.saturating_sub(first));
            rank.unwrap_or(numbers.len())
        });
        index * CHUNK + within as u64
    }

    /// The numbers from number `i` on. They end early at a damaged chunk.
    pub fn iter_from(&self, i: u64) -> impl Iterator<Item = u64> {
        (i..self.len).map_while(|i| self.get(i))
    }

    /// Whether every chunk is valid, and the numbers are in order.
    pub fn is_intact(&self) -> bool {
        self.iter_from(0).count() as u64 == self.len && self.iter_from(0).is_sorted()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(rng: &mut fastrand::Rng, len: u64, widest_gap: u64) -> Vec<u64> {
        let mut last = 0;
        let mut next = |_| {
            last += rng.u64(..=widest_gap);
            last
        };
        (0..len).map(&mut next).collect()
    }

    #[test]
    fn queries_equal_those_of_a_vector() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in [0, 1, 100, CHUNK, 2 * CHUNK + 1] {
            for widest_gap in [0, 1, 1000, 1 << 45] {
                let plain = sorted(&mut rng, len, widest_gap);
                let numbers = Monotone::new(plain.iter().copied());
                assert!(numbers.iter_from(0).eq(plain.iter().copied()));
                assert!(numbers.is_intact() && numbers.get(len).is_none());
                let near = plain.iter().step_by(256).flat_map(|&at| [at, at + 1]);
                for limit in near.chain([0, u64::MAX]) {
                    let rank = plain.partition_point(|&number| number < limit);
                    assert_eq!(numbers.rank(limit), rank as u64);
                }
            }
        }
    }

    #[test]
    fn a_query_validates_only_its_chunk() {
        let numbers = Monotone::new(0..3 * CHUNK);
        assert_eq!(numbers.rank(CHUNK + 5), CHUNK + 5);
        let is_open = |chunk: &MonotoneChunk| chunk.numbers.get().is_some();
        assert!(numbers.chunks.iter().map(is_open).eq([false, true, false]));
    }

    #[test]
    fn damage_to_any_byte_is_answered() {
        let plain = sorted(&mut fastrand::Rng::with_seed(2), 70, 50);
        let (intact, mut refused) = (Monotone::new(plain.iter().copied()), 0);
        for at in 0..intact.bytes().len() {
            for flip in [1, 16, 128, 255] {
                let mut bytes = intact.bytes().to_vec();
                bytes[at] ^= flip;
                let numbers = Monotone::parse(bytes.into()).unwrap_or_default();
                assert!(
                    (0..2000)
                        .step_by(37)
                        .all(|limit| numbers.rank(limit) <= numbers.len())
                );
                refused += usize::from(!numbers.is_intact());
            }
        }
        assert!(refused > intact.bytes().len());
    }
}
