//! The samples of all files, and how many haplotypes each has on each contig.

use rustc_hash::FxHashMap;

use crate::fault::{Parsed, refuse};
use crate::graph::limits::{MAX_PLOIDY, MAX_SAMPLES};
use crate::load::name_table::NameTable;
use crate::memory::{self, Grow};

/// Sample `s` has the haplotypes from `s * MAX_PLOIDY` on.
#[derive(Default)]
pub struct SampleTable {
    ids: NameTable,
    pub names: Vec<String>,
    /// The sample of each genotype column of the current file.
    columns: Vec<u32>,
    /// The most alleles in a call: by contig and sample, and on the current contig by column.
    ploidies: FxHashMap<usize, Vec<u8>>,
    contig: usize,
    current: Vec<u8>,
}

impl SampleTable {
    /// Names the genotype columns. A name is the same sample in every file.
    pub fn set_columns<'n>(&mut self, names: impl Iterator<Item = &'n [u8]>) -> Parsed {
        self.settle()?;
        self.columns.clear();
        self.current.clear();
        for name in names {
            let sample = self.ids.intern(name)?;
            if sample.max(self.columns.len()) >= MAX_SAMPLES {
                refuse!("there are more than {MAX_SAMPLES} samples");
            } else if sample == self.names.len() {
                memory::admit(name.len() as u64)?;
                self.names
                    .try_push(String::from_utf8_lossy(name).replace(char::is_control, "_"))?;
            }
            self.columns.try_push(sample as u32)?;
            self.current.try_push(0)?;
        }
        Ok(())
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    pub fn first_haplotype(&self, column: usize) -> u32 {
        self.columns[column] * MAX_PLOIDY as u32
    }

    /// Says which contig the next calls are on.
    pub fn move_to(&mut self, contig: usize) -> Parsed {
        if contig != self.contig {
            self.settle()?;
            self.contig = contig;
        }
        Ok(())
    }

    /// Notes a call of `ploidy` alleles.
    #[inline]
    pub fn note_call(&mut self, column: usize, ploidy: usize) {
        self.current[column] = self.current[column].max(ploidy as u8);
    }

    /// Adds the calls on the current contig to what is known of it.
    pub fn settle(&mut self) -> Parsed {
        if self.current.iter().any(|&ploidy| ploidy > 0) {
            let known = self.ploidies.entry(self.contig).or_default();
            known.make_room(self.names.len() - known.len())?;
            known.resize(self.names.len(), 0);
            for (&sample, ploidy) in self.columns.iter().zip(&mut self.current) {
                known[sample as usize] = known[sample as usize].max(std::mem::take(ploidy));
            }
        }
        Ok(())
    }

    /// The haplotypes that `contig` has, once all calls are settled.
    pub fn haplotypes(&self, contig: usize) -> impl Iterator<Item = u32> {
        let ploidies = self.ploidies.get(&contig).into_iter().flatten();
        let own = |(&ploidy, first): (&u8, u32)| first..first + u32::from(ploidy);
        ploidies.zip((0..).step_by(MAX_PLOIDY)).flat_map(own)
    }

    /// The sample of `haplotype`, and its number there from 1.
    pub fn owner(&self, haplotype: u32) -> (&str, u64) {
        let (sample, rank) = (
            haplotype as usize / MAX_PLOIDY,
            haplotype as usize % MAX_PLOIDY,
        );
        (&self.names[sample], rank as u64 + 1)
    }
}
