//! Which paths belong to which haplotype.

use rustc_hash::FxHashMap;

use super::paths::{Label, Path, Paths};

/// The haplotype that a FASTA's records make together.
const FASTA_HAPLOTYPE: &str = "reference#0";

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
                _ if paths.is_from_fasta => FASTA_HAPLOTYPE.into(),
                Label::Named(name, _) => {
                    pansn_haplotype(&label.locus().0).unwrap_or_else(|| name.clone())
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

/// The haplotype in `name`, if that is `sample#number#contig` or `sample#contig`.
fn pansn_haplotype(name: &str) -> Option<String> {
    let (sample, number) = match name.splitn(3, '#').collect::<Vec<_>>()[..] {
        ["", ..] | [_, ""] => return None,
        [sample, _] => (sample, 0),
        [sample, number, _] => (sample, crate::io::decimal(number.as_bytes())?),
        _ => return None,
    };
    Some(format!("{sample}#{number}"))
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
            ("p[7]", "p[7]"),
            ("a#b#c", "a#b#c"),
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
