//! The arrays of a GBWT, in a file or in memory.

use super::record::{skip_record, take_record};
use crate::bits::{IntPacker, Ints};
use crate::cpu;
use crate::monotone::Bytes;
use crate::position::Handle;

/// The records that share an entry of the directory. They fill about one cache line.
const BLOCK: u32 = 8;

/// The visits `start..end` of one handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Visits {
    pub handle: Handle,
    pub start: u64,
    pub end: u64,
}

impl Visits {
    /// All visits of `handle`, however many it has. They can be followed, but not counted.
    #[inline(always)]
    pub fn all(handle: Handle) -> Self {
        let (start, end) = (0, u64::MAX);
        Self { handle, start, end }
    }

    /// Their number.
    #[inline(always)]
    pub fn count(self) -> u64 {
        self.end.saturating_sub(self.start)
    }
}

/// A view of a GBWT. Walk `2 * p` is path `p`, and walk `2 * p + 1` is that path in reverse.
#[derive(Clone, Copy)]
pub struct Gbwt<'a> {
    /// One for each handle, in order.
    pub records: &'a [u8],
    /// Where each block of records starts.
    pub directory: Ints<'a>,
    /// For each walk, two entries: its first handle, and its place among the visits there.
    pub starts: Ints<'a>,
    pub segments: u64,
    /// No walk has more steps. This ends the loops that damage could make endless.
    pub longest: u64,
}

impl<'a> Gbwt<'a> {
    /// The number of walks: twice that of the paths.
    pub fn walks(&self) -> usize {
        self.starts.len() as usize / 2
    }

    /// The first visit of `walk`.
    pub fn start(&self, walk: usize) -> Visits {
        let [handle, start] = [0, 1].map(|field| self.starts.get(2 * walk as u64 + field));
        let (handle, end) = (Handle(handle as u32), start + 1);
        Visits { handle, start, end }
    }

    #[inline(always)]
    pub(super) fn record(&self, handle: Handle) -> Option<(u64, &'a [u8])> {
        let mut at = self.directory.get((handle.0 / BLOCK).into()) as usize;
        for _ in 0..handle.0 % BLOCK {
            at = skip_record(self.records, at)?;
        }
        take_record(&mut self.records.get(at..)?)
    }

    /// Starts to load the directory's entry for `handle`.
    #[inline(always)]
    pub fn prefetch_directory(&self, handle: Handle) {
        self.directory.prefetch((handle.0 / BLOCK).into());
    }

    /// Starts to load the records around `handle`, once its directory entry has had its time.
    #[inline(always)]
    pub fn prefetch_record(&self, handle: Handle) {
        let block = self.directory.get((handle.0 / BLOCK).into());
        for line in -2..=3 {
            cpu::prefetch(self.records, block.wrapping_add_signed(64 * line));
        }
    }
}

/// The arrays behind a [`Gbwt`].
#[derive(Clone)]
pub struct GbwtArrays {
    pub records: Bytes,
    pub directory: Bytes,
    pub starts: Bytes,
    pub segments: u64,
    pub longest: u64,
}

impl GbwtArrays {
    /// Takes the `records` of all handles in order, and the first visit of each walk.
    pub fn new(records: Vec<u8>, starts: &[(Handle, u64)], longest: u64) -> Self {
        let (mut rest, mut handles) = (&records[..], 0);
        let offsets = std::iter::from_fn(|| {
            let offset = (records.len() - rest.len()) as u64;
            take_record(&mut rest).map(|_| offset)
        });
        let blocks = offsets.inspect(|_| handles += 1).step_by(BLOCK as usize);
        let directory = IntPacker::pack(records.len() as u64, blocks);
        let starts = || {
            starts
                .iter()
                .flat_map(|&(handle, visit)| [handle.0.into(), visit])
        };
        Self {
            starts: Bytes::from_owner(IntPacker::pack(starts().max().unwrap_or(0), starts())),
            records: Bytes::from_owner(records),
            directory: Bytes::from_owner(directory),
            segments: handles / 2,
            longest,
        }
    }

    pub fn view(&self) -> Gbwt<'_> {
        let ints = |bytes| Ints::parse(bytes).expect("it was packed or parsed before");
        Gbwt {
            records: &self.records,
            directory: ints(&self.directory),
            starts: ints(&self.starts),
            segments: self.segments,
            longest: self.longest,
        }
    }
}
