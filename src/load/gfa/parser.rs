//! Reads the lines of a GFA file.

use super::mentions::Mentions;
use crate::graph::limits::{MAX_NAME_LEN, MAX_OFFSET, max_link_lines};
use crate::graph::paths::{Label, OpenPath, Origin};
use crate::graph::{Graph, GraphSize};
use crate::io::Input;
use crate::io::decimal;
use crate::io::fault::{Fault, Quoted, Warnings, refuse};
use crate::io::grow::Grow;
use crate::load::builder::Builder;
use crate::load::census::Census;
use crate::load::fields::Fields;
use crate::load::name_table::NameTable;
use crate::load::split;
use crate::position::Handle;

const GFA_2: &str =
    "this is GFA 2; convert it to GFA 1 with `gfapy-convert graph.gfa2 > graph.gfa`";

pub fn read(input: Input, size: &mut GraphSize) -> Result<(Graph, Warnings), Fault> {
    let mut parser = GfaParser {
        fields: Fields::new(input),
        builder: Builder::new(),
        mentions: Mentions::default(),
        stable_names: NameTable::default(),
    };
    let read = parser.lines().map_err(|fault| parser.fields.locate(fault));
    if let Err(fault) = read.and_then(|()| parser.mentions.resolve(&mut parser.builder)) {
        if fault.is_shortage() {
            *size = Census::take(parser.fields, parser.builder, Census::gfa_line);
        }
        return Err(fault);
    }
    let (mut graph, mut warnings) = parser.builder.finish()?;
    *size = GraphSize::of(&graph);
    split::at_missing_links(&mut graph, &mut warnings)?;
    Ok((graph, warnings))
}

struct GfaParser {
    fields: Fields,
    /// Its links and paths hold the handles of `mentions` until the file ends.
    builder: Builder,
    mentions: Mentions,
    stable_names: NameTable,
}

