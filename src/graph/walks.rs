//! The steps of a graph's paths, wherever they are kept.
//!
//! A human pangenome has tens of billions of steps, so nothing holds them all. Each kind of input
//! keeps them in its own way, and hands them out a block at a time.

use super::gbwt::{Gbwt, Reader, Visits};
use super::passages::Cutter;
use crate::position::Handle;
use crate::{Error, Result};

/// The most steps in a block.
pub const BLOCK: usize = 1024;

/// The steps of some paths. None is empty, and each follows the graph's links.
pub trait Walks: Send + Sync {
    /// The number of paths.
    fn paths(&self) -> usize;

    /// The steps of `path`, or those of its reverse complement.
    fn walk(&self, path: usize, reverse: bool) -> Steps<'_>;

    /// Visits, in order, the steps with which the first `paths` paths reach a segment for the first
    /// time. It may visit later steps too.
    fn first_steps(&self, paths: usize, visit: &mut dyn FnMut(&[Handle])) -> Result<()> {
        (0..paths).try_for_each(|path| self.walk(path, false).blocks(&mut *visit))
    }

    /// Gives `cutter` each passage of each path, at least once and in either direction.
    fn cut(&self, cutter: &mut Cutter) -> Result<()> {
        for path in 0..self.paths() {
            let steps = self.walk(path, false);
            steps.blocks(|steps| steps.iter().for_each(|&step| cutter.step(step)))?;
            cutter.end();
        }
        Ok(())
    }

    /// The paths as a GBWT, if they are kept as one.
    fn gbwt(&self) -> Option<Gbwt<'_>> {
        None
    }
}

/// Puts the next steps of a walk in an empty block, or none if the walk has ended.
type ReadBlock<'a> = dyn FnMut(&mut Vec<Handle>) -> Result<()> + 'a;

/// One path in one direction, a step at a time.
pub struct Steps<'a> {
    read: Box<ReadBlock<'a>>,
    /// The current block, how much of it has been taken, and the steps before it.
    block: Vec<Handle>,
    at: usize,
    before: u64,
}

impl<'a> Steps<'a> {
    pub fn new(read: impl FnMut(&mut Vec<Handle>) -> Result<()> + 'a) -> Self {
        Self {
            read: Box::new(read),
            block: Vec::new(),
            at: 0,
            before: 0,
        }
    }

    /// The steps of `path` in a GBWT, which may be damaged.
    pub fn in_gbwt(
        gbwt: Gbwt<'a>,
        path: usize,
        reverse: bool,
        damaged: impl Fn() -> Error + 'a,
    ) -> Self {
        let (mut reader, mut steps_left) = (Reader::new(gbwt), gbwt.longest);
        let mut next = Some(gbwt.start(2 * path + usize::from(reverse)));
        Self::new(move |steps| {
            while steps.len() < BLOCK
                && let Some(Visits { handle, start, .. }) = next
            {
                reader.open(handle);
                reader.seek(start);
                let is_sound = steps_left > 0 && (handle.segment() as u64) < gbwt.segments;
                let (edge, _) = reader.take(1).filter(|_| is_sound).ok_or_else(&damaged)?;
                steps.push(handle);
                steps_left -= 1;
                let (start, end) = (edge.offset, edge.offset.saturating_add(1));
                next = edge.to.map(|handle| Visits { handle, start, end });
            }
            Ok(())
        })
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<Handle>> {
        if self.at >= self.block.len() && !self.refill()? {
            return Ok(None);
        }
        self.at += 1;
        Ok(Some(self.block[self.at - 1]))
    }

    /// Up to `most` of the next steps, and none only if the walk has ended.
    #[inline]
    pub fn take(&mut self, most: usize) -> Result<&[Handle]> {
        if self.at >= self.block.len() {
            self.refill()?;
        }
        let start = self.at;
        self.at = self.block.len().min(start + most);
        Ok(&self.block[start..self.at])
    }

    /// The number of steps so far.
    pub fn taken(&self) -> u64 {
        self.before + self.at as u64
    }

    /// Visits all steps, a block at a time.
    pub fn blocks(mut self, mut visit: impl FnMut(&[Handle])) -> Result<()> {
        while self.refill()? {
            visit(&self.block);
        }
        Ok(())
    }

    /// Reads the next block, and tells whether there was one. After the last it holds no memory.
    #[cold]
    fn refill(&mut self) -> Result<bool> {
        (self.before, self.at) = (self.before + self.block.len() as u64, 0);
        self.block.clear();
        (self.read)(&mut self.block)?;
        if self.block.is_empty() {
            self.block = Vec::new();
        }
        Ok(!self.block.is_empty())
    }
}
