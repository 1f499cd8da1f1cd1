//! Counts the rest of a GFA or FASTA file that does not fit in memory, so that the refusal can name
//! a limit for all of it.

use super::builder::Builder;
use super::fields::Fields;
use crate::fault::Parsed;
use crate::graph::names::number;
use crate::graph::paths::Origin;
use crate::graph::{GraphSize, Names};

/// How much more of a file is read, since it may never end. This is enough for a human genome.
const MAX_COUNTED_BYTES: u64 = 1 << 32;

pub struct Census {
    fields: Fields,
    size: GraphSize,
    /// Whether the segments' names count up, and the last of them.
    numbered: bool,
    last_number: Option<u64>,
    end: u64,
}

/// Counts one line, given its first byte.
type CountLine = fn(&mut Census, u8) -> Parsed;

impl Census {
    /// The size of what `builder` has and `fields` has left. The input counts as far as it can be
    /// read: its faults are for the run that has enough memory.
    pub fn take(fields: Fields, builder: Builder, line: CountLine) -> GraphSize {
        let in_sequence = builder.open_len() > 0;
        let graph = builder.into_graph().0;
        let mut census = Self {
            end: fields.offset() + MAX_COUNTED_BYTES,
            fields,
            size: GraphSize::of(&graph),
            numbered: matches!(graph.names, Names::Numbered { .. }),
            last_number: None,
        };
        drop(graph);
        census.lines(in_sequence, line).ok();
        census.size
    }

    fn lines(&mut self, in_sequence: bool, line: CountLine) -> Parsed {
        if in_sequence {
            self.sequence()?;
        }
        self.steps()?;
        while self.fields.offset() < self.end
            && let Some(first) = self.fields.next_line()?
        {
            self.fields.mark_progress();
            line(self, first)?;
        }
        Ok(())
    }

    pub fn gfa_line(&mut self, first: u8) -> Parsed {
        self.fields.allow_spaces(b"S");
        match first {
            b'S' => {
                self.fields.chunk()?;
                self.name()?;
                self.sequence()?;
                while !self.fields.line_ended() {
                    let is_origin = self.fields.chunk()?.0.starts_with(b"SN:");
                    self.size.other_bytes += u64::from(is_origin) * size_of::<Origin>() as u64;
                }
            }
            b'L' => {
                self.size.links += 1;
                for _ in 0..5 {
                    self.fields.field()?;
                }
                let has_overlap = self
                    .fields
                    .field()?
                    .iter()
                    .any(|it| (b'1'..=b'9').contains(it));
                self.size.add_overlaps(has_overlap.into());
            }
            b'P' | b'W' | b'Z' => {
                self.size.other_bytes += GraphSize::LABEL_BYTES;
                self.steps()?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn fasta_line(&mut self, first: u8) -> Parsed {
        if first != b'>' {
            return self.sequence();
        }
        // The name is also that of a stable sequence, and is in a table while the file is read.
        let name = self.fields.until(|byte| byte == b' ')?.0;
        self.size.other_bytes += 3 * name.len() as u64 + GraphSize::LABEL_BYTES;
        self.size.segments += 1;
        Ok(())
    }

    /// Names that do not count up are listed, and are in a table while the file is read.
    fn name(&mut self) -> Parsed {
        let (name, size) = (self.fields.field()?, &mut self.size);
        let listed = (2 * name.len() + size_of::<u64>()) as u64;
        let number = number(name);
        let last = std::mem::replace(&mut self.last_number, number);
        if !self.numbered {
            size.other_bytes += listed;
        } else if number.is_none() || last.is_some_and(|last| last.checked_add(1) != number) {
            size.other_bytes += (size.segments + 1) * listed;
            self.numbered = false;
        }
        size.segments += 1;
        Ok(())
    }

    fn sequence(&mut self) -> Parsed {
        self.size.bases += self.field_len()?;
        Ok(())
    }

    /// Steps take no memory, but a line of them is no idle input however long it is.
    fn steps(&mut self) -> Parsed {
        while !self.fields.line_ended() && self.fields.offset() < self.end {
            self.field_len()?;
        }
        Ok(())
    }

    fn field_len(&mut self) -> Parsed<u64> {
        let mut total = 0;
        loop {
            let (text, goes_on) = self.fields.chunk()?;
            total += text.len() as u64;
            self.fields.mark_progress();
            if !goes_on || self.fields.offset() > self.end {
                return Ok(total);
            }
        }
    }
}
