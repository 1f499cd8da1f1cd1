//! A container's header, its table of sections, and their checksums.
//!
//! `docs/format.md` gives the layout.

use std::fmt;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, Result};

#[cfg(target_endian = "big")]
compile_error!("index files are mapped as they are, and they are little-endian");

/// The newest version of the format that this release reads.
pub const VERSION: u32 = 3;
/// A file is of that version only if it has sections whose tags begin so. A reader of version 2
/// would ignore them, and misread the rest.
const VERSION_3_PREFIX: &[u8] = b"overlaps.";
/// Every section starts at a multiple of this.
pub(super) const ALIGNMENT: u64 = 64;
/// A section's checksum is the hash of the hashes of its chunks, which threads can share out.
pub(super) const CHUNK: usize = 1 << 20;
const MAX_SECTIONS: usize = 1024;
/// No header and table of contents together are longer.
pub const MAX_FRONT: usize = size_of::<FileHeader>() + MAX_SECTIONS * size_of::<SectionEntry>();

/// What a file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Index,
    Part,
}

impl Kind {
    pub const MAGIC_LEN: usize = 8;

    fn magic(self) -> [u8; Self::MAGIC_LEN] {
        match self {
            Self::Index => *b"\x89GSI\r\n\x1a\n",
            Self::Part => *b"\x89GSP\r\n\x1a\n",
        }
    }

    /// The kind of the file that begins with `bytes`. Most of the magic number is enough, so that
    /// a damaged or cut file is reported as such.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let agreement = |kind: &Self| {
            kind.magic()
                .iter()
                .zip(bytes)
                .filter(|(a, b)| a == b)
                .count()
        };
        let best = [Self::Part, Self::Index].into_iter().max_by_key(agreement);
        best.filter(|kind| agreement(kind) >= bytes.len().clamp(1, Self::MAGIC_LEN - 1))
    }
}

/// A section's name: up to 16 letters, padded with zeros.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Tag([u8; 16]);

impl Tag {
    pub const fn new(name: &str) -> Self {
        let mut tag = [0; 16];
        tag.split_at_mut(name.len())
            .0
            .copy_from_slice(name.as_bytes());
        Self(tag)
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = self.0.split(|&byte| byte == 0).next().unwrap_or_default();
        name.escape_ascii().fmt(f)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FileHeader {
    magic: [u8; 8],
    version: u32,
    sections: u32,
    /// Of the header, with this field zero, and the table of contents.
    checksum: u64,
}

/// A line of the table of contents.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SectionEntry {
    pub tag: Tag,
    pub offset: u64,
    pub len: u64,
    pub checksum: u64,
}

impl SectionEntry {
    pub fn span(&self) -> std::ops::Range<usize> {
        self.offset as usize..(self.offset + self.len) as usize
    }
}

/// The header and the table of contents, with their checksum in place.
fn front(mut header: FileHeader, entries: &[SectionEntry]) -> Vec<u8> {
    let join =
        |header: &FileHeader| [bytemuck::bytes_of(header), bytemuck::cast_slice(entries)].concat();
    header.checksum = 0;
    header.checksum = xxh3_64(&join(&header));
    join(&header)
}

/// The header and the table of contents of a new file.
pub(super) fn new_front(kind: Kind, entries: &[SectionEntry]) -> Vec<u8> {
    let needs_3 = |entry: &SectionEntry| entry.tag.0.starts_with(VERSION_3_PREFIX);
    let header = FileHeader {
        magic: kind.magic(),
        version: if entries.iter().any(needs_3) { 3 } else { 2 },
        sections: entries.len() as u32,
        checksum: 0,
    };
    front(header, entries)
}

pub(super) fn front_len(sections: usize) -> u64 {
    (size_of::<FileHeader>() + sections * size_of::<SectionEntry>()) as u64
}

pub(super) fn checksum_of_chunks(hashes: &[u64]) -> u64 {
    xxh3_64(bytemuck::cast_slice(hashes))
}

/// What is said of a section that fails a check.
pub fn damaged(tag: Tag, why: &str) -> String {
    format!("section `{tag}` is damaged: {why}")
}

/// The table of contents of a file, known to fit that file.
pub struct Contents {
    pub version: u32,
    pub entries: Vec<SectionEntry>,
}

impl Contents {
    /// Reads the table of contents at the start of a file. An error is the cause, in words.
    fn read(kind: Kind, bytes: &[u8]) -> Result<Self, String> {
        const CUT: &str = "the file is cut short, in its header";
        match (kind, Kind::of(bytes)) {
            (Kind::Index, None) => Err("not a graphseed index; `graphseed index` builds one"),
            (Kind::Part, None) => Err("not a part from `graphseed index --shard`"),
            (Kind::Index, Some(Kind::Part)) => {
                Err("one shard's part, not an index; `graphseed merge` joins the parts")
            }
            (Kind::Part, Some(Kind::Index)) => {
                Err("a whole index, not a part from `graphseed index --shard`")
            }
            _ => Ok(()),
        }?;
        let (header, rest) = bytes.split_at_checked(size_of::<FileHeader>()).ok_or(CUT)?;
        let header: FileHeader = bytemuck::pod_read_unaligned(header);
        if header.magic == kind.magic() && header.version > VERSION {
            return Err(format!(
                "its header says format version {}, which is newer than the {VERSION} that this graphseed reads; upgrade graphseed",
                header.version
            ));
        }
        let sections = (header.sections as usize).min(MAX_SECTIONS);
        let table = rest
            .get(..sections * size_of::<SectionEntry>())
            .ok_or(CUT)?;
        let entries = table
            .chunks(size_of::<SectionEntry>())
            .map(bytemuck::pod_read_unaligned);
        let entries: Vec<SectionEntry> = entries.collect();
        if header.magic != kind.magic() || !bytes.starts_with(&front(header, &entries)) {
            return Err("the header is damaged: its checksum differs".into());
        }
        let version = header.version;
        Ok(Self { version, entries })
    }

