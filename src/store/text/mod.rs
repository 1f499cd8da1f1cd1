//! The graph as it is searched: one string of bases, and the jumps within it.
//!
//! The segments are laid end to end, in an order that keeps the graph's paths contiguous, followed
//! by the copies that thinning makes. The reverse complement of all that comes next. An offset into
//! this *text* is a *site*, and sites `s` and `len - 1 - s` are the two strands of one base.
//!
//! A site leads on to the next unless that one is a *stop*; every other edge is a *jump*. Where a
//! jump leads to the same base as the next site has, the next site is made a stop and reached by a
//! jump too. So while a read agrees with the text and meets no stop, no other walk can agree with
//! it, and the two are compared 32 bases at a time. Unknown bases have no edges at all.

mod pieces;
mod walk;

pub use pieces::Pieces;
pub use walk::{Head, Pattern, Progress, Walker};

use crate::bits;
use crate::bits::Ints;
use crate::{cpu, dna};

/// The sites that share an entry of the jump directory or the piece directory.
pub const BLOCK: u64 = 64;

/// The greatest length of a text.
pub const MAX_LEN: u64 = 1 << 40;

/// An edge other than the step to the next site. From the highest bits down: the target, its base
/// (2 bits), and the source's offset in its block (6 bits).
#[derive(Clone, Copy)]
pub struct Jump(pub u64);

impl Jump {
    pub fn new(source: u64, target: u64, base: u8) -> Self {
        Self(target << 8 | u64::from(base) << 6 | (source % BLOCK))
    }

    #[inline(always)]
    pub fn source_offset(self) -> u64 {
        self.0 % BLOCK
    }

    #[inline(always)]
    pub fn base(self) -> u8 {
        self.0 as u8 >> 6
    }

    #[inline(always)]
    pub fn target(self) -> u64 {
        self.0 >> 8
    }
}

/// From the highest bits down: the number of jumps from earlier blocks, and for each four sites of
/// this block whether any has a jump (16 bits). Most mismatches need look no further than that.
#[derive(Clone, Copy)]
pub struct JumpBlock(pub u64);

impl JumpBlock {
    pub fn new(before: u64, jumps: impl Iterator<Item = Jump>) -> Self {
        Self(jumps.fold(before << 16, |entry, jump| {
            entry | 1 << (jump.source_offset() / 4)
        }))
    }

    #[inline(always)]
    pub fn first(self) -> u64 {
        self.0 >> 16
    }
}

/// A view of a text, in a file or under construction.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    /// The number of sites, on both strands.
    pub len: u64,
    pub bases: &'a [u64],
    pub stops: &'a [u64],
    /// A [`JumpBlock`] for each block, and for the end.
    pub jump_directory: Ints<'a>,
    /// By source, then target.
    pub jumps: Ints<'a>,
}

impl Text<'_> {
    /// The same base on the other strand.
    #[inline(always)]
    pub fn flip(&self, site: u64) -> u64 {
        self.len.saturating_sub(site + 1)
    }

    #[inline(always)]
    pub fn base(&self, site: u64) -> u8 {
        dna::base(self.bases, site)
    }

    /// Whether `site` leads on to the next site without a jump.
    #[inline(always)]
    pub fn continues(&self, site: u64) -> bool {
        !bits::get(self.stops, site + 1)
    }

    /// The places among the jumps of those from one block.
    #[inline(always)]
    pub fn jumps_of_block(&self, block: u64) -> std::ops::Range<u64> {
        let first = |block| JumpBlock(self.jump_directory.get(block)).first();
        first(block)..first(block + 1).min(self.jumps.len())
    }

    /// False only if there is no jump from `site`.
    #[inline(always)]
    pub fn may_jump(&self, site: u64) -> bool {
        self.jump_directory.get(site / BLOCK) >> (site % BLOCK / 4) & 1 == 1
    }

    /// The jumps from `site`.
    #[inline(always)]
    pub fn jumps_from(&self, site: u64) -> impl Iterator<Item = Jump> {
        let offset = site % BLOCK;
        let std::ops::Range { start, end } = if self.may_jump(site) {
            self.jumps_of_block(site / BLOCK)
        } else {
            0..0
        };
        let before = |jump| Jump(jump).source_offset() < offset;
        (self.jumps.partition_point(start, end, before)..end)
            .map(|i| Jump(self.jumps.get(i)))
            .take_while(move |jump| jump.source_offset() == offset)
    }

    /// The sites that follow `site`, each with its base.
    #[inline(always)]
    pub fn successors(&self, site: u64) -> impl Iterator<Item = (u64, u8)> {
        let next = self
            .continues(site)
            .then(|| (site + 1, self.base(site + 1)));
        let jumps = self
            .jumps_from(site)
            .map(|jump| (jump.target(), jump.base()));
        next.into_iter().chain(jumps)
    }

    /// The sites that come before `site`, each with its base.
    #[inline(always)]
    pub fn predecessors(&self, site: u64) -> impl Iterator<Item = (u64, u8)> {
        let mirrored = self.successors(self.flip(site));
        mirrored.map(|(site, base)| (self.flip(site), 3 - base))
    }

    /// Starts to load what a walk from `site` reads first.
    #[inline(always)]
    pub fn prefetch(&self, site: u64) {
        cpu::prefetch(self.bases, site / 32);
        cpu::prefetch(self.bases, site / 32 + 5);
        cpu::prefetch(self.stops, site / 64);
        cpu::prefetch(self.stops, site / 64 + 3);
    }

    #[inline(always)]
    pub fn prefetch_jump_directory(&self, site: u64) {
        self.jump_directory.prefetch(site / BLOCK);
    }

    /// Starts to load the jumps near `site`, once their directory entry has had its time.
    #[inline(always)]
    pub fn prefetch_jumps(&self, site: u64) {
        self.jumps.prefetch(self.jumps_of_block(site / BLOCK).start);
    }
}
