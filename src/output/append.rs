//! Appending many short fields to a buffer.

use crate::reads::PADDED_NAME;

/// A buffer that grows at its end.
pub trait Append {
    /// Appends the first `len` of `bytes`. Copying a fixed number is much faster than a varying one.
    fn put_first(&mut self, bytes: &[u8], len: usize);

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) {
        self.put_first(bytes, bytes.len());
    }
}

impl Append for Vec<u8> {
    #[inline(always)]
    fn put_first(&mut self, bytes: &[u8], len: usize) {
        let end = self.len() + len;
        self.extend_from_slice(bytes);
        self.truncate(end);
    }
}

/// A buffer for a hot loop. No call takes its address, so its length stays in a register, whereas a
/// `Vec`'s is stored and loaded again for each field.
pub struct Cursor {
    /// The first `len` bytes are written, and the others are room.
    bytes: Vec<u8>,
    len: usize,
}

impl Cursor {
    #[inline(always)]
    pub fn new(bytes: Vec<u8>) -> Self {
        let len = bytes.len();
        Self { bytes, len }
    }

    /// Lets `write` append up to 255 bytes, with one check for room.
    #[inline(always)]
    pub fn put_short(&mut self, write: impl FnOnce(&mut ShortRoom)) {
        if self.bytes.len() - self.len < SHORT_ROOM {
            self.bytes = with_room(std::mem::take(&mut self.bytes), SHORT_ROOM);
        }
        let (bytes, len) = (&mut self.bytes[self.len..][..SHORT_ROOM], 0);
        let mut room = ShortRoom { bytes, len };
        write(&mut room);
        self.len += usize::from(room.len);
    }

    #[inline(always)]
    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.len);
        self.bytes
    }
}

impl Append for Cursor {
    #[inline(always)]
    fn put_first(&mut self, bytes: &[u8], len: usize) {
        let room = self.bytes.get_mut(self.len..);
        match room.and_then(|room| room.get_mut(..bytes.len())) {
            Some(room) => room.copy_from_slice(bytes),
            None => {
                self.bytes = with_room(std::mem::take(&mut self.bytes), bytes.len());
                self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
            }
        }
        self.len += len;
    }
}

/// What a byte can count, and then the longest field.
const SHORT_ROOM: usize = 256 + PADDED_NAME;

/// Room for short fields. Its length is a byte, so the compiler knows that each of them fits.
pub struct ShortRoom<'a> {
    bytes: &'a mut [u8],
    len: u8,
}

impl Append for ShortRoom<'_> {
    #[inline(always)]
    fn put_first(&mut self, bytes: &[u8], len: usize) {
        self.bytes[self.len.into()..][..bytes.len()].copy_from_slice(bytes);
        self.len += len as u8;
    }
}

#[cold]
#[inline(never)]
fn with_room(mut bytes: Vec<u8>, least: usize) -> Vec<u8> {
    bytes.resize(bytes.len() + least + 4096, 0);
    bytes
}
