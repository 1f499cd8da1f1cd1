//! Opening an index file.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;
use xxhash_rust::xxh3::xxh3_64;

use super::view::View;
use crate::container::sections::SectionReader;
use crate::container::{Contents, Kind, MAX_FRONT, mapping};
use crate::io::{self, Input, Scratch};
use crate::monotone::Bytes;
use crate::{Error, Result, threads};

/// How to open an index. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Whether to verify the checksums, which reads the whole file once. Without that, a damaged
    /// file may give wrong answers, but still nothing worse. The default is true.
    pub verify: bool,
    /// The threads that verify. The default, 0, is the cores available.
    pub threads: usize,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self {
            verify: true,
            threads: 0,
        }
    }
}

self_cell::self_cell! {
    pub(super) struct Mapped {
        owner: Bytes,
        #[covariant]
        dependent: View,
    }
}

/// An index of a variation graph, with the graph inside. Threads can share one by reference.
pub struct Index {
    pub(super) name: String,
    pub(super) contents: Contents,
    pub(super) file: Arc<Mapped>,
}

impl Index {
    /// Maps an index file and verifies its checksums.
    ///
    /// While it is open, the file may be deleted or have another renamed over it, as graphseed
    /// does, but it must not be written to.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &OpenOptions::default())
    }

    /// Like [`Self::open`], with options.
    pub fn open_with(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        Self::from_input(path.as_ref(), io::open(path.as_ref())?, options, None)
    }

    /// Opens the index that `input`, opened from `path`, reads. One that cannot be mapped, because
    /// it is compressed or comes from a pipe, goes to a temporary file first.
    pub(crate) fn from_input(
        path: &Path,
        mut input: Input,
        options: &OpenOptions,
        temp_dir: Option<&Path>,
    ) -> Result<Self> {
        let name = input.name.clone();
        let failed = |error| Error::io(&name, error);
        if path != Path::new("-") && path.is_file() {
            let map = File::open(path)
                .and_then(|file| mapping::map(&file))
                .map_err(failed)?;
            if Kind::of(&map).is_some() {
                return Self::from_map(name, map, options);
            }
        }
        let mut front = Vec::new();
        let mut start = input.reader.by_ref().take(MAX_FRONT as u64);
        start.read_to_end(&mut front).map_err(failed)?;
        let len = Contents::declared_len(Kind::Index, &front)
            .map_err(|cause| Error::index(&name, cause))?;
        let mut file = Scratch::new(temp_dir)?.file()?;
        let mut whole = front.chain(input.reader).take(len.saturating_add(1));
        std::io::copy(&mut whole, &mut file).map_err(failed)?;
        let map = mapping::map(&file).map_err(failed)?;
        Self::from_map(name, map, options)
    }

    pub(crate) fn from_map(name: String, map: Mmap, options: &OpenOptions) -> Result<Self> {
        let refuse = |cause| Error::index(&name, cause);
        let contents = Contents::parse(Kind::Index, &map, map.len() as u64).map_err(refuse)?;
        if options.verify {
            let read = |start, len| Ok(&map[start as usize..][..len]);
            threads::install(options.threads, || contents.verify(&name, read))?;
        }
        let file = Mapped::try_new(Bytes::from_owner(map), |file| {
            View::open(&SectionReader {
                file,
                contents: &contents,
            })
        })
        .map_err(refuse)?;
        Ok(Self {
            name,
            contents,
            file: Arc::new(file),
        })
    }

    /// A hash of the checksums that the file states, to tell it from another index without reading
    /// it. Copies of a file have the same one.
    pub fn fingerprint(&self) -> u64 {
        xxh3_64(bytemuck::cast_slice(&self.contents.entries))
    }

    #[inline]
    pub(crate) fn view(&self) -> &View<'_> {
        self.file.borrow_dependent()
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The version of the file's format.
    pub(crate) fn version(&self) -> u32 {
        self.contents.version
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        self.file.borrow_owner()
    }

    /// The size of the file.
    pub(crate) fn bytes(&self) -> u64 {
        self.as_bytes().len() as u64
    }

    /// The name and size of each section.
    pub(crate) fn sections(&self) -> impl Iterator<Item = (String, u64)> {
        self.contents
            .entries
            .iter()
            .map(|entry| (entry.tag.to_string(), entry.len))
    }

    /// The error for a `cause` found in this index.
    pub(crate) fn error(&self, cause: String) -> Error {
        Error::index(&self.name, cause)
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut index = f.debug_struct("Index");
        index
            .field("file", &self.name)
            .field("order", &self.view().graph.facts.order)
            .finish_non_exhaustive()
    }
}
