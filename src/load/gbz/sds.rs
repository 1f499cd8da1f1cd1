//! The serialized types of simple-sds, of which a GBZ file is made.
//!
//! Memory is taken only as the bytes arrive, so a false length meets the end of the file first.
//! Once it runs short, the rest of the file is passed over, and only the sizes of its parts are kept.

use std::fmt::Display;
use std::io::{self, Read};
use std::ops::Range;

use crate::bits;
use crate::fault::{Fault, Parsed};
use crate::memory::{self, Grow};

const WORD: u64 = 8;
/// The bytes that are read at a time.
const PIECE: u64 = 1 << 20;

pub fn damaged(cause: impl Display) -> Fault {
    Fault::invalid(format_args!("the GBZ file is damaged: {cause}"))
}

/// Fails unless the file is `sound`.
pub fn expect(sound: bool, cause: &str) -> Parsed {
    sound.then_some(()).ok_or_else(|| damaged(cause))
}

/// Integers of one width.
#[derive(Default)]
pub struct IntVector {
    len: u64,
    width: u64,
    words: Vec<u64>,
}

impl IntVector {
    fn get(&self, i: u64) -> u64 {
        bits::word_at(&self.words, i * self.width) & !0 >> (64 - self.width)
    }
}

/// Ascending numbers in the Elias-Fano code. Number `i` has its low bits in `low`, and sets the bit
/// of `high` at `i` plus its other bits: with two low bits, a 9 as the second number sets bit 1 + 2.
#[derive(Default)]
pub struct SparseVector {
    /// No number is greater.
    pub limit: u64,
    high: Vec<u64>,
    low: IntVector,
}

impl SparseVector {
    pub fn len(&self) -> u64 {
        self.low.len
    }

    fn numbers(&self) -> impl Iterator<Item = u64> {
        let number =
            |(bit, i): (u64, u64)| (bit - i).unbounded_shl(self.low.width as u32) | self.low.get(i);
        bits::all_ones(&self.high).zip(0..self.low.len).map(number)
    }

    /// From each number to the next, and from the last to the limit.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = self.numbers().skip(1).chain([self.limit]);
        (self.numbers().zip(ends)).map(|(start, end)| start as usize..end as usize)
    }

    fn check(self) -> Parsed<Self> {
        let sound = self.numbers().count() as u64 == self.len()
            && self.spans().all(|span| span.start <= span.end);
        expect(sound, "a list of offsets is out of order").map(|()| self)
    }
}

/// Byte strings end to end.
#[derive(Default)]
pub struct Strings {
    starts: SparseVector,
    pub bytes: Vec<u8>,
}

impl Strings {
    /// The bytes of all strings.
    pub fn letters(&self) -> u64 {
        self.starts.limit
    }

    pub fn len(&self) -> u64 {
        self.starts.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.starts.spans().map(|span| &self.bytes[span])
    }

    /// The strings as names. GBZ's can hold what would break a line of GFA or PAF.
    pub fn names(&self) -> Parsed<Vec<String>> {
        let printable = |name| String::from_utf8_lossy(name).replace(char::is_control, "_");
        memory::collect(self.iter().map(printable))
    }
}

pub struct SdsReader<R> {
    reader: R,
    /// Set when memory has run short. Arrays come back empty from then on.
    shortage: Option<Fault>,
}

impl<R: Read> SdsReader<R> {
    pub fn new(reader: R) -> Self {
        let shortage = None;
        Self { reader, shortage }
    }

    /// Fails if memory has run short. Reading to the end has a decompressor check its checksum.
    pub fn finish(self) -> Parsed {
        io::copy(&mut self.reader.take(PIECE), &mut io::sink())?;
        self.shortage.map_or(Ok(()), Err)
    }

    /// A count, and that many items, padded to a whole word.
    pub fn vector<T: bytemuck::Pod>(&mut self) -> Parsed<Vec<T>> {
        let count = self.word()?;
        let bytes = count.saturating_mul(size_of::<T>() as u64);
        let mut source = self.reader.by_ref().take(bytes);
        let items = unless_short(&mut self.shortage, || read_items(&mut source, count))?;
        let unread = source.limit().saturating_add(bytes.wrapping_neg() % WORD);
        self.skip(unread).map(|()| items)
    }

    pub fn word(&mut self) -> Parsed<u64> {
        let mut word = [0; WORD as usize];
        self.reader.read_exact(&mut word).map_err(cut_short)?;
        Ok(u64::from_le_bytes(word))
    }

