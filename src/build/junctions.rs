//! Where walks can do something other than follow the text.

use crate::bits;
use crate::position::Site;
use crate::store::text::{BLOCK, Jump, Text};
use crate::sys::use_huge_pages;

/// A text with its *junctions* marked: the sites that do anything but lead on to the next one.
pub struct Junctions<'a> {
    pub text: Text<'a>,
    marks: Vec<u64>,
}

impl<'a> Junctions<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let block = |block: u64| {
            let jumps = text.jumps_of_block(block);
            let sources = jumps.map(|i| 1 << Jump(text.jumps.get(i)).source_offset());
            sources.fold(
                bits::word_at(text.stops, block * BLOCK + 1),
                |marks, source| marks | source,
            )
        };
        let marks = (0..text.len.div_ceil(BLOCK)).map(block).collect();
        Self { text, marks }
    }

    #[inline(always)]
    pub fn contains(&self, Site(site): Site) -> bool {
        bits::get(&self.marks, site)
    }

    /// The number of steps from `site` to the next junction, or 64 if that is less. With junctions 3 and
    /// 5 sites on, the marks from `site` read 0b101000, which ends in three zeros.
    #[inline(always)]
    pub fn run(&self, site: Site) -> u64 {
        u64::from(self.marks_from(site).trailing_zeros())
    }

    /// A bit for each of the 64 sites from `site` on, set at a junction.
    #[inline(always)]
    pub fn marks_from(&self, Site(site): Site) -> u64 {
        bits::word_at(&self.marks, site)
    }

    /// Prepares the text and the marks for many reads at random.
    pub fn use_huge_pages(&self) {
        let text = &self.text;
        for words in [text.bases, text.stops, &self.marks] {
            use_huge_pages(words);
        }
        for ints in [text.jump_directory, text.jumps] {
            use_huge_pages(ints.bytes());
        }
    }

    /// The junctions among the sites of one block.
    pub fn in_block(&self, block: u64) -> impl Iterator<Item = Site> {
        let sites =
            bits::ones(self.marks[block as usize]).map(move |offset| block * BLOCK + offset);
        sites.filter(|&site| site < self.text.len).map(Site)
    }

    #[inline(always)]
    pub fn prefetch(&self, site: Site) {
        crate::cpu::prefetch(&self.marks, site.0 / 64);
        self.text.prefetch(site);
        self.text.prefetch_jump_directory(site);
    }
}
