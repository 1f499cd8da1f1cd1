//! Bringing a file into the address space.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;

use memmap2::Mmap;

/// Maps `file`, on huge pages where the system gives them.
pub fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the bytes must not change while they are mapped. We replace a file only by renaming
    // another over it, and `Index::open` tells users to do the same.
    let map = unsafe { Mmap::map(file) }?;
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Ok(map)
}

/// A mapped file whose pages can be given back, so that a pass over it takes little memory.
pub struct Passing(Mmap);

impl Passing {
    pub fn new(file: &File) -> io::Result<Self> {
        map(file).map(Self)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Takes the pages read so far out of the process's resident memory.
    pub fn release(&self) {
        // SAFETY: the mapping is of a file and read-only, so its pages read the same afterwards.
        let _ = unsafe { self.0.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
    }
}
