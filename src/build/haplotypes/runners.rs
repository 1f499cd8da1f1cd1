//! The next steps of thousands of walks, which are all read abreast.
//!
//! A *runner* reads the steps of one walk, a block at a time. Each block is a page of its own, so a
//! step from each of 5,000 blocks would be 5,000 misses of the TLB. The next few steps of every
//! runner are therefore copied to a *front*, and the fronts lie side by side.

use crate::Result;
use crate::graph::walks::Steps;

/// Stands for a handle as the source of a walk's first visit, and as the target of its last. It is
/// greater than any handle, so the walks that start at a handle come last in its record.
pub const NOWHERE: u32 = u32::MAX;

const FRONT: usize = 64;

pub struct Runners<'a> {
    steps: Vec<Steps<'a>>,
    fronts: Vec<[u32; FRONT]>,
    /// How much of each front has been taken.
    taken: Vec<u8>,
}

impl<'a> Runners<'a> {
    /// Nothing is read until it is asked for, so a walk holds no block before it starts.
    pub fn new(steps: Vec<Steps<'a>>) -> Self {
        Self {
            fronts: vec![[0; FRONT]; steps.len()],
            taken: vec![FRONT as u8; steps.len()],
            steps,
        }
    }

    /// Takes a step of each runner in `group`, and puts the handles, or [`NOWHERE`], in `next`.
    pub fn advance(&mut self, group: &[u32], next: &mut Vec<u32>) -> Result<()> {
        next.resize(group.len(), 0);
        let (fronts, taken) = (&mut self.fronts[..], &mut self.taken[..]);
        for (&runner, next) in group.iter().zip(next) {
            let (front, taken) = (&mut fronts[runner as usize], &mut taken[runner as usize]);
            if usize::from(*taken) >= FRONT {
                refill(front, &mut self.steps[runner as usize])?;
                *taken = 0;
            }
            *next = front[usize::from(*taken)];
            *taken += 1;
        }
        Ok(())
    }

    /// The most steps of a walk, once all have ended.
    pub fn longest(&self) -> u64 {
        self.steps.iter().map(Steps::taken).max().unwrap_or(0)
    }
}

#[inline(never)]
fn refill(mut room: &mut [u32], steps: &mut Steps) -> Result<()> {
    while !room.is_empty() {
        let some = steps.take(room.len())?;
        if some.is_empty() {
            break;
        }
        let filled;
        (filled, room) = room.split_at_mut(some.len());
        (filled.iter_mut().zip(some)).for_each(|(slot, step)| *slot = step.0);
    }
    room.fill(NOWHERE);
    Ok(())
}
