//! The paths of a stored graph, and the haplotypes that they belong to.
//!
//! The steps are a [GBWT](crate::graph::gbwt), which counts the walks that take some steps but does
//! not know whose they are. The *owner* is written down for the visits of a few *sampled* handles,
//! and for the ends of all walks. Any other visit is followed until it comes to one of those.

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::bits::Ints;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure, misfit};
use crate::graph::gbwt::{Gbwt, GbwtArrays, Reader};
use crate::graph::haplotypes::synthetic_warning;
use crate::graph::limits::MAX_SEGMENTS;
use crate::graph::uncertain::UncertainCalls;
use crate::graph::walks::{Steps, Walks};
use crate::monotone::Monotone;
use crate::position::Handle;

pub const FACTS: Tag = Tag::new("haplotypes.facts");
pub const LABELS: Tag = Tag::new("haplotypes.paths");
pub const RECORDS: Tag = Tag::new("haplotypes.bwt");
pub const DIRECTORY: Tag = Tag::new("haplotypes.dir");
pub const STARTS: Tag = Tag::new("haplotypes.first");
pub const NAMES: Tag = Tag::new("haplotypes.names");
pub const OWNERS: Tag = Tag::new("haplotypes.whose");
pub const SAMPLED: Tag = Tag::new("haplotypes.marks");
pub const OWNER_STARTS: Tag = Tag::new("haplotypes.spans");
/// It is absent if it would say no more than the facts do.
pub const UNCERTAIN: Tag = Tag::new("haplotypes.calls");

/// Which of the input's paths an index has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    All,
    /// The reference alone: it was built with `no_haplotypes`.
    Reference,
    /// The contigs alone: it was upgraded from format 1, which never stored a VCF's genotypes.
    Contigs,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct HaplotypeFacts {
    /// A [`Kept`]. Unless it is `All`, there are no haplotypes and no owners.
    pub kept: u64,
    pub haplotypes: u64,
    /// The calls of a VCF that are in no haplotype because their phase is unknown.
    pub unphased: u64,
    /// The most steps of a path, and the most visits of a handle.
    pub longest: u64,
    pub most_visits: u64,
}

/// The haplotypes in a mapped index file. From a damaged one the answers are wrong, but they come.
#[derive(Clone)]
pub struct Haplotypes<'a> {
    pub facts: HaplotypeFacts,
    pub gbwt: Gbwt<'a>,
    uncertain: UncertainCalls,
    /// The same three arrays, as shares of the mapping.
    shared: GbwtArrays,
    /// Each ends with a line feed.
    names: &'a [u8],
    /// Those of the walks' ends, and then those of the sampled handles' visits.
    pub(super) owners: Ints<'a>,
    pub(super) sampled: Monotone,
    pub(super) owner_starts: Monotone,
}

impl<'a> Haplotypes<'a> {
    pub fn open(file: &SectionReader<'a, '_>, segments: u64) -> Result<Self, String> {
        let facts: HaplotypeFacts = file.record(FACTS)?;
        let uncertain = if file.has(UNCERTAIN) {
            file.record(UNCERTAIN)?
        } else {
            UncertainCalls::unphased(facts.unphased)
        };
        let haplotypes = Self {
            facts,
            uncertain,
            gbwt: Gbwt {
                records: file.array(RECORDS)?,
                directory: file.ints(DIRECTORY)?,
                starts: file.ints(STARTS)?,
                segments,
                longest: facts.longest,
            },
            shared: GbwtArrays {
                records: file.shared(RECORDS)?,
                directory: file.shared(DIRECTORY)?,
                starts: file.shared(STARTS)?,
                segments,
                longest: facts.longest,
            },
            names: file.array(NAMES)?,
            owners: file.ints(OWNERS)?,
            sampled: file.monotone(SAMPLED)?,
            owner_starts: file.monotone(OWNER_STARTS)?,
        };
        // A VCF's haplotype is held to the number of segments, and other paths to less.
        let sane = facts.kept <= Kept::Contigs as u64
            && facts.haplotypes <= haplotypes.names.len() as u64
            && facts.longest <= 2 * MAX_SEGMENTS as u64;
        ensure(sane, FACTS)?;
        ensure(haplotypes.gbwt.starts.len().is_multiple_of(4), STARTS)?;
        ensure(
            haplotypes.sampled.len() == haplotypes.owner_starts.len(),
            OWNER_STARTS,
        )?;
        Ok(haplotypes)
    }

