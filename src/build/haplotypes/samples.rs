//! Writing down which haplotype a visit belongs to, for some of the visits.
//!
//! A record says where its visits go, but not whose they are. The haplotype of a visit is its
//! *owner*. Owners are stored for all visits to a few *sampled* handles, and for the ends of all
//! walks. A query follows any other visit until it comes to one of those.
//!
//! All owners are in one array. With 6 walks, and two sampled handles that have 3 and 2 visits,
//! entries 0 to 5 are for the ends, 6 to 8 for the first handle, and 9 and 10 for the second.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::teams::Team;
use super::watch::Watch;
use crate::graph::gbwt::{Direction, Gbwt, sweep};
use crate::graph::haplotypes::Owners;
use crate::position::Handle;
use crate::{Result, bits};

/// The sampled handles, and the owners that are stored.
pub struct HaplotypeSamples {
    /// The owners as packed integers, followed by a word for their number and a word for their
    /// width.
    pub owners: Vec<u64>,
    /// The sampled handles in order, each with where its visits begin among the owners.
    pub sampled: Vec<(Handle, u64)>,
    /// The most visits that any handle has, sampled or not.
    pub most_visits: u64,
}

impl HaplotypeSamples {
    /// The samples of a graph without haplotypes.
    pub fn none() -> Self {
        Self {
            // No entries, of one bit each.
            owners: vec![0, 1],
            sampled: Vec::new(),
            most_visits: 0,
        }
    }

    /// Chooses the sampled handles, so that a walk meets one about once in `period` steps, and
    /// follows all walks to find the owners there. There must be at least one haplotype.
    pub fn new(
        gbwt: Gbwt,
        teams: &[Team],
        owners: &Owners,
        period: u64,
        watch: &Watch,
    ) -> Result<Self> {
        let (owners, haplotypes) = (&owners.of_path, owners.names.len() as u64);
        let mut sampled = Vec::new();
        let (mut len, mut most_visits) = (gbwt.walks() as u64, 0);
        let mut marks = bits::zeros(2 * gbwt.segments);
        // A bubble has three segments for a walk's two steps, so this many make about `period` steps.
        let block = 2 * period;
        for first in (0..gbwt.segments).step_by(block as usize) {
            let handles = 2 * first..2 * (first + block).min(gbwt.segments);
            let all = Vec::from_iter(handles.map(|handle| gbwt.visits(Handle(handle as u32))));
            // The block's first segment that most walks visit is sampled. A query seldom gets past
            // that one, whereas a sampled allele would let the other alleles' visits go on.
            let hub = all
                .iter()
                .min_by_key(|it| haplotypes.saturating_sub(it.count()));
            let hub = hub.map(|hub| hub.handle.segment());
            for (handle, visits) in all.iter().map(|it| (it.handle, it.count())) {
                most_visits = most_visits.max(visits);
                // For the walks that avoid the hubs, a hash samples a handle with a probability of
                // `chance` in `4 * period`. The chance is 1 for most visited handles. It is greater
                // where walks keep coming back, since a walk could otherwise go round a short loop
                // for long without meeting a sample. With 10 haplotypes, a handle with 200 visits
                // has a chance of 20.
                let chance = (visits / haplotypes).max(1);
                let draw = xxhash_rust::xxh3::xxh3_64(&handle.0.to_le_bytes()) % (4 * period);
                if visits > 0 && (hub == Some(handle.segment()) || draw < chance) {
                    sampled.push((handle, len));
                    bits::set(&mut marks, handle.0.into(), true);
                    len += visits;
                }
            }
        }
        let width = u64::from(bits::width_of(haplotypes - 1));
        watch.report(0, len * width / 8)?;
        let trailer = [len, width].map(AtomicU64::new);
        let words = (0..(len * width).div_ceil(64)).map(|_| AtomicU64::new(0));
        let words: Vec<_> = words.chain(trailer).collect();
        // Stores the owners of `walks` in the entries from `first` on. Each entry is written once,
        // but its neighbours in the same word may be written by other threads.
        let note = |first: u64, walks: &[u32]| {
            for (&walk, entry) in walks.iter().zip(first..) {
                let (word, shift) = ((entry * width / 64) as usize, entry * width % 64);
                // Walks `2 * p` and `2 * p + 1` are path `p`. An entry may span two words.
                let owner = u128::from(owners[walk as usize / 2]) << shift;
                words[word].fetch_or(owner as u64, Relaxed);
                if owner >> 64 != 0 {
                    words[word + 1].fetch_or((owner >> 64) as u64, Relaxed);
                }
            }
        };
        let visit = |handle: Option<Handle>, place: u64, walks: &[u32]| match handle {
            None => note(place, walks),
            Some(handle) if bits::get(&marks, handle.0.into()) => {
                let rank = sampled.partition_point(|sample| sample.0 < handle);
                note(sampled[rank].1 + place, walks);
            }
            Some(_) => {}
        };
        let jobs = teams
            .par_iter()
            .flat_map(|team| Direction::BOTH.map(|way| (team, way)));
        jobs.try_for_each(|(team, direction)| {
            let walks = team.members(direction).map(|(walk, _)| walk);
            sweep(
                gbwt,
                walks,
                |handle| direction.priority(team.rank(handle)),
                visit,
            );
            watch.report(team.ranks.len() as u64, 0)
        })?;
        let owners = words.into_iter().map(AtomicU64::into_inner).collect();
        Ok(Self {
            owners,
            sampled,
            most_visits,
        })
    }
}
