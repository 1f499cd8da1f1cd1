//! Haplotype seeds straight from their definition: the reference that `parts` must equal.

use super::census::Census;
use super::parts::Part;
use crate::seed::strands::{Fragment, Query};

/// Adds the haplotype seeds of `fragment` to `parts`. From each offset it finds the longest match
/// of the paths, which is a seed if it ends after all earlier ones.
pub fn search(query: Query, census: &mut Census, fragment: Fragment, parts: &mut Vec<Part>) {
    let (least, mut covered) = (query.min_length, 0);
    for start in fragment.start..=fragment.end - least {
        let mut race = census.race(query, start..fragment.end, least);
        census.enter_occurrences(query, &mut race, start..start + least);
        let (end, stretches) = (race.end, census.close(race));
        if stretches.count > 0 && end - start >= least && end > covered {
            covered = end;
            parts.push(Part {
                read: fragment.read,
                start,
                end,
                stretches,
            });
        }
    }
}
