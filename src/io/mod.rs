//! Opening any input or output: compression, encodings, atomic and temporary files.

mod chunks;
mod compress;
mod decimal;
mod decompress;
mod gzip;
mod input;
mod lines;
mod output;
mod scratch;
mod signals;
pub mod spool;
mod staged;
mod stream;
#[cfg(test)]
pub mod testing;
mod text;

pub use chunks::{Begun, Chunker};
pub use compress::Compression;
pub use decimal::decimal;
pub use gzip::NoEndBlock;
pub use input::{Input, RawInput, check_one_standard_input, check_readable, open};
pub use lines::Lines;
pub use output::Output;
pub use scratch::{Scratch, ScratchFolder};
pub use signals::{clean_up_on_signals, run_child};
pub use text::BYTE_ORDER_MARK;
