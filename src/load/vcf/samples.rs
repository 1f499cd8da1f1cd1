//! The samples of all files, and how many haplotypes each has on each contig.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fault::{Parsed, Quoted, Warnings, refuse};
use crate::graph::limits::{MAX_PLOIDY, MAX_SAMPLES};
use crate::load::name_table::NameTable;
use crate::memory::{self, Grow};

/// The latest phase sets of a sample on a contig, with the newest first. Sets may interleave, so
/// one is new only if it is none of these.
type RecentSets = [Option<u32>; 4];

/// Sample `s` has the haplotypes from `s * MAX_PLOIDY` on.
#[derive(Default)]
pub struct SampleTable {
    ids: NameTable,
    pub names: Vec<String>,
    /// Those names again. Two that differ only in control characters or in bytes that are not UTF-8
    /// would be the same text.
    texts: NameTable,
    /// The sample of each genotype column of the current file.
    columns: Vec<u32>,
    /// The most alleles in a call: by contig and sample, and on the current contig by column.
    ploidies: FxHashMap<usize, Vec<u8>>,
    contig: usize,
    current: Vec<u8>,
    /// By sample: on other contigs, and on the current one.
    phase_sets: FxHashMap<usize, Vec<RecentSets>>,
    current_sets: Vec<RecentSets>,
}

impl SampleTable {
    /// Names the genotype columns. A name is the same sample in every file. Within one file, its
    /// second column is the sample `2:name`, as `bcftools merge --force-samples` has it.
    pub fn set_columns<'n>(
        &mut self,
        names: impl Iterator<Item = &'n [u8]>,
        warnings: &mut Warnings,
    ) -> Parsed {
        self.settle()?;
        self.columns.clear();
        self.current.clear();
        let (mut taken, mut copies) = (FxHashSet::default(), FxHashMap::default());
        for written in names {
            let mut name = written.to_vec();
            while self.ids.get(&name).is_some_and(|id| taken.contains(&id)) {
                let copy = copies.entry(written).or_insert(1u64);
                *copy += 1;
                name = [format!("{copy}:").as_bytes(), written].concat();
            }
            if name != written {
                let cause = "samples whose name is taken in their header, kept apart under another";
                warnings.note(cause, Quoted(&name));
            }
            let sample = self.ids.intern(&name)?;
            taken.insert(sample);
            if sample.max(self.columns.len()) >= MAX_SAMPLES {
                refuse!("there are more than {MAX_SAMPLES} samples");
            } else if sample == self.names.len() {
                memory::admit(name.len() as u64)?;
                let mut text = String::from_utf8_lossy(&name).replace(char::is_control, "_");
                while self.texts.intern(text.as_bytes())? < sample {
                    text = format!("{}:{text}", sample + 1);
                    let cause = "samples whose name is another's as text, kept apart under a third";
                    warnings.note(cause, Quoted(text.as_bytes()));
                }
                self.names.try_push(text)?;
            }
            self.columns.try_push(sample as u32)?;
            self.current.try_push(0)?;
        }
        Ok(())
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    pub fn sample(&self, column: usize) -> u32 {
        self.columns[column]
    }

    /// The samples of the current file, sorted.
    pub fn in_file(&self) -> Vec<u32> {
        let mut samples = self.columns.clone();
        samples.sort_unstable();
        samples
    }

    /// Says which contig the next calls are on.
    pub fn move_to(&mut self, contig: usize) -> Parsed {
        if contig != self.contig {
            self.settle()?;
            let sets = self.phase_sets.remove(&contig).unwrap_or_default();
            let sets = std::mem::replace(&mut self.current_sets, sets);
            self.phase_sets.insert(self.contig, sets);
            self.contig = contig;
        }
        Ok(())
    }

    /// Notes a call of `ploidy` alleles.
    #[inline]
    pub fn note_call(&mut self, column: usize, ploidy: usize) {
        self.current[column] = self.current[column].max(ploidy as u8);
    }

    /// Notes a phased heterozygous call of the phase `set`. Tells whether that set is new, and not
    /// the sample's first on the contig.
    #[inline]
    pub fn begins_phase_set(&mut self, column: usize, set: u32) -> Parsed<bool> {
        let (sets, sample) = (&mut self.current_sets, self.columns[column] as usize);
        if sample >= sets.len() {
            sets.try_pad(self.names.len(), RecentSets::default())?;
        }
        let recent = &mut sets[sample];
        let known = recent.iter().position(|&known| known == Some(set));
        let oldest = recent.len() - 1;
        recent[..=known.unwrap_or(oldest)].rotate_right(1);
        recent[0] = Some(set);
        Ok(known.is_none() && recent[1].is_some())
    }

    /// Adds the calls on the current contig to what is known of it.
    pub fn settle(&mut self) -> Parsed {
        if self.current.iter().any(|&ploidy| ploidy > 0) {
            let known = self.ploidies.entry(self.contig).or_default();
            known.try_pad(self.names.len(), 0)?;
            for (&sample, ploidy) in self.columns.iter().zip(&mut self.current) {
                known[sample as usize] = known[sample as usize].max(std::mem::take(ploidy));
            }
        }
        Ok(())
    }

    /// How many haplotypes `sample` has on `contig`, once all calls are settled.
    pub fn ploidy(&self, contig: usize, sample: u32) -> u8 {
        let ploidies = self.ploidies.get(&contig);
        *ploidies
            .and_then(|all| all.get(sample as usize))
            .unwrap_or(&0)
    }

    /// The haplotypes that `contig` has, once all calls are settled.
    pub fn haplotypes(&self, contig: usize) -> impl Iterator<Item = u32> {
        let ploidies = self.ploidies.get(&contig).into_iter().flatten();
        let own = |(&ploidy, first): (&u8, u32)| first..first + u32::from(ploidy);
        ploidies.zip((0..).step_by(MAX_PLOIDY)).flat_map(own)
    }

    /// The sample of `haplotype`, and its number there from 1.
    pub fn owner(&self, haplotype: u32) -> (&str, u64) {
        let haplotype = haplotype as usize;
        (
            &self.names[haplotype / MAX_PLOIDY],
            (haplotype % MAX_PLOIDY) as u64 + 1,
        )
    }
}
