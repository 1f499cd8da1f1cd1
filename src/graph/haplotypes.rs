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
        for Path { label, .. } in paths.all() {
            let name = match label {
                Label::Walk {
                    sample, haplotype, ..
                } => format!("{sample}#{haplotype}"),
                _ if paths.is_from_fasta => FASTA_HAPLOTYPE.into(),
                _ => haplotype_of(&label.locus().0),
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

/// The haplotype of a path called `name`, which may be `sample#number#contig` or `sample#contig`.
fn haplotype_of(name: &str) -> String {
    match name.splitn(3, '#').collect::<Vec<_>>()[..] {
        ["", ..] | [_, ""] => name.into(),
        [sample, _] => format!("{sample}#0"),
        [sample, number, _] => match crate::io::decimal(number.as_bytes()) {
            Some(number) => format!("{sample}#{number}"),
            None => name.into(),
        },
        _ => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pansn_names_give_their_sample_and_number() {
        for (path, haplotype) in [
            ("HG002#1#chr6", "HG002#1"),
            ("HG002#2#chr6#0", "HG002#2"),
            ("grch38#chr6", "grch38#0"),
            ("gi|157734152", "gi|157734152"),
            ("a#b#c", "a#b#c"),
            ("#1#x", "#1#x"),
        ] {
            assert_eq!(haplotype_of(path), haplotype);
        }
    }
}
