//! A line for each seed.

use super::fields::{push_column, push_positions};
use crate::reads::Batch;
use crate::seed::Seeds;
use crate::store::names::StoredNames;

pub fn header(reseed: bool) -> &'static [u8] {
    match reseed {
        false => b"#read\tstart\tend\tcount\tpositions\n",
        true => b"#read\tstart\tend\tcount\tpositions\treseed\n",
    }
}

#[inline(always)]
pub fn write(names: &StoredNames, reseed: bool, batch: &Batch, seeds: &Seeds, out: &mut Vec<u8>) {
    for seed in seeds.iter() {
        out.extend_from_slice(batch.name(seed.read));
        push_column(out, seed.start as u64);
        push_column(out, seed.end as u64);
        push_column(out, seed.count);
        out.push(b'\t');
        push_positions(out, names, seed.positions);
        if reseed {
            push_column(out, u64::from(seed.reseed));
        }
        out.push(b'\n');
    }
}
