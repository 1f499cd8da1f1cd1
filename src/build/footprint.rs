//! What the steps of a build take in memory, and how they are divided to fit.
//!
//! The limit decides how the work is divided, never what comes of it.

use super::{filter, words};
use crate::graph::GraphSize;
use crate::index::repeats;
use crate::memory::Budget;
use crate::store::facts::GraphFacts;
use crate::{Error, Result};

/// What refining takes for each item of a bucket: a sorted copy, two pairs and a leaf. Walks that
/// fork into many more pairs make a reservation.
const WORK_PER_ITEM: u64 = 160;
/// Each pass scans the whole text, so more than this many would take too long.
const MAX_PASSES: u64 = 48;
/// With fewer passes than this in all shards together, touching fresh memory costs what the scans save.
const MIN_PASSES: u64 = 3;
/// A generous figure for the items that a site gives.
const ITEMS_PER_SITE: u64 = 2;
/// The size of an item.
pub const ITEM: u64 = 16;

/// How refinement is divided.
pub struct Passes {
    /// The most items in a pass.
    pub items: u64,
    /// The buckets that are refined at a time.
    pub workers: usize,
}

/// The most that a build holds: while the graph is laid out, refined or encoded.
pub fn peak(size: &GraphSize) -> u64 {
    let (layout, encoding) = layout_and_encoding_bytes(size);
    let pass = 2 * size.bases * ITEMS_PER_SITE * ITEM / MAX_PASSES;
    let marks = 8 * repeats::words_for(2 * size.bases);
    encoding.max(layout + (pass + marks).max(size.bytes()))
}

/// Fails unless the whole build is likely to fit, from laying out a graph on. `size` includes
/// the copies that thinning makes, and `held` bytes of the graph are in memory now.
pub fn check_layout(memory: &Budget, size: &GraphSize, held: u64) -> Result<()> {
    if 2 * size.bases > crate::store::text::MAX_LEN {
        let regions = "or even to thin: its haplotypes would pass the limit of 2^39 bases".into();
        return Err(Error::TooComplex { regions });
    }
    memory.expect(peak(size));
    let (layout, encoding) = layout_and_encoding_bytes(size);
    memory
        .check(layout.max(encoding.saturating_sub(held)))
        .map(drop)
}

/// Fails unless the nodes can be encoded, with `text` more bytes for the text.
pub fn check_encoding(memory: &Budget, graph: &GraphFacts, text: u64) -> Result<()> {
    memory.check_midway(text + encoding_bytes(graph.text_len, graph.table_k))
}

/// How many of `threads` can refine buckets of `largest` items at a time.
pub fn plan_workers(memory: &Budget, largest: u64, threads: usize) -> Result<usize> {
    let each = WORK_PER_ITEM * largest.max(1);
    Ok(threads.min(1 + (memory.check(each)? / each) as usize))
}

/// Plans the refinement of `total` items, in buckets of up to `largest`, as one of `shards`.
pub fn plan_passes(
    memory: &Budget,
    total: u64,
    largest: u64,
    shards: usize,
    threads: usize,
) -> Result<Passes> {
    let (each, least) = (
        WORK_PER_ITEM * largest.max(1),
        largest.max(total / MAX_PASSES),
    );
    let spare = memory.check(each + ITEM * least)?;
    let workers = threads.min(1 + (spare / 2 / each) as usize);
    let fit = least + (spare - (workers as u64 - 1) * each) / ITEM;
    let passes = MIN_PASSES.div_ceil(shards as u64);
    let wanted = (total / passes + largest).max(1 << 22).min(total);
    let items = wanted.min(fit);
    Ok(Passes { items, workers })
}

/// What the layout of a graph takes, and what encoding takes together with the text.
fn layout_and_encoding_bytes(size: &GraphSize) -> (u64, u64) {
    // At most one link from each piece is no jump.
    let (sites, jumps) = (
        2 * size.bases,
        2 * size.links - size.links.min(size.segments),
    );
    (
        sites * 3 / 4 + 26 * size.segments + 14 * jumps,
        sites * 3 / 8 + 6 * jumps + encoding_bytes(sites, words::table_k(sites)),
    )
}

/// The filter, the junctions, the LCP array's directories, two levels of the table under
/// construction, and the buffers of the sections.
fn encoding_bytes(text_len: u64, table_k: u64) -> u64 {
    let buffers = text_len.min(24 << 20);
    8 * filter::words_for(text_len) + text_len / 4 + (21 << (2 * table_k)) + buffers
}
