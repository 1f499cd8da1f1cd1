//! Symbolic alleles, such as `<DEL>`, whose INFO fields say what they do.

use std::ops::Range;

use super::call::{AlleleCall, Letters, Outcome, SvType, replace};
use super::edit::{Edit, Replacement};
use super::junction::{self, Breakpoints, Side};
use super::record::are_bases;
use crate::graph::sequence::reverse_complement;

pub const BREAKENDS: &str = "breakends, skipped";
const UNSUPPORTED: &str = "symbolic alleles of an unsupported kind, skipped";
const PAST_THE_END: &str = "symbolic alleles that end past their sequence, skipped";
const NO_SEQUENCE: &str = "insertions without their sequence, skipped";

/// The subtypes of `<DUP>` whose copy does not simply follow the original.
const NOT_TANDEM: [&[u8]; 5] = [b"DISPERSED", b"INT", b"INTERSPERSED", b"INV", b"INVERTED"];

/// The edit of the allele `<symbol>`.
pub fn edit<'a>(call: &AlleleCall<'a>, symbol: &[u8]) -> Outcome<'a> {
    let kind = match symbol {
        b"BND" | b"TRA" => return Err(BREAKENDS),
        b"CN0" => SvType::Deletion,
        _ => SvType::of(symbol).ok_or(UNSUPPORTED)?,
    };
    if matches!(kind, SvType::Deletion | SvType::Duplication) {
        // Callers of copy number wrote `SVTYPE=CNV` before there was `SVCLAIM=D`.
        let is_copy_number = symbol != b"CN0" && call.value("SVTYPE") == Some(b"CNV");
        let mut subtypes = symbol.split(|&byte| byte == b':').skip(1);
        let is_elsewhere = kind == SvType::Duplication && subtypes.any(|s| NOT_TANDEM.contains(&s));
        match call.value("SVCLAIM") {
            Some(claim) if claim.contains(&b'J') => {}
            None if is_elsewhere => return Err("duplications that are not in tandem, skipped"),
            None if !is_copy_number => {}
            _ => return Err("alleles that claim a change of depth but no junction, skipped"),
        }
    }
    of_type(call, kind)
}

pub fn of_type<'a>(call: &AlleleCall<'a>, kind: SvType) -> Outcome<'a> {
    if kind == SvType::Insertion {
        return insertion(call);
    }
    let found = breakpoints(call, kind, call.start()..end(call)?)?;
    let Breakpoints { range, inserted } = found;
    let by = match (kind, Side::of(call)) {
        (SvType::Duplication, _) => return Ok(Some(duplication(range, inserted))),
        (SvType::Inversion, _) if inserted.is_empty() => Replacement::Inversion,
        (SvType::Inversion, Some(Side::Left)) => Replacement::LettersThenInversion(inserted),
        // They are given as they stand before the first inverted base, so they turn with it.
        (SvType::Inversion, Some(Side::Right)) => {
            Replacement::InversionThenLetters(reverse_complement(&inserted).into())
        }
        (SvType::Inversion, None) => {
            return Err("inversions with inserted bases that do not say at which end, skipped");
        }
        _ => return Ok(replace(range, inserted)),
    };
    Ok(Some(Edit { range, by }))
}

fn insertion<'a>(call: &AlleleCall<'a>) -> Outcome<'a> {
    let start = call.start();
    let bases = |key| call.value(key).filter(|letters| are_bases(letters));
    if let Some(letters) = bases("SEQ").or_else(|| bases("INSSEQ")) {
        return Ok(replace(start..start, letters.into()));
    }
    if let Some(letters) = bases("SVINSSEQ") {
        // Manta calls it an insertion when the bases up to END give way to more. Other callers
        // have an END that is POS plus the insertion's length, and means nothing.
        let deleted = (call.record.length("END", 0))
            .and_then(|end| end.checked_sub(call.record.position))
            .filter(|&deleted| deleted < letters.len() as u64);
        let end = within_contig(call, u64::from(start) + deleted.unwrap_or(0))?;
        return Ok(replace(start..end, letters.into()));
    }
    // DRAGEN writes a short tandem duplication as an insertion.
    if let Some(length @ 1..) = call.length("DUPSVLEN") {
        let end = within_contig(call, u64::from(start) + length)?;
        let inserted = inserted(call, "DUPSVINSSEQ", "DUPSVINSLEN")?;
        return Ok(Some(duplication(start..end, inserted)));
    }
    let found = junction::in_consensus(call, SvType::Insertion, start..start);
    let found = found.and_then(|found| replace(found.range, found.inserted));
    found.map(Some).ok_or(NO_SEQUENCE)
}

fn duplication(range: Range<u32>, letters: Letters<'_>) -> Edit<Letters<'_>> {
    let source = range.start;
    let by = match letters.len() {
        0 => Replacement::Copy { source },
        _ => Replacement::LettersThenCopy { letters, source },
    };
    let range = range.end..range.end;
    Edit { range, by }
}

/// The breakpoints that the caller's own consensus shows, or else those that the record states.
fn breakpoints<'a>(
    call: &AlleleCall<'a>,
    kind: SvType,
    range: Range<u32>,
) -> Result<Breakpoints<'a>, &'static str> {
    if let Some(found) = junction::in_consensus(call, kind, range.clone()) {
        return Ok(found);
    }
    let inserted = match call.value("SVINSSEQ").or(call.value("SVINSLEN")) {
        Some(_) => inserted(call, "SVINSSEQ", "SVINSLEN")?,
        None => inserted(call, "INSSEQ", "INSLEN")?,
    };
    Ok(Breakpoints { range, inserted })
}

/// The bases inserted at a breakpoint, from the keys for their sequence and their number.
fn inserted<'a>(
    call: &AlleleCall<'a>,
    sequence: &str,
    length: &str,
) -> Result<Letters<'a>, &'static str> {
    match (call.value(sequence), call.length(length)) {
        (Some(letters), _) if are_bases(letters) => Ok(letters.into()),
        (None, None | Some(0)) => Ok([][..].into()),
        _ => Err("alleles with bases at a breakpoint that they do not give, skipped"),
    }
}

/// Where the bases end that an allele covers.
///
/// END is that of the longest allele, so where SVLEN lists several, it says more. A lone SVLEN says
/// less: before VCF 4.4 it was the change in length. Either yields if it covers no base, and
/// without both a long REF will do.
fn end(call: &AlleleCall) -> Result<u32, &'static str> {
    let (record, position) = (call.record, call.record.position);
    let by_end = record.length("END", 0);
    let by_length = call.length("SVLEN").map(|length| position + length);
    let by_reference = (record.reference.len() > 1)
        .then(|| position + record.reference.len() as u64 - u64::from(!call.is_unpadded()));
    let (first, second) = match record.field("SVLEN") {
        Some(lengths) if lengths.contains(&b',') => (by_length, by_end),
        _ => (by_end, by_length),
    };
    let end = first.filter(|&end| end > position).or(second).or(first);
    match end.or(by_reference) {
        None => Err("symbolic alleles without END or SVLEN, skipped"),
        Some(end) if end <= position => Err("symbolic alleles that cover no base, skipped"),
        Some(end) => within_contig(call, end - u64::from(call.is_unpadded())),
    }
}

fn within_contig(call: &AlleleCall, end: u64) -> Result<u32, &'static str> {
    (end <= call.contig_len())
        .then_some(end as u32)
        .ok_or(PAST_THE_END)
}
