//! Reads the lines of a GFA file.

use super::meanings::Meaning;
use super::mentions::Mentions;
use super::overlaps::Overlaps;
use super::syntax::{is_blunt, is_slip, printable, split_tag, tag};
use super::tiles::Cuts;
use super::walks::WalkLine;
use crate::fault::{Parsed, Quoted, Warnings, refuse};
use crate::graph::label::brackets;
use crate::graph::limits::{MAX_NAME_LEN, MAX_OFFSET, max_link_lines};
use crate::graph::path_log::PathLog;
use crate::graph::paths::Origin;
use crate::graph::sequence::Sequence;
use crate::graph::{Graph, GraphSize};
use crate::io::{Input, Scratch, decimal};
use crate::load::builder::Builder;
use crate::load::census::Census;
use crate::load::fields::Fields;
use crate::load::name_table::NameTable;
use crate::load::split::{self, Jumps};
use crate::memory::{self, Grow};
use crate::position::Handle;

const NO_SEQUENCE: &str = "the segment has no sequence, as in an assembler's .noseq.gfa file; take \
    the graph with its sequences (miniasm needs -f), or make such segments unknown bases with \
    `awk -F'\\t' -v OFS='\\t' '$1==\"S\" && $3!~/[A-Za-z]/ { \
    n = match($0, /\\tLN:i:[0-9]+/) ? substr($0, RSTART + 6, RLENGTH - 6) + 0 : 1; \
    for ($3 = \"N\"; length($3) < n;) $3 = $3 $3; $3 = substr($3, 1, n)} 1' graph.gfa > filled.gfa`";
const GFA_2: &str =
    "this is GFA 2; convert it to GFA 1 with `gfapy-convert graph.gfa2 > graph.gfa`";

pub fn read(input: Input, scratch: &Scratch, size: &mut GraphSize) -> Parsed<(Graph, Warnings)> {
    let mut parser = GfaParser {
        fields: Fields::new(input),
        builder: Builder::default(),
        mentions: Mentions::default(),
        stable_names: NameTable::default(),
        jumps: Jumps::default(),
        overlaps: Overlaps::default(),
        name: Vec::new(),
    };
    parser.builder.log = PathLog::new(scratch);
    let read = parser.lines().map_err(|fault| parser.fields.locate(fault));
    if let Err(fault) = read.and_then(|()| {
        parser
            .mentions
            .resolve(&mut parser.builder, &mut parser.jumps, &mut parser.overlaps)
    }) {
        if fault.is_shortage() {
            *size = Census::take(parser.fields, parser.builder, Census::gfa_line);
            size.add_overlaps(parser.overlaps.links.len() as u64);
        }
        return Err(fault);
    }
    let (mut graph, mut warnings) = parser.builder.finish()?;
    *size = GraphSize::of(&graph);
    let mut overlaps = parser.overlaps;
    overlaps.add_to(&mut graph, &mut parser.jumps, &mut warnings)?;
    size.add_overlaps(overlaps.links.len() as u64);
    let cuts = Cuts::new(&graph, &mut overlaps)?;
    let tiling = cuts.as_ref().map(Cuts::tiling);
    overlaps.check_paths(&graph, tiling, &parser.jumps, &mut warnings)?;
    split::at_gaps(&mut graph, &parser.jumps, tiling, scratch, &mut warnings)?;
    if let Some(cuts) = cuts {
        cuts.apply(&mut graph, scratch)?;
    }
    *size = GraphSize::of(&graph);
    Ok((graph, warnings))
}

struct GfaParser {
    fields: Fields,
    /// Its links and paths hold the handles of `mentions` until the file ends.
    builder: Builder,
    mentions: Mentions,
    stable_names: NameTable,
    jumps: Jumps,
    overlaps: Overlaps,
    /// That of the current segment.
    name: Vec<u8>,
}

