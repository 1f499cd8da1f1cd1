//! A temporary file of byte blocks, each after its length.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

const BUFFER_LEN: usize = 1 << 14;
const PREFIX_LEN: u64 = size_of::<u32>() as u64;

pub struct Writer {
    file: BufWriter<File>,
    len: u64,
}

impl Writer {
    pub fn new(file: File) -> Self {
        Self {
            file: BufWriter::with_capacity(BUFFER_LEN, file),
            len: 0,
        }
    }

    /// Appends a block, and returns its offset.
    pub fn push(&mut self, block: &[u8]) -> io::Result<u64> {
        let len = u32::try_from(block.len()).map_err(io::Error::other)?;
        self.file.write_all(&len.to_le_bytes())?;
        self.file.write_all(block)?;
        let offset = self.len;
        self.len += PREFIX_LEN + u64::from(len);
        Ok(offset)
    }

    pub fn finish(self) -> io::Result<File> {
        self.file.into_inner().map_err(|error| error.into_error())
    }
}

pub struct Reader<'a> {
    file: BufReader<&'a File>,
    offset: u64,
    block: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn new(mut file: &'a File) -> io::Result<Self> {
        file.rewind()?;
        Ok(Self {
            file: BufReader::with_capacity(BUFFER_LEN, file),
            offset: 0,
            block: Vec::new(),
        })
    }

    /// The block at `offset`. One near the last costs no system call.
    pub fn block_at(&mut self, offset: u64) -> io::Result<&[u8]> {
        self.file
            .seek_relative(offset as i64 - self.offset as i64)?;
        let mut len = [0; PREFIX_LEN as usize];
        self.file.read_exact(&mut len)?;
        self.block.resize(u32::from_le_bytes(len) as usize, 0);
        self.file.read_exact(&mut self.block)?;
        self.offset = offset + PREFIX_LEN + self.block.len() as u64;
        Ok(&self.block)
    }

    /// The offset after the last block read.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}
