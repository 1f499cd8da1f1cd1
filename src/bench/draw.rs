//! Patterns and reads to time: drawn from the graph, or read from files.

use fastrand::Rng;

use crate::index::Index;
use crate::position::Site;
use crate::reads::{Batch, BatchReader};
use crate::{Result, dna};

/// The most bases that are held in memory.
const MAX_BASES: usize = 256_000_000;
/// The walks that are tried for each one wanted, since some end too soon.
const TRIES: usize = 20;

/// Draws walks from an index's graph, the same ones in every run.
pub struct Drawer<'a> {
    index: &'a Index,
    rng: Rng,
}

impl<'a> Drawer<'a> {
    pub fn new(index: &'a Index) -> Self {
        let rng = Rng::with_seed(1);
        Self { index, rng }
    }

    /// The letters of a random walk of up to `length` bases.
    fn walk(&mut self, length: usize) -> Vec<u8> {
        let text = &self.index.view().text;
        let site = Site(self.rng.u64(..text.len.max(1)));
        let step = |&(site, _): &(Site, u8)| {
            let ways = text.successors(site).count();
            text.successors(site).nth(self.rng.usize(..ways.max(1)))
        };
        let steps = std::iter::successors(Some((site, text.base(site))), step);
        Vec::from_iter(steps.take(length).map(|(_, base)| dna::letter(base)))
    }

    /// Up to `count` walks of `least` to `most` bases.
    pub fn walks(&mut self, count: usize, least: usize, most: usize) -> Vec<Vec<u8>> {
        let walks = (0..count * TRIES).map(|_| self.walk(most));
        walks
            .filter(|walk| walk.len() >= least)
            .take(count)
            .collect()
    }
}

/// Reads in memory, in batches.
pub struct Reads {
    pub batches: Vec<Batch>,
    pub simulated: bool,
}

impl Reads {
    pub fn load(mut reader: BatchReader) -> Result<Self> {
        let (mut batches, mut batch, mut held) = (Vec::new(), Batch::default(), 0);
        while held < MAX_BASES && reader.fill(&mut batch)? {
            held += batch.size.max(batch.bases());
            batches.push(std::mem::take(&mut batch));
        }
        Ok(Self {
            batches,
            simulated: false,
        })
    }

    /// Up to `count` reads of up to `length` bases, in which a share `error_rate` is substituted.
    pub fn simulate(index: &Index, count: usize, length: usize, error_rate: f64) -> Result<Self> {
        let (mut drawer, mut fasta) = (Drawer::new(index), Vec::new());
        let count = count.min(MAX_BASES / length);
        // An unknown base is a walk of one.
        for mut read in drawer.walks(count, length.min(2), length) {
            for letter in &mut read {
                if drawer.rng.f64() < error_rate {
                    *letter = dna::letter(dna::code(*letter).unwrap_or(0) ^ drawer.rng.u8(1..4));
                }
            }
            fasta.extend([b">read\n", &read[..], b"\n"].concat());
        }
        Ok(Self {
            simulated: true,
            ..Self::load(BatchReader::from_bytes(&fasta)?)?
        })
    }
}
