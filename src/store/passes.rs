//! The walk that spells a seed in a graph whose links overlap.
//!
//! Where the two copies of an overlap agree, a seed is spelled by either pass, and the text does not
//! say which of its jumps is which. So this follows the input's own links, and stays in each segment
//! for as long as that leads to the seed's end.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::segments::Segments;
use super::text::Pattern;
use crate::graph::tiling::Tiling;
use crate::position::Position;

/// A step that may be taken next.
#[derive(Clone, Copy)]
struct Branch {
    entry: Position,
    /// The offset of the pattern that it has to spell first.
    at: u64,
    /// The steps before it.
    depth: usize,
}

/// Reusable memory for tracing walks over overlaps.
#[derive(Default)]
pub struct PassTracer {
    /// The untried ones, with the one to try next at the end.
    branches: Vec<Branch>,
    tried: FxHashSet<(Position, u64)>,
    entries: Vec<Position>,
}

impl PassTracer {
    /// Where a walk that spells `pattern` from `start` enters each of its segments, and the bases of
    /// the last that it leaves unspelled. There are no steps if there is no such walk.
    pub fn trace(
        &mut self,
        segments: &Segments,
        tiling: &Tiling,
        pattern: Pattern,
        start: Position,
    ) -> (&[Position], u64) {
        self.tried.clear();
        self.branches.clear();
        self.branches.push(Branch {
            entry: start,
            at: pattern.at,
            depth: 0,
        });
        let mut has_backtracked = false;
        while let Some(Branch { entry, at, depth }) = self.branches.pop() {
            // Until a step has been taken back, none can come up twice.
            has_backtracked |= depth < self.entries.len() && depth > 0;
            self.entries.truncate(depth);
            let agreeing = agreement(segments, tiling, entry, Pattern { at, ..pattern });
            if agreeing == 0 || has_backtracked && !self.tried.insert((entry, at)) {
                continue;
            }
            self.entries.push(entry);
            let end = entry.offset() + agreeing;
            if at + agreeing == pattern.end {
                let len = tiling.segment_len(entry.handle.segment());
                return (&self.entries, len.saturating_sub(end));
            }
            let first = self.branches.len();
            let spelled = entry.offset() + 1..=end;
            let passes = tiling.passes(entry.handle);
            self.branches
                .extend(
                    passes
                        .filter(|pass| spelled.contains(&pass.leaves_at))
                        .map(|pass| Branch {
                            entry: pass.enters,
                            at: at + (pass.leaves_at - entry.offset()),
                            depth: depth + 1,
                        }),
                );
            let latest_last = |it: &Branch| (it.at, it.entry.offset(), Reverse(it.entry.handle));
            self.branches[first..].sort_unstable_by_key(latest_last);
        }
        (&[], 0)
    }
}

/// For how many bases the segment agrees with `pattern`, from `position` on.
fn agreement(segments: &Segments, tiling: &Tiling, position: Position, pattern: Pattern) -> u64 {
    let mut at = pattern.at;
    for tile in tiling.tiles_from(position) {
        let (first, len) = segments.sites(tile);
        let start = tiling.untile(Position::on(tile, 0)).offset();
        let skipped = position.offset().saturating_sub(start).min(len);
        let agreeing = segments.agree(first + skipped, len - skipped, Pattern { at, ..pattern });
        at += agreeing;
        if agreeing < len - skipped || at == pattern.end {
            break;
        }
    }
    at - pattern.at
}
