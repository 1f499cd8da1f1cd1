//! Parses VCF text.
//!
//! noodles refuses a whole file for a header line or a field that we have no use for, and holds
//! lines of any length. So the few columns that matter are cut out here.

use super::collector::Collector;
use super::edit::{Locus, Site};
use super::genotype::Genotype;
use crate::graph::limits::{MAX_IDLE_BYTES, MAX_IDLE_LINES, MAX_VCF_RECORD_LEN};
use crate::io::decimal;
use crate::io::fault::{Fault, Quoted, refuse};
use crate::io::{Input, Lines};

/// Lines up to this length are not charged, so that alleles can be counted when memory has run out.
const FREE_LINE_LEN: usize = 1 << 20;

pub fn read(input: Input, collector: &mut Collector) -> Result<(), Fault> {
    let mut lines = Lines::new(input);
    let (mut header_lines, mut header_bytes) = (0, 0);
    let (budget, mut held) = (collector.budget, FREE_LINE_LEN);
    loop {
        let room = held.saturating_add(budget.spare() as usize);
        let advanced = lines.advance(room.min(MAX_VCF_RECORD_LEN));
        let length = match advanced {
            Ok(true) => lines.line().len(),
            Ok(false) => break,
            Err(_) if room < MAX_VCF_RECORD_LEN && lines.unread().len() > room => {
                let mut length = 0;
                let _ = lines.pieces(|piece| {
                    length += piece.len();
                    if length > MAX_VCF_RECORD_LEN {
                        refuse!("the line does not end");
                    }
                    Ok(())
                });
                length
            }
            Err(_) => 0,
        };
        budget.charge(length.saturating_sub(held) as u64)?;
        held = held.max(length);
        advanced.map_err(|fault| lines.locate(fault))?;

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
    budget.refund((held - FREE_LINE_LEN) as u64);
    Ok(())
}

/// Takes the samples from the `#CHROM` line. No other is needed.
pub fn header_line(line: &[u8], collector: &mut Collector) -> Result<(), Fault> {
    if !line.starts_with(b"#CHROM") {
        return Ok(());
    }
    // A sample's name may hold spaces, but only if tabs set the columns apart.
    let has_tabs = memchr::memchr_iter(b'\t', line).nth(8).is_some();
    collector.set_samples(
        Columns {
            rest: line,
            has_tabs,
        }
        .skip(9),
    )
}

fn record(line: &[u8], collector: &mut Collector) -> Result<(), Fault> {
    let has_tabs = memchr::memchr_iter(b'\t', line).nth(6).is_some();
    let mut columns = Columns {
        rest: line,
        has_tabs,
    };
    let fixed = [(); 8].map(|()| columns.next());
    let [
        Some(contig),
        Some(position),
        _,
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
    let site = Site {
        contig,
        position,
        reference,
        alternates,
        info,
    };
    if collector.site(&site, line.len())? {
        genotypes(&site, columns, collector)?;
    }
    Ok(())
}

fn genotypes(site: &Site, mut columns: Columns, collector: &mut Collector) -> Result<(), Fault> {
    let is_colon = |&byte: &u8| byte == b':';
    let Some(key) = columns
        .next()
        .unwrap_or(b"GT")
        .split(is_colon)
        .position(|key| key == b"GT")
    else {
        return Ok(());
    };
    for column in 0..collector.columns() {
        // Most calls of a large cohort are this one.
        if let Some(rest) = columns.rest.strip_prefix(b"0|0\t") {
            columns.rest = rest;
            continue;
        }
        let Some(call) = columns.next() else {
            collector.warn("records with fewer genotypes than samples", Locus(site));
            break;
        };
        match genotype(call.split(is_colon).nth(key).unwrap_or_default()) {
            Some(genotype) => collector.call(site, column, &genotype)?,
            None => collector.warn("malformed genotypes, ignored", Locus(site)),
        }
    }
    Ok(())
}

fn genotype(text: &[u8]) -> Option<Genotype> {
    let is_separator = |&byte: &u8| byte == b'|' || byte == b'/';
    // Since VCF 4.4, the first allele may have a separator too.
    let text = &text[usize::from(text.first().is_some_and(is_separator))..];
    let (mut genotype, phased) = (Genotype::new(), !text.contains(&b'/'));
    for allele in text.split(is_separator) {
        let number = if matches!(allele, b"" | b".") {
            None
        } else {
            Some(decimal(allele)?)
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
