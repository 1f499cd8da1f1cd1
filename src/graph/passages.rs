//! The ways in which paths and haplotypes pass through a set of segments.

use crate::position::Handle;

/// Cuts the passages out of walks that are given step by step.
pub struct Cutter<'a> {
    inside: &'a [bool],
    /// The last step outside, if any, and all steps since.
    steps: Vec<Handle>,
    visit: &'a mut dyn FnMut(&[Handle]),
}

impl<'a> Cutter<'a> {
    pub fn new(inside: &'a [bool], visit: &'a mut dyn FnMut(&[Handle])) -> Self {
        let steps = Vec::new();
        Self {
            inside,
            steps,
            visit,
        }
    }

    pub fn is_inside(&self, step: Handle) -> bool {
        self.inside[step.segment()]
    }

    #[inline]
    pub fn step(&mut self, step: Handle) {
        if !self.is_inside(step) {
            if self.in_passage() {
                self.steps.push(step);
                (self.visit)(&self.steps);
            }
            self.steps.clear();
        }
        self.steps.push(step);
    }

    /// Takes many steps, but skips the passages that lie wholly among them, flanks included.
    pub fn skim(
        &mut self,
        mut steps: impl DoubleEndedIterator<Item = Handle> + ExactSizeIterator + Clone,
    ) {
        for step in steps.by_ref() {
            self.step(step);
            if !self.is_inside(step) {
                break;
            }
        }
        let last_outside = steps.clone().rposition(|step| !self.is_inside(step));
        if let Some(step) = last_outside.and_then(|index| steps.nth(index)) {
            self.step(step);
        }
        steps.for_each(|step| self.step(step));
    }

    /// Ends a walk.
    pub fn end(&mut self) {
        if self.in_passage() {
            (self.visit)(&self.steps);
        }
        self.steps.clear();
    }

    fn in_passage(&self) -> bool {
        self.steps.last().is_some_and(|&last| self.is_inside(last))
    }
}

#[cfg(test)]
mod tests {
    use crate::load::testing::{all_steps, gfa, passages_of, random_gfa};

    #[test]
    fn passages_are_the_inside_runs_with_their_flanks() {
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let graph = gfa(&random_gfa(&mut rng));
            let inside: Vec<_> = (0..graph.segment_count()).map(|_| rng.bool()).collect();
            let walks = graph
                .paths
                .all()
                .map(|path| all_steps(graph.paths.steps(path)));
            let expected: Vec<_> = walks
                .flat_map(|walk: Vec<_>| passages_of(&walk, &inside))
                .collect();
            let mut found = Vec::new();
            graph
                .paths
                .passages(&inside, |steps| found.push(steps.to_vec()))
                .unwrap();
            assert_eq!(found, expected);
        }
    }
}
