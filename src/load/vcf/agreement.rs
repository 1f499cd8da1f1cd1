//! Finds variants that were called on another reference, and says how they differ.

use super::edit::{Locus, VcfRecord};
use crate::dna;
use crate::graph::Graph;
use crate::io::fault::{Fault, Quoted, refuse};
use crate::load::name_table::NameTable;

/// Fails unless the record's REF is what `contig` of the FASTA has there.
pub fn check_reference(reference: &Graph, site: &VcfRecord, contig: usize) -> Result<(), Fault> {
    let (span, len) = (reference.span(contig), site.reference.len() as u64);
    let (given, locus) = (Quoted(site.reference), Locus(site));
    let contig_len = span.end - span.start;
    let words = reference.bases.words();
    // The first base of REF that is wrong, if the record were at `position`.
    let first_wrong = |position: u64| {
        let agrees = |(&letter, at): (&u8, u64)| {
            dna::code(letter)
                .is_none_or(|code| code == dna::base(words, at) || reference.is_unknown(at))
        };
        let mut letters = site.reference.iter().zip(span.start + position - 1..);
        letters.position(|letter| !agrees(letter))
    };
    let fits = |position: u64| position > 0 && position - 1 + len <= contig_len;
    let explanation = || {
        let matches = |position| fits(position) && first_wrong(position).is_none();
        format!(
            "{}; --skip-wrong-ref skips such records",
            nearby(site, matches)
        )
    };
    if !fits(site.position) {
        refuse!(
            "REF {given} at {locus} ends past the {contig_len} bases of the FASTA's sequence; {}",
            explanation()
        );
    }
    let Some(wrong) = first_wrong(site.position) else {
        return Ok(());
    };
    let start = span.start + site.position - 1;
    let (skip, from) = match wrong {
        ..Quoted::MAX_LEN => (0, String::new()),
        _ => (wrong, format!(", from its base {} on,", wrong + 1)),
    };
    let shown = skip as u64..len.min((skip + Quoted::MAX_LEN + 1) as u64);
    let mut actual = Vec::new();
    reference.push_letters(start + shown.start..start + shown.end, &mut actual);
    refuse!(
        "REF at {locus}{from} is {}, but the FASTA has {}; {}",
        Quoted(&site.reference[skip..]),
        Quoted(&actual),
        explanation()
    );
}

/// Says where REF `matches` near its position. The shorter it is, the likelier a match is chance,
/// and the less far we look.
fn nearby(site: &VcfRecord, matches: impl Fn(u64) -> bool) -> String {
    let reach = match site.reference.len() {
        ..4 => 1,
        4..12 => 10,
        _ => 100,
    };
    for shift in 1..=reach {
        let places = [
            (site.position.saturating_add(shift), "on"),
            (site.position.saturating_sub(shift), "back"),
        ];
        if let Some((position, way)) = places.into_iter().find(|place| matches(place.0)) {
            return match shift {
                1 => format!("it matches one base {way}, at position {position}"),
                _ => format!("it matches {shift} bases {way}, at position {position}"),
            };
        }
    }
    "it matches nowhere nearby: the variants may have been called on another reference".into()
}

/// The fault of a file that has only contigs like `contig`, none of the FASTA's `contigs`.
pub fn no_contig_matches(reference: &Graph, contigs: &NameTable, contig: &[u8]) -> Fault {
    let prefixed = [b"chr", contig].concat();
    let similar = contigs.get(contig.strip_prefix(b"chr").unwrap_or(&prefixed));
    let name = reference.names.get(similar.unwrap_or(0));
    let hint = if similar.is_some() {
        "the names differ by \"chr\"; "
    } else {
        ""
    };
    Fault::invalid(format_args!(
        "none of its contigs is in the FASTA: it has {}, and the FASTA has {}; {hint}rename them \
         with `bcftools annotate --rename-chrs`",
        Quoted(contig),
        Quoted(name.as_bytes())
    ))
}
