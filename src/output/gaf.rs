//! A line for each position, in the subset of GAF that GraphAligner, vg and gaftools all read.

use super::append::{Append, Cursor};
use super::fields::{push_after, push_column, push_step};
use super::support::SupportFields;
use crate::reads::Batch;
use crate::seed::Seeds;
use crate::store::names::StoredNames;

/// The `seeds` must have their walks.
#[inline(always)]
pub fn write(
    names: &StoredNames,
    support: &SupportFields,
    batch: &Batch,
    seeds: &Seeds,
    out: &mut Vec<u8>,
) {
    let mut cursor = Cursor::new(std::mem::take(out));
    let line = &mut cursor;
    for (rank, seed) in seeds.iter().enumerate() {
        let len = (seed.end - seed.start) as u64;
        for hit in seeds.hits(rank) {
            line.put(batch.name(seed.read));
            push_column(line, batch.sequence(seed.read).len() as u64);
            push_column(line, seed.start as u64);
            push_column(line, seed.end as u64);
            line.put(b"\t+\t");
            let (steps, walk_len) = seeds.walk(hit);
            for step in steps {
                push_step(line, names, step.handle);
            }
            push_column(line, walk_len);
            push_column(line, hit.position.offset());
            push_column(line, hit.position.offset() + len);
            push_column(line, len);
            push_column(line, len);
            line.put(b"\t255\tcg:Z");
            push_after(line, b':', len);
            line.put(b"=\tcs:Z:");
            push_after(line, b':', len);
            line.put(b"\tnh:i");
            push_after(line, b':', seed.count);
            if seed.reseed {
                line.put(b"\trs:i:1");
            }
            support.push_tags(line, hit.support);
            line.put(b"\n");
        }
    }
    *out = cursor.finish();
}
