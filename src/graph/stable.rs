//! The paths that rGFA's tags imply. A FASTA's records are tagged in the same way.

use super::model::{Graph, Link};
use super::path_log::PathLog;
use super::paths::Label;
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
        for part in origins.chunk_by(|a, b| {
            let link = Link::new(handle(a.segment), handle(b.segment));
            (a.name, a.offset + self.segment_len(a.segment as usize)) == (b.name, b.offset)
                && self.links.binary_search(&link).is_ok()
        }) {
            part.iter()
                .try_for_each(|origin| log.push(handle(origin.segment)))?;
            log.end(Label::plain(
                self.paths.stable_names[part[0].name as usize].clone(),
            ))?;
        }
        log.move_into(&mut self.paths);
        self.paths.implied = std::mem::take(&mut self.paths.list);
        Ok(())
    }
}
