//! The segments' names, as stored.

use crate::bits::Ints;
use crate::graph::Names;
use crate::io::container::Tag;
use crate::io::sections::{SectionReader, ensure};

pub const BYTES: Tag = Tag::new("graph.names");
pub const BOUNDS: Tag = Tag::new("graph.name_dir");

#[derive(Clone, Copy)]
pub struct StoredNames<'a> {
    /// The name of segment 0, if `bounds` is empty: the others then count up from it.
    pub first: u64,
    pub bytes: &'a [u8],
    pub bounds: Ints<'a>,
}

/// One segment's name.
pub enum Name<'a> {
    Number(u64),
    Text(&'a [u8]),
}

impl<'a> StoredNames<'a> {
    pub fn open(file: &SectionReader<'a, '_>, first: u64, segments: u64) -> Result<Self, String> {
        let (bytes, bounds) = (file.array(BYTES)?, file.ints(BOUNDS)?);
        ensure([0, segments + 1].contains(&bounds.len()), BOUNDS)?;
        Ok(Self {
            first,
            bytes,
            bounds,
        })
    }

    #[inline(always)]
    pub fn get(&self, segment: usize) -> Name<'a> {
        let segment = segment as u64;
        if self.bounds.len() == 0 {
            return Name::Number(self.first.wrapping_add(segment));
        }
        let span = self.bounds.get(segment) as usize..self.bounds.get(segment + 1) as usize;
        Name::Text(self.bytes.get(span).unwrap_or_default())
    }

    pub fn string(&self, segment: usize) -> String {
        match self.get(segment) {
            Name::Number(number) => number.to_string(),
            Name::Text(text) => String::from_utf8_lossy(text).into_owned(),
        }
    }

    /// A copy of the names of `segments` segments, unless they are damaged.
    pub fn to_owned(self, segments: u64) -> Option<Names> {
        if self.bounds.len() == 0 {
            let first = self.first;
            return first
                .checked_add(segments.saturating_sub(1))
                .map(|_| Names::Numbered { first });
        }
        let (bytes, bounds): (_, Vec<u64>) = (self.bytes.to_vec(), self.bounds.iter().collect());
        let whole = bounds.is_sorted() && bounds.last() == Some(&(bytes.len() as u64));
        whole.then_some(Names::Listed { bytes, bounds })
    }
}
