//! Finds variants that were called on another reference, and says how they differ.

use super::record::VcfRecord;
use crate::dna;
use crate::fault::{Fault, Parsed, Quoted, refuse};
use crate::graph::Graph;

/// Fails unless the record's REF is what `contig` of the FASTA has there.
pub fn check_reference(reference: &Graph, site: &VcfRecord, contig: usize) -> Parsed {
    let (span, len) = (reference.span(contig), site.reference.len() as u64);
    let given = Quoted(site.reference);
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
        nearby(site, matches) + "; `skip_wrong_ref` skips such records"
    };
    if !fits(site.position) {
        refuse!(
            "REF {given} at {site} ends past the {contig_len} bases of the FASTA's sequence; {}",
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
        "REF at {site}{from} is {}, but the FASTA has {}; {}",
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

/// The fault of a file that has only contigs like `contig`, none of the FASTA's.
pub fn no_contig_matches(reference: &Graph, contig: &[u8]) -> Fault {
    let mut names = (0..reference.segment_count()).map(|rank| reference.names.get(rank));
    let own = String::from_utf8_lossy(contig);
    // `bcftools annotate --rename-chrs` would refuse a file whose header lacks a line.
    let advice = |prefix: &str, from: &str, to: &str| {
        format!(
            "the names differ by \"{prefix}\"; rename them with \
             `bcftools view FILE | sed '/^#/!s/^{from}/{to}/' > renamed.vcf`"
        )
    };
    let similar = names.find_map(|name| {
        let added = prefix(&name, &own).map(|prefix| advice(prefix, "", prefix));
        let advice = added.or_else(|| prefix(&own, &name).map(|it| advice(it, it, "")))?;
        Some((name, advice))
    });
    let (name, advice) = similar.unwrap_or_else(|| {
        let advice = "give the FASTA that the variants were called on";
        (reference.names.get(0), advice.into())
    });
    Fault::invalid(format_args!(
        "none of its contigs is in the FASTA: it has {}, and the FASTA has {}; {advice}",
        Quoted(contig),
        Quoted(name.as_bytes())
    ))
}

/// What `long` has before `short`, if that is `chr`, or the first fields of a PanSN name as
/// `vg deconstruct` writes them. It is safe to put in a command.
fn prefix<'a>(long: &'a str, short: &str) -> Option<&'a str> {
    let prefix = long.strip_suffix(short)?;
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"#_.-".contains(&byte);
    let is_usual = prefix == "chr" || prefix.ends_with('#') || prefix.ends_with("#chr");
    (is_usual && prefix.bytes().all(is_plain)).then_some(prefix)
}
