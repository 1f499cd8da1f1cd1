//! BCALM and FASTG files, which are FASTA with a graph's links in its headers.
//!
//! They are read as plain FASTA. The warning has a command that makes GFA of them. Neither format
//! says how far its links overlap, so that is found from the first few.

use rustc_hash::FxHashMap;

use crate::fault::{Quoted, Warnings};
use crate::graph::Graph;
use crate::graph::sequence::reverse_complement;

/// So many links do not share a longer overlap by chance.
const SAMPLED_LINKS: usize = 100;
/// No assembler's k is greater.
const MAX_OVERLAP: u64 = 4096;

#[derive(Clone, Copy)]
enum Format {
    Bcalm,
    Fastg,
}

impl Format {
    fn cause(self) -> &'static str {
        match self {
            Self::Bcalm => {
                "BCALM records, read as plain FASTA: the links in their headers are lost, and no \
                 seed crosses one"
            }
            Self::Fastg => {
                "FASTG records, read as plain FASTA: the links in their headers are lost, no seed \
                 crosses one, and each strand is a segment of its own"
            }
        }
    }

    /// What awk does with a header: it writes the links, and sets `a` to the name of a new segment.
    fn awk(self) -> &'static str {
        match self {
            Self::Bcalm => {
                r#"a=substr($1,2); for (i=2;i<=NF;i++) if ($i~/^L:/) {split($i,f,":"); print "L",a,f[2],f[3],f[4],o}"#
            }
            Self::Fastg => {
                r#"gsub(/[>;]/,"",$1); n=split($1,f,/[:,]/); for (i=1;i<=n;i++) {s[i]=sub(/\047/,"",f[i])?"-":"+"; if (i>1) print "L",f[1],s[1],f[i],s[i],o}; a=s[1]=="+"?f[1]:"""#
            }
        }
    }
}

/// A name, and whether it is reversed.
type End = (Vec<u8>, bool);

/// What the headers of a FASTA file say of links.
#[derive(Default)]
pub struct HeaderLinks {
    format: Option<Format>,
    sample: Vec<[End; 2]>,
}

impl HeaderLinks {
    /// Looks at a `word` of the description of the record `name`. BCALM's are like `L:+:12:-`. Tells
    /// whether it is one of those.
    pub fn note_word(&mut self, name: &[u8], word: &[u8]) -> bool {
        let [b'L', b':', from @ (b'+' | b'-'), b':', rest @ ..] = word else {
            return false;
        };
        if let [other @ .., b':', to] = rest {
            self.note_link((name, *from == b'-'), (other, *to == b'-'));
        }
        true
    }

    /// Ends the header of the record `name`, in which some word may have been one `of_bcalm`.
    pub fn end_header(&mut self, name: &[u8], of_bcalm: bool, warnings: &mut Warnings) {
        let format = if of_bcalm {
            Format::Bcalm
        } else if is_fastg(name) {
            let mut edges = fastg_edges(name);
            if let Some(from) = edges.next() {
                edges.for_each(|to| self.note_link(from, to));
            }
            Format::Fastg
        } else {
            return;
        };
        warnings.note(format.cause(), Quoted(name));
        self.format = Some(format);
    }

    fn note_link(&mut self, from: (&[u8], bool), to: (&[u8], bool)) {
        if self.sample.len() < SAMPLED_LINKS {
            self.sample
                .push([from, to].map(|(name, reverse)| (name.to_vec(), reverse)));
        }
    }

    /// Adds to the warning a command that converts `file`, whose records are the segments of `graph`.
    pub fn advise(&self, file: &str, graph: &Graph, warnings: &mut Warnings) {
        let Some(format) = self.format else { return };
        let reader = match file.rsplit('.').next() {
            Some("gz" | "bgz") => "gzip -cd",
            Some("zst") => "zstd -cd",
            Some("xz") => "xz -cd",
            Some("bz2") => "bzip2 -cd",
            _ => "cat",
        };
        let (file, overlap) = (file.replace('\'', r"'\''"), self.overlap(format, graph));
        let advice = format!(
            r#"to keep the links, index the GFA that this writes: `{reader} < '{file}' | awk -v OFS='\t' -v o={overlap}M '{{sub(/\r/,"")}} /^>/ {{print ""; {}; if (a!="") printf "S\t%s\t",a; next}} a!="" {{printf "%s",$1}} END {{print ""}}' > linked.gfa`"#,
            format.awk()
        );
        warnings.advise(format.cause(), advice);
    }

    /// The longest overlap that all sampled links have exactly.
    fn overlap(&self, format: Format, graph: &Graph) -> u64 {
        let names = self.sample.iter().flatten().map(|end| (&end.0[..], None));
        let mut segments = FxHashMap::from_iter(names);
        for segment in 0..graph.segment_count() {
            let name = graph.names.get(segment).into_bytes();
            let (name, is_reverse) = match format {
                Format::Bcalm => (&name[..], false),
                Format::Fastg => fastg_edges(&name).next().unwrap_or_default(),
            };
            if let Some(slot) = segments.get_mut(name).filter(|_| !is_reverse) {
                *slot = Some(segment);
            }
        }
        let first_letters =
            |name: &[u8], reverse| Some(first_letters(graph, segments[name]?, reverse));
        let ends = Vec::from_iter(self.sample.iter().filter_map(|[from, to]| {
            let last = reverse_complement(&first_letters(&from.0, !from.1)?);
            Some((last, first_letters(&to.0, to.1)?))
        }));
        let shortest = ends
            .iter()
            .map(|(last, first)| last.len().min(first.len()))
            .min();
        let is_shared = |&len: &usize| {
            ends.iter()
                .all(|(last, first)| last.ends_with(&first[..len]))
        };
        (0..shortest.unwrap_or(0)).rfind(is_shared).unwrap_or(0) as u64
    }
}

/// As much of the start of a segment as may be in an overlap, on one strand.
fn first_letters(graph: &Graph, segment: usize, reverse: bool) -> Vec<u8> {
    let (span, mut letters) = (graph.span(segment), Vec::new());
    let len = graph.segment_len(segment).min(MAX_OVERLAP);
    if reverse {
        graph.push_letters(span.end - len..span.end, &mut letters);
        return reverse_complement(&letters);
    }
    graph.push_letters(span.start..span.start + len, &mut letters);
    letters
}

/// FASTG names a record `edge:successor,successor;`, with `'` after a reversed edge. Amplicon tools
/// end names with `;` too, but after `key=value`.
fn is_fastg(name: &[u8]) -> bool {
    let is_edge = name.starts_with(b"EDGE_") || name.starts_with(b"NODE_");
    matches!(name, [edges @ .., b';'] if !edges.iter().any(|byte| b";=".contains(byte))
        && (is_edge || edges.contains(&b':') || edges.ends_with(b"'")))
}

/// The edges in the name of a FASTG record, and whether each is reversed.
fn fastg_edges(name: &[u8]) -> impl Iterator<Item = (&[u8], bool)> {
    let edges = name
        .split(|byte| b":,;".contains(byte))
        .filter(|edge| !edge.is_empty());
    edges.map(|edge| {
        edge.strip_suffix(b"'")
            .map_or((edge, false), |edge| (edge, true))
    })
}
