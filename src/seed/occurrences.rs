//! Finding one pattern, exactly at every length.

use std::ops::Range;

use super::strands::Strands;
use crate::cpu::Cpu;
use crate::index::samples::Locator;
use crate::index::{Index, View};
use crate::position::{Position, Site};
use crate::store::text::Walker;

/// Fills `sites` with the starts of all walks that spell `span` of the strands, which is not empty.
pub fn find_sites(
    view: &View,
    strands: &Strands,
    span: Range<u64>,
    (locator, walker): (&mut Locator, &mut Walker),
    sites: &mut Vec<Site>,
) {
    let anchor = span.start.max(span.end.saturating_sub(view.reach()));
    sites.clear();
    if let Some(nodes) = view.find(strands.reversed(anchor..span.end)) {
        view.locate(nodes, locator, sites);
    }
    if strands.extend_left(&view.text, span.start..anchor, walker, sites) > span.start {
        sites.clear();
    }
}

impl Index {
    /// The distinct positions where a walk that spells `pattern` starts, in order. This is exact at
    /// every length. An empty pattern has none.
    pub fn occurrences(&self, pattern: impl AsRef<[u8]>) -> Vec<Position> {
        let (pattern, mut strands, mut sites) = (pattern.as_ref(), Strands::default(), Vec::new());
        let len = pattern.len().max(1) as u64;
        strands.pack(Cpu::best(), std::iter::once(pattern), len);
        if !strands.fragments.is_empty() {
            let tools = (&mut Locator::default(), &mut Walker::default());
            find_sites(self.view(), &strands, 0..len, tools, &mut sites);
        }
        self.view().positions(&sites)
    }
}
