//! A line for each seed.

use super::fields::{push_column, push_positions};
use super::support::SupportFields;
use crate::reads::Batch;
use crate::seed::Seeds;
use crate::store::names::StoredNames;

pub fn header(reseed: bool, support: &SupportFields) -> String {
    let (reseed, support) = (if reseed { "\treseed" } else { "" }, support.headings());
    format!("#read\tstart\tend\tcount\tpositions{reseed}{support}\n")
}

#[inline(always)]
pub fn write(
    names: &StoredNames,
    reseed: bool,
    support: &SupportFields,
    batch: &Batch,
    seeds: &Seeds,
    out: &mut Vec<u8>,
) {
    for (rank, seed) in seeds.iter().enumerate() {
        out.extend_from_slice(batch.name(seed.read));
        push_column(out, seed.start as u64);
        push_column(out, seed.end as u64);
        push_column(out, seed.count);
        out.push(b'\t');
        push_positions(out, names, seed.positions);
        if reseed {
            push_column(out, u64::from(seed.reseed));
        }
        support.push_columns(out, seeds.support_of(rank));
        out.push(b'\n');
    }
}
