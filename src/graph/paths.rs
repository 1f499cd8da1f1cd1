//! The paths embedded in a graph, and what says which of them are references.

use rustc_hash::FxHashMap;

pub use super::label::{GENERIC_SAMPLE, Label};
use super::passages::Cutter;
use super::uncertain::UncertainCalls;
use super::walks::{Steps, Walks};
use crate::Result;
use crate::fault::Parsed;
use crate::memory::{self, Grow};
use crate::position::Handle;

/// Paths, reference samples and rGFA tags.
#[derive(Default)]
pub struct Paths {
    /// Those that the input lists, in its order: P and W lines, or the contigs of a VCF.
    pub list: Vec<Path>,
    /// Those that it implies: a FASTA's records, an rGFA's stable sequences, a VCF's haplotypes.
    pub implied: Vec<Path>,
    /// The steps of both kinds.
    pub walks: Box<dyn Walks>,
    /// By its number, for each part of a path that the loader had to split, that path's label.
    pub split_from: FxHashMap<usize, Label>,
    /// The header's `RS` tag: sample names with spaces between them.
    pub reference_samples: String,
    /// The values of rGFA's `SN` tags.
    pub stable_names: Vec<String>,
    /// The rGFA tags of the segments that have them, in order.
    pub origins: Vec<Origin>,
    /// Whether the paths with a plain name are the records of a FASTA file.
    pub is_from_fasta: bool,
    /// The calls of a VCF that did not say what the haplotypes have.
    pub uncertain: UncertainCalls,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub label: Label,
    /// What [`Paths::walks`] knows it by.
    pub number: usize,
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

impl Path {
    /// A path, if there is memory for its label.
    pub fn admit(label: Label, number: usize) -> Parsed<Self> {
        memory::admit(label.locus().0.len() as u64 + STRING_OVERHEAD)?;
        Ok(Self { label, number })
    }
}

impl Paths {
    /// The listed paths, and then the implied ones.
    pub fn all(&self) -> impl Iterator<Item = &Path> {
        self.list.iter().chain(&self.implied)
    }

    /// Lists the haplotypes of a VCF's samples, as if the input had.
    pub fn list_samples(&mut self) {
        let is_sample = |path: &mut Path| matches!(path.label, Label::Walk { .. });
        self.list.extend(self.implied.extract_if(.., is_sample));
    }

    pub fn steps(&self, path: &Path) -> Steps<'_> {
        self.walks.walk(path.number, false)
    }

    /// Visits each maximal run of steps on `inside` segments, of every path, with the step before
    /// it and the step after it where those exist.
    ///
    /// A passage that several of them share, in either direction, may be visited only once.
    pub fn passages(&self, inside: &[bool], mut visit: impl FnMut(&[Handle])) -> Result<()> {
        self.walks.cut(&mut Cutter::new(inside, &mut visit))
    }

    pub fn push_stable_name(&mut self, name: &[u8]) -> Parsed {
        let name = String::from_utf8_lossy(name).into_owned();
        memory::admit(name.len() as u64 + STRING_OVERHEAD)?;
        self.stable_names.try_push(name)
    }
}
