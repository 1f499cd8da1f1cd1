//! Parses BCF.
//!
//! noodles reads each record's position and alleles. The header's dictionaries and the typed values
//! of INFO and GT are read here: noodles refuses sloppy header lines, and panics on genotypes with
//! allele numbers past 62 and on values that are cut short.

use std::io::{self, BufRead, Read};

use noodles::bcf;
use rustc_hash::FxHashMap;

use super::collector::Collector;
use super::genotype::Genotype;
use super::record::{INFO_KEYS, VcfRecord};
use super::text;
use crate::fault::{Fault, Parsed, refuse};
use crate::graph::limits::MAX_VCF_RECORD_LEN;
use crate::io::{Input, decimal};
use crate::memory::{self, Grow};

const MAGIC_LEN: u64 = 5;

/// A record is held again by noodles, and its alleles once more as text.
const COPIES: u64 = 2;

/// Memory is taken this far ahead of the bytes that have come, so a false length costs little.
const READ_STEP: usize = 1 << 16;

pub fn read(input: Input, collector: &mut Collector) -> Parsed {
    let mut reader = input.reader;
    let mut text = Vec::new();
    append(&mut reader, MAGIC_LEN + 4, &mut text)
        .and_then(|()| append(&mut reader, last_length(&text), &mut text))
        .map_err(|fault| fault.at("header"))?;
    let header = Header::parse(&text[MAGIC_LEN as usize + 4..], collector)?;

    let (mut bytes, mut record, mut number) = (Vec::new(), bcf::Record::default(), 0u64);
    while !reader.fill_buf()?.is_empty() {
        number += 1;
        read_record(&mut reader, &mut bytes, &mut record)
            .and_then(|()| header.collect(&record, bytes.len(), collector))
            .map_err(|fault| fault.at(format_args!("record {number}")))?;
    }
    Ok(())
}

/// Reads a record whole before noodles sees it, so that its lengths are known to be true.
fn read_record(reader: &mut impl Read, bytes: &mut Vec<u8>, record: &mut bcf::Record) -> Parsed {
    let held = bytes.capacity();
    bytes.clear();
    append(reader, 8, bytes)?;
    let (site_len, samples_len) = (last_length(&bytes[..4]), last_length(bytes));
    append(reader, site_len + samples_len, bytes)?;
    memory::admit(COPIES * (bytes.capacity() - held) as u64)?;
    // noodles recurses once for each of these bytes in a row, where a type is due.
    let site = &bytes[8..][..site_len as usize];
    let nests_deeply = site
        .chunks_exact(4096)
        .any(|run| run.iter().all(|&byte| byte >= 0xf0));
    if nests_deeply
        || !matches!(
            bcf::io::Reader::from(&bytes[..]).read_record(record),
            Ok(1..)
        )
    {
        return Err(damaged());
    }
    Ok(())
}

fn append(reader: &mut impl Read, len: u64, bytes: &mut Vec<u8>) -> Parsed {
    if len > MAX_VCF_RECORD_LEN as u64 {
        refuse!("it is longer than {MAX_VCF_RECORD_LEN} bytes, or the file is damaged");
    }
    let end = bytes.len() + len as usize;
    while bytes.len() < end {
        let start = bytes.len();
        bytes.try_pad(end.min(start + READ_STEP), 0)?;
        reader
            .read_exact(&mut bytes[start..])
            .map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => Fault::invalid("the file is cut short"),
                _ => Fault::invalid(error),
            })?;
    }
    Ok(())
}

/// The length that the last four of `bytes` hold.
fn last_length(bytes: &[u8]) -> u64 {
    bytes
        .last_chunk()
        .map_or(0, |&length| u32::from_le_bytes(length).into())
}

fn damaged() -> Fault {
    Fault::invalid("it is damaged")
}

/// The names that records refer to by number.
#[derive(Default)]
struct Dictionary<'a> {
    names: FxHashMap<u64, &'a [u8]>,
    numbers: FxHashMap<&'a [u8], u64>,
}

