//! The paths that rGFA's tags imply. A FASTA's records are tagged in the same way.

use super::link::Link;
use super::model::Graph;
use super::path_log::PathLog;
use super::paths::{Label, Origin};
use crate::fault::Parsed;
use crate::memory::Grow;
use crate::position::Handle;

impl Graph {
    /// Gives a graph that lists no paths its stable sequences, as far as links join them.
    pub fn imply_stable_paths(&mut self) -> Parsed {
        if !self.paths.list.is_empty() {
            return Ok(());
        }
        let (mut origins, mut log) = (Vec::new(), PathLog::default());
        origins.try_extend(&self.paths.origins)?;
        origins.sort_unstable_by_key(|origin| (origin.name, origin.offset, origin.segment));
        let handle = |segment: u32| Handle::new(segment as usize, false);
        let tiling = self.tiling();
        let goes_on = |a: &Origin, b: &Origin| {
            let (from, to) = (handle(a.segment), handle(b.segment));
            // The bases of `a` that come before the start of `b`, if a link joins them.
            let lead = match &tiling {
                Some(tiling) => (tiling.overlap(from, to))
                    .and_then(|overlap| tiling.segment_len(from.segment()).checked_sub(overlap.to)),
                None => (self.links.binary_search(&Link::new(from, to)).ok())
                    .map(|_| self.segment_len(from.segment())),
            };
            a.name == b.name && lead.is_some_and(|lead| a.offset + lead == b.offset)
        };
        for part in origins.chunk_by(goes_on) {
            let mut last = None;
            for step in part.iter().map(|origin| handle(origin.segment)) {
                match &tiling {
                    Some(tiling) => (tiling
                        .tiles_from(tiling.path_entry(last.replace(step), step)))
                    .try_for_each(|tile| log.push(tile))?,
                    None => log.push(step)?,
                }
            }
            log.end(Label::plain(
                self.paths.stable_names[part[0].name as usize].clone(),
            ))?;
        }
        log.move_into(&mut self.paths);
        self.paths.implied = std::mem::take(&mut self.paths.list);
        Ok(())
    }
}
