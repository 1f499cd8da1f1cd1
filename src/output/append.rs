//! Appending many short fields to a buffer.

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

    #[inline(always)]
    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.len);
        self.bytes
    }
}

impl Append for Cursor {
    #[inline(always)]
    fn put_first(&mut self, bytes: &[u8], len: usize) {
        match self.bytes.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => room.copy_from_slice(bytes),
            None => {
                self.bytes = with_room(std::mem::take(&mut self.bytes), bytes.len());
                self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
            }
        }
        self.len += len;
    }
}

#[cold]
#[inline(never)]
fn with_room(mut bytes: Vec<u8>, least: usize) -> Vec<u8> {
    bytes.resize(bytes.len() + least + 4096, 0);
    bytes
}
