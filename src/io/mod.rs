//! Opening any input or output: compression, encodings, atomic and temporary files.

use std::io::{BufRead, BufReader};
use std::path::Path;

use crate::{Error, Result};

/// An open input, decompressed and decoded.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// Its content.
    pub reader: Box<dyn BufRead + Send>,
}

/// Opens a file.
pub fn open(path: &Path) -> Result<Input> {
    let name = path.display().to_string();
    let file = std::fs::File::open(path).map_err(|e| Error::io(&name, e))?;
    let reader = Box::new(BufReader::new(file));
    Ok(Input { name, reader })
}
