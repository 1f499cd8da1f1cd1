//! Sections on their way into a container, kept on disk so that they cost no memory.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_64;

use super::layout::{
    ALIGNMENT, CHUNK, Kind, SectionEntry, Tag, checksum_of_chunks, front_len, new_front,
};
use crate::io::Scratch;
use crate::{Error, Result};

/// Finished sections, in the order of their file.
pub type Sections = Vec<(Tag, Blob)>;

/// A finished section: a span of some file.
#[derive(Clone)]
pub struct Blob {
    pub file: Arc<File>,
    name: Arc<str>,
    offset: u64,
    pub len: u64,
    pub checksum: u64,
}

impl Blob {
    /// The section `entry` of a container that messages call `name`.
    pub fn within(file: &Arc<File>, name: &str, entry: &SectionEntry) -> Self {
        Self {
            file: Arc::clone(file),
            name: name.into(),
            offset: entry.offset,
            len: entry.len,
            checksum: entry.checksum,
        }
    }

    /// A section of `items`.
    pub fn of<T: Pod>(scratch: &Scratch, items: &[T]) -> Result<Self> {
        let mut stage = Stage::new(scratch)?;
        stage.put(bytemuck::cast_slice(items))?;
        stage.finish()
    }

    /// A section of each of `arrays`.
    pub fn of_all<'a>(
        scratch: &Scratch,
        arrays: impl IntoIterator<Item = (Tag, &'a [u8])>,
    ) -> Result<Sections> {
        let section = |(tag, bytes)| Ok((tag, Self::of(scratch, bytes)?));
        arrays.into_iter().map(section).collect()
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn read(&self, start: u64, bytes: &mut [u8]) -> Result<()> {
        let read = self.file.read_exact_at(bytes, self.offset + start);
        read.map_err(|error| Error::io(&self.name, error))
    }

    /// Appends a span of the section to `out`.
    pub fn append(&self, span: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let before = out.len();
        out.resize(before + (span.end - span.start) as usize, 0);
        self.read(span.start, &mut out[before..])
    }

    /// The whole section, as an array.
    pub fn load<T: Pod>(&self) -> Result<Vec<T>> {
        let mut items = vec![T::zeroed(); self.len as usize / size_of::<T>()];
        self.read(0, bytemuck::cast_slice_mut(&mut items))?;
        Ok(items)
    }
}

/// A section being written. Append to `buffer`, and call [`Self::spill`] now and then.
pub struct Stage<'a> {
    pub buffer: Vec<u8>,
    scratch: &'a Scratch,
    file: File,
    hashes: Vec<u64>,
}

impl<'a> Stage<'a> {
    pub fn new(scratch: &'a Scratch) -> Result<Self> {
        Ok(Self {
            buffer: Vec::new(),
            scratch,
            file: scratch.file()?,
            hashes: Vec::new(),
        })
    }

    /// The bytes so far.
    pub fn len(&self) -> u64 {
        (self.hashes.len() * CHUNK + self.buffer.len()) as u64
    }

    /// Appends any amount, without holding it all.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes)
            .map_err(|error| self.scratch.error(error))
    }

    /// Moves the buffer's whole chunks to the disk.
    pub fn spill(&mut self) -> Result<()> {
        self.flush().map_err(|error| self.scratch.error(error))
    }

    fn write_out(&mut self, count: usize) -> std::io::Result<()> {
        if count > 0 {
            self.hashes
                .extend(self.buffer[..count].chunks(CHUNK).map(xxh3_64));
            self.file.write_all(&self.buffer[..count])?;
            self.buffer.drain(..count);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Blob> {
        let len = self.len();
        let written = self.write_out(self.buffer.len());
        written.map_err(|error| self.scratch.error(error))?;
        Ok(Blob {
            file: Arc::new(self.file),
            name: "a temporary file".into(),
            offset: 0,
            len,
            checksum: checksum_of_chunks(&self.hashes),
        })
    }
}

impl Write for Stage<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let count = bytes.len().min(CHUNK);
        self.buffer.extend_from_slice(&bytes[..count]);
        self.flush().map(|()| count)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.write_out(self.buffer.len() / CHUNK * CHUNK)
    }
}

/// Writes a file of `sections` from front to back, and returns its size. Each is let go once
/// written, which frees its temporary space. `failed` makes the error for a failed write.
pub fn write_container(
    kind: Kind,
    sections: Sections,
    out: &mut impl Write,
    failed: impl Fn(std::io::Error) -> Error,
) -> Result<u64> {
    // Whole, aligned blocks let the page cache keep the file in huge pages.
    const BLOCK: usize = 2 << 20;
    let mut end = front_len(sections.len());
    let place = |(tag, blob): &(Tag, Blob)| {
        let offset = end.next_multiple_of(ALIGNMENT);
        end = offset + blob.len;
        SectionEntry {
            tag: *tag,
            offset,
            len: blob.len,
            checksum: blob.checksum,
        }
    };
    let entries: Vec<SectionEntry> = sections.iter().map(place).collect();
    let mut block = new_front(kind, &entries);
    for (_, blob) in sections {
        block.resize(block.len().next_multiple_of(ALIGNMENT as usize), 0);
        let mut done = 0;
        while done < blob.len {
            let count = ((BLOCK - block.len()) as u64).min(blob.len - done);
            blob.append(done..done + count, &mut block)?;
            done += count;
            if block.len() == BLOCK {
                out.write_all(&block).map_err(&failed)?;
                block.clear();
            }
        }
    }
    out.write_all(&block).map_err(failed)?;
    Ok(end)
}
