//! Reads the lines of a GFA that have steps: paths (P), walks (W and Z) and rules (Q).

use super::cigar;
use super::mentions::Mentions;
use super::overlaps::PathOverlaps;
use super::syntax::{distance, is_blunt, number, tag, text};
use crate::fault::{Fault, Parsed, Quoted, refuse};
use crate::graph::label::Label;
use crate::graph::limits::MAX_NAME_LEN;
use crate::load::builder::Builder;
use crate::load::fields::Fields;
use crate::load::split::PathJump;
use crate::memory::Grow;
use crate::position::Handle;

/// Reads one line, after its first field.
pub struct WalkLine<'a> {
    pub fields: &'a mut Fields,
    pub builder: &'a mut Builder,
    pub mentions: &'a mut Mentions,
    pub jumps: &'a mut Vec<PathJump>,
    pub overlaps: &'a mut Vec<PathOverlaps>,
}

impl WalkLine<'_> {
    pub fn path(mut self) -> Parsed {
        let name = text(self.fields, "path's name")?;
        let (mut step, mut steps) = (Vec::new(), 0);
        let first_jump = self.jumps.len();
        loop {
            let (text, separator) = self.fields.until(|byte| byte == b',' || byte == b';')?;
            step.extend(text);
            match (step.trim_ascii(), separator) {
                ([name @ .., sign @ (b'+' | b'-')], _) => {
                    let line = self.fields.line();
                    let handle = self.mentions.handle(name, *sign == b'-', line)?;
                    self.fields.mark_progress();
                    self.builder.log.push(handle)?;
                    step.clear();
                    steps += 1;
                    if separator == Some(b';') {
                        self.jumps.try_push(PathJump {
                            path: self.builder.log.list.len(),
                            step: steps,
                            distance: None,
                        })?;
                    }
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
        self.jumps
            .pop_if(|jump| (jump.path, jump.step) == (self.builder.log.list.len(), steps));
        self.overlaps(first_jump)?;
        let mut is_plain = false;
        while !self.fields.line_ended() {
            is_plain |= matches!(tag(self.fields)?, Some((b"pn", b"1")));
        }
        let label = match is_plain {
            true => Label::plain(name),
            false => Label::Named(name, None),
        };
        self.end(label)
    }

    /// Reads the path's overlaps, which have the distances of its jumps from `first` on.
    fn overlaps(&mut self, first: usize) -> Parsed {
        let mut jumps = self.jumps[first..].iter_mut().peekable();
        let (mut are_blunt, mut bases) = (true, Some(0u64));
        for step in 1.. {
            let (overlap, comma) = self.fields.until(|byte| byte == b',')?;
            let (overlap, jump) = (overlap.trim_ascii(), jumps.next_if(|it| it.step == step));
            if let Some(stated) = overlap.strip_suffix(b"J") {
                jump.into_iter()
                    .for_each(|jump| jump.distance = distance(stated));
            } else if !is_blunt(overlap) && overlap != b"." {
                are_blunt = false;
                let taken = cigar::overlap(overlap).ok();
                bases = bases.zip(taken).map(|(sum, it)| sum.saturating_add(it.to));
            } else if overlap == b"*" {
                bases = None;
            }
            if comma.is_none() {
                break;
            }
        }
        if !are_blunt && self.builder.log.open_steps() > 0 {
            let (path, line) = (self.builder.log.list.len(), self.fields.line());
            self.overlaps.try_push(PathOverlaps { path, bases, line })?;
        }
        Ok(())
    }

    pub fn walk(mut self) -> Parsed {
        let label = self.label()?;
        self.labelled_walk(label)
    }

    /// A Z line is a W line that uses rules. GFA leaves the letter free for other uses, too.
    pub fn compressed_walk(mut self) -> Parsed {
        match self.label() {
            Err(Fault::Invalid(_)) => self.warn("Z lines that are not walks, ignored"),
            label => self.labelled_walk(label?)?,
        }
        Ok(())
    }

    fn label(&mut self) -> Parsed<Label> {
        let sample = text(self.fields, "walk's sample")?;
        let haplotype = number(self.fields, "haplotype")?.unwrap_or(0);
        let contig = text(self.fields, "walk's sequence name")?;
        let bounds = [number(self.fields, "start")?, number(self.fields, "end")?];
        Ok(Label::of_walk(sample, haplotype, contig, bounds))
    }

    fn labelled_walk(&mut self, label: Label) -> Parsed {
        let (before, arrow) = self.fields.until(is_arrow)?;
        if !matches!(before.trim_ascii(), b"" | b"*") {
            refuse!("the walk starts with {}, not with > or <", Quoted(before));
        }
        let push = |_: &mut Mentions, step| self.builder.log.push(step);
        steps(self.fields, self.mentions, arrow, push)?;
        self.end(label)
    }

    pub fn rule(mut self) -> Parsed {
        let name = self.fields.field()?.to_vec();
        let (b"", arrow @ Some(_)) = self.fields.until(is_arrow)? else {
            self.warn("Q lines that are not rules, ignored");
            return Ok(());
        };
        let push = |mentions: &mut Mentions, step| mentions.meanings.rule_steps.try_push(step);
        steps(self.fields, self.mentions, arrow, push)?;
        let rule = self.mentions.meanings.end_rule()?;
        self.mentions.define(&name, rule)
    }

    fn end(&mut self, label: Label) -> Parsed {
        if self.builder.log.open_steps() == 0 {
            self.warn("paths without steps, left out");
        }
        self.builder.log.end(label)
    }

    fn warn(&mut self, cause: &'static str) {
        let line = self.fields.line();
        (self.builder.warnings).note(cause, format_args!("line {line}"));
    }
}

/// Reads steps such as `>1<2`, whose first `arrow` has been taken.
#[inline]
fn steps(
    fields: &mut Fields,
    mentions: &mut Mentions,
    mut arrow: Option<u8>,
    mut push: impl FnMut(&mut Mentions, Handle) -> Parsed,
) -> Parsed {
    let line = fields.line();
    while let Some(mut direction) = arrow {
        // Nearly every step is a known number with an arrow after it, and a pangenome has billions.
        // Taking those straight from the buffer is four times as fast.
        let (mut rest, buffered) = (fields.buffered(), fields.buffered().len());
        while let Some((number, [next @ (b'>' | b'<'), after @ ..])) = leading_number(rest)
            && let Some(id) = mentions.numbered(number)
        {
            push(mentions, Handle::new(id, direction == b'<'))?;
            (direction, rest) = (*next, after);
        }
        fields.pass(buffered - rest.len());
        let name;
        (name, arrow) = fields.until(is_arrow)?;
        let step = mentions.handle(name.trim_ascii(), direction == b'<', line)?;
        fields.mark_progress();
        push(mentions, step)?;
    }
    Ok(())
}

/// The number of up to 15 digits that `text` begins with, unless that is a 0, and what follows.
#[inline]
fn leading_number(text: &[u8]) -> Option<(u64, &[u8])> {
    let front = text.first_chunk::<16>().filter(|front| front[0] != b'0')?;
    let mut number = 0;
    for (len, byte) in front.iter().enumerate() {
        match byte.wrapping_sub(b'0') {
            digit @ 0..10 => number = 10 * number + u64::from(digit),
            _ => return (len > 0).then(|| (number, &text[len..])),
        }
    }
    None
}

#[inline]
fn is_arrow(byte: u8) -> bool {
    byte == b'>' || byte == b'<'
}