impl GfaParser {
    fn lines(&mut self) -> Parsed {
        while self.fields.next_line()?.is_some() {
            if self.fields.allow_spaces(b"HSLPWJ") {
                self.warn("lines with spaces for tabs");
            }
            match self.fields.chunk()?.0.trim_ascii() {
                b"S" => self.segment()?,
                b"L" => self.link()?,
                b"P" => self.walk_line().path()?,
                b"W" => self.walk_line().walk()?,
                b"Z" => self.walk_line().compressed_walk()?,
                b"Q" => self.walk_line().rule()?,
                b"H" => self.header()?,
                b"J" => self.jump()?,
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

    fn walk_line(&mut self) -> WalkLine<'_> {
        WalkLine {
            fields: &mut self.fields,
            builder: &mut self.builder,
            mentions: &mut self.mentions,
            jumps: &mut self.jumps.taken,
            overlaps: &mut self.overlaps.of_paths,
        }
    }

    fn warn(&mut self, cause: &'static str) {
        self.builder
            .warnings
            .note(cause, format_args!("line {}", self.fields.line()));
    }

    /// The version is not consulted: the S lines tell it more reliably.
    fn header(&mut self) -> Parsed {
        // Spaces set the samples of RS apart, and by a slip also tags.
        let mut in_samples = false;
        while !self.fields.line_ended() {
            let field = self.fields.field_if_short()?.unwrap_or_default();
            if split_tag(field).is_some_and(|(key, _)| key != b"VN" && key != b"RS") {
                in_samples = false;
                continue;
            }
            for mut word in field.split(|&byte| byte == b' ') {
                if let Some((key, value)) = split_tag(word) {
                    (in_samples, word) = (key == b"RS", value);
                }
                if in_samples {
                    let known = &mut self.builder.graph.paths.reference_samples;
                    add_samples(known, &String::from_utf8_lossy(printable(word)?))?;
                }
            }
        }
        Ok(())
    }

    fn segment(&mut self) -> Parsed {
        self.name.clear();
        self.name.extend(self.fields.field()?);
        if self.fields.line_ended() {
            refuse!("the line ends before the segment's sequence");
        }
        let (mut letters, mut goes_on) = self.fields.chunk()?;
        match letters.trim_ascii() {
            b"" if !goes_on => return self.empty_segment(true),
            b"" | b"*" => return self.empty_segment(false),
            length if decimal(length).is_some() => refuse!("{GFA_2}"),
            _ => {}
        }
        if let Some(earlier) = self.mentions.segment(&self.name) {
            let mut again = Sequence::default();
            again.push_letters(letters)?;
            return self.repeated_segment(earlier, again, goes_on);
        }
        let segment = self.builder.graph.segment_count();
        loop {
            self.builder.push_letters(letters)?;
            if !letters.trim_ascii().is_empty() {
                self.fields.mark_progress();
            }
            if !goes_on {
                break;
            }
            (letters, goes_on) = self.fields.chunk()?;
        }
        self.builder.name_segment(segment, &self.name)?;
        (self.mentions).define(&self.name, Meaning::of_segment(segment))?;
        self.builder.end_segment()?;
        self.origin(segment as u32)
    }

    /// Reads the rest of an S line with the name of an `earlier` segment. Cutting a part out of a graph
    /// may repeat a line, which is harmless if the sequence is the same `again`.
    fn repeated_segment(
        &mut self,
        earlier: usize,
        mut again: Sequence,
        mut goes_on: bool,
    ) -> Parsed {
        let span = self.builder.graph.span(earlier);
        while goes_on && again.len() <= span.end - span.start {
            let letters;
            (letters, goes_on) = self.fields.chunk()?;
            again.push_letters(letters)?;
        }
        if !self.builder.sequence.spells(span, &again) {
            refuse!(
                "there is already a segment named {}, with another sequence",
                Quoted(&self.name)
            );
        }
        self.warn("segments that are given again with the same sequence, read once");
        Ok(())
    }

    /// A segment without letters is empty if its length says so. Without a length, `*` is not.
    fn empty_segment(&mut self, mut is_empty: bool) -> Parsed {
        while !self.fields.line_ended() {
            if let Some((b"LN", length)) = tag(&mut self.fields)? {
                is_empty = decimal(length) == Some(0);
            }
        }
        if !is_empty {
            refuse!("{NO_SEQUENCE}");
        }
        let cause = "empty segments, left out; links and paths go through them";
        self.builder.warnings.note(cause, Quoted(&self.name));
        self.fields.mark_progress();
        self.mentions.define(&self.name, Meaning::EMPTY)
    }

    fn jump(&mut self) -> Parsed {
        self.warn("jumps (J lines), which no seed crosses");
        let mut line: [Vec<u8>; 5] = Default::default();
        for field in &mut line {
            *field = self.fields.field_if_short()?.unwrap_or_default().to_vec();
            memory::admit(field.len() as u64 + 32)?;
        }
        self.mentions.jump_lines.try_push(line)
    }

    /// Reads a segment's tags, and keeps those of rGFA.
    fn origin(&mut self, segment: u32) -> Parsed {
        let (mut name, mut start, mut offset, mut rank) = (None, 0, None, None);
        while !self.fields.line_ended() {
            match tag(&mut self.fields)? {
                Some((b"SN", value)) if !value.is_empty() => {
                    let whole;
                    (whole, start) = stable_locus(printable(value)?, &self.name);
                    let id = self.stable_names.intern(whole)?;
                    if id == self.builder.graph.paths.stable_names.len() {
                        self.builder.graph.paths.push_stable_name(whole)?;
                    }
                    name = Some(id as u32);
                }
                Some((b"SO", value)) => offset = decimal(value),
                Some((b"SR", value)) => rank = decimal(value).and_then(|rank| rank.try_into().ok()),
                _ => {}
            }
        }
        let offset = offset.map(|at| at.saturating_add(start));
        let offset = offset.filter(|&at| at <= MAX_OFFSET);
        if let (Some(name), Some(offset), Some(rank)) = (name, offset, rank) {
            let origin = Origin {
                segment,
                name,
                offset,
                rank,
            };
            self.builder.graph.paths.origins.try_push(origin)?;
        } else if name.is_some() {
            self.warn("SN tags without valid SO and SR tags, ignored");
        }
        Ok(())
    }

    fn link(&mut self) -> Parsed {
        let (from, to) = (self.link_end()?, self.link_end()?);
        let (rank, line) = (self.builder.graph.links.len(), self.fields.line());
        match self.fields.field()? {
            overlap if is_blunt(overlap) => {}
            overlap if is_slip(overlap) => {
                self.warn("overlaps that are a slip for 0M, read as that")
            }
            overlap => self.overlaps.note([from, to], overlap, rank, line)?,
        }
        let most = max_link_lines(self.mentions.count());
        if self.builder.graph.links.len() >= most {
            refuse!("there are more than {most} links between so few segments; do lines repeat?");
        }
        self.fields.mark_progress();
        self.builder.link(from, to)
    }

    #[inline]
    fn link_end(&mut self) -> Parsed<Handle> {
        let line = self.fields.line();
        let handle = self.mentions.handle(self.fields.field()?, false, line)?;
        match self.fields.field()? {
            b"+" => Ok(handle),
            b"-" => Ok(handle.flip()),
            other => refuse!("the link has {} where + or - should be", Quoted(other)),
        }
    }
}

/// The sequence that an `SN` tag names, and where the part in its brackets starts. A segment that
/// has the same name is a FASTA's record, whose name is only a name.
fn stable_locus<'a>(tag: &'a [u8], segment: &[u8]) -> (&'a [u8], u64) {
    let (mut whole, mut start) = (tag, 0u64);
    while whole.ends_with(b"]")
        && whole != segment
        && let Some(subrange) = str::from_utf8(whole).ok().and_then(brackets)
    {
        (whole, start) = (
            &whole[..subrange.stem],
            start.saturating_add(subrange.start),
        );
    }
    (whole, start)
}

fn add_samples(known: &mut String, samples: &str) -> Parsed {
    if known.len() + samples.len() >= MAX_NAME_LEN - "RS:Z:".len() {
        refuse!("the RS tags are longer than {MAX_NAME_LEN} bytes");
    }
    for sample in samples.split_whitespace() {
        known.extend([if known.is_empty() { "" } else { " " }, sample]);
    }
    Ok(())
}
