//! Segment names that are used before their S line.
//!
//! A name gets an id when it is first mentioned, and links and paths are read with those ids. When
//! the file ends, they are translated to segment numbers, if those differ.

use super::meanings::{Meaning, Meanings};
use super::overlaps::Overlaps;
use super::syntax::distance;
use crate::fault::{Parsed, Quoted, refuse};
use crate::graph::Link;
use crate::load::builder::Builder;
use crate::load::name_table::NameTable;
use crate::load::split::Jumps;
use crate::memory::{self, Grow};
use crate::position::Handle;
use crate::varint;

#[derive(Default)]
pub struct Mentions {
    ids: NameTable,
    pub meanings: Meanings,
    /// For each name that was mentioned before its S line: varints of its id, the line and its
    /// length, and then the name. It is read only to word an error.
    early: Vec<u8>,
    /// The fields of the J lines. Their names need not be those of segments.
    pub jump_lines: Vec<[Vec<u8>; 5]>,
}

impl Mentions {
    /// How many names there have been.
    pub fn count(&self) -> usize {
        self.meanings.by_id.len()
    }

    /// Notes what `name` stands for.
    #[inline]
    pub fn define(&mut self, name: &[u8], meaning: Meaning) -> Parsed {
        let id = self.ids.intern(name)?;
        match self.meanings.by_id.get_mut(id) {
            None => self.meanings.by_id.try_push(meaning)?,
            Some(slot @ &mut Meaning::UNDEFINED) => *slot = meaning,
            Some(_) => refuse!("there is already a segment named {}", Quoted(name)),
        }
        Ok(())
    }

    /// The segment with bases that `name` stands for, if there has been one.
    #[inline]
    pub fn segment(&self, name: &[u8]) -> Option<usize> {
        let id = Handle::new(self.ids.get(name)?, false);
        self.meanings.handle(id).map(Handle::segment)
    }

    /// The provisional handle for a mention of `name` on `line`.
    #[inline]
    pub fn handle(&mut self, name: &[u8], reverse: bool, line: u64) -> Parsed<Handle> {
        let id = self.ids.intern(name)?;
        if id == self.meanings.by_id.len() {
            self.note_early(name, line)?;
        }
        Ok(Handle::new(id, reverse))
    }

    /// The id of the name that is `number`, if it is one of those that are quick to find.
    #[inline]
    pub fn numbered(&self, number: u64) -> Option<usize> {
        self.ids.numbered(number)
    }

    fn note_early(&mut self, name: &[u8], line: u64) -> Parsed {
        if name.is_empty() {
            refuse!("a segment's name is missing");
        }
        self.early.make_room(3 * size_of::<u64>() + name.len())?;
        for value in [self.meanings.by_id.len() as u64, line, name.len() as u64] {
            varint::push(&mut self.early, value);
        }
        self.early.extend(name);
        self.meanings.by_id.try_push(Meaning::UNDEFINED)
    }

    /// The line and the name of the first mention of a segment that does not exist.
    fn first_undefined(&self) -> Option<(u64, &[u8])> {
        let mut early = &self.early[..];
        loop {
            let [id, line, len] = [(); 3].map(|()| varint::take(&mut early));
            let name = early.split_off(..len? as usize)?;
            if self.meanings.by_id[id? as usize] == Meaning::UNDEFINED {
                return Some((line?, name));
            }
        }
    }

    /// Puts the final handles in the builder's links and paths, and in `jumps` and `overlaps`.
    pub fn resolve(
        self,
        builder: &mut Builder,
        jumps: &mut Jumps,
        overlaps: &mut Overlaps,
    ) -> Parsed {
        if let Some((line, name)) = self.first_undefined() {
            refuse!("line {line}: there is no segment named {}", Quoted(name));
        }
        let end = |name: &[u8], sign: &[u8]| {
            (self.meanings).handle(Handle::new(self.ids.get(name)?, sign == b"-"))
        };
        memory::make_room_in(&mut jumps.distances, self.jump_lines.len())?;
        for [a, a_sign, b, b_sign, bases] in &self.jump_lines {
            let link = end(a, a_sign)
                .zip(end(b, b_sign))
                .map(|(a, b)| Link::new(a, b));
            jumps.distances.extend(link.zip(distance(bases)));
        }
        drop((self.ids, self.early, self.jump_lines));
        overlaps.take_from(&mut builder.graph.links, &mut builder.warnings)?;
        if !self.meanings.are_final() {
            overlaps.translate(&self.meanings, &mut builder.warnings);
            self.meanings.translate_links(&mut builder.graph.links)?;
            let emptied = (self.meanings).translate_paths(&mut builder.log, &mut jumps.taken)?;
            overlaps.leave_out_paths(&emptied);
        }
        Ok(())
    }
}
