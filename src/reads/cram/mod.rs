//! Reads from CRAM, through htslib.
//!
//! htslib wants a file of its own, but the input may be a pipe whose start has been read. So a
//! thread that does nothing else copies the input into a new pipe. It also sees whether the input
//! ends as a CRAM file must, which htslib only warns of, and unpacks LZMA, which htslib lacks.
//!
//! We ask for htslib without libcurl, so that it has no way to fetch a reference.

mod containers;

use std::ffi::CString;
use std::io::{self, PipeWriter, Read as _, Write};
use std::os::fd::AsRawFd;
use std::path::Path;

use crossbeam_channel::Receiver;
use noodles::sam::alignment::record::Flags;
use noodles::sam::alignment::record::cigar::{Op, op::Kind};
use rust_htslib::bam::{self, Read};
use rust_htslib::htslib;

use super::alignment::{Alignment, AlignmentParser, Bases};
use super::context::ReadContext;
use super::equals::AlignedAt;
use super::parser::RecordId;
use crate::fault::{Fault, Parsed};
use crate::io::Input;
use crate::{Error, Result, sys};

/// The size of what comes before a file's first container.
const FILE_DEFINITION: u64 = 26;

/// What the names start with that htslib makes up for reads whose own were not stored, as in
/// `reads.cram:17`: the name of `file` without its folder, as samtools has it.
fn name_prefix(file: &str, context: &ReadContext) -> CString {
    /// Leaves room for the numbers, since htslib's names have at most 254 bytes.
    const MAX_LENGTH: usize = 200;
    let name = file.rsplit('/').next().unwrap_or(file);
    let name = name[..name.floor_char_boundary(MAX_LENGTH)].replace(|it| it <= ' ', "_");
    CString::new(context.unique_prefix(&name)).expect("control bytes have been replaced")
}

pub struct Cram {
    reader: bam::Reader,
    record: bam::Record,
    /// How the copying ended. It is sent before the pipe closes.
    copied: Receiver<Parsed>,
    has_reference: bool,
}

impl Cram {
    pub fn new(input: Input, context: &ReadContext) -> Result<Self> {
        let name = input.name.clone();
        let (pipe, mut writer) = io::pipe().map_err(|e| Error::io(&name, e))?;
        let (report, copied) = crossbeam_channel::bounded(1);
        // The thread is not joined: it may be waiting for input that is no longer wanted.
        std::thread::Builder::new()
            .spawn(move || drop(report.send(copy(input, &mut writer))))
            .map_err(|error| Error::Internal(format!("cannot start a thread: {error}")))?;

        let opened = bam::Reader::from_path(format!("/dev/fd/{}", pipe.as_raw_fd()));
        let mut reader = opened.map_err(|_| {
            let fault = copied.try_recv().ok().and_then(Result::err);
            let fault = fault.unwrap_or_else(|| Fault::invalid("it is damaged or too new"));
            Error::input(&name, format_args!("CRAM header: {fault}"))
        })?;
        if let Some(reference) = &context.reference {
            set_reference(&mut reader, &reference.path)?;
        }
        if !sys::set_cram_prefix(&mut reader, &name_prefix(&name, context)) {
            return Err(Error::io(&name, io::ErrorKind::OutOfMemory.into()));
        }
        // Without a field of the mate, htslib would make up different names for two mates.
        let fields = htslib::sam_fields_SAM_QNAME
            | htslib::sam_fields_SAM_FLAG
            | htslib::sam_fields_SAM_SEQ
            | htslib::sam_fields_SAM_RNAME
            | htslib::sam_fields_SAM_POS
            | htslib::sam_fields_SAM_PNEXT
            | htslib::sam_fields_SAM_CIGAR;
        reader
            .set_cram_options(htslib::hts_fmt_option_CRAM_OPT_REQUIRED_FIELDS, fields)
            .map_err(|error| Error::input(&name, error))?;
        Ok(Self {
            reader,
            record: bam::Record::new(),
            copied,
            has_reference: context.reference.is_some(),
        })
    }

