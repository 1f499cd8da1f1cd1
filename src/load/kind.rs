//! Tells what kind of file an input is from its first bytes.

use crate::io::Input;
use crate::{Error, Result};

/// Enough to see past the comments at the top of a file.
const HEAD_LEN: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Gfa,
    Fasta,
    Gbz,
    Vcf,
    Bcf,
    Reads,
    Index,
    Json,
    /// Such as vg's and odgi's own formats, not all of which have a magic number.
    Binary,
    Empty,
}

impl FileKind {
    pub fn of(input: &mut Input) -> Result<Self> {
        Ok(Self::of_head(&input.peek(HEAD_LEN)?))
    }

    fn of_head(head: &[u8]) -> Self {
        let text = head.trim_ascii_start();
        let magic_numbers: [(&[u8], Self); 8] = [
            (b"GBZ ", Self::Gbz),
            (b"BCF\x02", Self::Bcf),
            (b"BAM\x01", Self::Reads),
            (b"CRAM", Self::Reads),
            (b"\x89GSI", Self::Index),
            (b"\x89GSP", Self::Index),
            (b"##fileformat=VCF", Self::Vcf),
            (b"{", Self::Json),
        ];
        if let Some(&(_, format)) = magic_numbers
            .iter()
            .find(|(magic, _)| text.starts_with(magic))
        {
            return format;
        }
        if head.iter().take(64).any(|&byte| byte < b'\t') {
            return Self::Binary;
        }
        for line in text
            .split(|&byte| byte == b'\n')
            .map(<[u8]>::trim_ascii_start)
        {
            match line {
                _ if line.starts_with(b"#CHROM") => return Self::Vcf,
                [] | [b'#' | b';', ..] => {}
                [b'>', ..] => return Self::Fasta,
                [b'@', ..] => return Self::Reads,
                _ => return Self::Gfa,
            }
        }
        if text.is_empty() && head.len() < HEAD_LEN {
            Self::Empty
        } else if text.starts_with(b"##") {
            Self::Vcf
        } else {
            Self::Gfa
        }
    }

    /// The error for giving a file of this format as the graph.
    pub fn not_a_graph(self, file: &str) -> Error {
        let cause = match self {
            Self::Vcf | Self::Bcf => {
                "these are variants, not a graph; give the reference FASTA as the graph, and this \
                 file with `vcfs`"
            }
            Self::Reads => "these are reads (FASTQ, SAM, BAM or CRAM), not a graph",
            Self::Index => {
                "this is an index or a part of one, not a graph; `graphseed export` writes an index's graph"
            }
            Self::Json => {
                "this is JSON; if it is a graph from vg, convert it with `vg view -J -g graph.json > graph.gfa`"
            }
            Self::Empty => "the file is empty",
            _ => {
                "this is a binary file, and not GBZ; convert vg's formats (.vg, .pg, .hg, .xg) with \
                 `vg view -g graph.vg > graph.gfa`, and odgi's with \
                 `odgi view -g -i graph.og > graph.gfa`"
            }
        };
        Error::input(file, cause)
    }
}

#[cfg(test)]
mod tests {
    use crate::load::testing::error;

    #[test]
    fn other_files_are_named_for_what_they_are() {
        for (text, message) in [
            ("", "empty"),
            (" \r\n", "empty"),
            ("@read\nACGT\n+\nIIII\n", "reads"),
            ("BAM\x01", "reads"),
            ("##fileformat=VCFv4.2\n", "`vcfs`"),
            ("##source=x\n#CHROM\tPOS\n", "`vcfs`"),
            ("(MO8\0\0\0\0", "vg view -g"),
            ("{\"node\": []}", "vg view -J"),
            ("some notes\n", "no segments"),
        ] {
            assert!(error(text).contains(message), "{}", error(text));
        }
    }
}