impl GfaParser {
    fn lines(&mut self) -> Result<(), Fault> {
        while self.fields.next_line()?.is_some() {
            match self.fields.chunk()?.0.trim_ascii() {
                b"S" => self.segment()?,
                b"L" => self.link()?,
                b"P" => self.path()?,
                b"W" => self.walk()?,
                b"H" => self.header()?,
                b"J" => self.warn("jumps (J lines), which no seed crosses"),
                b"C" => self.warn("containments (C lines), ignored"),
                b"E" => self.warn("edges of GFA 2 (E lines), ignored"),
                [b'H' | b'S' | b'L' | b'P' | b'W', b' ', ..] => {
                    refuse!("GFA fields must be separated by tabs, not spaces");
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn warn(&mut self, cause: &'static str) {
        self.builder
            .warnings
            .note(cause, format_args!("line {}", self.fields.line()));
    }

    fn header(&mut self) -> Result<(), Fault> {
        while !self.fields.line_ended() {
            match tag(&mut self.fields)? {
                Some((b"VN", [b'2', ..])) => refuse!("{GFA_2}"),
                Some((b"RS", samples)) => {
                    let known = &mut self.builder.paths.reference_samples;
                    add_samples(known, &String::from_utf8_lossy(printable(samples)?))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn segment(&mut self) -> Result<(), Fault> {
        let name = self.fields.field()?;
        self.builder.name_segment(name)?;
        self.mentions.define(name, self.builder.segment_count())?;
        self.sequence()?;
        let segment = self.builder.end_segment()?.segment();
        self.fields.mark_progress();
        self.origin(segment as u32)
    }

    fn sequence(&mut self) -> Result<(), Fault> {
        let (mut letters, mut goes_on) = self.fields.chunk()?;
        match letters.trim_ascii() {
            b"" | b"*" => refuse!(
                "the segment has no sequence; write the graph again with its sequences (from \
                 hifiasm, take the file without `noseq`), or drop such segments with \
                 `gfatools view -d -l NAME graph.gfa`"
            ),
            length if decimal(length).is_some() => refuse!("{GFA_2}"),
            _ => {}
        }
        loop {
            self.builder.push_letters(letters)?;
            if !goes_on {
                return Ok(());
            }
            if !letters.trim_ascii().is_empty() {
                self.fields.mark_progress();
            }
            (letters, goes_on) = self.fields.chunk()?;
        }
    }

    /// Reads a segment's tags, and keeps those of rGFA.
    fn origin(&mut self, segment: u32) -> Result<(), Fault> {
        let (mut name, mut offset, mut rank) = (None, None, None);
        while !self.fields.line_ended() {
            match tag(&mut self.fields)? {
                Some((b"SN", value)) if !value.is_empty() => {
                    let id = self.stable_names.intern(printable(value)?)?;
                    if id == self.builder.paths.stable_names.len() {
                        self.builder.paths.push_stable_name(value)?;
                    }
                    name = Some(id as u32);
                }
                Some((b"SO", value)) => offset = decimal(value).filter(|&at| at <= MAX_OFFSET),
                Some((b"SR", value)) => rank = decimal(value).and_then(|rank| rank.try_into().ok()),
                _ => {}
            }
        }
        if let (Some(name), Some(offset), Some(rank)) = (name, offset, rank) {
            let origin = Origin {
                segment,
                name,
                offset,
                rank,
            };
            self.builder.paths.origins.try_push(origin)?;
        } else if name.is_some() {
            self.warn("SN tags without valid SO and SR tags, ignored");
        }
        Ok(())
    }

    fn link(&mut self) -> Result<(), Fault> {
        let (from, to) = (self.link_end()?, self.link_end()?);
        let overlap = self.fields.field()?;
        if !is_blunt(overlap) {
            refuse!(
                "the link has the overlap {}, and only 0M and * are supported; remove the overlaps \
                 with GetBlunted: `get_blunted -i graph.gfa > blunt.gfa`",
                Quoted(overlap)
            );
        }
        let most = max_link_lines(self.mentions.count());
        if self.builder.links.len() >= most {
            refuse!("there are more than {most} links between so few segments; do lines repeat?");
        }
        self.fields.mark_progress();
        self.builder.link(from, to)
    }

    #[inline]
    fn link_end(&mut self) -> Result<Handle, Fault> {
        let line = self.fields.line();
        let handle = self.mentions.handle(self.fields.field()?, false, line)?;
        match self.fields.field()? {
            b"+" => Ok(handle),
            b"-" => Ok(handle.flip()),
            other => refuse!("the link has {} where + or - should be", Quoted(other)),
        }
    }

    fn path(&mut self) -> Result<(), Fault> {
        let label = Label::Named(self.text("path's name")?);
        let (mut path, mut step) = (self.builder.paths.begin(), Vec::new());
        loop {
            let (text, separator) = self.fields.until(|byte| byte == b',' || byte == b';')?;
            step.extend(text);
            match (step.trim_ascii(), separator) {
                ([name @ .., sign @ (b'+' | b'-')], _) => {
                    let handle = self
                        .mentions
                        .handle(name, *sign == b'-', self.fields.line())?;
                    self.step(&mut path, handle)?;
                    step.clear();
                }
                (b"" | b"*", None) => {}
                // Only after a sign is it a separator. Elsewhere it is part of the name.
                (_, Some(byte)) if step.len() < MAX_NAME_LEN => step.push(byte),
                (step, _) => refuse!("the step {} does not end with + or -", Quoted(step)),
            }
            if separator.is_none() {
                break;
            }
        }
        if !self
            .fields
            .chunk()?
            .0
            .split(|&byte| byte == b',')
            .all(is_blunt_or_jump)
        {
            self.warn("paths with overlaps that their links do not have, read without them");
        }
        self.end_path(path, label)
    }

    fn walk(&mut self) -> Result<(), Fault> {
        let label = Label::Walk {
            sample: self.text("walk's sample")?,
            haplotype: self.number("haplotype")?.unwrap_or(0),
            contig: self.text("walk's sequence name")?,
            start: self.number("start")?,
            end: self.number("end")?,
        };
        let is_arrow = |byte| byte == b'>' || byte == b'<';
        let (before, mut arrow) = self.fields.until(is_arrow)?;
        if !matches!(before.trim_ascii(), b"" | b"*") {
            refuse!("the walk starts with {}, not with > or <", Quoted(before));
        }
        let (mut path, line) = (self.builder.paths.begin(), self.fields.line());
        while let Some(direction) = arrow {
            let name;
            (name, arrow) = self.fields.until(is_arrow)?;
            let handle = self
                .mentions
                .handle(name.trim_ascii(), direction == b'<', line)?;
            self.step(&mut path, handle)?;
        }
        self.end_path(path, label)
    }

    #[inline]
    fn step(&mut self, path: &mut OpenPath, handle: Handle) -> Result<(), Fault> {
        self.fields.mark_progress();
        self.builder.paths.push_step(path, handle)
    }

    fn end_path(&mut self, path: OpenPath, label: Label) -> Result<(), Fault> {
        if path.is_empty() {
            self.warn("paths without steps, left out");
        }
        self.builder.paths.end(path, label)
    }

    fn text(&mut self, what: &str) -> Result<String, Fault> {
        match self.fields.field()? {
            b"" => refuse!("the {what} is missing"),
            text => Ok(String::from_utf8_lossy(printable(text)?).into_owned()),
        }
    }

    fn number(&mut self, what: &str) -> Result<Option<u64>, Fault> {
        let field = self.fields.field()?;
        match decimal(field) {
            Some(number @ ..=MAX_OFFSET) => Ok(Some(number)),
            None if field == b"*" => Ok(None),
            _ => refuse!(
                "the walk's {what} is {}, not * or a number up to 2^60",
                Quoted(field)
            ),
        }
    }
}

/// A tag's key and value.
type Tag<'a> = (&'a [u8], &'a [u8]);

/// Takes the next field. One that is no tag, or is too long to be one of ours, gives nothing.
fn tag(fields: &mut Fields) -> Result<Option<Tag<'_>>, Fault> {
    Ok(match fields.field_if_short()? {
        Some(field @ [_, _, b':', _, b':', value @ ..]) => Some((&field[..2], value)),
        _ => None,
    })
}

/// Passes a name that can be written out again.
fn printable(name: &[u8]) -> Result<&[u8], Fault> {
    if name.iter().any(u8::is_ascii_control) {
        refuse!("the name {} has a control character", Quoted(name));
    }
    Ok(name)
}

fn add_samples(known: &mut String, samples: &str) -> Result<(), Fault> {
    if known.len() + samples.len() >= MAX_NAME_LEN - "RS:Z:".len() {
        refuse!("the RS tags are longer than {MAX_NAME_LEN} bytes");
    }
    for sample in samples.split_whitespace() {
        known.extend([if known.is_empty() { "" } else { " " }, sample]);
    }
    Ok(())
}

/// Whether an overlap is absent, or a CIGAR of length zero.
fn is_blunt(overlap: &[u8]) -> bool {
    overlap.iter().all(|byte| b"0M*IDNSHPX=".contains(byte))
}

fn is_blunt_or_jump(overlap: &[u8]) -> bool {
    let overlap = overlap.trim_ascii();
    is_blunt(overlap) || overlap == b"." || overlap.ends_with(b"J")
}
