//! Ranks and sites past 2^32. No test graph is that large, so a small index is moved out there,
//! behind zeros that take no memory, and must give the seeds that it gave before.

use memmap2::MmapOptions;

use super::generate::Model;
use super::seeding::{random_seeding, seeds_by_read};
use super::{for_cases, index, random_options};
use crate::Seeder;
use crate::bits::{IntPacker, Ints};
use crate::cpu::Cpu;
use crate::index::View;
use crate::index::anchors::Anchors;
use crate::index::counts::Counts;
use crate::index::lcp::{self, Lcp};
use crate::index::lf::{Lf, LfWriter};
use crate::index::repeats::Repeats;
use crate::index::samples::{Samples, SamplesWriter};
use crate::index::table::{self, Table};
use crate::store::text::{Pieces, Text};

const SHIFT: u64 = 1 << 32;

/// `tail` after `zeros` bytes that are never touched, for the rest of the process.
fn behind(zeros: u64, tail: &[u8]) -> &'static mut [u8] {
    let map = MmapOptions::new()
        .len(zeros as usize + tail.len())
        .no_reserve_swap()
        .map_anon();
    let map = Box::leak(Box::new(map.unwrap()));
    map[zeros as usize..].copy_from_slice(tail);
    map
}

fn words_behind(zeros: u64, tail: &[u64]) -> &'static [u64] {
    bytemuck::cast_slice(behind(zeros, bytemuck::cast_slice(tail)))
}

/// Moved marks of repeats. The sites just before them are marked too, or a hint that strays there would
/// take the zeros for a unique run of As.
fn marks_behind(marks: &[u64]) -> &'static [u64] {
    let guarded = [&[!0; 8], marks].concat();
    words_behind(SHIFT / 8 - 64, &guarded)
}

/// `values` after `zeros` entries of zero, a multiple of 64.
fn ints(zeros: u64, values: impl Iterator<Item = u64>) -> Ints<'static> {
    const WIDTH: u64 = 48;
    let values: Vec<u64> = values.collect();
    let bytes = behind(
        zeros * WIDTH / 8,
        &IntPacker::pack((1 << WIDTH) - 1, values.iter().copied()),
    );
    let trailer = bytes.len() - 16;
    bytes[trailer..][..8].copy_from_slice(&(zeros + values.len() as u64).to_le_bytes());
    Ints::parse(bytes).unwrap()
}

fn shifted_lf(lf: &Lf<'static>) -> Lf<'static> {
    let lines = behind(SHIFT, bytemuck::cast_slice(lf.lines));
    // The first line says that no predecessor has begun, so that a search need not look further.
    let (mut writer, mut first) = (LfWriter::new([0; 4]), Vec::new());
    writer.end_node(false, |_| true, &mut first);
    writer.finish(&mut first);
    lines[..first.len()].copy_from_slice(&first);
    let [a, c, g, t, sampled] = lf.superblocks[0];
    let superblock = [a + SHIFT, c + SHIFT, g + SHIFT, t + SHIFT, sampled + SHIFT];
    Lf {
        nodes: SHIFT + lf.nodes,
        packed: &[],
        lines: bytemuck::cast_slice(lines),
        superblocks: vec![superblock; (SHIFT >> 16) as usize + 1].leak(),
        overflow: lf.overflow,
    }
}

fn shifted_samples(samples: &Samples) -> Samples<'static> {
    let (mut writer, mut entries, mut lists) =
        (SamplesWriter::new(4 * SHIFT, 0), Vec::new(), Vec::new());
    for values in (0..samples.entries.len()).map(|rank| samples.get(rank)) {
        let values: Vec<_> = (0..samples.len(values))
            .map(|i| samples.nth(values, i) + SHIFT)
            .collect();
        writer.push(&values, &mut entries, &mut lists);
    }
    writer.finish(&mut entries, &mut lists);
    Samples {
        period: samples.period,
        entries: ints(SHIFT, Ints::parse(&entries).unwrap().iter()),
        lists: Ints::parse(lists.leak()).unwrap(),
    }
}

