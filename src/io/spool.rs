//! Lists of numbers that wait in a temporary file, at about a byte each.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;

use super::scratch::Scratch;
use crate::{Result, varint};

/// The bytes that gather in memory before they are written. A small spool never needs a file.
const BUFFER: usize = 1 << 18;

/// Where one list is. The default is an empty one.
#[derive(Clone, Copy, Default)]
pub struct Spooled {
    offset: u64,
    len: u32,
}

impl Spooled {
    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}

/// Takes short lists in any order, and gives each back to any number of threads. A number is kept
/// as its difference from the one before.
#[derive(Default)]
pub struct Spool {
    /// Without one, everything stays in memory.
    scratch: Option<Scratch>,
    file: Option<File>,
    written: u64,
    buffer: Vec<u8>,
}

impl Spool {
    pub fn new(scratch: &Scratch) -> Self {
        Self {
            scratch: Some(scratch.clone()),
            ..Self::default()
        }
    }

    /// An empty spool in the same directory.
    pub fn sibling(&self) -> Self {
        self.scratch.as_ref().map_or_else(Self::default, Self::new)
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) -> Result<Spooled> {
        let (start, mut last) = (self.buffer.len(), 0);
        for value in list {
            varint::push_delta(&mut self.buffer, std::mem::replace(&mut last, value), value);
        }
        let offset = self.written + start as u64;
        let len = (self.buffer.len() - start) as u32;
        if self.buffer.len() >= BUFFER
            && let Some(scratch) = &self.scratch
        {
            let file = self.file.take().map_or_else(|| scratch.file(), Ok)?;
            let written = self.file.insert(file).write_all(&self.buffer);
            written.map_err(|error| scratch.error(error))?;
            self.written += self.buffer.len() as u64;
            self.buffer.clear();
        }
        Ok(Spooled { offset, len })
    }

    /// Takes the first of `lists` off them, or if `backwards` the last, and visits its numbers.
    #[inline]
    pub fn read_next(
        &self,
        lists: &mut &[Spooled],
        backwards: bool,
        visit: impl FnMut(u32),
    ) -> Result<()> {
        let list = if backwards {
            lists.split_off_last()
        } else {
            lists.split_off_first()
        };
        self.read(list.copied().unwrap_or_default(), visit)
    }

    /// Visits the numbers of a list.
    #[inline]
    pub fn read(&self, Spooled { offset, len }: Spooled, mut visit: impl FnMut(u32)) -> Result<()> {
        let mut copy = Vec::new();
        let mut bytes = match self.file.as_ref().zip(self.scratch.as_ref()) {
            _ if len == 0 => &[],
            Some((file, scratch)) if offset < self.written => {
                copy.resize(len as usize, 0);
                let read = file.read_exact_at(&mut copy, offset);
                read.map_err(|error| scratch.error(error))?;
                &copy[..]
            }
            _ => &self.buffer[(offset - self.written) as usize..][..len as usize],
        };
        let mut last = 0;
        while let Some(value) = varint::take_delta(&mut bytes, last) {
            visit(value);
            last = value;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_come_back_from_the_file_and_from_memory() {
        let mut rng = fastrand::Rng::with_seed(1);
        let list = |_| Vec::from_iter((0..rng.usize(..200)).map(|_| rng.u32(..)));
        let lists = Vec::from_iter((0..2000).map(list));
        for mut spool in [Spool::new(&Scratch::new(None).unwrap()), Spool::default()] {
            let push = |list: &Vec<u32>| spool.push(list.iter().copied()).unwrap();
            let places = Vec::from_iter(lists.iter().map(push));
            assert_eq!(spool.written > 2 * BUFFER as u64, spool.scratch.is_some());
            for (list, place) in lists.iter().zip(places) {
                let mut read = Vec::new();
                spool.read(place, |number| read.push(number)).unwrap();
                assert_eq!(read, *list);
            }
        }
    }
}
