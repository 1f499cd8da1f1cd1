//! Finds paths that a file lists twice, as when each is both a P line and a W line.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::{Xxh3, xxh3_128_with_seed};

use crate::fault::{Parsed, Quoted, Warnings};
use crate::graph::pansn::PanSn;
use crate::graph::paths::{Path, Paths};
use crate::memory;

/// Leaves out each path that has the haplotype, the contig, the start and the steps of an earlier
/// one. It would count twice in every support.
pub fn leave_out(paths: &mut Paths, warnings: &mut Warnings) -> Parsed {
    let mut places = memory::collect(paths.list.iter().map(hash_place).zip(0..))?;
    places.sort_unstable();
    let mut is_repeated = vec![false; paths.list.len()];
    for namesakes in places.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1) {
        let mut seen = FxHashSet::default();
        for &(_, rank) in namesakes {
            is_repeated[rank] = !seen.insert(hash_steps(paths, &paths.list[rank])?);
        }
    }
    let mut is_repeated = is_repeated.into_iter();
    for path in (paths.list).extract_if(.., |_| is_repeated.next() == Some(true)) {
        let cause = "paths with the name and the steps of an earlier one, left out";
        warnings.note(cause, Quoted(path.label.locus().0.as_bytes()));
    }
    Ok(())
}

fn hash_place(path: &Path) -> u128 {
    let (name, start) = path.label.locus();
    let name = match PanSn::parse(&name) {
        Some(PanSn { haplotype, contig }) => format!("{haplotype}#{contig}"),
        None => name,
    };
    xxh3_128_with_seed(name.as_bytes(), start)
}

fn hash_steps(paths: &Paths, path: &Path) -> Parsed<u128> {
    let (mut hash, mut steps) = (Xxh3::new(), paths.steps(path));
    while let Some(step) = steps.next()? {
        hash.update(&step.0.to_le_bytes());
    }
    Ok(hash.digest128())
}
