//! Dividing the walks into sets that can be worked on independently.
//!
//! A path stays within one component, and the paths of one component are a *team*. Each path has
//! two walks: itself, and its reverse complement. If one of them goes up the ranking, the other
//! goes down. So a team makes two sets of walks, and each set has one walk of every path.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::ranking::Ranking;
use crate::Result;
use crate::graph::Paths;
use crate::graph::gbwt::Direction;
use crate::graph::paths::Path;
use crate::graph::walks::{BLOCK, Steps};
use crate::position::Handle;

/// One path of a team.
struct Member {
    /// Its index among all paths. Its walks have the numbers `2 * rank` and, in reverse,
    /// `2 * rank + 1`.
    rank: u32,
    /// The number by which [`Paths::walks`] finds its steps.
    number: usize,
    /// The way that its forward walk goes, judged by the first block of its steps.
    direction: Direction,
    /// The first step of its forward walk, and that of its reverse walk.
    firsts: [Handle; 2],
}

/// The paths of one component.
pub struct Team<'a> {
    paths: &'a Paths,
    ranking: &'a Ranking,
    /// The ranks of the component's segments.
    pub ranks: Range<u32>,
    members: Vec<Member>,
}

impl<'a> Team<'a> {
    /// The teams of all components that have a path, in the order of their ranks.
    pub fn all(paths: &'a Paths, ranking: &'a Ranking) -> Result<Vec<Self>> {
        let member = |(rank, &Path { number, .. }): (usize, &Path)| {
            let [mut forward, mut reverse] = [false, true].map(|way| paths.walks.walk(number, way));
            let forward = forward.take(BLOCK)?;
            let direction = Direction::of(forward, |step| ranking.rank(step));
            let (rank, firsts) = (rank as u32, [forward[0], reverse.take(1)?[0]]);
            Ok(Member {
                rank,
                number,
                direction,
                firsts,
            })
        };
        let all = paths.list.par_iter().chain(&paths.implied);
        let members: Result<Vec<Member>> = all.enumerate().map(member).collect();
        let mut teams = BTreeMap::new();
        for member in members? {
            let (ranks, members) = (ranking.component(member.firsts[0]), Vec::new());
            let team = teams.entry(ranks.start).or_insert(Self {
                paths,
                ranking,
                ranks,
                members,
            });
            team.members.push(member);
        }
        Ok(teams.into_values().collect())
    }

    /// The number of paths.
    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// For each path, the walk that goes in `direction`: its number and its first step.
    pub fn members(&self, direction: Direction) -> impl Iterator<Item = (u32, Handle)> {
        self.members.iter().map(move |path| {
            let reverse = path.direction != direction;
            (
                2 * path.rank + u32::from(reverse),
                path.firsts[usize::from(reverse)],
            )
        })
    }

    /// The steps of the same walks as [`Self::members`] gives, in the same order.
    pub fn steps(&self, direction: Direction) -> impl Iterator<Item = Steps<'a>> {
        let walks = &self.paths.walks;
        (self.members.iter()).map(move |path| walks.walk(path.number, path.direction != direction))
    }

    #[inline]
    pub fn rank(&self, handle: Handle) -> u32 {
        self.ranking.rank(handle)
    }

    /// All handles of the component, sorted by handle and not by rank.
    pub fn handles(&self) -> impl Iterator<Item = Handle> {
        self.ranking.handles(self.ranks.clone())
    }

    /// An array of zeros with a [`Self::slot`] for each handle.
    pub fn table(&self) -> Vec<u64> {
        vec![0; 2 * self.ranks.len()]
    }

    /// The index of `handle` in a [`Self::table`]. The forward handles come first, by rank, and
    /// then the reverse ones: with the ranks `10..14`, rank 11 has the slots 1 and 5.
    ///
    /// The walks of one direction mostly keep to one orientation. So most pages of the other half
    /// of a table are never written, and the system gives them no memory.
    #[inline]
    pub fn slot(&self, handle: Handle) -> usize {
        let rank = (self.rank(handle) - self.ranks.start) as usize;
        rank + self.ranks.len() * usize::from(handle.is_reverse())
    }
}
