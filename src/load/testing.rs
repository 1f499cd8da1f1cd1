//! Graphs for tests.

use std::fmt::Write;
use std::io::Cursor;

use fastrand::Rng;

use super::{LoadOptions, load};
use crate::Result;
use crate::graph::walks::Steps;
use crate::graph::{Graph, GraphSize};
use crate::io::{Input, Scratch};
use crate::output::write_gfa;
use crate::position::Handle;

/// Loads a file called "graph" from memory.
pub fn load_with(bytes: &[u8], vcfs: &[std::path::PathBuf]) -> Result<(Graph, Vec<String>)> {
    load_and_count(bytes, vcfs, &mut GraphSize::default())
}

/// The size that is counted of a file when no memory is to be had.
pub fn counted(bytes: &[u8], vcfs: &[std::path::PathBuf]) -> GraphSize {
    let mut size = GraphSize::default();
    let outcome = crate::memory::ceiling(1, || load_and_count(bytes, vcfs, &mut size));
    assert!(matches!(outcome, Err(crate::Error::Memory { .. })));
    size
}

fn load_and_count(
    bytes: &[u8],
    vcfs: &[std::path::PathBuf],
    size: &mut GraphSize,
) -> Result<(Graph, Vec<String>)> {
    let input = Input::new("graph", Cursor::new(bytes.to_vec()))?;
    let scratch = &Scratch::new(None)?;
    let defaults = crate::testing::load_options(scratch);
    load(input, &LoadOptions { vcfs, ..defaults }, size)
}

pub fn load_text(text: &str) -> Result<(Graph, Vec<String>)> {
    load_with(text.as_bytes(), &[])
}

/// The message with which `text` is refused.
pub fn error(text: &str) -> String {
    load_text(text).unwrap_err().to_string()
}

/// The graph of GFA that is written with spaces for tabs.
pub fn gfa(text: &str) -> Graph {
    load_text(&text.replace(' ', "\t")).unwrap().0
}

/// A graph as GFA, with spaces for tabs.
pub fn exported(graph: &Graph) -> String {
    let mut text = Vec::new();
    write_gfa(graph, &graph.paths, &mut text).unwrap();
    String::from_utf8(text).unwrap().replace('\t', " ")
}

pub fn random_letters(rng: &mut Rng, len: usize) -> String {
    (0..len)
        .map(|_| char::from(b"ACGTACGTACGTACGTN"[rng.usize(..17)]))
        .collect()
}

/// Text for [`gfa`]: shuffled lines of all kinds, with cycles, inversions and missing links.
pub fn random_gfa(rng: &mut Rng) -> String {
    let (count, prefix) = (rng.usize(1..10), rng.choice(["", "s", "0"]).unwrap());
    let mut lines = vec!["H RS:Z:sample0".to_owned()];
    for segment in 0..count {
        let len = if rng.bool() {
            rng.usize(1..4)
        } else {
            rng.usize(1..80)
        };
        let mut line = format!("S {prefix}{segment} {}", random_letters(rng, len));
        if rng.u8(..4) == 0 {
            let (name, offset, rank) = (rng.u8(..2), rng.u32(..), rng.u8(..2));
            write!(line, " SN:Z:chr{name} SO:i:{offset} SR:i:{rank}").unwrap();
        }
        lines.push(line);
    }
    for path in 0..rng.usize(..5) {
        let steps: Vec<_> = (0..rng.usize(1..12))
            .map(|_| (rng.usize(..count), rng.usize(..2)))
            .collect();
        let sign =
            |&(segment, way): &(usize, usize)| format!("{prefix}{segment} {}", ["+", "-"][way]);
        for pair in steps.windows(2).filter(|_| rng.u8(..8) > 0) {
            lines.push(format!("L {} {} 0M", sign(&pair[0]), sign(&pair[1])));
        }
        lines.push(if rng.bool() {
            let steps: Vec<_> = steps
                .iter()
                .map(|step| sign(step).replace(' ', ""))
                .collect();
            format!("P path{path} {} *", steps.join(","))
        } else {
            let arrow =
                |&(segment, way): &(usize, usize)| format!("{}{prefix}{segment}", [">", "<"][way]);
            let steps: String = steps.iter().map(arrow).collect();
            format!("W sample{} 1 chr{path} {} * {steps}", path % 2, rng.u16(..))
        });
    }
    rng.shuffle(&mut lines);
    lines.join("\n")
}

pub fn all_steps(steps: Steps) -> Vec<Handle> {
    let mut all = Vec::new();
    steps.blocks(|block| all.extend(block)).unwrap();
    all
}

/// The passages of one walk, by their definition.
pub fn passages_of(walk: &[Handle], inside: &[bool]) -> Vec<Vec<Handle>> {
    let (mut passages, mut start) = (Vec::new(), 0usize);
    for run in walk.chunk_by(|a, b| inside[a.segment()] == inside[b.segment()]) {
        let end = start + run.len();
        if inside[run[0].segment()] {
            passages.push(walk[start.saturating_sub(1)..walk.len().min(end + 1)].to_vec());
        }
        start = end;
    }
    passages
}

pub fn reverse_complement(letters: &str) -> String {
    let complement = |letter| {
        "ACGT"
            .find(letter)
            .map_or('N', |code| char::from(b"TGCA"[code]))
    };
    letters.chars().rev().map(complement).collect()
}

/// The letters along a walk.
pub fn spell(graph: &Graph, walk: &[Handle]) -> String {
    let letters = |step: &Handle| {
        let mut letters = Vec::new();
        graph.push_letters(graph.span(step.segment()), &mut letters);
        let letters = String::from_utf8(letters).unwrap();
        if step.is_reverse() {
            reverse_complement(&letters)
        } else {
            letters
        }
    };
    walk.iter().map(letters).collect()
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&exported(self))
    }
}
