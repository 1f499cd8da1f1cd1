//! The sections that let a search skip the index: the marks of repeats, and the anchors.

use super::filter;
use super::subtrees::Forest;
use crate::container::sections::misfit;
use crate::container::{Blob, Sections, Stage};
use crate::index::anchors;
use crate::index::repeats::{self, Repeats};
use crate::io::Scratch;
use crate::store::text::Text;
use crate::{Error, Result};

/// The sections, or none if the forests have no marks. Each forest has marked the sites of its own
/// nodes. This takes three bits of memory for each site, as the filter did before it.
pub fn encode(text: &Text, forests: &[Forest], scratch: &Scratch) -> Result<Sections> {
    /// The bytes that are read at a time.
    const PIECE: u64 = 1 << 20;
    if forests.iter().all(|forest| forest.marks.is_none()) {
        return Ok(Sections::new());
    }
    let mut words = vec![0u64; repeats::words_for(text.len) as usize];
    let (all, mut piece) = (bytemuck::cast_slice_mut::<_, u8>(&mut words), Vec::new());
    for forest in forests {
        let marks = (forest.marks.as_ref()).filter(|marks| marks.len == all.len() as u64);
        let refusal = || Error::index(forest.columns.name(), misfit(repeats::MARKS));
        let marks = marks.ok_or_else(refusal)?;
        for start in (0..marks.len).step_by(PIECE as usize) {
            piece.clear();
            marks.append(start..marks.len.min(start + PIECE), &mut piece)?;
            let pairs = all[start as usize..].iter_mut().zip(&piece);
            pairs.for_each(|(all, more)| *all |= more);
        }
    }
    let mut table = Stage::new(scratch)?;
    let marks = Repeats::new(&words, filter::k_for(text.len));
    anchors::build(text, &marks, |bytes| table.put(bytes))?;
    Ok(vec![
        (repeats::MARKS, Blob::of(scratch, &words)?),
        (anchors::ENTRIES, table.finish()?),
    ])
}
