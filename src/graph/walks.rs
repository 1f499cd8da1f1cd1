//! The steps of a graph's paths, wherever they are kept.
//!
//! A human pangenome has tens of billions of steps, so nothing holds them all. Each kind of input
//! keeps them in its own way, and hands them out a block at a time.

use super::gbwt::{Gbwt, Reader, Visits};
use super::passages::Cutter;
use crate::position::Handle;
use crate::{Error, Result};

/// About how many steps a [`Walk`] gives at a time.
pub const BLOCK: usize = 1024;

/// One path in one direction, from some step on.
pub trait Walk {
    /// Appends some of the next steps to `steps`, or none if it has ended.
    fn read(&mut self, steps: &mut Vec<Handle>) -> Result<()>;
}

/// The steps of some paths. None is empty, and each follows the graph's links.
pub trait Walks: Send + Sync {
    /// The number of paths.
    fn paths(&self) -> usize;

    /// The steps of `path`, or those of its reverse complement.
    fn walk(&self, path: usize, reverse: bool) -> Box<dyn Walk + '_>;

    /// Visits, in order, the steps with which the first `paths` paths reach a segment for the first
    /// time. It may visit later steps too.
    fn first_steps(&self, paths: usize, visit: &mut dyn FnMut(&[Handle])) -> Result<()> {
        (0..paths).try_for_each(|path| Steps::new(self.walk(path, false)).blocks(&mut *visit))
    }

    /// Gives `cutter` each passage of each path, at least once and in either direction.
    fn cut(&self, cutter: &mut Cutter) -> Result<()> {
        for path in 0..self.paths() {
            let steps = Steps::new(self.walk(path, false));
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

/// The steps of a graph without paths.
pub struct NoWalks;

impl Walks for NoWalks {
    fn paths(&self) -> usize {
        0
    }

    fn walk(&self, _: usize, _: bool) -> Box<dyn Walk + '_> {
        Box::new(Self)
    }
}

impl Walk for NoWalks {
    fn read(&mut self, _: &mut Vec<Handle>) -> Result<()> {
        Ok(())
    }
}

/// A [`Walk`], a step at a time.
pub struct Steps<'a> {
    walk: Box<dyn Walk + 'a>,
    /// The current block, how much of it has been taken, and the steps before it.
    block: Vec<Handle>,
    at: usize,
    before: u64,
}

impl<'a> Steps<'a> {
    pub fn new(walk: Box<dyn Walk + 'a>) -> Self {
        Self {
            walk,
            block: Vec::new(),
            at: 0,
            before: 0,
        }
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
        self.walk.read(&mut self.block)?;
        if self.block.is_empty() {
            self.block = Vec::new();
        }
        Ok(!self.block.is_empty())
    }
}

/// A walk through a GBWT, which may be damaged.
pub struct GbwtWalk<'a> {
    reader: Reader<'a>,
    next: Option<Visits>,
    segments: u64,
    steps_left: u64,
    damaged: Box<dyn Fn() -> Error + 'a>,
}

impl<'a> GbwtWalk<'a> {
    pub fn new(
        gbwt: Gbwt<'a>,
        path: usize,
        reverse: bool,
        damaged: impl Fn() -> Error + 'a,
    ) -> Self {
        Self {
            reader: Reader::new(gbwt),
            next: Some(gbwt.start(2 * path + usize::from(reverse))),
            segments: gbwt.segments,
            steps_left: gbwt.longest,
            damaged: Box::new(damaged),
        }
    }
}

impl Walk for GbwtWalk<'_> {
    fn read(&mut self, steps: &mut Vec<Handle>) -> Result<()> {
        for _ in 0..BLOCK {
            let Some(Visits { handle, start, .. }) = self.next else {
                break;
            };
            self.reader.open(handle);
            self.reader.seek(start);
            let is_sound = self.steps_left > 0 && (handle.segment() as u64) < self.segments;
            let (edge, _) = self
                .reader
                .take(1)
                .filter(|_| is_sound)
                .ok_or_else(&self.damaged)?;
            steps.push(handle);
            self.steps_left -= 1;
            let (start, end) = (edge.offset, edge.offset.saturating_add(1));
            self.next = edge.to.map(|handle| Visits { handle, start, end });
        }
        Ok(())
    }
}
