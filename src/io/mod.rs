//! Opening any input or output: compression, encodings, atomic and temporary files.

mod blob;
pub mod budget;
mod compress;
pub mod container;
mod decimal;
mod decompress;
pub mod fault;
mod input;
mod lines;
pub mod mapping;
pub mod memory;
mod output;
mod replay;
mod scratch;
pub mod sections;
mod signals;
mod staged;
mod sys;
mod text;

pub use blob::{Blob, Sections, Stage, write_container};
pub use compress::Compression;
pub use decimal::decimal;
pub use input::{
    Input, check_one_standard_input, check_readable, is_standard_stream, open, open_both,
};
pub use lines::Lines;
pub use output::Output;
pub use scratch::Scratch;
pub use signals::clean_up_on_signals;
pub use text::BYTE_ORDER_MARK;

/// The size of every buffer in this module. Larger reads and writes bypass it.
const BUFFER_SIZE: usize = 64 << 10;

/// A stream of bytes, at any stage of decoding.
type Stream = Box<dyn std::io::BufRead + Send>;

fn buffered(reader: impl std::io::Read + Send + 'static) -> Stream {
    Box::new(std::io::BufReader::with_capacity(BUFFER_SIZE, reader))
}

#[cfg(test)]
pub mod testing {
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

    pub fn compressed(compression: Compression, bytes: &[u8]) -> Vec<u8> {
        let mut file = Vec::new();
        compression.compress(bytes, &mut file).unwrap();
        file.extend(compression.trailer());
        file
    }
}
