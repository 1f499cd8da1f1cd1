//! The bases, stops and jumps of a text.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::bits::{self, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::position::Site;
use crate::{cpu, dna};

pub const BASES: Tag = Tag::new("text.bases");
pub const STOPS: Tag = Tag::new("text.stops");
pub const JUMPS: Tag = Tag::new("text.jumps");
pub const JUMP_DIRECTORY: Tag = Tag::new("text.jump_dir");

/// The sites that share an entry of the jump directory or the piece directory.
pub const BLOCK: u64 = 64;

/// How far ahead to prefetch in a loop that takes a short walk from each of many sites.
pub const SITES_AHEAD: usize = 8;

/// The greatest length of a text.
pub const MAX_LEN: u64 = 1 << 40;

/// An edge other than the step to the next site. From the highest bits down: the target, its base
/// (2 bits), and the source's offset in its block (6 bits).
#[derive(Clone, Copy)]
pub struct Jump(pub u64);

impl Jump {
    pub fn new(source: Site, target: Site, base: u8) -> Self {
        Self(target.0 << 8 | u64::from(base) << 6 | (source.0 % BLOCK))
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
    pub fn target(self) -> Site {
        Site(self.0 >> 8)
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

    /// Where the jumps from `offset` are likely to begin, if the block has `count`. Along a path, a
    /// group of four sites that has a jump mostly has one. Among the alleles of SNPs, each site has one.
    #[inline(always)]
    fn likely_place(self, offset: u64, count: u64) -> u64 {
        let marked = u64::from((self.0 & ((1 << (offset / 4)) - 1)).count_ones());
        let is_dense = count > BLOCK / 4;
        self.first() + select_unpredictable(is_dense, count * offset / BLOCK, marked)
    }
}

/// Where to look for the jumps from the site at `offset` of a block: among the places `start..end`, from the
/// `likely` one on.
#[derive(Clone, Copy, Default)]
pub struct JumpSearch {
    start: u64,
    end: u64,
    likely: u64,
    offset: u64,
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

impl<'a> Text<'a> {
    pub fn open(file: &SectionReader<'a, '_>, len: u64) -> Result<Self, String> {
        let text = Self {
            len,
            bases: file.array(BASES)?,
            stops: file.array(STOPS)?,
            jump_directory: file.ints(JUMP_DIRECTORY)?,
            jumps: file.ints(JUMPS)?,
        };
        ensure(text.bases.len() as u64 == len.div_ceil(32), BASES)?;
        ensure(text.stops.len() as u64 == (len + 1).div_ceil(64), STOPS).map(|()| text)
    }

    /// Checks that the strands mirror each other, and that jumps lead to the bases that they name.
    pub fn check(&self) -> Result<(), String> {
        let mirrored = |word: u64| {
            let mirror = dna::word_at(self.bases, self.len - 32 * (word + 1));
            self.bases[word as usize] == dna::reverse_complement(mirror)
        };
        ensure((0..self.len / 32).all(mirrored), BASES)?;
        let describes = |block| {
            let places = self.jumps_of_block(block);
            let jumps = places.clone().map(|place| Jump(self.jumps.get(place)));
            places.start <= places.end
                && JumpBlock::new(places.start, jumps).0 == self.jump_directory.get(block)
        };
        ensure((0..self.len.div_ceil(BLOCK)).all(describes), JUMP_DIRECTORY)?;
        let leads_right =
            |jump: Jump| jump.target().0 < self.len && self.base(jump.target()) == jump.base();
        ensure(self.jumps.iter().map(Jump).all(leads_right), JUMPS)
    }

    /// The same base on the other strand.
    #[inline(always)]
    pub fn flip(&self, site: Site) -> Site {
        Site(self.len.saturating_sub(site.0 + 1))
    }

    #[inline(always)]
    pub fn base(&self, Site(site): Site) -> u8 {
        dna::base(self.bases, site)
    }

    /// Whether `site` leads on to the next site without a jump.
    #[inline(always)]
    pub fn continues(&self, Site(site): Site) -> bool {
        !bits::get(self.stops, site + 1)
    }

    /// The places among the jumps of those from one block.
    #[inline(always)]
    pub fn jumps_of_block(&self, block: u64) -> Range<u64> {
        let JumpSearch { start, end, .. } = self.jump_search(Site(block * BLOCK));
        start..end
    }

    #[inline(always)]
    fn jump_search(&self, Site(site): Site) -> JumpSearch {
        let [this, next] = self.jump_directory.pair(site / BLOCK).map(JumpBlock);
        let (start, end, offset) = (
            this.first(),
            next.first().min(self.jumps.len()),
            site % BLOCK,
        );
        let likely = this.likely_place(offset, end.saturating_sub(start));
        JumpSearch {
            start,
            end,
            likely,
            offset,
        }
    }

    /// False only if there is no jump from `site`.
    #[inline(always)]
    pub fn may_jump(&self, Site(site): Site) -> bool {
        self.jump_directory.get(site / BLOCK) >> (site % BLOCK / 4) & 1 == 1
    }

    /// The jumps from `site`.
    #[inline(always)]
    pub fn jumps_from(&self, site: Site) -> impl Iterator<Item = Jump> {
        let mut search = JumpSearch::default();
        if self.may_jump(site) {
            search = self.jump_search(site);
        }
        self.jumps_of(search)
    }

    /// The same for a site whose `search` has begun.
    #[inline(always)]
    pub fn jumps_of(&self, search: JumpSearch) -> impl Iterator<Item = Jump> {
        let JumpSearch {
            start,
            end,
            likely,
            offset,
        } = search;
        let before = |jump| Jump(jump).source_offset() < offset;
        (self.jumps.partition_point_near(start..end, likely, before)..end)
            .map(|i| Jump(self.jumps.get(i)))
            .take_while(move |jump| jump.source_offset() == offset)
    }

    /// The sites that follow `site`, each with its base.
    #[inline(always)]
    pub fn successors(&self, site: Site) -> impl Iterator<Item = (Site, u8)> {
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
    pub fn predecessors(&self, site: Site) -> impl Iterator<Item = (Site, u8)> {
        let mirrored = self.successors(self.flip(site));
        mirrored.map(|(site, base)| (self.flip(site), 3 - base))
    }

    /// Starts to load the base and the stop of `site`.
    #[inline(always)]
    pub fn prefetch_start(&self, Site(site): Site) {
        cpu::prefetch(self.bases, site / 32);
        cpu::prefetch(self.stops, site / 64);
    }

    /// Starts to load what a walk from `site` reads first.
    #[inline(always)]
    pub fn prefetch(&self, site: Site) {
        self.prefetch_walk(site, u64::MAX);
    }

    /// The same for a walk of at most `len` bases.
    #[inline(always)]
    pub fn prefetch_walk(&self, site: Site, len: u64) {
        self.prefetch_start(site);
        // Taking 32 bases reads into the next word.
        self.prefetch_start(site + (len.min(160) + 32));
    }

    #[inline(always)]
    pub fn prefetch_jump_directory(&self, Site(site): Site) {
        self.jump_directory.prefetch(site / BLOCK);
    }

    /// Starts to load what a short walk from `site` reads first.
    #[inline(always)]
    pub fn prefetch_short_walk(&self, site: Site) {
        self.prefetch_start(site);
        self.prefetch_start(site + 65);
        self.prefetch_jump_directory(site);
    }

    /// Starts to load the jumps near `site`, once their directory entry has had its time.
    #[inline(always)]
    pub fn prefetch_jumps(&self, site: Site) {
        self.begin_jump_search(site);
    }

    /// The same, for a caller that keeps what it has read of the directory.
    #[inline(always)]
    pub fn begin_jump_search(&self, site: Site) -> JumpSearch {
        let search = self.jump_search(site);
        self.jumps.prefetch_around(search.likely);
        search
    }
}
