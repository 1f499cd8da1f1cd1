//! Building the layers of all teams, and joining them into the records of one GBWT.
//!
//! Teams have no handle in common, so their records only have to be put in the order of the
//! handles. The two layers of one team may both visit a handle, as at an inversion. Its record then
//! has the visits of the up layer followed by those of the down layer, and each layer keeps its own
//! edges.
//!
//! Joining also gives each edge its *offset*: the place in the target's record of the first visit
//! that leaves by it. Say that handle 4 gets two visits from handle 2 and one from handle 3 in the
//! up layer, and one more from handle 2 in the down layer:
//!
//! ```text
//! place in record 4    0    1    2    3         record 2:  an edge to 4 with offset 0 (up)
//! layer                up   up   up   down                 an edge to 4 with offset 3 (down)
//! source               2    2    3    2         record 3:  an edge to 4 with offset 2 (up)
//! ```
//!
//! The edge for walks that end has no target. Its offset counts the ends of all walks in the same
//! way.

use super::draft::Draft;
use super::layer::Layer;
use super::ranking::Ranking;
use super::runners::NOWHERE;
use super::teams::Team;
use super::watch::Watch;
use crate::graph::Paths;
use crate::graph::gbwt::{Direction, Edge, GbwtArrays, Run, push_record, take_record};
use crate::position::Handle;
use crate::{Result, threads};

/// One team's part of the GBWT.
struct Share {
    /// The team's index among all teams.
    team: usize,
    /// The finished records of the team's handles, sorted by handle.
    records: Vec<u8>,
    /// The number of each walk, with the handle and the place of its first visit.
    starts: Vec<(u32, (Handle, u64))>,
    longest: u64,
}

/// Builds the GBWT of `paths`, which are divided into `teams`. The result is the same for any
/// number of threads.
pub fn build(
    paths: &Paths,
    ranking: &Ranking,
    teams: &[Team],
    watch: &Watch,
) -> Result<GbwtArrays> {
    // The ends of the walks are numbered team by team, and a team has two for each path.
    let ends_before =
        |ends: &mut u64, team: &Team| Some(std::mem::replace(ends, *ends + 2 * team.size() as u64));
    let mut queue: Vec<_> = teams.iter().scan(0, ends_before).enumerate().collect();
    // Largest first, so that the threads finish together.
    queue.sort_by_key(|&(team, _)| std::cmp::Reverse(teams[team].ranks.len()));
    let work =
        |(): &mut (), &(team, ends): &(usize, u64)| Share::new(team, &teams[team], ends, watch);
    let mut shares = threads::share_out(watch.workers(teams), &queue, || (), work)?;
    shares.sort_unstable_by_key(|share| share.team);

    let mut starts = vec![(Handle(0), 0); 2 * paths.all().count()];
    let segments = ranking.segments();
    for &(walk, start) in shares.iter().flat_map(|share| &share.starts) {
        starts[walk as usize] = start;
    }
    let bytes = shares
        .iter()
        .map(|share| share.records.len())
        .sum::<usize>()
        + 2 * segments;
    watch.report(0, bytes as u64)?;
    let mut records = Vec::with_capacity(bytes);
    // Components may interleave among the handles, so each record is taken from the front of its
    // team's share. A handle of a component without paths gets an empty record.
    let mut unread: Vec<&[u8]> = shares.iter().map(|share| &share.records[..]).collect();
    for handle in (0..2 * segments as u32).map(Handle) {
        let rank = ranking.rank(handle);
        let team = teams.partition_point(|team| team.ranks.end <= rank);
        if teams
            .get(team)
            .is_some_and(|team| team.ranks.contains(&rank))
        {
            let before = unread[team];
            take_record(&mut unread[team]);
            records.extend_from_slice(&before[..before.len() - unread[team].len()]);
        } else {
            push_record(&mut records, handle, &[], &[]);
        }
    }
    let longest = shares.iter().map(|share| share.longest).max();
    Ok(GbwtArrays::new(records, &starts, longest.unwrap_or(0)))
}

impl Share {
    /// Builds the two layers of `team` in parallel, and joins them. `rank` is the team's index, and
    /// `ends` is the number of walks in the teams before it.
    fn new(rank: usize, team: &Team, mut ends: u64, watch: &Watch) -> Result<Self> {
        let layer = |direction| Layer::build(team, direction, watch);
        let (up, down) = rayon::join(|| layer(Direction::Up), || layer(Direction::Down));
        let (layers, mut spare) = ([up?, down?], Draft::default());
        // For each layer and handle, the first place in the record that no edge has been given yet.
        // It begins at 0 for the up layer, and after the up layer's visits for the down layer. A
        // draft has its visits in the order of their sources, and the main loop below takes the
        // sources in that order too. So each edge simply gets the next places of its target.
        let mut places = [team.table(), team.table()];
        for handle in team
            .handles()
            .filter(|&handle| layers.iter().all(|layer| layer.has(handle)))
        {
            places[1][team.slot(handle)] = layers[0].draft(handle, &mut spare).visits;
        }
        let (mut records, mut edges, mut runs) = (Vec::new(), Vec::new(), Vec::new());
        for (handle, done) in team.handles().zip(1u64..) {
            edges.clear();
            runs.clear();
            for (layer, places) in layers
                .iter()
                .zip(&mut places)
                .filter(|(layer, _)| layer.has(handle))
            {
                let (draft, first) = (layer.draft(handle, &mut spare), edges.len());
                for &(target, visits) in &draft.edges {
                    let to = (target != NOWHERE).then_some(Handle(target));
                    let place = to.map_or(&mut ends, |to| &mut places[team.slot(to)]);
                    let offset = std::mem::replace(place, *place + visits);
                    edges.push(Edge { to, offset });
                }
                runs.extend(draft.runs().map(|Run { edge, len }| Run {
                    edge: first + edge,
                    len,
                }));
            }
            push_record(&mut records, handle, &edges, &runs);
            if done.is_multiple_of(1 << 14) {
                watch.report(0, 0)?;
            }
        }
        // The places that are left belong to the walks that start at the handle.
        let mut starts = Vec::new();
        for (direction, places) in Direction::BOTH.into_iter().zip(&mut places) {
            for (walk, first) in team.members(direction) {
                starts.push((walk, (first, places[team.slot(first)])));
                places[team.slot(first)] += 1;
            }
        }
        // Each path has one walk in each layer, so either layer knows the longest.
        let longest = layers[0].longest;
        Ok(Self {
            team: rank,
            records,
            starts,
            longest,
        })
    }
}
