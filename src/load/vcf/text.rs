//! Parses VCF text.
//!
//! noodles refuses a whole file for a header line or a field that we have no use for, and holds
//! lines of any length. So the few columns that matter are cut out here.

use super::collector::Collector;
use super::genotype::Genotype;
use super::record::VcfRecord;
use crate::fault::{Fault, Parsed, Quoted, refuse};
use crate::graph::limits::{MAX_IDLE_BYTES, MAX_IDLE_LINES, MAX_VCF_RECORD_LEN};
use crate::io::decimal;
use crate::io::{Input, Lines};
use crate::memory;

pub fn read(input: Input, collector: &mut Collector) -> Parsed {
    let mut lines = Lines::new(input);
    let (mut header_lines, mut header_bytes) = (0, 0);
    while advance(&mut lines).map_err(|fault| lines.locate(fault))? {
        let line = lines.line();
        let outcome = match line.trim_ascii() {
            text @ ([] | [b'#', ..]) => {
                (header_lines, header_bytes) = (header_lines + 1, header_bytes + line.len() as u64);
                if header_lines > MAX_IDLE_LINES || header_bytes > MAX_IDLE_BYTES {
                    return Err(lines.locate(Fault::invalid("the header does not end")));
                }
                header_line(text, collector)
            }
            _ => record(line.trim_ascii_start(), collector),
        };
        outcome.map_err(|fault| lines.locate(fault))?;
    }
    Ok(())
}

/// Moves to the next line. One that does not fit in memory is measured, for the error's sake.
fn advance(lines: &mut Lines) -> Parsed<bool> {
    let advanced = lines.advance(MAX_VCF_RECORD_LEN);
    if advanced.as_ref().is_err_and(Fault::is_shortage) {
        let mut length = 0;
        lines.pieces(|piece| {
            length += piece.len();
            if length > MAX_VCF_RECORD_LEN {
                refuse!("longer than the limit of {MAX_VCF_RECORD_LEN} bytes");
            }
            Ok(())
        })?;
        // The window grows past the line, and an allele is copied out of it.
        memory::admit(3 * length as u64)?;
    }
    advanced
}

/// Takes the samples from the `#CHROM` line, and the callers from the others.
pub fn header_line(line: &[u8], collector: &mut Collector) -> Parsed {
    if !line.starts_with(b"#CHROM") {
        collector.callers().note_header_line(line);
        return Ok(());
    }
    // A sample's name may hold spaces, but only if tabs set the columns apart.
    collector.set_samples(Columns::new(line, 10).skip(9))
}

fn record(line: &[u8], collector: &mut Collector) -> Parsed {
    let mut columns = Columns::new(line, 8);
    let fixed = [(); 8].map(|()| columns.next());
    let [
        Some(contig),
        Some(position),
        Some(id),
        Some(reference),
        Some(alternates),
        _,
        _,
        Some(info),
    ] = fixed
    else {
        refuse!("the record has fewer than 8 columns");
    };
    let Some(position) = decimal(position) else {
        refuse!("POS is {}, which is not a position", Quoted(position));
    };
    let site = VcfRecord {
        contig,
        position,
        id,
        reference,
        alternates,
        info,
    };
    if collector.site(&site, line.len())? {
        genotypes(&site, columns, collector)?;
    }
    Ok(())
}

fn genotypes(site: &VcfRecord, mut columns: Columns, collector: &mut Collector) -> Parsed {
    let is_colon = |&byte: &u8| byte == b':';
    let format = columns.next().unwrap_or(b"GT");
    let key = |name: &[u8]| format.split(is_colon).position(|key| key == name);
    let (Some(genotype_key), phase_set_key) = (key(b"GT"), key(b"PS")) else {
        return Ok(());
    };
    for column in 0..collector.columns() {
        // Most calls of a large cohort are this one.
        if let Some(rest) = columns.rest.strip_prefix(b"0|0\t") {
            columns.rest = rest;
            collector.reference_call(column);
            continue;
        }
        let Some(call) = columns.next() else {
            collector.warn("records with fewer genotypes than samples", site);
            break;
        };
        let field = |key| call.split(is_colon).nth(key).unwrap_or_default();
        let Some(mut genotype) = genotype(field(genotype_key)) else {
            collector.malformed_call(site, column)?;
            continue;
        };
        if let Some(key) = phase_set_key {
            genotype.set_phase_set(field(key));
        }
        collector.call(site, column, &genotype)?;
    }
    Ok(())
}

fn genotype(text: &[u8]) -> Option<Genotype> {
    let is_separator = |&byte: &u8| byte == b'|' || byte == b'/';
    // Since VCF 4.4, the first allele may have a separator too.
    let text = &text[usize::from(text.first().is_some_and(is_separator))..];
    let (mut genotype, phased) = (Genotype::default(), !text.contains(&b'/'));
    for allele in text.split(is_separator) {
        let number = match allele {
            b"" | b"." => None,
            _ => Some(decimal(allele)?),
        };
        genotype.push(number, phased);
    }
    Some(genotype)
}

/// The trimmed columns of a line. One that was typed without tabs is split at any white space.
struct Columns<'a> {
    rest: &'a [u8],
    has_tabs: bool,
}

impl<'a> Columns<'a> {
    /// The line counts as having tabs if they make at least so many `columns`.
    fn new(rest: &'a [u8], columns: usize) -> Self {
        let has_tabs = memchr::memchr_iter(b'\t', rest).nth(columns - 2).is_some();
        Self { rest, has_tabs }
    }
}

impl<'a> Iterator for Columns<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let end = if self.has_tabs {
            self.rest.iter().position(|&byte| byte == b'\t')
        } else {
            self.rest = self.rest.trim_ascii_start();
            self.rest.iter().position(u8::is_ascii_whitespace)
        };
        if self.rest.is_empty() {
            return None;
        }
        let (column, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.get(1..).unwrap_or_default();
        Some(column.trim_ascii())
    }
}
