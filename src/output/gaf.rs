//! A line for each position, in the subset of GAF that GraphAligner, vg and gaftools all read.

use super::append::{Append, Cursor};
use super::fields::{push_column, push_exact_match, push_step};
use super::support::SupportFields;
use crate::reads::Batch;
use crate::seed::{Seeds, StoredSeed};
use crate::store::names::StoredNames;

/// The names of the reads start to load so many seeds before their turn.
const NAMES_AHEAD: usize = 8;

/// The `seeds` must have their walks.
#[inline(always)]
pub fn write(
    names: &StoredNames,
    support: &SupportFields,
    batch: &Batch,
    seeds: &Seeds,
    out: &mut Vec<u8>,
) {
    names.prefetch(seeds.steps().iter().map(|step| step.handle.segment()));
    for seed in seeds.iter().take(NAMES_AHEAD) {
        batch.prefetch_name(seed.read);
    }
    // No store to the buffer can change a copy, so its fields need not be loaded again.
    let names = &{ *names };
    let mut cursor = Cursor::new(std::mem::take(out));
    for hit in seeds.walked_hits() {
        let (seed, steps) = (hit.seed, hit.steps);
        if let Some(read) = seeds.read_of(hit.seed_rank + NAMES_AHEAD) {
            batch.prefetch_name(read);
        }
        let name = batch.name(seed.read);
        // A long name goes by itself, and any other with the short fields.
        let padded = batch.padded_name(seed.read);
        if padded.is_none() {
            cursor.put(name);
        }
        cursor.put_short(
            #[inline(always)]
            |out| {
                if let Some(padded) = padded {
                    out.put_first(padded, name.len());
                }
                push_column(out, batch.sequence(seed.read).len() as u64);
                push_column(out, seed.start as u64);
                push_column(out, seed.end as u64);
                out.put(b"\t+\t");
            },
        );
        for step in steps {
            push_step(&mut cursor, names, step.handle);
        }
        let offset = steps.first().map_or(0, |step| step.offset());
        cursor.put_short(
            #[inline(always)]
            |out| push_match(out, seed, hit.walk_len, offset),
        );
        support.push_tags(&mut cursor, hit.support);
        cursor.put(b"\n");
    }
    *out = cursor.finish();
}

/// The columns from the seventh on, and the tags that every line has: 200 bytes at the most.
#[inline(always)]
fn push_match(out: &mut impl Append, seed: &StoredSeed, walk_len: u64, offset: u64) {
    let len = (seed.end - seed.start) as u64;
    push_column(out, walk_len);
    push_column(out, offset);
    push_column(out, offset + len);
    push_exact_match(out, len, seed.count, seed.reseed);
}
