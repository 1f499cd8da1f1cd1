//! Dividing the walks into sets that can be worked on apart: by component, and by direction.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::ranking::Ranking;
use crate::Result;
use crate::graph::Paths;
use crate::graph::gbwt::Direction;
use crate::graph::paths::Path;
use crate::graph::walks::Steps;
use crate::position::Handle;

/// One path.
struct Member {
    /// Its rank among all, and what its steps are known by.
    rank: u32,
    number: usize,
    direction: Direction,
    /// Its first step, forward and in reverse.
    firsts: [Handle; 2],
}

/// The paths of one component. Each has one walk that goes up the ranking, and one that goes down.
pub struct Team<'a> {
    paths: &'a Paths,
    ranking: &'a Ranking,
    pub ranks: Range<u32>,
    members: Vec<Member>,
}

impl<'a> Team<'a> {
    /// The teams of all components that have a path, in the order of their ranks.
    pub fn all(paths: &'a Paths, ranking: &'a Ranking) -> Result<Vec<Self>> {
        let member = |(rank, &Path { number, .. }): (usize, &Path)| {
            let (mut forward, mut reverse) = (Vec::new(), Vec::new());
            paths.walks.walk(number, false).read(&mut forward)?;
            paths.walks.walk(number, true).read(&mut reverse)?;
            let direction = Direction::of(&forward, |step| ranking.rank(step));
            let (rank, firsts) = (rank as u32, [forward[0], reverse[0]]);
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

    /// The walks that go in `direction`, each with its first step.
    pub fn members(&self, direction: Direction) -> impl Iterator<Item = (u32, Handle)> {
        self.members.iter().map(move |path| {
            let reverse = path.direction != direction;
            (
                2 * path.rank + u32::from(reverse),
                path.firsts[usize::from(reverse)],
            )
        })
    }

    /// The steps of those walks.
    pub fn steps(&self, direction: Direction) -> impl Iterator<Item = Steps<'a>> {
        let walk = move |path: &Member| {
            self.paths
                .walks
                .walk(path.number, path.direction != direction)
        };
        self.members.iter().map(walk).map(Steps::new)
    }

    #[inline]
    pub fn rank(&self, handle: Handle) -> u32 {
        self.ranking.rank(handle)
    }

    pub fn handles(&self) -> impl Iterator<Item = Handle> {
        self.ranking.handles(self.ranks.clone())
    }

    /// An array of zeros with a [`Self::slot`] for each handle.
    pub fn table(&self) -> Vec<u64> {
        vec![0; 2 * self.ranks.len()]
    }

    /// The forward handles come first. The walks of one direction mostly keep to one half, so the
    /// other half of a table is never written, and takes no memory.
    #[inline]
    pub fn slot(&self, handle: Handle) -> usize {
        let rank = (self.rank(handle) - self.ranks.start) as usize;
        rank + self.ranks.len() * usize::from(handle.is_reverse())
    }
}