impl<'a> Dictionary<'a> {
    /// A generous figure for the memory that a name takes in both tables.
    const ENTRY_BYTES: u64 = 128;

    /// Adds the name from the inside of a header line's `<...>`.
    fn add(&mut self, fields: &'a [u8]) {
        let fields = || fields.split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
        let Some(name) = fields().find_map(|field| field.strip_prefix(b"ID=")) else {
            return;
        };
        let given = fields()
            .rev()
            .find_map(|field| decimal(field.strip_prefix(b"IDX=")?));
        let next = self.numbers.len() as u64;
        let number = *self.numbers.entry(name).or_insert(given.unwrap_or(next));
        self.names.insert(number, name);
    }

    fn name(&self, number: u64) -> Option<&'a [u8]> {
        self.names.get(&number).copied()
    }
}

#[derive(Default)]
struct Header<'a> {
    contigs: Dictionary<'a>,
    /// Of filters, INFO and FORMAT.
    keys: Dictionary<'a>,
}

impl<'a> Header<'a> {
    fn parse(text: &'a [u8], collector: &mut Collector) -> Parsed<Self> {
        let mut header = Self::default();
        header.keys.add(b"ID=PASS");
        for line in text
            .split(|&byte| byte == b'\n' || byte == 0)
            .map(<[u8]>::trim_ascii)
        {
            text::header_line(line, collector)?;
            let Some((kind, [_, fields @ .., b'>'])) =
                memchr::memchr(b'<', line).map(|at| line.split_at(at))
            else {
                continue;
            };
            match kind {
                b"##contig=" => header.contigs.add(fields),
                b"##FILTER=" | b"##INFO=" | b"##FORMAT=" => header.keys.add(fields),
                _ => continue,
            }
            memory::admit(Dictionary::ENTRY_BYTES)?;
        }
        Ok(header)
    }

    fn collect(&self, record: &bcf::Record, bytes: usize, collector: &mut Collector) -> Parsed {
        let contig = record
            .reference_sequence_id()
            .ok()
            .and_then(|id| self.contigs.name(id as u64));
        let position = record.variant_start().transpose().map_err(|_| damaged())?;
        let alternates = alternates(record.alternate_bases().as_ref()).ok_or_else(damaged)?;
        let info = self.info(record.info().as_ref()).ok_or_else(damaged)?;
        let (id, reference) = (record.ids(), record.reference_bases());
        let site = VcfRecord {
            contig: contig.ok_or_else(|| Fault::invalid("its contig is not in the header"))?,
            position: position.map_or(0, |position| position.get() as u64),
            id: id.as_ref(),
            reference: reference.as_ref(),
            alternates: &alternates,
            info: &info,
        };
        if collector.site(&site, bytes)? {
            self.genotypes(
                &site,
                record.samples().map_err(|_| damaged())?.as_ref(),
                collector,
            )?;
        }
        Ok(())
    }

