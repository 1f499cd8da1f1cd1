//! Filling the k-mer [`Filter`](crate::index::filter::Filter) from the text.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::junctions::Junctions;
use super::words::{self, Speller, TooMany, log4};
use crate::Result;
use crate::container::{Blob, Stage};
use crate::cpu::{self, Cpu};
use crate::index::filter::{FilterSlot, strands};
use crate::io::Scratch;
use crate::store::text::Text;

/// The size of the filter of a text, in words: three bits a site.
pub fn words_for(text_len: u64) -> u64 {
    (3 * text_len).div_ceil(64)
}

/// The length of the filter's k-mers: long enough for most random ones to be absent, and short enough
/// for one to rule out several seeds of the default length.
pub fn k_for(text_len: u64) -> u64 {
    (log4(text_len) + 4).clamp(12, 18)
}

/// Returns k and the filter, which is empty if the graph has too many k-mers to list.
pub fn build(text: Text, scratch: &Scratch) -> Result<(u64, Blob)> {
    let k = k_for(text.len);
    let filter: Vec<AtomicU64> = (0..words_for(text.len))
        .map(|_| AtomicU64::new(0))
        .collect();
    crate::sys::use_huge_pages(&filter);
    let (junctions, total) = (Junctions::new(text), AtomicU64::new(0));
    let filled = (0..text.len.div_ceil(words::CHUNK))
        .into_par_iter()
        .try_for_each(|chunk| {
            let count = cpu::run!(Cpu::best(), || add_chunk(&junctions, k, chunk, &filter),)?;
            let few = total.fetch_add(count, Relaxed) + count <= words::max_total(&text);
            few.then_some(()).ok_or(TooMany)
        });
    let mut stage = Stage::new(scratch)?;
    for words in filter.chunks(1 << 16).take_while(|_| filled.is_ok()) {
        stage.buffer.extend(
            words
                .iter()
                .flat_map(|word| word.load(Relaxed).to_le_bytes()),
        );
        stage.spill()?;
    }
    Ok((k, stage.finish()?))
}

/// Adds the k-mers that start in one chunk, and returns their number.
#[inline(always)]
fn add_chunk(
    junctions: &Junctions,
    k: u64,
    chunk: u64,
    filter: &[AtomicU64],
) -> Result<u64, TooMany> {
    /// The slots that load side by side.
    const BATCH: usize = 256;
    let (mut slots, mut waiting, mut count) = ([FilterSlot::default(); BATCH], 0, 0);
    let add = |slots: &[FilterSlot]| {
        slots
            .iter()
            .for_each(|slot| cpu::prefetch(filter, slot.word));
        for slot in slots {
            filter[slot.word as usize].fetch_or(slot.bits, Relaxed);
        }
    };
    Speller::new(junctions, k).scan(
        words::chunk(&junctions.text, chunk),
        #[inline(always)]
        |_, words| {
            count += words.len() as u64;
            for word in words {
                let (forward, reverse) = strands(word.bases(), k);
                slots[waiting] = FilterSlot::new(word.bases(), k, filter.len());
                // The other strand brings the k-mers that are greater than their mirror.
                waiting += usize::from((word.len() == k) & (forward <= reverse));
                if waiting == BATCH {
                    add(&slots[..std::mem::take(&mut waiting)]);
                }
            }
        },
    )?;
    add(&slots[..waiting]);
    Ok(count)
}
