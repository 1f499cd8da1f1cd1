//! Paths as a text file lists them, one after another, with their steps in a temporary file.

use super::limits::MAX_PATH_STEPS;
use super::paths::{Label, Path, Paths};
use super::walks::{BLOCK, Steps, Walks};
use crate::fault::{Parsed, refuse};
use crate::io::Scratch;
use crate::io::spool::{Spool, Spooled};
use crate::memory::Grow;
use crate::position::Handle;

/// Some finished paths, and the steps of the next.
#[derive(Default)]
pub struct PathLog {
    pub list: Vec<Path>,
    spool: Spool,
    /// The blocks of steps, and where those of each path end among them.
    blocks: Vec<Spooled>,
    ends: Vec<usize>,
    /// The steps of the next path: their number, and those that are in no block yet.
    open_steps: u64,
    tail: Vec<Handle>,
}

impl PathLog {
    pub fn new(scratch: &Scratch) -> Self {
        let spool = Spool::new(scratch);
        Self {
            spool,
            ..Self::default()
        }
    }

    /// An empty log whose steps go to the same directory.
    pub fn sibling(&self) -> Self {
        let spool = self.spool.sibling();
        Self {
            spool,
            ..Self::default()
        }
    }

    /// The number of steps that the next path has so far.
    pub fn open_steps(&self) -> u64 {
        self.open_steps
    }

    #[inline]
    pub fn push(&mut self, step: Handle) -> Parsed {
        if self.tail.len() == BLOCK {
            if self.open_steps >= MAX_PATH_STEPS {
                refuse!("a path has more than {MAX_PATH_STEPS} steps");
            }
            self.write_tail()?;
        }
        self.tail.push(step);
        self.open_steps += 1;
        Ok(())
    }

    fn write_tail(&mut self) -> Parsed {
        let block = self.spool.push(self.tail.drain(..).map(|step| step.0))?;
        self.blocks.try_push(block)
    }

    /// Finishes the next path, and keeps it unless it is empty.
    pub fn end(&mut self, label: Label) -> Parsed {
        if std::mem::take(&mut self.open_steps) == 0 {
            return Ok(());
        }
        self.write_tail()?;
        self.list.try_push(Path::admit(label, self.ends.len())?)?;
        self.ends.try_push(self.blocks.len())
    }

    /// Makes these the listed paths of a graph.
    pub fn move_into(mut self, paths: &mut Paths) {
        paths.list = std::mem::take(&mut self.list);
        paths.walks = Box::new(self);
    }
}

impl Walks for PathLog {
    fn paths(&self) -> usize {
        self.ends.len()
    }

    fn walk(&self, path: usize, reverse: bool) -> Steps<'_> {
        let start = path.checked_sub(1).map_or(0, |before| self.ends[before]);
        let (mut blocks, flip) = (&self.blocks[start..self.ends[path]], u32::from(reverse));
        Steps::new(move |steps| {
            (self.spool).read_next(&mut blocks, reverse, |step| steps.push(Handle(step ^ flip)))?;
            if reverse {
                steps.reverse();
            }
            Ok(())
        })
    }
}

/// The steps of a graph without paths.
impl Default for Box<dyn Walks> {
    fn default() -> Self {
        Box::new(PathLog::default())
    }
}
