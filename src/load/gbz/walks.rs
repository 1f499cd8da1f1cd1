//! A GBZ's paths, which stay compressed.

use super::sds::{damaged, expect};
use crate::Result;
use crate::fault::{Parsed, refuse};
use crate::graph::gbwt::{Direction, Gbwt, GbwtArrays, Reader, Visits, sweep};
use crate::graph::limits::MAX_PATH_STEPS;
use crate::graph::passages::Cutter;
use crate::graph::walks::{BLOCK, Steps, Walks};
use crate::memory::filled;
use crate::position::Handle;

pub struct GbzWalks {
    arrays: GbwtArrays,
    /// The steps with which the paths, one after another, first reach each segment.
    first_steps: Vec<Handle>,
}

impl GbzWalks {
    /// Goes through all paths of a sound GBWT together, and returns their lengths in bases too.
    pub fn new(arrays: GbwtArrays, segment_len: impl Fn(usize) -> u64) -> Parsed<(Self, Vec<u64>)> {
        let mut walks = Self {
            arrays,
            first_steps: Vec::new(),
        };
        let (gbwt, rank) = (walks.arrays.view(), |step: Handle| step.segment() as u32);
        let mut directions = Vec::new();
        for path in 0..walks.paths() {
            directions.push(Direction::of(walks.walk(path, false).take(BLOCK)?, rank));
        }
        // For each path its steps and bases; for each segment the least walk there, and when and how.
        let mut lengths = filled([0u64; 2], walks.paths())?;
        let mut firsts = filled((u32::MAX, 0u64, Handle(0)), gbwt.segments as usize)?;
        let (mut time, mut last, mut is_mirrored) = (0, Handle(0), true);
        for direction in Direction::BOTH {
            let paths = (0..).zip(&directions).filter(|path| *path.1 == direction);
            let priority = |step| direction.priority(rank(step));
            sweep(
                gbwt,
                paths.map(|(path, _)| 2 * path),
                priority,
                |handle, _, group| {
                    let Some(handle) = handle else {
                        let is_mirror =
                            |&walk: &u32| gbwt.start(walk as usize + 1).handle == last.flip();
                        return is_mirrored &= group.iter().all(is_mirror);
                    };
                    let len = segment_len(handle.segment());
                    for &walk in group {
                        let [steps, bases] = &mut lengths[walk as usize / 2];
                        (*steps, *bases) = (*steps + 1, *bases + len);
                    }
                    let (first, least) =
                        (&mut firsts[handle.segment()], group.iter().copied().min());
                    *first = (*first).min((least.unwrap_or(u32::MAX), time, handle));
                    (time, last) = (time + 1, handle);
                },
            );
        }
        expect(is_mirrored, "a path differs from its reverse")?;
        walks.arrays.longest = lengths.iter().map(|[steps, _]| *steps).max().unwrap_or(0);
        if walks.arrays.longest > MAX_PATH_STEPS {
            refuse!("a path has more than {MAX_PATH_STEPS} steps");
        }
        firsts.sort_unstable();
        expect(
            firsts.last().is_none_or(|last| last.0 != u32::MAX),
            "no path leads to a node",
        )?;
        walks.first_steps = firsts.iter().map(|first| first.2).collect();
        Ok((walks, lengths.iter().map(|[_, bases]| *bases).collect()))
    }
}

impl Walks for GbzWalks {
    fn paths(&self) -> usize {
        self.arrays.view().walks() / 2
    }

    fn walk(&self, path: usize, reverse: bool) -> Steps<'_> {
        let unsound = || damaged("a path differs from its reverse").in_file("the graph");
        Steps::in_gbwt(self.arrays.view(), path, reverse, unsound)
    }

    fn first_steps(&self, _: usize, visit: &mut dyn FnMut(&[Handle])) -> Result<()> {
        visit(&self.first_steps);
        Ok(())
    }

    /// Follows the walks that enter by one edge together, for as long as they agree.
    fn cut(&self, cutter: &mut Cutter) -> Result<()> {
        let (gbwt, mut reader) = (self.arrays.view(), Reader::new(self.arrays.view()));
        for start in (0..gbwt.walks()).map(|walk| gbwt.start(walk)) {
            if cutter.is_inside(start.handle) {
                cut_from(start, &mut reader, cutter);
            }
        }
        for handle in (0..2 * gbwt.segments as u32).map(Handle) {
            if !cutter.is_inside(handle) {
                cut_from(gbwt.visits(handle), &mut reader, cutter);
            }
        }
        Ok(())
    }

    fn gbwt(&self) -> Option<Gbwt<'_>> {
        Some(self.arrays.view())
    }
}

/// Gives `cutter` the distinct ways from `first` on, each to its next step outside or to its end.
fn cut_from(first: Visits, reader: &mut Reader, cutter: &mut Cutter) {
    let (mut steps, mut open) = (Vec::new(), vec![(0, first)]);
    while let Some((depth, visits)) = open.pop() {
        steps.truncate(depth);
        steps.push(visits.handle);
        let mut going_on = 0;
        if depth == 0 || cutter.is_inside(visits.handle) {
            reader.follow(visits, |next| {
                going_on += next.count();
                open.push((depth + 1, next));
            });
        }
        if going_on < visits.count() {
            steps.iter().for_each(|&step| cutter.step(step));
            cutter.end();
        }
    }
}
