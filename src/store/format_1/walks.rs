//! The steps of paths as format 1 has them: all in memory, each as a difference from the one before.

use std::ops::Range;

use crate::graph::walks::{BLOCK, Steps, Walks};
use crate::position::Handle;
use crate::varint;

pub struct OldWalks {
    bytes: Vec<u8>,
    /// The bytes of each path, and its last step.
    paths: Vec<(Range<usize>, u32)>,
}

impl OldWalks {
    /// Paths of these `sizes` in bytes, unless they are damaged or leave a graph of `segments`.
    pub fn new(bytes: Vec<u8>, sizes: &[usize], segments: usize) -> Option<Self> {
        let (mut rest, mut paths) = (&bytes[..], Vec::new());
        for &size in sizes {
            let (start, mut last) = (bytes.len() - rest.len(), 0);
            let mut steps = rest.split_off(..size).filter(|steps| !steps.is_empty())?;
            while !steps.is_empty() {
                last = varint::take_delta(&mut steps, last)?;
                (Handle(last).segment() < segments).then_some(())?;
            }
            paths.push((start..start + size, last));
        }
        rest.is_empty().then_some(Self { bytes, paths })
    }
}

impl Walks for OldWalks {
    fn paths(&self) -> usize {
        self.paths.len()
    }

    fn walk(&self, path: usize, reverse: bool) -> Steps<'_> {
        let (span, last) = self.paths[path].clone();
        // The differences that lie ahead, and the step at their near end.
        let (mut bytes, mut step) = (&self.bytes[span], if reverse { last } else { 0 });
        let mut next = move || {
            if !reverse {
                step = varint::take_delta(&mut bytes, step)?;
                return Some(Handle(step));
            }
            // Only the last byte of a varint is below 128, so the one before this begins after such a byte.
            let before = bytes.split_last()?.1.iter().rposition(|&byte| byte < 0x80);
            let mut code = bytes.split_off(before.map_or(0, |end| end + 1)..)?;
            let earlier = step.wrapping_sub(varint::unzigzag(varint::take(&mut code)?) as u32);
            Some(Handle(std::mem::replace(&mut step, earlier)).flip())
        };
        Steps::new(move |steps| {
            steps.extend(std::iter::from_fn(&mut next).take(BLOCK));
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::testing::all_steps;

    #[test]
    fn steps_survive_the_largest_jumps_in_both_directions() {
        let (steps, mut bytes) = ([0, u32::MAX - 2, 0, 7, 300, 4].map(Handle), vec![2]);
        for (last, step) in [Handle(0)].iter().chain(&steps).zip(steps) {
            varint::push_delta(&mut bytes, last.0, step.0);
        }
        let (sizes, segments) = ([1, bytes.len() - 1], u32::MAX as usize / 2);
        assert!(OldWalks::new(bytes.clone(), &sizes, 1000).is_none());
        assert!(OldWalks::new(bytes.clone(), &[1, 2], segments).is_none());
        let walks = OldWalks::new(bytes, &sizes, segments).unwrap();
        let walk = |reverse| all_steps(walks.walk(1, reverse));
        assert_eq!(walk(false), steps);
        assert!(walk(true).into_iter().rev().map(Handle::flip).eq(steps));
    }
}