    pub fn kept(&self) -> Kept {
        [Kept::All, Kept::Reference, Kept::Contigs][self.facts.kept as usize]
    }

    /// The steps of all paths. An error in them names `file`.
    pub fn walks(&self, file: &str) -> Box<dyn Walks> {
        Box::new(StoredWalks {
            arrays: self.shared.clone(),
            file: file.into(),
        })
    }

    /// The haplotypes' names, in the order of the input.
    pub fn names(&self) -> Vec<&'a [u8]> {
        let names = self
            .names
            .split(|&byte| byte == b'\n')
            .chain(std::iter::repeat(&[][..]));
        names.take(self.facts.haplotypes as usize).collect()
    }

    /// The reasons why support and carriers may not be those of real genomes.
    pub fn warnings(&self) -> Vec<String> {
        let of_calls = self
            .uncertain
            .warning()
            .filter(|_| self.kept() == Kept::All);
        Vec::from_iter(of_calls.into_iter().chain(synthetic_warning(&self.names())))
    }

    /// Checks that each visit is reached by one other or is a start, and has an owner if it should.
    pub fn check(&self) -> Result<(), String> {
        let (gbwt, mut reader) = (self.gbwt, Reader::new(self.gbwt));
        // The visits that arrive at a handle must be those that it has, each once. To check that
        // in little memory, the bounds of all those ranges are hashed, and have to cancel out.
        let bound = |to: Option<Handle>, place: u64| {
            let key = [to.map_or(u64::MAX, |handle| handle.0.into()), place];
            xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&key))
        };
        let range =
            |to, start: u64, len| bound(to, start.wrapping_add(len)).wrapping_sub(bound(to, start));
        let starts = (0..gbwt.walks()).map(|walk| gbwt.start(walk));
        let starts = starts.map(|first| range(Some(first.handle), first.start, 1));
        let mut sum = starts.fold(
            range(None, 0, gbwt.walks() as u64).wrapping_neg(),
            u64::wrapping_add,
        );
        for handle in (0..2 * gbwt.segments as u32).map(Handle) {
            let visits = gbwt.visits(handle);
            sum = sum.wrapping_sub(range(Some(handle), 0, visits.count()));
            reader.split(visits, |edge, count| {
                sum = sum.wrapping_add(range(edge.to, edge.offset, count))
            });
            ensure(
                self.kept() != Kept::All || visits.count() <= self.facts.most_visits,
                FACTS,
            )?;
        }
        ensure(sum == 0, RECORDS)?;
        let names = self.names.iter().filter(|&&byte| byte == b'\n').count();
        ensure(names as u64 == self.facts.haplotypes, NAMES)?;
        ensure(self.sampled.is_intact(), SAMPLED)?;
        let mut len = if self.kept() == Kept::All {
            gbwt.walks() as u64
        } else {
            0
        };
        for (rank, handle) in (0..).zip(self.sampled.iter_from(0)) {
            ensure(self.owner_starts.get(rank) == Some(len), OWNER_STARTS)?;
            len = len.wrapping_add(gbwt.visits(Handle(handle as u32)).count());
        }
        let are_named = self
            .owners
            .iter()
            .all(|owner| owner < self.facts.haplotypes);
        ensure(are_named && self.owners.len() == len, OWNERS)
    }
}

struct StoredWalks {
    arrays: GbwtArrays,
    file: String,
}

impl Walks for StoredWalks {
    fn paths(&self) -> usize {
        self.arrays.view().walks() / 2
    }

    fn walk(&self, path: usize, reverse: bool) -> Steps<'_> {
        let damaged = || Error::index(&self.file, misfit(RECORDS));
        Steps::in_gbwt(self.arrays.view(), path, reverse, damaged)
    }
}
