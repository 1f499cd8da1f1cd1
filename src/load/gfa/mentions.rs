//! Segment names that are used before their S line.
//!
//! A name gets an id when it is first mentioned, and links and paths are read with those ids. When
//! the file ends, they are translated to segment numbers, if those differ.

use crate::graph::Link;
use crate::graph::paths::Steps;
use crate::io::fault::{Fault, Quoted, refuse};
use crate::io::grow::Grow;
use crate::load::builder::Builder;
use crate::load::name_table::NameTable;
use crate::position::Handle;
use crate::varint::{self, MAX_DELTA_BYTES, push_delta};

const UNDEFINED: u32 = u32::MAX;

#[derive(Default)]
pub struct Mentions {
    ids: NameTable,
    /// The segment of each id.
    segments: Vec<u32>,
    /// For each name that was mentioned before its S line: varints of its id, the line and its
    /// length, and then the name. It is read only to word an error.
    early: Vec<u8>,
}

impl Mentions {
    /// How many names there have been.
    pub fn count(&self) -> usize {
        self.segments.len()
    }

    /// Notes that `name` is the name of `segment`.
    #[inline]
    pub fn define(&mut self, name: &[u8], segment: usize) -> Result<(), Fault> {
        let id = self.ids.intern(name)?;
        match self.segments.get_mut(id) {
            None => self.segments.try_push(segment as u32)?,
            Some(slot @ &mut UNDEFINED) => *slot = segment as u32,
            Some(_) => refuse!("there is already a segment named {}", Quoted(name)),
        }
        Ok(())
    }

    /// The provisional handle for a mention of `name` on `line`.
    #[inline]
    pub fn handle(&mut self, name: &[u8], reverse: bool, line: u64) -> Result<Handle, Fault> {
        let id = self.ids.intern(name)?;
        if id == self.segments.len() {
            self.note_early(name, line)?;
        }
        Ok(Handle::new(id, reverse))
    }

    fn note_early(&mut self, name: &[u8], line: u64) -> Result<(), Fault> {
        if name.is_empty() {
            refuse!("a segment's name is missing");
        }
        self.early.make_room(3 * size_of::<u64>() + name.len())?;
        for value in [self.segments.len() as u64, line, name.len() as u64] {
            varint::push(&mut self.early, value);
        }
        self.early.extend(name);
        self.segments.try_push(UNDEFINED)
    }

    /// The line and the name of the first mention of a segment that does not exist.
    fn first_undefined(&self) -> Option<(u64, &[u8])> {
        let mut early = &self.early[..];
        loop {
            let [id, line, len] = [(); 3].map(|()| varint::take(&mut early));
            let name = early.split_off(..len? as usize)?;
            if self.segments[id? as usize] == UNDEFINED {
                return Some((line?, name));
            }
        }
    }

    /// Puts the final handles in the builder's links and paths.
    pub fn resolve(self, builder: &mut Builder) -> Result<(), Fault> {
        if let Some((line, name)) = self.first_undefined() {
            refuse!("line {line}: there is no segment named {}", Quoted(name));
        }
        let segments = self.segments;
        drop((self.ids, self.early));
        if !segments.is_sorted() {
            let resolve =
                |id: Handle| Handle::new(segments[id.segment()] as usize, id.is_reverse());
            for link in &mut builder.links {
                *link = Link::new(resolve(link.from), resolve(link.to));
            }
            let paths = &mut builder.paths;
            let old = std::mem::take(&mut paths.steps);
            for path in &mut paths.list {
                let (start, mut last) = (paths.steps.len(), 0);
                for Handle(step) in Steps::new(&old[path.steps.clone()]).map(resolve) {
                    paths.steps.make_room(MAX_DELTA_BYTES)?;
                    push_delta(&mut paths.steps, last, step);
                    last = step;
                }
                path.steps = start..paths.steps.len();
            }
            paths.steps.shrink_to_fit();
        }
        Ok(())
    }
}
