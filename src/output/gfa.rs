//! Writes a graph as GFA.

use std::io::{self, Write};

use super::gfa_names::{PathNames, escape_name, escape_segment_name, escape_value, name_for_empty};
use super::gfa_source::GfaSource;
use crate::graph::paths::{Label, Origin, Path};
use crate::graph::tiling::Tiling;
use crate::graph::{Link, Paths};
use crate::position::Handle;

/// How much text is gathered before it is written.
const BATCH: usize = 1 << 16;

/// Writes the segments in order, then the links, then the paths. Loading the result gives the same
/// graph, but for names that GFA does not allow. Returns the number of links.
pub fn write_gfa(graph: &impl GfaSource, paths: &Paths, out: impl Write) -> io::Result<u64> {
    let tiling = graph.tiling();
    let labels = || paths.list.iter().map(|path| &path.label);
    let mut writer = Writer {
        graph,
        tiling,
        paths,
        path_names: PathNames::new(labels()),
        name_for_empty: name_for_empty(labels(), |name| graph.has_segment(name)),
        text: Vec::new(),
        out,
    };
    writer.header()?;
    let mut origins = paths.origins.iter().peekable();
    for segment in 0..tiling.map_or(graph.segment_count(), |it| it.segment_count()) {
        let origin = origins.next_if(|origin| origin.segment as usize == segment);
        writer.segment(segment, origin)?;
    }
    let mut links = 0;
    let mut write = |link, cigar| writer.link(link, cigar).map(|()| links += 1);
    match &tiling {
        Some(tiling) => (tiling.links()).try_for_each(|(link, cigar)| write(link, cigar))?,
        None => graph.links().try_for_each(|link| write(link, b"0M"))?,
    }
    for (rank, path) in paths.list.iter().enumerate() {
        writer.path(rank, path)?;
    }
    writer.out.write_all(&writer.text)?;
    writer.out.flush().map(|()| links)
}

struct Writer<'a, G, W> {
    graph: &'a G,
    tiling: Option<Tiling<'a>>,
    paths: &'a Paths,
    path_names: PathNames,
    name_for_empty: String,
    text: Vec<u8>,
    out: W,
}

