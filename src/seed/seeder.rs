//! The steps that a batch of reads goes through.

use std::fmt;

use super::haplotypes::CarrierLists;
use super::lanes::Lanes;
use super::listing::Listing;
use super::matches::Matches;
use super::occurrences::SiteFinder;
use super::options::SeedOptions;
use super::plain::Plain;
use super::reseed::Reseeder;
use super::seeds::{Dropped, Seeds};
use super::strands::{Query, Strands};
use crate::Result;
use crate::cpu::{self, Cpu};
use crate::index::{Index, View};

#[cfg(test)]
mod tests;

/// Finds seeds, a batch of reads at a time. Give each thread its own, and keep it for all batches.
pub struct Seeder<'a> {
    input: SearchInput<'a>,
    lanes: Lanes,
    plain: Plain,
    reseeder: Reseeder,
    matches: Matches,
    listing: Listing<'a>,
    seeds: Seeds,
}

/// What a [`Query`] borrows.
struct SearchInput<'a> {
    cpu: Cpu,
    view: &'a View<'a>,
    strands: Strands,
    /// The least length of a seed in this batch.
    min_length: u64,
}

impl SearchInput<'_> {
    fn query(&self) -> Query<'_> {
        Query {
            cpu: self.cpu,
            view: self.view,
            strands: &self.strands,
            min_length: self.min_length,
        }
    }
}

impl<'a> Seeder<'a> {
    /// A seeder for `index`, which honours all of `options`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options), with what to do, if the options read haplotypes
    /// and the index has none, or if they have both `haplotypes` and `reseed`.
    pub fn try_new(index: &'a Index, options: &SeedOptions) -> Result<Self> {
        options.check(index)?;
        Ok(Self::checked(index.view(), options, CarrierLists::BOTH))
    }

    /// Like [`try_new`](Self::try_new), for options that do not read haplotypes.
    ///
    /// Where that would fail, this does without the options `support`, `carriers` and `haplotypes`: it
    /// finds the graph's seeds, and [`Seeds::support`] gives none.
    pub fn new(index: &'a Index, options: &SeedOptions) -> Self {
        Self::try_new(index, options).unwrap_or_else(|_| {
            let mut usual = options.clone();
            (usual.support, usual.carriers, usual.haplotypes) = (false, false, false);
            Self::checked(index.view(), &usual, CarrierLists::BOTH)
        })
    }

    /// A seeder for options that the index is known to suit. It fills just these `lists` of carriers.
    pub(crate) fn checked(view: &'a View<'a>, options: &SeedOptions, lists: CarrierLists) -> Self {
        // A match of the graph with too many positions may hold a haplotype seed with few.
        let max_count = if options.haplotypes {
            u64::MAX
        } else {
            options.max_count
        };
        Self {
            input: SearchInput {
                cpu: Cpu::best(),
                view,
                strands: Strands::default(),
                min_length: 1,
            },
            lanes: Lanes::default(),
            plain: Plain::default(),
            reseeder: Reseeder::default(),
            matches: Matches::new(max_count),
            listing: Listing::new(view, options, lists),
            seeds: Seeds::default(),
        }
    }

    /// The same seeder, but where its options ask for haplotypes and walks, it gives the steps of all
    /// stretches in place of one walk for each position.
    pub(crate) fn listing_routes(mut self) -> Self {
        self.listing.list_routes();
        self
    }

    /// The seeds of `reads`, which are letters in either case.
    ///
    /// The reads of a batch are searched side by side, so full speed takes a few hundred thousand
    /// bases in each call.
    pub fn seed(&mut self, reads: impl IntoIterator<Item = impl AsRef<[u8]>>) -> &Seeds {
        self.search(reads.into_iter());
        self.list_all()
    }

    /// Looks for all of `pattern`, exactly at any length. The result has one seed, which is the
    /// whole of read 0, or none. The options apply, but for `min_length` and `reseed`.
    pub fn find(&mut self, pattern: impl AsRef<[u8]>) -> &Seeds {
        let len = pattern.as_ref().len().max(1);
        self.begin_batch(std::iter::once(pattern), len);
        let (query, mut finder) = (self.input.query(), SiteFinder::default());
        let span = 0..len as u64;
        if !query.strands.fragments.is_empty() && !finder.find(query, span.clone()).is_empty() {
            self.matches.push_sites(query.view, 0, span, &finder.sites);
        }
        self.list_all()
    }

    /// Searches a batch, whose seeds then come from [`Self::next_group`].
    pub(crate) fn search(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>) {
        self.begin_batch(reads, self.listing.options.min_length);
        self.search_packed();
    }

    /// The next few seeds of the batch. Taking them in groups bounds the memory for positions.
    pub(crate) fn next_group(&mut self) -> Option<&Seeds> {
        self.seeds.clear();
        self.list_more().then_some(&self.seeds)
    }

    /// How many seeds of the batch the limits dropped, once all groups have been taken.
    pub(crate) fn dropped(&self) -> Dropped {
        self.seeds.dropped
    }

    /// Exchanges the result of [`Self::seed`] for `other`, whose memory the next batch reuses.
    pub(crate) fn swap_seeds(&mut self, other: &mut Seeds) {
        std::mem::swap(&mut self.seeds, other);
    }

    /// Forgets the last batch, and packs `reads`.
    fn begin_batch(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>, min_length: usize) {
        let input = &mut self.input;
        input.min_length = min_length.clamp(1, isize::MAX as usize) as u64;
        let (cpu, min_length) = (input.cpu, input.min_length);
        cpu::run!(cpu, || input.strands.pack(cpu, reads, min_length));
        self.matches.clear();
        self.listing.begin_batch();
        self.seeds.begin_batch();
    }

    fn search_packed(&mut self) {
        let (query, matches) = (self.input.query(), &mut self.matches);
        for &fragment in self.lanes.search(query, matches) {
            self.plain.search(query, fragment, matches);
        }
        matches.sort_and_count(query);
        if self.listing.options.reseed {
            self.reseeder.reseed(query, matches);
            matches.merge_reseeds(query);
        }
    }

    fn list_more(&mut self) -> bool {
        (self.listing).next_group(self.input.query(), &self.matches, &mut self.seeds)
    }

    fn list_all(&mut self) -> &Seeds {
        while self.list_more() {}
        &self.seeds
    }
}

impl fmt::Debug for Seeder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Seeder")
            .field("options", &self.listing.options)
            .finish_non_exhaustive()
    }
}
