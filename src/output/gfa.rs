//! Writes a graph as GFA.

use std::io::{self, Write};

use crate::graph::Graph;
use crate::graph::paths::{Label, Origin, Path};
use crate::position::Handle;

/// How much text is gathered before it is written.
const BATCH: usize = 1 << 16;

/// Writes the segments in order, then the links, then the paths. Loading the result gives the same
/// graph.
pub fn write_gfa(graph: &Graph, out: impl Write) -> io::Result<()> {
    let mut writer = Writer {
        graph,
        text: Vec::new(),
        out,
    };
    writer.header()?;
    let mut origins = graph.paths.origins.iter().peekable();
    for segment in 0..graph.segment_count() {
        writer.segment(
            segment,
            origins.next_if(|origin| origin.segment as usize == segment),
        )?;
    }
    for link in &graph.links {
        writer.link(link.from, link.to)?;
    }
    for path in &graph.paths.list {
        writer.path(path)?;
    }
    writer.out.write_all(&writer.text)?;
    writer.out.flush()
}

struct Writer<'a, W> {
    graph: &'a Graph,
    text: Vec<u8>,
    out: W,
}

impl<W: Write> Writer<'_, W> {
    fn header(&mut self) -> io::Result<()> {
        let paths = &self.graph.paths;
        let has_walks = paths
            .list
            .iter()
            .any(|path| matches!(path.label, Label::Walk { .. }));
        write!(self.text, "H\tVN:Z:1.{}", u8::from(has_walks))?;
        if !paths.reference_samples.is_empty() {
            write!(self.text, "\tRS:Z:{}", paths.reference_samples)?;
        }
        writeln!(self.text)
    }

    fn segment(&mut self, segment: usize, origin: Option<&Origin>) -> io::Result<()> {
        self.text.extend(b"S\t");
        self.graph.names.push_to(segment, &mut self.text);
        self.text.push(b'\t');
        let span = self.graph.span(segment);
        for start in span.clone().step_by(BATCH) {
            self.graph
                .push_letters(start..span.end.min(start + BATCH as u64), &mut self.text);
            self.write_if_full()?;
        }
        if let Some(&Origin {
            name, offset, rank, ..
        }) = origin
        {
            let name = &self.graph.paths.stable_names[name as usize];
            write!(self.text, "\tSN:Z:{name}\tSO:i:{offset}\tSR:i:{rank}")?;
        }
        writeln!(self.text)
    }

    fn link(&mut self, from: Handle, to: Handle) -> io::Result<()> {
        self.text.extend(b"L\t");
        for end in [from, to] {
            self.graph.names.push_to(end.segment(), &mut self.text);
            self.text.extend([b'\t', sign(end), b'\t']);
        }
        self.text.extend(b"0M\n");
        self.write_if_full()
    }

    fn path(&mut self, path: &Path) -> io::Result<()> {
        let Graph { names, paths, .. } = self.graph;
        match &path.label {
            Label::Named(name) => {
                write!(self.text, "P\t{name}")?;
                for (index, step) in paths.steps(path).enumerate() {
                    self.text.push(if index == 0 { b'\t' } else { b',' });
                    names.push_to(step.segment(), &mut self.text);
                    self.text.push(sign(step));
                    self.write_if_full()?;
                }
                self.text.extend(b"\t*");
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
                write!(
                    self.text,
                    "W\t{sample}\t{haplotype}\t{contig}\t{start}\t{end}\t"
                )?;
                for step in paths.steps(path) {
                    self.text.push(if step.is_reverse() { b'<' } else { b'>' });
                    names.push_to(step.segment(), &mut self.text);
                    self.write_if_full()?;
                }
            }
        }
        writeln!(self.text)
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
