//! Choosing which of a seed's positions to list.

use crate::position::{Position, Site};

/// The `wanted` entries at the middles of equal shares of `len`.
pub fn spread(len: u64, wanted: u64) -> impl Iterator<Item = u64> {
    (0..wanted)
        .map(move |i| (u128::from(2 * i + 1) * u128::from(len) / u128::from(2 * wanted)) as u64)
}

/// Lists at most `max_hits` distinct positions of `hits`, evenly spread.
#[inline(always)]
pub fn choose(
    hits: &mut Vec<(Position, Site)>,
    max_hits: u64,
    mut list: impl FnMut((Position, Site)),
) {
    hits.sort_unstable();
    hits.dedup_by_key(|hit| hit.0);
    match hits.len() as u64 {
        len if len <= max_hits => hits.iter().copied().for_each(list),
        len => spread(len, max_hits).for_each(|i| list(hits[i as usize])),
    }
}