    /// htslib does not tell a missing or wrong reference from damage, except in its own log.
    fn undecodable(&self) -> Fault {
        Fault::invalid(if self.has_reference {
            "cannot be decoded: `reference` is not the one it was made with, or the file is damaged"
        } else {
            "cannot be decoded: give the FASTA file that it was made with as `reference`"
        })
    }
}

impl AlignmentParser for Cram {
    fn next(&mut self, _: &mut RecordId) -> Parsed<Option<Alignment<'_>>> {
        let outcome = self.reader.read(&mut self.record);
        if outcome != Some(Ok(())) {
            return match self.copied.try_recv() {
                Ok(Err(fault)) => Err(fault),
                Ok(Ok(())) if outcome.is_none() => Ok(None),
                _ => Err(self.undecodable()),
            };
        }
        let record = &self.record;
        let bases = Bases::Packed {
            bytes: record.seq().encoded,
            count: record.seq_len(),
        };
        let flags = Flags::from(record.flags());
        let name = record.qname();
        Ok(Some(Alignment { name, flags, bases }))
    }

    fn aligned_at(&self) -> Parsed<Option<AlignedAt>> {
        let (record, header) = (&self.record, self.reader.header());
        let contig = u32::try_from(record.tid())
            .ok()
            .filter(|&it| it < header.target_count());
        let (Some(contig), Ok(start)) = (contig, record.pos().try_into()) else {
            return Ok(None);
        };
        // The low four bits of an operation are its place in `MIDNSHP=X`.
        let operation = |&word: &u32| {
            let kind = match word & 15 {
                0 | 7 | 8 => Kind::Match,
                1 | 4 => Kind::Insertion,
                2 | 3 => Kind::Deletion,
                _ => Kind::Pad,
            };
            Op::new(kind, word as usize >> 4)
        };
        Ok(Some(AlignedAt {
            contig: header.tid2name(contig).to_vec(),
            start,
            cigar: record.raw_cigar().iter().map(operation).collect(),
        }))
    }
}

fn set_reference(reader: &mut bam::Reader, path: &Path) -> Result<()> {
    let error = |cause| Error::input(path.display(), cause);
    // rust-htslib panics on the one, and looks for the wrong index with the other.
    if path.to_str().is_none() || path.extension().is_none() {
        return Err(error(
            "a reference needs a UTF-8 name with an ending such as .fa",
        ));
    }
    reader.set_reference(path).map_err(|_| {
        error("a reference must be plain or BGZF FASTA, with an index from `samtools faidx`")
    })
}

/// Copies all of `input`, and checks that it ends with the end-of-file container of its version.
fn copy(mut input: Input, pipe: &mut PipeWriter) -> Parsed {
    let (may_have_lzma, marker_size) = match input.sniff(6)[..] {
        [.., 2, 1] => (false, Some(30)),
        [.., 3, _] => (true, Some(38)),
        _ => (false, None),
    };
    let (source, mut bytes, mut tail) = (&mut input.reader, Vec::new(), Vec::new());
    source.take(FILE_DEFINITION).read_to_end(&mut bytes)?;
    while !bytes.is_empty() {
        pipe.write_all(&bytes)?;
        let keep = marker_size.unwrap_or(0);
        tail.extend_from_slice(&bytes[bytes.len().saturating_sub(keep)..]);
        tail.drain(..tail.len().saturating_sub(keep));
        bytes.clear();
        if may_have_lzma {
            containers::read_without_lzma(source, &mut bytes)?;
        } else {
            source.take(64 << 10).read_to_end(&mut bytes)?;
        }
    }
    // That container's alignment start spells "EOF" (CRAM specification, section 9).
    if marker_size.is_some() && tail.get(9..13) != Some(b"\xe0EOF") {
        return Err(Fault::cut("before its end-of-file container"));
    }
    Ok(())
}
