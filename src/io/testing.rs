//! Inputs for tests.

use std::io::{self, Cursor, Read, Write};

use super::{Compression, Input};

/// Hands out at most `step` bytes a call, as a slow pipe does.
struct Trickle {
    bytes: Cursor<Vec<u8>>,
    step: usize,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..count])
    }
}

/// An input named `test` whose bytes arrive `step` at a time.
pub fn trickle(bytes: &[u8], step: usize) -> crate::Result<Input> {
    let bytes = Cursor::new(bytes.to_vec());
    Input::new("test", Trickle { bytes, step })
}

/// An input named `test` that repeats `unit` for ever after `start`.
pub fn endless(start: &[u8], unit: &[u8]) -> Input {
    struct Cycle(Cursor<Vec<u8>>);
    impl Read for Cycle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.position() == self.0.get_ref().len() as u64 {
                self.0.set_position(0);
            }
            self.0.read(buffer)
        }
    }
    let cycle = Cycle(Cursor::new(unit.repeat(1 << 16)));
    Input::new("test", Cursor::new(start.to_vec()).chain(cycle)).unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let options = lzma_rust2::XzOptions::with_preset(0);
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn compressed(compression: Compression, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    compression.compress(bytes, &mut file).unwrap();
    file.extend(compression.trailer());
    file
}