fn shifted_lcp(view: &View) -> Lcp<'static> {
    let (nodes, coding) = (view.lf.nodes, view.facts.lcp_coding());
    let values: Vec<u8> = (0..nodes).map(|node| view.lcp.get(node)).collect();
    let (mut writer, mut nibbles, mut escapes) =
        (lcp::LcpWriter::new(nodes, coding), Vec::new(), Vec::new());
    writer.extend(&values, &mut nibbles, &mut escapes);
    let (directory, minima) = writer.finish(&mut nibbles, &mut escapes);
    let (mut tree, mut zeros, mut level) = (
        Vec::new(),
        SHIFT / 128,
        minima[..nodes.div_ceil(128) as usize].to_vec(),
    );
    while zeros > 0 {
        tree.resize(tree.len() + zeros as usize, 0);
        tree.extend(&level);
        level = level
            .chunks(64)
            .map(|chunk| *chunk.iter().min().unwrap())
            .collect();
        zeros /= 64;
    }
    let arrays = (
        bytemuck::cast_slice(behind(SHIFT / 2, &nibbles)),
        &*behind(SHIFT, &escapes),
    );
    let directory = ints(
        SHIFT / 128,
        Ints::parse(&directory)
            .unwrap()
            .iter()
            .map(|rank| SHIFT + rank),
    );
    Lcp::new(SHIFT + nodes, coding, arrays, directory, tree.leak()).unwrap()
}

fn shifted(view: &View<'static>) -> View<'static> {
    let (text, pieces, lf) = (&view.text, &view.pieces, shifted_lf(&view.lf));
    let plus = |values: Ints<'static>, more: u64| values.iter().map(move |value| value + more);
    let pieces = Pieces {
        text_len: text.len + 2 * SHIFT,
        starts: ints(SHIFT, plus(pieces.starts, SHIFT)),
        handles: ints(SHIFT, pieces.handles.iter()),
        marks: words_behind(SHIFT / 8, pieces.marks),
        directory: ints(SHIFT / 64, plus(pieces.directory, SHIFT)),
    };
    let mut graph = view.graph.clone();
    graph.pieces = pieces;
    View {
        text: Text {
            len: text.len + 2 * SHIFT,
            bases: words_behind(SHIFT / 4, text.bases),
            stops: words_behind(SHIFT / 8, text.stops),
            jump_directory: ints(SHIFT / 64, text.jump_directory.iter()),
            jumps: ints(0, plus(text.jumps, SHIFT << 8)),
        },
        pieces,
        lf,
        samples: shifted_samples(&view.samples),
        repeats: view.repeats.map(|marks| Repeats {
            short: marks_behind(marks.short),
            long: marks_behind(marks.long),
            ..marks
        }),
        anchors: view.anchors.map(|table| Anchors {
            entries: ints(0, plus(table.entries, SHIFT << 7)),
        }),
        lcp: shifted_lcp(view),
        counts: Counts {
            directory: ints(SHIFT / 64, plus(view.counts.directory, SHIFT)),
            tokens: behind(SHIFT, view.counts.tokens),
        },
        table: Table {
            k: view.table.k,
            entries: Ints::parse(table::build(&lf, view.table.k, |_| {}).leak()).unwrap(),
        },
        graph,
        ..*view
    }
}

#[test]
fn an_index_moved_past_four_billion_gives_the_same_seeds() {
    for_cases(4, |rng| {
        let model = Model::random(rng);
        let mut options = random_options(rng);
        options.compact = false;
        let near = Box::leak(Box::new(index(&model.gfa(), &options))).view();
        let far = shifted(near);
        let reads: Vec<_> = (0..50).map(|_| model.read(rng)).collect();
        for plain in [false, true, false, true] {
            let options = random_seeding(rng);
            let seeds =
                |view| seeds_by_read(Seeder::on_cpu(view, &options, Cpu::best()), &reads, plain);
            assert_eq!(seeds(&far), seeds(near));
        }
    });
}
