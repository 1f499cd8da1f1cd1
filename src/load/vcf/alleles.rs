//! Turns an allele into an edit. Those that are written out in bases are dealt with here.
//!
//! VCF gives an insertion or a deletion a padding base, so that neither allele is empty. Callers of
//! structural variants often leave it out, or write a placeholder. `SVTYPE` and `SVLEN` then tell
//! what is meant. All of these make `AATT` of `AACGTT`, with `SVTYPE=DEL;SVLEN=-2`:
//!
//! | POS | REF | ALT | |
//! |---|---|---|---|
//! | 2 | `ACG` | `A` | as VCF has it |
//! | 2 | `ACG` | `N` | a placeholder for the padding base: REF is one longer than `SVLEN` |
//! | 3 | `CG` | `N` | a placeholder for an empty allele |
//! | 3 | `CG` | `C` | the same, from a caller that is known to omit the padding |

use super::call::{AlleleCall, Outcome, SvType, normalized, replace};
use super::record::{are_bases, is_placeholder, is_variant};
use super::symbolic;
use crate::dna;

const UNCLEAR: &str = "alleles with a placeholder that SVTYPE and SVLEN do not explain, skipped";

pub fn edit<'a>(call: &AlleleCall<'a>, allele: &'a [u8]) -> Outcome<'a> {
    match allele {
        b"" | b"." => missing(call),
        _ if !is_variant(allele) => Ok(None),
        [b'<', symbol @ .., b'>'] => symbolic::edit(call, symbol),
        _ if are_bases(allele) || is_placeholder(allele) => written_out(call, allele),
        _ if allele.iter().any(|byte| b"[].".contains(byte)) => Err(symbolic::BREAKENDS),
        _ => Err("alleles that are not a sequence of bases, skipped"),
    }
}

/// No ALT means no variant. It is a placeholder only where REF is just the deleted bases.
fn missing<'a>(call: &AlleleCall<'a>) -> Outcome<'a> {
    let is_deleted = || call.length("SVLEN") == Some(call.record.reference.len() as u64);
    match call.value("SVTYPE").and_then(SvType::of) {
        None => Ok(None),
        Some(SvType::Deletion) if is_deleted() => deletion(call, 0),
        Some(_) => Err("structural variants without an ALT, skipped"),
    }
}

fn written_out<'a>(call: &AlleleCall<'a>, new: &'a [u8]) -> Outcome<'a> {
    let old = call.record.reference;
    let (lacks_old, lacks_new) = (is_placeholder(old), is_placeholder(new));
    // SNPs are most of any file, and need no look at INFO.
    if (old.len() == 1) == (new.len() == 1) && !lacks_old && !lacks_new {
        return trimmed(call, new);
    }
    let length = call.length("SVLEN");
    let kind = match (call.value("SVTYPE"), length) {
        // Sniffles 1 calls an insertion that repeats its neighbourhood so.
        (Some(b"DUP/INS"), _) => Some(SvType::Insertion),
        (Some(name), _) => SvType::of(name),
        (None, Some(_)) if old.len() < new.len() => Some(SvType::Insertion),
        (None, Some(_)) if old.len() > new.len() => Some(SvType::Deletion),
        (None, _) => None,
    };
    match kind {
        Some(SvType::Insertion | SvType::Duplication) if old.len() == 1 && !lacks_new => {
            insertion(call, new, length)
        }
        Some(SvType::Deletion) if old.len() > 1 => match length {
            Some(length) if length == old.len() as u64 && (lacks_new || call.is_unpadded()) => {
                deletion(call, 0)
            }
            _ if !lacks_new => trimmed(call, new),
            Some(length) => deletion(call, usize::from(length + 1 == old.len() as u64)),
            None => deletion(call, usize::from(is_placeholder(&old[..1]))),
        },
        Some(kind) if lacks_new && old.len() == 1 => symbolic::of_type(call, kind),
        Some(_) if lacks_old || lacks_new => Err(UNCLEAR),
        _ if !are_bases(old) || !are_bases(new) => Err(UNCLEAR),
        // An N that is neither the FASTA's nor ALT's padding may or may not be a base.
        _ if lacks_old && new.len() > 1 && call.base() != b'N' && !is_padded(call, new) => {
            Err(UNCLEAR)
        }
        _ => trimmed(call, new),
    }
}

/// Deletes REF, but for so many bases of `padding`.
fn deletion<'a>(call: &AlleleCall<'a>, padding: usize) -> Outcome<'a> {
    let start = call.record.position as u32 - 1;
    let range = start + padding as u32..start + call.record.reference.len() as u32;
    Ok(replace(range, [][..].into()))
}

/// An insertion of `length` bases, whose REF is one base or a placeholder.
fn insertion<'a>(call: &AlleleCall<'a>, new: &'a [u8], length: Option<u64>) -> Outcome<'a> {
    let old = call.record.reference;
    let insert = |at: u32, letters: &'a [u8]| Ok(replace(at..at, letters.into()));
    // How many bases ALT has beyond the inserted ones.
    let spare = length.map(|length| (new.len() as u64).wrapping_sub(length));
    if spare != Some(0) && is_placeholder(&new[..1]) {
        return insert(call.record.position as u32, &new[1..]);
    }
    let is_bare = match (is_placeholder(old), call.is_unpadded()) {
        (true, true) => true,
        (false, false) => spare == Some(0) && !is_padded(call, new),
        // Sniffles gives the typical length in its reads, so one spare base alone may be chance.
        _ => spare != Some(1) || !is_padded(call, new),
    };
    if is_bare {
        insert(call.start(), new)
    } else {
        trimmed(call, new)
    }
}

/// Whether `new` starts with the base at POS, or with a placeholder for it.
fn is_padded(call: &AlleleCall, new: &[u8]) -> bool {
    is_placeholder(&new[..1]) || call.base() == normalized(new[0])
}

/// Trims what REF and ALT share. The end goes first but spares the padding base, so that an indel
/// is the same edit in a multi-allelic record as in its own.
fn trimmed<'a>(call: &AlleleCall<'a>, new: &'a [u8]) -> Outcome<'a> {
    let shared_end = |old: &[u8], new: &[u8]| shared(old.iter().rev(), new.iter().rev());
    let old = call.record.reference;
    let cut = shared_end(&old[1..], &new[1..]);
    let (old, new) = (&old[..old.len() - cut], &new[..new.len() - cut]);
    let skip = shared(old.iter(), new.iter());
    let (old, new) = (&old[skip..], &new[skip..]);
    let cut = shared_end(old, new);

    let start = (call.record.position - 1) as u32 + skip as u32;
    let range = start..start + (old.len() - cut) as u32;
    Ok(replace(range, new[..new.len() - cut].into()))
}

/// For how many letters two sequences agree.
fn shared<'a>(old: impl Iterator<Item = &'a u8>, new: impl Iterator<Item = &'a u8>) -> usize {
    old.zip(new)
        .take_while(|&(&old, &new)| dna::code(old) == dna::code(new))
        .count()
}
