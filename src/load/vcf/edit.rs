//! What an allele does to the reference.

use std::ops::Range;

/// A range of a contig, from 0, and what takes its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit<L> {
    pub range: Range<u32>,
    pub by: Replacement<L>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Replacement<L> {
    Nothing,
    Letters(L),
    /// The reverse complement of the range.
    Inversion,
    /// The reference from `source` up to the range, which is empty.
    Copy {
        source: u32,
    },
    // The same with bases that were inserted at a breakpoint.
    LettersThenInversion(L),
    InversionThenLetters(L),
    LettersThenCopy {
        letters: L,
        source: u32,
    },
}

/// One of the up to two things that a replacement is made of.
pub enum EditPart<'a, L> {
    Letters(&'a L),
    /// A range of the contig, and whether it is reversed.
    Reference(Range<u32>, bool),
}

impl<L> Edit<L> {
    /// What takes the place of the range, from left to right.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = EditPart<'_, L>> {
        let own = |letters| Some(EditPart::Letters(letters));
        let inverted = || Some(EditPart::Reference(self.range.clone(), true));
        let copied = |source: &u32| Some(EditPart::Reference(*source..self.range.end, false));
        let parts = match &self.by {
            Replacement::Nothing => [None, None],
            Replacement::Letters(letters) => [own(letters), None],
            Replacement::Inversion => [inverted(), None],
            Replacement::Copy { source } => [copied(source), None],
            Replacement::LettersThenInversion(letters) => [own(letters), inverted()],
            Replacement::InversionThenLetters(letters) => [inverted(), own(letters)],
            Replacement::LettersThenCopy { letters, source } => [own(letters), copied(source)],
        };
        parts.into_iter().flatten()
    }

    /// The bases that are not from the reference.
    pub fn letters(&self) -> Option<&L> {
        self.parts().find_map(|part| match part {
            EditPart::Letters(letters) => Some(letters),
            EditPart::Reference(..) => None,
        })
    }

    /// The first offset that the edit refers to.
    pub fn first_offset(&self) -> u32 {
        match self.by {
            Replacement::Copy { source } | Replacement::LettersThenCopy { source, .. } => source,
            _ => self.range.start,
        }
    }

    /// The same edit, with its letters held in another way.
    pub fn map<M>(&self, convert: impl FnOnce(&L) -> M) -> Edit<M> {
        use Replacement::*;
        let by = match &self.by {
            Nothing => Nothing,
            Letters(letters) => Letters(convert(letters)),
            Inversion => Inversion,
            &Copy { source } => Copy { source },
            LettersThenInversion(letters) => LettersThenInversion(convert(letters)),
            InversionThenLetters(letters) => InversionThenLetters(convert(letters)),
            LettersThenCopy { letters, source } => LettersThenCopy {
                letters: convert(letters),
                source: *source,
            },
        };
        let range = self.range.clone();
        Edit { range, by }
    }

    /// The same edit, with its offsets counted in another way.
    pub fn map_offsets(mut self, convert: impl Fn(u32) -> u32) -> Self {
        if let Replacement::Copy { source } | Replacement::LettersThenCopy { source, .. } =
            &mut self.by
        {
            *source = convert(*source);
        }
        self.range = convert(self.range.start)..convert(self.range.end);
        self
    }
}
