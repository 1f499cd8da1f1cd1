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
        steps
            .take(length)
            .map(|(_, base)| dna::LETTERS[usize::from(base)])
            .collect()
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

pub struct Simulation {
    pub reads: usize,
    pub length: usize,
    pub error_rate: f64,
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

    pub fn simulate(index: &Index, simulation: &Simulation) -> Result<Self> {
        let (mut drawer, mut fasta) = (Drawer::new(index), Vec::new());
        let count = simulation.reads.min(MAX_BASES / simulation.length);
        // An unknown base is a walk of one.
        for mut read in drawer.walks(count, simulation.length.min(2), simulation.length) {
            for letter in &mut read {
                if drawer.rng.f64() < simulation.error_rate {
                    *letter = dna::LETTERS
                        [usize::from(dna::code(*letter).unwrap_or(0) ^ drawer.rng.u8(1..4))];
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
