//! What both the tests and the fuzzers need, and the product does not.

use std::ops::Range;

use crate::graph::tiling::Tiling;
use crate::graph::{Graph, Link};
use crate::io::Scratch;
use crate::load::LoadOptions;
use crate::output::GfaSource;
use crate::progress::{Progress, Shown};

/// Shows nothing, and drops warnings.
pub const SILENT: Progress = Progress {
    shown: Shown::Never,
    warn: &|_| {},
};

/// The defaults.
pub fn load_options(scratch: &Scratch) -> LoadOptions<'_> {
    LoadOptions {
        vcfs: &[],
        skip_wrong_ref: false,
        node_ids: false,
        scratch,
        progress: SILENT,
    }
}

/// The loaders' tests compare graphs as text.
impl GfaSource for Graph {
    fn segment_count(&self) -> usize {
        self.segment_count()
    }

    fn segment_len(&self, segment: usize) -> u64 {
        self.segment_len(segment)
    }

    fn push_name(&self, segment: usize, out: &mut Vec<u8>) {
        self.names.push_to(segment, out);
    }

    fn has_segment(&self, name: &[u8]) -> bool {
        let count = self
            .tiling()
            .map_or(self.segment_count(), |it| it.segment_count());
        (0..count).any(|segment| self.names.get(segment).as_bytes() == name)
    }

    fn push_letters(&self, segment: usize, bases: Range<u64>, out: &mut Vec<u8>) {
        let start = self.bounds[segment];
        self.push_letters(start + bases.start..start + bases.end, out);
    }

    fn links(&self) -> impl Iterator<Item = Link> {
        self.links.iter().copied()
    }

    fn tiling(&self) -> Option<Tiling<'_>> {
        self.tiling()
    }
}
