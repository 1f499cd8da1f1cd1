//! The choices that a build offers.

use std::path::PathBuf;

use crate::index::{MAX_SAMPLE_PERIOD, ORDERS};
use crate::{Error, Result};

/// The greatest value of [`BuildOptions::max_walks`].
pub const MAX_WALKS: u64 = 1 << 40;

/// How to build an index. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildOptions {
    /// VCF or BCF files with variants of the graph, which must then be a FASTA file.
    pub vcfs: Vec<PathBuf>,
    /// Whether to skip and count the VCF records whose REF disagrees with the FASTA. By default
    /// the first is an error.
    pub skip_wrong_ref: bool,
    /// Whether the segments of a GBZ file are its nodes, under their ids, as vg has them. By
    /// default, nodes that were cut from one segment are joined under its name.
    pub node_ids: bool,
    /// Whether to store only the paths of the reference that the graph declares. Such an index
    /// cannot give support or carriers. Thinning still keeps every haplotype.
    pub no_haplotypes: bool,
    /// The longest key, from 16 to 256 (the default). Outside thinned regions it changes size and
    /// speed, never the seeds.
    pub order: usize,
    /// Whether to halve the order, down to 32, if the index is forecast to pass 10^9 bytes and to
    /// be more than 1.5 times as large as at order 32. The command does this unless it is given an
    /// order. It is off by default, because [`Index::find`](crate::Index::find) and
    /// [`Index::lf`](crate::Index::lf) are exact only up to the order.
    pub lower_order: bool,
    /// The most walks from one position that construction follows while other positions still
    /// spell the same. Beyond that the graph is thinned. The default is 16,384.
    pub max_walks: u64,
    /// Whether to fail instead of thinning.
    pub exact: bool,
    /// One position in this many is stored, a power of two up to 256. Less is faster and larger.
    /// The default is 8.
    pub sample_period: usize,
    /// Whether to leave out what only buys speed, and to store the rest more densely. The seeds are
    /// the same. [`Self::compact()`] sets this, and also chooses the order and the sample period.
    pub compact: bool,
    /// A bound on what the build adds to the resident size of the process, in bytes. Files that
    /// other threads map do not count, but what they allocate meanwhile does. The default is three
    /// quarters of what the machine, its cgroup and `ulimit` allow.
    pub max_memory: Option<u64>,
    /// Where temporary files go. The default is the system's place for them.
    pub temp_dir: Option<PathBuf>,
    /// The most threads that are busy at a time. The default, 0, is the cores available.
    pub threads: usize,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            vcfs: Vec::new(),
            skip_wrong_ref: false,
            node_ids: false,
            no_haplotypes: false,
            order: *ORDERS.end(),
            lower_order: false,
            max_walks: 16_384,
            exact: false,
            sample_period: 8,
            compact: false,
            max_memory: None,
            temp_dir: None,
            threads: 0,
        }
    }
}

impl BuildOptions {
    /// The options for a small index: order 64, sample period 32, and [`compact`](field@Self::compact).
    /// Outside thinned regions its seeds are those of the default. Fields that you set afterwards win.
    pub fn compact() -> Self {
        Self {
            order: 64,
            sample_period: 32,
            compact: true,
            ..Self::default()
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let fault = if !ORDERS.contains(&self.order) {
            format!(
                "the order must be from {} to {}",
                ORDERS.start(),
                ORDERS.end()
            )
        } else if !(1..=MAX_WALKS).contains(&self.max_walks) {
            format!("the most walks must be from 1 to {MAX_WALKS}")
        } else if !self.sample_period.is_power_of_two() || self.sample_period > MAX_SAMPLE_PERIOD {
            format!("the sample period must be a power of two up to {MAX_SAMPLE_PERIOD}")
        } else {
            return Ok(());
        };
        Err(Error::Options(fault))
    }
}