    /// The INFO fields that we use, as VCF text.
    fn info(&self, mut bytes: &[u8]) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        while !bytes.is_empty() {
            let (key, values) = (self.take_key(&mut bytes)?, Values::take(&mut bytes, 1)?);
            if !INFO_KEYS.contains(&key) {
                continue;
            }
            text.extend([b";", key, b"="].concat());
            if values.kind == Values::TEXT {
                text.extend(values.text(0));
            } else if values.kind == Values::FLOAT {
                let floats = values.bytes.as_chunks().0.iter();
                let floats = floats.map(|&bytes| f32::from_le_bytes(bytes).to_string());
                text.extend(Vec::from_iter(floats).join(",").bytes());
            } else {
                let print = |value: Option<i32>| value.map_or(".".into(), |it| it.to_string());
                let integers = values.integers(0).map(print);
                text.extend(Vec::from_iter(integers).join(",").bytes());
            }
        }
        Some(text)
    }

    fn genotypes(&self, site: &VcfRecord, mut bytes: &[u8], collector: &mut Collector) -> Parsed {
        let (mut genotypes, mut phase_sets) = (None, None);
        while !bytes.is_empty() {
            let key = self.take_key(&mut bytes).ok_or_else(damaged)?;
            let values = Values::take(&mut bytes, collector.columns()).ok_or_else(damaged)?;
            match key {
                b"GT" => genotypes = Some(values),
                b"PS" => phase_sets = Some(values),
                _ => {}
            }
        }
        let Some(genotypes) = genotypes else {
            return Ok(());
        };
        for column in 0..collector.columns() {
            let mut genotype = Genotype::default();
            for code in genotypes.integers(column).map(|code| code.unwrap_or(0)) {
                genotype.push(u64::try_from((code >> 1) - 1).ok(), code & 1 == 1);
            }
            if let Some(sets) = &phase_sets {
                match sets.integers(column).next().flatten() {
                    Some(set) => genotype.set_phase_set(itoa::Buffer::new().format(set).as_bytes()),
                    None if sets.kind == Values::TEXT => genotype.set_phase_set(sets.text(column)),
                    None => {}
                }
            }
            collector.call(site, column, &genotype)?;
        }
        Ok(())
    }

    fn take_key(&self, bytes: &mut &[u8]) -> Option<&'a [u8]> {
        take_count(bytes).map(|key| self.keys.name(key as u64).unwrap_or_default())
    }
}

/// The alternate alleles, as VCF text.
fn alternates(mut bytes: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    while !bytes.is_empty() {
        text.extend(Values::take(&mut bytes, 1)?.text(0));
        text.push(b',');
    }
    text.pop();
    Some(text)
}

/// A type, and then rows of values of that type.
struct Values<'a> {
    kind: u8,
    width: usize,
    row_len: usize,
    bytes: &'a [u8],
}

impl<'a> Values<'a> {
    const INTEGERS: std::ops::RangeInclusive<u8> = 1..=3;
    const FLOAT: u8 = 5;
    const TEXT: u8 = 7;
    /// In place of a row's length, this says that the length follows.
    const LONG: u8 = 15;

    fn take(bytes: &mut &'a [u8], rows: usize) -> Option<Self> {
        let descriptor = *bytes.split_off_first()?;
        let (kind, len) = (descriptor & 15, descriptor >> 4);
        let row_len = if len == Self::LONG {
            take_count(bytes)?
        } else {
            len.into()
        };
        let width = match kind {
            0 => 0,
            1 | Self::TEXT => 1,
            2 => 2,
            3 | Self::FLOAT => 4,
            _ => return None,
        };
        let bytes = bytes.split_off(..(width * row_len).checked_mul(rows)?)?;
        Some(Self {
            kind,
            width,
            row_len,
            bytes,
        })
    }

    /// A row of text, without the zeros that may pad it. Of another type, this is the row's bytes.
    fn text(&self, row: usize) -> &'a [u8] {
        let len = self.row_len * self.width;
        let text = &self.bytes[row * len..][..len];
        &text[..memchr::memchr(0, text).unwrap_or(len)]
    }

    /// A row's values up to its end mark, with `None` for missing ones. Other types give none.
    fn integers(&self, row: usize) -> impl Iterator<Item = Option<i32>> {
        let len = if Self::INTEGERS.contains(&self.kind) {
            self.row_len * self.width
        } else {
            0
        };
        let values = self.bytes[row * len..][..len].chunks_exact(self.width.max(1));
        values.map_while(|bytes| {
            let unused = 32 - 8 * bytes.len();
            let value = bytes
                .iter()
                .rev()
                .fold(0, |value, &byte| value << 8 | i32::from(byte));
            let (value, missing) = (value << unused >> unused, i32::MIN >> unused);
            (value != missing + 1).then_some((value != missing).then_some(value))
        })
    }
}

/// Takes a single integer that is not negative.
fn take_count(bytes: &mut &[u8]) -> Option<usize> {
    bytes.first().filter(|&descriptor| descriptor >> 4 == 1)?;
    Values::take(bytes, 1)?.integers(0).next()??.try_into().ok()
}
