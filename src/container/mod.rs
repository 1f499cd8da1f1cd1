//! Files of tagged, aligned, checksummed sections: the index, and a shard's part.

mod blob;
mod layout;
pub mod mapping;
pub mod sections;

pub use blob::{Blob, Sections, Stage, write_container};
pub use layout::{Contents, Kind, MAX_FRONT, Tag, VERSION};
