//! What the parsers of all formats have in common.

use std::fmt::{self, Display};

use super::Batch;
use crate::fault::Parsed;

/// The parser of one format.
pub trait ReadParser: Send {
    /// Adds the records that come next if they were parsed ahead, and returns their number.
    fn adopt(&mut self, _batch: &mut Batch) -> Parsed<u64> {
        Ok(0)
    }

    /// Reads a record and adds the reads that are then ready, or returns false at the end.
    fn read(&mut self, batch: &mut Batch, id: &mut RecordId) -> Parsed<bool>;

    /// The line that parsing has reached, in a format that has lines.
    fn line(&self) -> Option<u64> {
        None
    }
}

/// The record being read.
#[derive(Default)]
pub struct RecordId {
    /// Its number, from 1.
    pub record: u64,
    /// Its name, once that is known.
    name: Vec<u8>,
}

impl RecordId {
    pub fn set_name(&mut self, name: &[u8]) {
        name.clone_into(&mut self.name);
    }
}

impl Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "record {}", self.record)?;
        if !self.name.is_empty() {
            write!(f, " ({})", String::from_utf8_lossy(&self.name))?;
        }
        Ok(())
    }
}
