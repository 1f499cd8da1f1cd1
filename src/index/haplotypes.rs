//! The haplotypes inside an index: their names, and what to tell a user who relies on them.

use super::file::Index;
use crate::Result;
use crate::graph::haplotypes::Owners;
use crate::position::Handle;
use crate::store::haplotypes::Kept;

/// What is said of a graph or an index that has no paths.
pub fn has_no_paths(file: &str) -> String {
    format!(
        "{file} has no paths: run `graphseed index` on a graph with P or W lines, or on a FASTA file with `vcfs`"
    )
}

impl Index {
    /// The names of the haplotypes, in the order of the input. [`Support`](crate::Support) gives
    /// carriers as ranks in this list. It is empty if the index has no haplotypes.
    pub fn haplotypes(&self) -> Vec<String> {
        let names = self
            .view()
            .graph
            .haplotypes
            .iter()
            .flat_map(|all| all.names());
        names
            .map(|name| String::from_utf8_lossy(name).into_owned())
            .collect()
    }

    /// How often a haplotype visits each segment, in either direction, by the segments'
    /// [ranks](crate::Segment::rank). `haplotype` is one of [`Self::haplotypes`], or else the result
    /// is `None`. This follows its paths from end to end.
    pub fn segment_counts(&self, haplotype: &str) -> Result<Option<Vec<u32>>> {
        let Some(rank) = self.haplotypes().iter().position(|name| name == haplotype) else {
            return Ok(None);
        };
        let (paths, graph) = (self.paths()?, &self.view().graph);
        let mut counts = vec![0u32; graph.input_segments() as usize];
        for (path, owner) in paths.all().zip(Owners::new(&paths).of_path) {
            let mut last = None;
            let mut count = |&step: &Handle| {
                let entered = match &graph.tiling {
                    Some(tiling) => tiling.entry(last.replace(step), step).map(|it| it.handle),
                    None => Some(step),
                };
                if let Some(count) = entered.and_then(|it| counts.get_mut(it.segment())) {
                    *count = count.saturating_add(1);
                }
            };
            if owner as usize == rank {
                (paths.steps(path)).blocks(|steps| steps.iter().for_each(&mut count))?;
            }
        }
        Ok(Some(counts))
    }

    /// Why support and carriers may not be those of real genomes: a VCF's calls were not fully known,
    /// or a tool has made up some paths. The command prints these whenever it is asked for support.
    /// A program that asks for it should pass them on too.
    pub fn haplotype_warnings(&self) -> Vec<String> {
        let stored = self.view().graph.haplotypes.iter();
        stored.flat_map(|stored| stored.warnings()).collect()
    }

    /// Why the index has no haplotypes and how to get one that has, unless it has some.
    pub(crate) fn lack_of_haplotypes(&self) -> Option<String> {
        let (file, stored) = (self.name(), self.view().graph.haplotypes.as_ref());
        Some(match stored.map(|it| (it.kept(), it.facts.haplotypes)) {
            Some((Kept::All, 0)) => has_no_paths(file),
            Some((Kept::All, _)) => return None,
            Some((Kept::Reference, _)) => format!(
                "{file} was built without them: run `graphseed index` again, without `no_haplotypes`"
            ),
            Some((Kept::Contigs, _)) => format!(
                "{file} lacks the genotypes of its VCF, which format 1 never stored: run `graphseed index REF.fa --vcf FILE -o NEW.gsi`"
            ),
            None => format!(
                "{file} is of format 1: run `graphseed upgrade {file} -o NEW.gsi`, or `graphseed index` again if it came from a VCF"
            ),
        })
    }
}
