//! Typed access to the sections of a mapped container. An error is its cause, in words.

use bytemuck::Pod;

use super::layout::{Contents, Tag, damaged};
use crate::bits::Ints;
use crate::monotone::{Bytes, Monotone};

/// A mapped file and its table of contents.
pub struct SectionReader<'a, 'c> {
    pub file: &'a Bytes,
    pub contents: &'c Contents,
}

/// Fails, naming the section, unless it is `right`.
pub fn ensure(right: bool, tag: Tag) -> Result<(), String> {
    right.then_some(()).ok_or_else(|| misfit(tag))
}

pub fn misfit(tag: Tag) -> String {
    damaged(tag, "it does not fit the rest of the index")
}

impl<'a> SectionReader<'a, '_> {
    pub fn has(&self, tag: Tag) -> bool {
        self.contents.find(tag).is_ok()
    }

    /// The bytes of a section, as a share of the mapping.
    pub fn shared(&self, tag: Tag) -> Result<Bytes, String> {
        Ok(self.file.slice(self.contents.find(tag)?.span()))
    }

    pub fn monotone(&self, tag: Tag) -> Result<Monotone, String> {
        Monotone::parse(self.shared(tag)?).ok_or_else(|| misfit(tag))
    }

    pub fn array<T: Pod>(&self, tag: Tag) -> Result<&'a [T], String> {
        let bytes = &self.file[self.contents.find(tag)?.span()];
        bytemuck::try_cast_slice(bytes).map_err(|_| misfit(tag))
    }

    pub fn ints(&self, tag: Tag) -> Result<Ints<'a>, String> {
        Ints::parse(self.array(tag)?).ok_or_else(|| misfit(tag))
    }

    /// Like [`Self::array`], for a section that may be absent.
    pub fn array_or_empty<T: Pod>(&self, tag: Tag) -> Result<&'a [T], String> {
        self.contents.find(tag).map_or(Ok(&[]), |_| self.array(tag))
    }

    /// The record that a section begins with. A later release may add fields after it, and those
    /// that an earlier release did not write are zero.
    pub fn record<T: Pod>(&self, tag: Tag) -> Result<T, String> {
        let (mut record, bytes) = (T::zeroed(), self.array(tag)?);
        let len = size_of::<T>().min(bytes.len());
        bytemuck::bytes_of_mut(&mut record)[..len].copy_from_slice(&bytes[..len]);
        Ok(record)
    }
}