    /// The length that the file which starts with `bytes` should have.
    pub fn declared_len(kind: Kind, bytes: &[u8]) -> Result<u64, String> {
        let last = Self::read(kind, bytes)?.entries.pop();
        Ok(last.map_or(0, |last| last.offset.saturating_add(last.len)))
    }

    /// Reads the start of a file of `file_len` bytes.
    pub fn parse(kind: Kind, bytes: &[u8], file_len: u64) -> Result<Self, String> {
        let contents = Self::read(kind, bytes)?;
        let mut end = front_len(contents.entries.len());
        for entry in &contents.entries {
            if entry.offset != end.next_multiple_of(ALIGNMENT) {
                return Err(damaged(entry.tag, "it is out of place"));
            }
            end = entry.offset.saturating_add(entry.len);
            if end > file_len {
                return Err(format!("the file is cut short, in section `{}`", entry.tag));
            }
        }
        match file_len - end {
            0 => Ok(contents),
            _ => Err("the file is damaged: bytes follow its last section".into()),
        }
    }

    pub fn find(&self, tag: Tag) -> Result<&SectionEntry, String> {
        let entry = self.entries.iter().find(|entry| entry.tag == tag);
        entry.ok_or_else(|| format!("section `{tag}` is missing"))
    }

    /// Checks every byte after the table of contents, on rayon's threads. `read` gives a span of
    /// the file, of at most a chunk.
    pub fn verify<B: AsRef<[u8]>>(
        &self,
        name: &str,
        read: impl Fn(u64, usize) -> Result<B> + Sync,
    ) -> Result<()> {
        let mut end = front_len(self.entries.len());
        for entry in &self.entries {
            let padding = read(end, (entry.offset - end) as usize)?;
            end = entry.offset + entry.len;
            let hash = |chunk: u64| {
                let start = entry.offset + chunk * CHUNK as u64;
                // The same hash, from a crate that chooses its instructions at run time.
                Ok(twox_hash::XxHash3_64::oneshot(
                    read(start, CHUNK.min((end - start) as usize))?.as_ref(),
                ))
            };
            let chunks = (0..entry.len.div_ceil(CHUNK as u64)).into_par_iter();
            let hashes: Vec<u64> = chunks.map(hash).collect::<Result<_>>()?;
            if checksum_of_chunks(&hashes) != entry.checksum
                || padding.as_ref().iter().any(|&byte| byte != 0)
            {
                return Err(Error::index(
                    name,
                    damaged(entry.tag, "its checksum differs"),
                ));
            }
        }
        Ok(())
    }
}