impl<G: GfaSource, W: Write> Writer<'_, G, W> {
    fn header(&mut self) -> io::Result<()> {
        let paths = self.paths;
        let has_walks = paths
            .list
            .iter()
            .any(|path| matches!(path.label, Label::Walk { .. }));
        write!(self.text, "H\tVN:Z:1.{}", u8::from(has_walks))?;
        if !paths.reference_samples.is_empty() {
            // After a space, a sample like `re:Z:f` would be read as a tag. So it starts a line.
            let samples = Vec::from_iter(paths.reference_samples.split(' '));
            let is_like_tag = |it: &str| matches!(it.as_bytes(), [_, _, b':', _, b':', ..]);
            for (rank, line) in samples.chunk_by(|_, next| !is_like_tag(next)).enumerate() {
                if rank > 0 {
                    self.text.extend(b"\nH");
                }
                self.tag("RS", &line.join(" "));
            }
        }
        writeln!(self.text)
    }

    fn segment(&mut self, segment: usize, origin: Option<&Origin>) -> io::Result<()> {
        self.text.extend(b"S\t");
        let start = self.text.len();
        self.segment_name(Handle::new(segment, false));
        self.path_names.note_segment(&self.text[start..]);
        self.text.push(b'\t');
        let tiles = self.tiling.as_ref().map(|tiling| tiling.tiles(segment));
        for tile in tiles.unwrap_or(segment..segment + 1) {
            let len = self.graph.segment_len(tile);
            for start in (0..len).step_by(BATCH) {
                let bases = start..len.min(start + BATCH as u64);
                self.graph.push_letters(tile, bases, &mut self.text);
                self.write_if_full()?;
            }
        }
        if let Some(origin) = origin {
            self.tag("SN", &self.paths.stable_names[origin.name as usize]);
            write!(self.text, "\tSO:i:{}\tSR:i:{}", origin.offset, origin.rank)?;
        }
        writeln!(self.text)
    }

    fn link(&mut self, Link { from, to }: Link, cigar: &[u8]) -> io::Result<()> {
        self.text.extend(b"L\t");
        for end in [from, to] {
            self.segment_name(end);
            self.text.extend([b'\t', sign(end), b'\t']);
        }
        self.text.extend(cigar);
        self.text.push(b'\n');
        self.write_if_full()
    }

    fn path(&mut self, rank: usize, path: &Path) -> io::Result<()> {
        let (graph, tiling, paths) = (self.graph, self.tiling, self.paths);
        let length = || {
            // Damage that cuts this short is reported when the steps are written.
            let mut bases = 0;
            let mut add = |step: &Handle| bases += graph.segment_len(step.segment());
            paths
                .steps(path)
                .blocks(|steps| steps.iter().for_each(&mut add))
                .ok();
            bases
        };
        let (mut steps, mut last) = (paths.steps(path), None);
        let mut next_step = || {
            while let Some(stored) = steps.next().map_err(io::Error::other)? {
                let Some(tiling) = &tiling else {
                    return Ok(Some(stored));
                };
                // Of the tiles of a segment, only the first that a path takes is a step.
                if let Some(entry) = tiling.entry(last.replace(stored), stored) {
                    return Ok(Some(entry.handle));
                }
            }
            io::Result::Ok(None)
        };
        match &self.path_names.distinct(&path.label, rank, length) {
            Label::Named(name, subrange) => {
                self.text.push(b'P');
                self.name(name);
                let mut separator = b'\t';
                while let Some(step) = next_step()? {
                    self.text.push(std::mem::replace(&mut separator, b','));
                    self.segment_name(step);
                    self.text.push(sign(step));
                    self.write_if_full()?;
                }
                self.text.extend(b"\t*");
                if subrange.is_some_and(|subrange| subrange.stem == name.len()) {
                    self.text.extend(b"\tpn:i:1");
                }
            }
            Label::Walk {
                sample,
                haplotype,
                contig,
                start,
                end,
            } => {
                let [start, end] =
                    [start, end].map(|at| at.map_or("*".into(), |at| at.to_string()));
                self.text.push(b'W');
                self.name(sample);
                write!(self.text, "\t{haplotype}")?;
                self.name(contig);
                write!(self.text, "\t{start}\t{end}\t")?;
                while let Some(step) = next_step()? {
                    self.text.push(if step.is_reverse() { b'<' } else { b'>' });
                    self.segment_name(step);
                    self.write_if_full()?;
                }
            }
        }
        writeln!(self.text)
    }

    #[inline]
    fn segment_name(&mut self, handle: Handle) {
        let start = self.text.len();
        self.graph.push_name(handle.segment(), &mut self.text);
        escape_segment_name(&mut self.text, start, |name| self.graph.has_segment(name));
    }

    /// Adds a field. A GBZ or a VCF may have empty names.
    fn name(&mut self, name: &str) {
        self.text.push(b'\t');
        let start = self.text.len();
        let stand_in = &self.name_for_empty;
        self.text
            .extend(if name.is_empty() { stand_in } else { name }.bytes());
        escape_name(&mut self.text, start);
    }

    fn tag(&mut self, key: &str, value: &str) {
        self.text.extend(["\t", key, ":Z:"].concat().bytes());
        let start = self.text.len();
        self.text.extend(value.bytes());
        escape_value(&mut self.text, start);
    }

    fn write_if_full(&mut self) -> io::Result<()> {
        if self.text.len() >= BATCH {
            self.out.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }
}

fn sign(handle: Handle) -> u8 {
    if handle.is_reverse() { b'-' } else { b'+' }
}
