//! Which seeds to give the aligner, for each kind of read.

use crate::seed::SeedOptions;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Preset {
    /// Illumina
    Short,
    /// PacBio HiFi, and other long reads with under 1% errors
    Hifi,
    /// Nanopore, PacBio CLR
    Noisy,
}

impl Preset {
    /// The least length of a seed, and the most seeds of a read. Fewer seeds align sooner, but each
    /// part of a split read needs one of its own.
    pub fn seeding(self) -> (usize, u64) {
        let usual = SeedOptions::default().min_length;
        match self {
            Self::Short => (15, 5),
            Self::Hifi => (usual, 60),
            Self::Noisy => (usual, 150),
        }
    }

    /// What to tell a user whose reads have this mean length, if that does not suit the preset.
    pub fn misfit(self, mean_length: u64) -> Option<String> {
        /// Merged pairs of Illumina's longest reads stay under the one, and few runs of long reads
        /// under the other.
        const LONG: u64 = 1000;
        const SHORT: u64 = 400;
        let advice = match self {
            Self::Short if mean_length > LONG => {
                "--preset short keeps too few seeds for such reads: use hifi or noisy"
            }
            Self::Hifi | Self::Noisy if mean_length < SHORT => {
                "this preset is for long reads: --preset short suits these"
            }
            _ => return None,
        };
        Some(format!(
            "the reads have {mean_length} bases on average, and {advice}"
        ))
    }
}
