//! Reads the lines of a GFA that have steps: paths (P), walks (W and Z) and rules (Q).

use super::mentions::Mentions;
use super::syntax::{distance, is_blunt_or_jump, number, tag, text};
use crate::fault::{Fault, Quoted, refuse};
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
}

impl WalkLine<'_> {
    pub fn path(mut self) -> Result<(), Fault> {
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

    /// Takes the distances of the jumps from `first` on from the path's overlaps.
    fn overlaps(&mut self, first: usize) -> Result<(), Fault> {
        let mut are_blunt = true;
        let (mut step, mut goes_on) = (0, true);
        for jump in &mut self.jumps[first..] {
            while goes_on && step < jump.step {
                let (overlap, comma) = self.fields.until(|byte| byte == b',')?;
                are_blunt &= is_blunt_or_jump(overlap);
                (step, goes_on) = (step + 1, comma.is_some());
                if step == jump.step {
                    jump.distance = overlap.trim_ascii().strip_suffix(b"J").and_then(distance);
                }
            }
        }
        while goes_on {
            let overlaps;
            (overlaps, goes_on) = self.fields.chunk()?;
            are_blunt &= overlaps.split(|&byte| byte == b',').all(is_blunt_or_jump);
        }
        if !are_blunt {
            self.warn("paths with overlaps that their links do not have, read without them");
        }
        Ok(())
    }

    pub fn walk(mut self) -> Result<(), Fault> {
        let label = self.label()?;
        self.labelled_walk(label)
    }

    /// A Z line is a W line that uses rules. GFA leaves the letter free for other uses, too.
    pub fn compressed_walk(mut self) -> Result<(), Fault> {
        match self.label() {
            Err(Fault::Invalid(_)) => self.warn("Z lines that are not walks, ignored"),
            label => self.labelled_walk(label?)?,
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Label, Fault> {
        let sample = text(self.fields, "walk's sample")?;
        let haplotype = number(self.fields, "haplotype")?.unwrap_or(0);
        let contig = text(self.fields, "walk's sequence name")?;
        let bounds = [number(self.fields, "start")?, number(self.fields, "end")?];
        Ok(Label::of_walk(sample, haplotype, contig, bounds))
    }

    fn labelled_walk(&mut self, label: Label) -> Result<(), Fault> {
        let (before, arrow) = self.fields.until(is_arrow)?;
        if !matches!(before.trim_ascii(), b"" | b"*") {
            refuse!("the walk starts with {}, not with > or <", Quoted(before));
        }
        let push = |_: &mut Mentions, step| self.builder.log.push(step);
        steps(self.fields, self.mentions, arrow, push)?;
        self.end(label)
    }

    pub fn rule(mut self) -> Result<(), Fault> {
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

    fn end(&mut self, label: Label) -> Result<(), Fault> {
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
    mut push: impl FnMut(&mut Mentions, Handle) -> Result<(), Fault>,
) -> Result<(), Fault> {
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
