//! Which paths belong to which haplotype.

use rustc_hash::FxHashMap;

use super::pansn::PanSn;
use super::paths::{Label, Path, Paths};
use crate::fault::Quoted;

/// The haplotype that a FASTA's records make together, unless their names say whose they are.
const FASTA_HAPLOTYPE: &str = "reference#0";

/// How vg names the paths that mark the alleles of a VCF.
pub const ALLELE_PREFIX: &str = "_alt_";

/// How the names of paths begin that a tool has made up: smoothxg's consensus paths, the
/// segments of minigraph in Cactus, and vg's alleles and path covers.
const SYNTHETIC_PREFIXES: [&str; 4] = ["Consensus_", "_MINIGRAPH_", ALLELE_PREFIX, "path_cover_"];

/// The haplotypes of some paths, in the order of their first paths.
#[derive(Default)]
pub struct Owners {
    pub names: Vec<String>,
    /// The haplotype of each path.
    pub of_path: Vec<u32>,
}

impl Owners {
    pub fn new(paths: &Paths) -> Self {
        let (mut owners, mut numbers) = (Self::default(), FxHashMap::default());
        for Path { label, number } in paths.all() {
            let label = paths.split_from.get(number).unwrap_or(label);
            let name = match label {
                Label::Walk {
                    sample, haplotype, ..
                } => format!("{sample}#{haplotype}"),
                Label::Named(name, _) => {
                    let (whole, _) = label.locus();
                    match PanSn::parse(&whole) {
                        Some(pansn) => pansn.haplotype,
                        None if paths.is_from_fasta => FASTA_HAPLOTYPE.into(),
                        // vg's brackets mark the parts of one path.
                        None if name.ends_with(']') => whole,
                        None => name.clone(),
                    }
                }
            };
            let number = *numbers.entry(name).or_insert_with_key(|name| {
                owners.names.push(name.clone());
                owners.names.len() as u32 - 1
            });
            owners.of_path.push(number);
        }
        owners
    }
}

/// What to tell someone who asks for support, if some of the haplotypes with these `names` are not
/// anyone's genome.
pub fn synthetic_warning(names: &[&[u8]]) -> Option<String> {
    let kinds = SYNTHETIC_PREFIXES.iter().filter_map(|prefix| {
        let mut found = names.iter().filter(|it| it.starts_with(prefix.as_bytes()));
        let first = Quoted(found.next()?);
        Some(match found.count() {
            0 => first.to_string(),
            others => format!("{first} and {others} more like it"),
        })
    });
    let kinds = Vec::from_iter(kinds);
    (!kinds.is_empty()).then(|| {
        format!(
            "support and carriers count paths that a tool seems to have made up, and that are \
             nobody's genome: {}. To leave them out, index the graph without them",
            kinds.join("; ")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::testing::gfa;

    #[test]
    fn a_path_belongs_to_its_pansn_haplotype_or_to_its_own_name() {
        for (path, haplotype) in [
            ("HG002#1#chr6", "HG002#1"),
            ("HG002#2#chr6#0", "HG002#2"),
            ("HG002#2#chr6[7-9]", "HG002#2"),
            ("grch38#chr6:7-9", "grch38#0"),
            ("gi|157734152:7-9", "gi|157734152:7-9"),
            ("p[7]", "p"),
            ("a#b#c", "a#b"),
            ("a##c", "a##c"),
            ("a#007#c", "a#7"),
            ("a#4294967295#c", "a#0"),
            ("#1#x", "#1#x"),
        ] {
            // Without the link, the path is split in two.
            for link in ["L 1 + 2 + 0M\n", ""] {
                let graph = gfa(&format!("S 1 A\nS 2 C\n{link}P {path} 1+,2+ *\n"));
                assert_eq!(Owners::new(&graph.paths).names, [haplotype]);
            }
        }
    }
}
