//! A line for each position, in the subset of GAF that GraphAligner, vg and gaftools all read.

use super::append::{Append, Cursor};
use super::fields::{push_after, push_column, push_step};
use super::support::SupportFields;
use crate::cpu;
use crate::reads::Batch;
use crate::seed::{Seed, Seeds};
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
    names.prefetch(seeds.steps().iter().map(|step| step.handle.segment()));
    for seed in seeds.iter() {
        let name = batch.name(seed.read);
        cpu::prefetch(name, 0);
        cpu::prefetch(name, name.len() as u64);
    }
    let mut cursor = Cursor::new(std::mem::take(out));
    for (rank, seed) in seeds.iter().enumerate() {
        let (name, read_len) = (batch.name(seed.read), batch.sequence(seed.read).len());
        for hit in seeds.hits(rank) {
            cursor.put(name);
            cursor.put_short(
                #[inline(always)]
                |out| {
                    push_column(out, read_len as u64);
                    push_column(out, seed.start as u64);
                    push_column(out, seed.end as u64);
                    out.put(b"\t+\t");
                },
            );
            let (steps, walk_len) = seeds.walk(hit);
            for step in steps {
                push_step(&mut cursor, names, step.handle);
            }
            cursor.put_short(
                #[inline(always)]
                |out| push_match(out, &seed, walk_len, hit.position.offset()),
            );
            support.push_tags(&mut cursor, hit.support);
            cursor.put(b"\n");
        }
    }
    *out = cursor.finish();
}

/// The columns from the seventh on, and the tags that every line has: 200 bytes at the most.
#[inline(always)]
fn push_match(out: &mut impl Append, seed: &Seed, walk_len: u64, offset: u64) {
    let len = (seed.end - seed.start) as u64;
    push_column(out, walk_len);
    push_column(out, offset);
    push_column(out, offset + len);
    push_column(out, len);
    push_column(out, len);
    out.put(b"\t255\tcg:Z");
    push_after(out, b':', len);
    out.put(b"=\tcs:Z:");
    push_after(out, b':', len);
    out.put(b"\tnh:i");
    push_after(out, b':', seed.count);
    if seed.reseed {
        out.put(b"\trs:i:1");
    }
}
