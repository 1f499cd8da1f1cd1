//! A line for each position, in the subset of GAF that GraphAligner, vg and gaftools all read.

use super::fields::{push_after, push_column, push_step};
use super::support::SupportFields;
use crate::reads::Batch;
use crate::seed::{Seeds, Tracer};
use crate::store::names::StoredNames;

#[inline(always)]
pub fn write(
    names: &StoredNames,
    support: &SupportFields,
    batch: &Batch,
    seeds: &Seeds,
    tracer: &mut Tracer,
    out: &mut Vec<u8>,
) {
    tracer.prefetch(seeds);
    for (rank, seed) in seeds.iter().enumerate() {
        let len = (seed.end - seed.start) as u64;
        for hit in seeds.hits(rank) {
            out.extend_from_slice(batch.name(seed.read));
            push_column(out, batch.sequence(seed.read).len() as u64);
            push_column(out, seed.start as u64);
            push_column(out, seed.end as u64);
            out.extend_from_slice(b"\t+\t");
            let walk_len = tracer.walk(
                &seed,
                hit,
                #[inline(always)]
                |step| push_step(out, names, step),
            );
            push_column(out, walk_len);
            push_column(out, hit.position.offset());
            push_column(out, hit.position.offset() + len);
            push_column(out, len);
            push_column(out, len);
            out.extend_from_slice(b"\t255\tcg:Z");
            push_after(out, b':', len);
            out.extend_from_slice(b"=\tcs:Z:");
            push_after(out, b':', len);
            out.extend_from_slice(b"\tnh:i");
            push_after(out, b':', seed.count);
            if seed.reseed {
                out.extend_from_slice(b"\trs:i:1");
            }
            support.push_tags(out, hit.support);
            out.push(b'\n');
        }
    }
}
