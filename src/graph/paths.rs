//! The paths embedded in a graph, and what says which of them are references.

use std::ops::Range;

pub use super::label::Label;
use super::limits::MAX_PATH_STEPS;
use super::passages::Cutter;
use crate::Result;
use crate::io::fault::{Fault, refuse};
use crate::io::grow::Grow;
use crate::io::memory;
use crate::position::Handle;
use crate::varint::{MAX_DELTA_BYTES, push_delta, take_delta};

/// The sample that all P lines belong to, as GBZ calls it. As a reference sample, it makes them the
/// reference.
pub const GENERIC_SAMPLE: &str = "_gbwt_ref";

/// Walks that are known besides the paths, as variations on them.
pub trait Haplotypes: Send + Sync {
    /// Gives `cutter` the passages that `paths` lack.
    fn cut(&self, paths: &Paths, cutter: &mut Cutter) -> Result<()>;
}

/// Paths, reference samples and rGFA tags.
#[derive(Default)]
pub struct Paths {
    /// In the order of the input. None is empty, and each follows the graph's links.
    pub list: Vec<Path>,
    /// The steps of all paths, as [`Steps`] reads them.
    pub steps: Vec<u8>,
    /// The header's `RS` tag: sample names with spaces between them.
    pub reference_samples: String,
    /// The values of rGFA's `SN` tags.
    pub stable_names: Vec<String>,
    /// The rGFA tags of the segments that have them, in order.
    pub origins: Vec<Origin>,
    /// Those of a graph that was just built from VCFs. They are neither stored nor exported.
    pub haplotypes: Option<Box<dyn Haplotypes>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub label: Label,
    /// Where its steps lie in [`Paths::steps`].
    pub steps: Range<usize>,
}

/// Where a segment comes from, according to rGFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub segment: u32,
    /// `SN`, as an index into [`Paths::stable_names`].
    pub name: u32,
    /// `SO`.
    pub offset: u64,
    /// `SR`, which is 0 on the reference.
    pub rank: u32,
}

/// What the allocator is taken to add to a name.
const STRING_OVERHEAD: u64 = 48;

impl Paths {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Visits each maximal run of steps on `inside` segments, of every path and VCF haplotype,
    /// with the step before it and the step after it where those exist.
    ///
    /// A passage that several of them share, in either direction, may be visited only once.
    pub fn passages(&self, inside: &[bool], mut visit: impl FnMut(&[Handle])) -> Result<()> {
        let mut cutter = Cutter::new(inside, &mut visit);
        for path in &self.list {
            self.steps(path).for_each(|step| cutter.step(step));
            cutter.end();
        }
        match &self.haplotypes {
            Some(haplotypes) => haplotypes.cut(self, &mut cutter),
            None => Ok(()),
        }
    }

    /// The steps of one path after another.
    pub fn all_steps(&self) -> impl Iterator<Item = Handle> {
        self.list.iter().flat_map(|path| self.steps(path))
    }

    pub fn steps(&self, path: &Path) -> Steps<'_> {
        Steps::new(&self.steps[path.steps.clone()])
    }

    /// Starts a path after the last.
    pub fn begin(&self) -> OpenPath {
        OpenPath {
            start: self.steps.len(),
            last: Handle(0),
            len: 0,
        }
    }

    #[inline]
    pub fn push_step(&mut self, path: &mut OpenPath, step: Handle) -> Result<(), Fault> {
        if path.len == MAX_PATH_STEPS {
            refuse!("a path has more than {MAX_PATH_STEPS} steps");
        }
        self.steps.make_room(MAX_DELTA_BYTES)?;
        push_delta(&mut self.steps, path.last.0, step.0);
        (path.last, path.len) = (step, path.len + 1);
        Ok(())
    }

    /// Keeps `path`, unless it is empty.
    pub fn end(&mut self, path: OpenPath, label: Label) -> Result<(), Fault> {
        if path.is_empty() {
            return Ok(());
        }
        memory::admit(label.locus().0.len() as u64 + STRING_OVERHEAD)?;
        self.list.try_push(Path {
            label,
            steps: path.start..self.steps.len(),
        })
    }

    pub fn push_stable_name(&mut self, name: &[u8]) -> Result<(), Fault> {
        let name = String::from_utf8_lossy(name).into_owned();
        memory::admit(name.len() as u64 + STRING_OVERHEAD)?;
        self.stable_names.try_push(name)
    }
}

/// A path whose steps are being added.
pub struct OpenPath {
    start: usize,
    last: Handle,
    len: u64,
}

impl OpenPath {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// The steps of a path. Each is stored as its difference from the one before: mostly one byte.
#[derive(Clone)]
pub struct Steps<'a> {
    bytes: &'a [u8],
    last: u32,
}

impl<'a> Steps<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, last: 0 }
    }
}

impl Iterator for Steps<'_> {
    type Item = Handle;

    #[inline]
    fn next(&mut self) -> Option<Handle> {
        self.last = take_delta(&mut self.bytes, self.last)?;
        Some(Handle(self.last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_survive_the_largest_jumps() {
        let steps = [0, u32::MAX, 0, 7, 9, 4].map(Handle);
        let mut paths = Paths::default();
        let mut path = paths.begin();
        for step in steps {
            paths.push_step(&mut path, step).unwrap();
        }
        paths.end(path, Label::plain("p".into())).unwrap();
        assert!(paths.steps(&paths.list[0]).eq(steps));
        assert_eq!(paths.steps.len(), 4 + 2 * MAX_DELTA_BYTES);
    }
}
