//! Opening any input or output: compression, encodings, atomic and temporary files.

mod blob;
mod chunks;
mod compress;
pub mod container;
mod decimal;
mod decompress;
pub mod fault;
pub mod grow;
mod gzip;
mod input;
mod lines;
pub mod mapping;
pub mod memory;
mod output;
mod scratch;
pub mod sections;
mod signals;
pub mod spool;
mod staged;
mod stream;
mod sys;
#[cfg(test)]
pub mod testing;
mod text;

pub use blob::{Blob, Sections, Stage, write_container};
pub use chunks::Chunker;
pub use compress::Compression;
pub use decimal::decimal;
pub use input::{Input, RawInput, check_one_standard_input, check_readable, open};
pub use lines::Lines;
pub use output::Output;
pub use scratch::Scratch;
pub use signals::clean_up_on_signals;
pub use text::BYTE_ORDER_MARK;
