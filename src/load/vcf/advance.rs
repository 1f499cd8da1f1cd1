//! Tells a long run of records that are of no use from one that never ends.
//!
//! A whole genome's VCF may go with one chromosome's FASTA, and a gVCF is mostly reference blocks,
//! so such runs can have billions of records. But they move along their contigs, which a stream
//! that repeats itself does not.

use super::record::VcfRecord;
use crate::fault::{Parsed, refuse};
use crate::graph::limits::{MAX_IDLE_BYTES, MAX_IDLE_RECORDS, MAX_SEGMENT_LEN};
use crate::load::name_table::NameTable;
use crate::memory::Grow;

/// How far the records without a usable allele have come in one file.
#[derive(Default)]
pub struct Advance {
    contigs: NameTable,
    /// The greatest position on each of them.
    furthest: Vec<u64>,
    /// The records and their bytes since the last that was of use or went further.
    idle: (u64, u64),
}

impl Advance {
    pub fn note_used(&mut self) {
        self.idle = (0, 0);
    }

    /// Notes a record of `bytes` that has no usable allele.
    pub fn note_unused(&mut self, site: &VcfRecord, bytes: usize) -> Parsed {
        let contig = self.contigs.intern(site.contig)?;
        if contig == self.furthest.len() {
            self.furthest.try_push(0)?;
        }
        let position = site.position.min(MAX_SEGMENT_LEN);
        if position > self.furthest[contig] {
            self.furthest[contig] = position;
            self.note_used();
            return Ok(());
        }
        self.idle = (self.idle.0 + 1, self.idle.1 + bytes as u64);
        if self.idle.0 > MAX_IDLE_RECORDS || self.idle.1 > MAX_IDLE_BYTES {
            refuse!(
                "more than {MAX_IDLE_RECORDS} records or {MAX_IDLE_BYTES} bytes in a row add \
                 nothing to the graph and are out of order; sort them by contig and position"
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many records of a quarter of the limit are taken, at these places.
    fn taken(places: impl Iterator<Item = (&'static str, u64)>) -> usize {
        let mut advance = Advance::default();
        let is_taken = |&(contig, position): &(&str, u64)| {
            let site = VcfRecord {
                contig: contig.as_bytes(),
                position,
                ..VcfRecord::default()
            };
            let bytes = MAX_IDLE_BYTES as usize / 4;
            advance.note_unused(&site, bytes).is_ok()
        };
        places.take(1000).take_while(is_taken).count()
    }

    #[test]
    fn unused_records_may_go_on_but_not_go_round() {
        let sorted = || {
            ["a", "b"]
                .into_iter()
                .flat_map(|contig| (1..=100).map(move |at| (contig, at)))
        };
        assert_eq!(taken(sorted()), 200);
        assert_eq!(taken(sorted().cycle()), 204);
    }
}
