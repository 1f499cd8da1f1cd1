//! A JSON object for each read, on a line of its own.

use super::fields::push_number;
use super::support::SupportFields;
use crate::position::Position;
use crate::reads::Batch;
use crate::seed::{Seed, Seeds};
use crate::store::names::{Name, StoredNames};
use crate::store::reference::Reference;

/// A read's seeds may come in several groups, so its object stays open until a later read has a
/// seed or the batch ends.
pub struct Jsonl<'a> {
    names: StoredNames<'a>,
    reference: &'a Reference<'a>,
    reseed: bool,
    /// The reads of the batch whose objects have begun. The last of them is still open.
    begun: usize,
}

impl<'a> Jsonl<'a> {
    pub fn new(names: StoredNames<'a>, reference: &'a Reference, reseed: bool) -> Self {
        Self {
            names,
            reference,
            reseed,
            begun: 0,
        }
    }

    #[inline(never)]
    pub fn write(
        &mut self,
        support: &SupportFields,
        batch: &Batch,
        seeds: &Seeds,
        out: &mut Vec<u8>,
    ) {
        for (rank, seed) in seeds.iter().enumerate() {
            if seed.read < self.begun {
                out.push(b',');
            }
            self.begin_reads(batch, seed.read + 1, out);
            self.begin_seed(out, &seed);
            support.push_keys(out, seeds.support_of(rank));
            let letters = &batch.sequence(seed.read)[seed.start..seed.end];
            out.extend_from_slice(br#","positions":["#);
            for (i, hit) in seeds.hits(rank).enumerate() {
                if i > 0 {
                    out.push(b',');
                }
                self.begin_position(out, hit.position, letters);
                support.push_keys(out, hit.support);
                out.push(b'}');
            }
            out.extend_from_slice(b"]}");
        }
    }

    pub fn end_batch(&mut self, batch: &Batch, out: &mut Vec<u8>) {
        self.begin_reads(batch, batch.len(), out);
        self.close_read(out);
        self.begun = 0;
    }

    /// Begins the objects of all reads before `end`.
    fn begin_reads(&mut self, batch: &Batch, end: usize, out: &mut Vec<u8>) {
        while self.begun < end {
            self.close_read(out);
            push_text(out, r#"{"read":"#, batch.name(self.begun));
            push_integer(
                out,
                r#","length":"#,
                batch.sequence(self.begun).len() as u64,
            );
            out.extend_from_slice(br#","seeds":["#);
            self.begun += 1;
        }
    }

    fn close_read(&self, out: &mut Vec<u8>) {
        if self.begun > 0 {
            out.extend_from_slice(b"]}\n");
        }
    }

    fn begin_seed(&self, out: &mut Vec<u8>, seed: &Seed) {
        push_integer(out, r#"{"start":"#, seed.start as u64);
        push_integer(out, r#","end":"#, seed.end as u64);
        push_integer(out, r#","count":"#, seed.count);
        if self.reseed {
            push_flag(out, r#","reseed":"#, seed.reseed);
        }
    }

    fn begin_position(&self, out: &mut Vec<u8>, position: Position, letters: &[u8]) {
        match self.names.get(position.handle.segment()) {
            Name::Text(text) => push_text(out, r#"{"segment":"#, text),
            Name::Number(number) => {
                push_integer(out, r#"{"segment":""#, number);
                out.push(b'"');
            }
        }
        push_offset_and_strand(out, position.offset(), position.is_reverse());
        self.push_places(out, position, letters);
    }

    /// Appends the reference's visits to `position`, if it has any.
    fn push_places(&self, out: &mut Vec<u8>, position: Position, letters: &[u8]) {
        let before = out.len();
        for visit in self.reference.visits(position) {
            let is_first = out.len() == before;
            out.extend_from_slice(if is_first { br#","reference":["# } else { b"," });
            let contig = self.reference.contig(visit.contig);
            push_text(out, r#"{"path":"#, contig.name);
            push_offset_and_strand(out, visit.offset, visit.reverse);
            push_flag(out, r#","spelled":"#, visit.spells(letters).is_some());
            out.push(b'}');
        }
        if out.len() > before {
            out.push(b']');
        }
    }
}

fn push_offset_and_strand(out: &mut Vec<u8>, offset: u64, reverse: bool) {
    push_integer(out, r#","offset":"#, offset);
    out.extend_from_slice(if reverse {
        br#","strand":"-""#
    } else {
        br#","strand":"+""#
    });
}

#[inline]
fn push_integer(out: &mut Vec<u8>, key: &str, value: u64) {
    out.extend_from_slice(key.as_bytes());
    push_number(out, value);
}

#[inline]
fn push_flag(out: &mut Vec<u8>, key: &str, value: bool) {
    out.extend_from_slice(key.as_bytes());
    out.extend_from_slice(if value { b"true" } else { b"false" });
}

/// Appends `text` as a string. Bytes that are not UTF-8 become U+FFFD.
#[inline]
fn push_text(out: &mut Vec<u8>, key: &str, text: &[u8]) {
    out.extend_from_slice(key.as_bytes());
    serde_json::to_writer(out, &String::from_utf8_lossy(text)).expect("a vector takes any string");
}
