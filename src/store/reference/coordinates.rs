//! Where the reference runs through the text.
//!
//! The text is laid out along the paths, so a reference is a few long *runs* of consecutive sites:
//! one for each contig if it is the first path, and about two more for each difference from the
//! first path if it is not. Runs may overlap. So the forward strand is *cut* wherever one starts or
//! ends, and each space between cuts lists the runs that *visit* it.
//!
//! ```text
//! sites   0         40   45        90        cuts     0 40 45 90
//! run 0   ──────────────>                    spaces   ..0  0..40  40..45  45..90  90..
//! run 1             <──────────────          visits        0      0 1     1
//! ```

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable, cast_slice};

use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::monotone::Monotone;

pub const CONTIGS: Tag = Tag::new("graph.contigs");
pub const NAMES: Tag = Tag::new("graph.ref_names");
pub const RUNS: Tag = Tag::new("graph.ref_runs");
pub const CUTS: Tag = Tag::new("graph.ref_cuts");
pub const SPACES: Tag = Tag::new("graph.ref_spaces");
pub const VISITS: Tag = Tag::new("graph.ref_visits");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ContigRecord {
    /// Where its name ends among the names.
    pub name_end: u64,
    pub start: u64,
    pub length: u64,
    /// The sum of `length - start` over this contig and those before it.
    pub extent_so_far: u64,
}

/// Consecutive sites on one strand that are consecutive bases of a contig.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ReferenceRun {
    pub site: u64,
    /// Of its first base, in the contig.
    pub offset: u64,
    pub len: u32,
    pub contig: u32,
}

impl ReferenceRun {
    /// Whether the contig goes on with `next`.
    #[inline]
    pub fn adjoins(&self, next: &Self) -> bool {
        (self.contig, self.offset.wrapping_add(self.len.into())) == (next.contig, next.offset)
    }
}

/// The arrays of a reference, in a file or in memory.
#[derive(Clone, Default)]
pub struct Coordinates<'a> {
    pub contigs: Cow<'a, [ContigRecord]>,
    pub names: Cow<'a, [u8]>,
    /// By contig, then by the offset of their path, then along it.
    pub runs: Cow<'a, [ReferenceRun]>,
    pub cuts: Monotone,
    /// Where the visits of each space start, and where those of the last end.
    pub spaces: Cow<'a, [u32]>,
    pub visits: Cow<'a, [u32]>,
}

impl<'a> Coordinates<'a> {
    /// Those of the declared reference, if the file has them.
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Option<Self>, String> {
        if !file.has(CONTIGS) {
            return Ok(None);
        }
        let opened = Self {
            contigs: file.array(CONTIGS)?.into(),
            names: file.array(NAMES)?.into(),
            runs: file.array(RUNS)?.into(),
            cuts: file.monotone(CUTS)?,
            spaces: file.array(SPACES)?.into(),
            visits: file.array(VISITS)?.into(),
        };
        ensure(opened.spaces.len() as u64 == opened.cuts.len() + 2, SPACES).map(|()| Some(opened))
    }

    pub fn sections(&self) -> [(Tag, &[u8]); 6] {
        [
            (CONTIGS, cast_slice(&self.contigs)),
            (NAMES, &self.names),
            (RUNS, cast_slice(&self.runs)),
            (CUTS, self.cuts.bytes()),
            (SPACES, cast_slice(&self.spaces)),
            (VISITS, cast_slice(&self.visits)),
        ]
    }

    /// The runs that cover a site of the forward strand, in order.
    #[inline]
    pub fn visits_to(&self, forward: u64) -> &[u32] {
        let space = self.cuts.rank(forward + 1) as usize;
        match self.spaces.get(space..space + 2) {
            Some(&[start, end]) => self.visits.get(start as usize..end as usize).unwrap_or(&[]),
            _ => &[],
        }
    }
}