    /// Like [`Self::vector`], for a zstd frame that holds `len` bytes.
    pub fn compressed(&mut self, len: u64) -> Parsed<Vec<u8>> {
        let count = self.word()?;
        let mut frame = self.reader.by_ref().take(count);
        let bytes = unless_short(&mut self.shortage, || {
            let mut decoder = zstd::Decoder::new(&mut frame)?;
            let bytes = read_items(&mut decoder, len).map_err(|fault| match fault {
                Fault::Io(cause) => damaged(cause),
                other => other,
            })?;
            let has_ended = decoder.read(&mut [0]).map_err(damaged)? == 0;
            expect(has_ended, "compressed data has the wrong size").map(|()| bytes)
        })?;
        let unread = frame.limit();
        self.skip(unread.saturating_add(count.wrapping_neg() % WORD))
            .map(|()| bytes)
    }

    /// Passes over an optional structure.
    pub fn omit(&mut self) -> Parsed {
        let words = self.word()?;
        self.skip(words.saturating_mul(WORD))
    }

    fn skip(&mut self, count: u64) -> Parsed {
        let skipped = io::copy(&mut self.reader.by_ref().take(count), &mut io::sink())?;
        expect(skipped == count, "it is cut short")
    }

    /// A bitvector's length and words.
    fn bits(&mut self) -> Parsed<(u64, Vec<u64>)> {
        let (len, words) = (self.word()?, self.vector()?);
        let fits = self.shortage.is_some() || len.div_ceil(64) == words.len() as u64;
        expect(fits, "a bitvector has the wrong size").map(|()| (len, words))
    }

    pub fn int_vector(&mut self) -> Parsed<IntVector> {
        let (len, width, (bits, words)) = (self.word()?, self.word()?, self.bits()?);
        let fits = (1..=64).contains(&width) && len.checked_mul(width) == Some(bits);
        expect(fits, "an integer vector has the wrong size")?;
        Ok(IntVector { len, width, words })
    }

    /// A sparse vector as the file has it: its numbers may be in any order.
    pub fn offsets(&mut self) -> Parsed<SparseVector> {
        let (limit, _ones, (_, high)) = (self.word()?, self.word()?, self.bits()?);
        for _rank_and_select_tables in 0..3 {
            self.omit()?;
        }
        let low = self.int_vector()?;
        Ok(SparseVector { limit, high, low })
    }

    pub fn sparse_vector(&mut self) -> Parsed<SparseVector> {
        let numbers = self.offsets()?;
        self.checked(numbers)
    }

    fn checked(&self, numbers: SparseVector) -> Parsed<SparseVector> {
        let high = Vec::new();
        match self.shortage {
            Some(_) => Ok(SparseVector { high, ..numbers }),
            None => numbers.check(),
        }
    }

    /// The strings that begin at `starts`, among the `len` `bytes` that come after those.
    pub fn cut(&self, starts: SparseVector, len: u64, bytes: Vec<u8>) -> Parsed<Strings> {
        let fits = self.shortage.is_some() || len == bytes.len() as u64;
        expect(fits, "a list of strings has the wrong size")?;
        let limit = len;
        let starts = self.checked(SparseVector { limit, ..starts })?;
        Ok(Strings { starts, bytes })
    }

    /// Strings whose letters are packed as ranks in an alphabet.
    pub fn strings(&mut self) -> Parsed<Strings> {
        let (starts, alphabet, packed) =
            (self.offsets()?, self.vector::<u8>()?, self.int_vector()?);
        let bytes = unless_short(&mut self.shortage, || {
            let mut bytes = Vec::new();
            bytes.make_room(packed.len as usize)?;
            for rank in (0..packed.len).map(|i| packed.get(i)) {
                let letter = alphabet.get(rank as usize);
                bytes.push(*letter.ok_or_else(|| damaged("a letter is not in its alphabet"))?);
            }
            Ok(bytes)
        })?;
        self.cut(starts, packed.len, bytes)
    }
}

/// What `read` gives, or nothing if there is a `shortage` or it meets one.
fn unless_short<T>(
    shortage: &mut Option<Fault>,
    read: impl FnOnce() -> Parsed<Vec<T>>,
) -> Parsed<Vec<T>> {
    match shortage.is_none().then(read) {
        Some(Err(fault)) if fault.is_shortage() => *shortage = Some(fault),
        Some(outcome) => return outcome,
        None => {}
    }
    Ok(Vec::new())
}

fn read_items<T: bytemuck::Pod>(reader: &mut impl Read, count: u64) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    while (items.len() as u64) < count {
        let done = items.len();
        items.try_pad(count.min(done as u64 + PIECE) as usize, T::zeroed())?;
        let room = bytemuck::cast_slice_mut(&mut items[done..]);
        reader.read_exact(room).map_err(cut_short)?;
    }
    items.shrink_to_fit();
    Ok(items)
}

fn cut_short(error: io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => damaged("it is cut short"),
        _ => error.into(),
    }
}
