//! Anchors, hints and the marks of repeats: on graphs that are large and repetitive enough for them
//! to act and to be misled, they give the seeds of the plain loop.

use std::collections::HashMap;

use fastrand::Rng;

use super::generate::{Model, letters, reverse_complement};
use super::seeding::{seeds_by_read, seeds_on_all_paths};
use super::{for_cases, index, random_options};
use crate::cpu::Cpu;
use crate::index::View;
use crate::index::anchors::{self, LEN, MIDDLE};
use crate::index::lf::Lf;
use crate::index::repeats::LONG;
use crate::position::Site;
use crate::{BuildOptions, SeedOptions, Seeder, bits, dna};

/// `letters` with a substitution, an insertion or a deletion at one base in `period`.
fn mutate(rng: &mut Rng, letters: &[u8], period: u32) -> Vec<u8> {
    let mut changed = Vec::new();
    for &letter in letters {
        let other = b"ACGT"[rng.usize(..4)];
        match rng.u32(..3 * period) {
            0 => changed.push(other),
            1 => changed.extend([letter, other]),
            2 => {}
            _ => changed.push(letter),
        }
    }
    changed
}

/// A chain with bubbles, which is mostly made of changed copies of its own earlier stretches. Also
/// the letters of one walk along it.
fn mosaic(rng: &mut Rng, len: usize) -> (Model, Vec<u8>) {
    let (mut model, mut walked, mut previous) = (Model::default(), letters(rng, 100), Vec::new());
    previous.push((model.add(walked.clone()), false));
    while walked.len() < len {
        let (size, period) = (rng.usize(5..100), [8, 30, 200][rng.usize(..3)]);
        let copied = &walked[rng.usize(..=walked.len() - size)..][..size];
        let mut alleles = vec![match rng.u8(..6) {
            0 | 1 => letters(rng, size),
            2 => reverse_complement(copied),
            3 => mutate(rng, &walked[walked.len() - size..], period),
            _ => mutate(rng, copied, period),
        }];
        if rng.u8(..3) == 0 {
            alleles.push(mutate(rng, &alleles[0], period));
        }
        alleles.iter_mut().for_each(|allele| allele.push(b'A'));
        walked.extend(&alleles[rng.usize(..alleles.len())]);
        let layer = Vec::from_iter(alleles.into_iter().map(|it| (model.add(it), false)));
        model.join(&previous, &layer);
        previous = layer;
    }
    (model, walked)
}

/// A stretch of `walked` with errors. Now and then it goes on at another copy of its last bases.
fn read(rng: &mut Rng, walked: &[u8], len: usize) -> Vec<u8> {
    let (mut read, mut at) = (Vec::new(), rng.usize(..walked.len()));
    while read.len() < len {
        read.extend(walked[at..].iter().take(rng.usize(20..200)));
        let tail = &read[read.len().saturating_sub(rng.usize(12..40))..];
        let copies = (tail.len()..walked.len()).filter(|&end| walked[..end].ends_with(tail));
        at = rng.choice(Vec::from_iter(copies)).unwrap_or(0);
    }
    let period = [12, 40, 300][rng.usize(..3)];
    match rng.bool() {
        true => mutate(rng, &read, period),
        false => mutate(rng, &reverse_complement(&read), period),
    }
}

#[test]
fn seeds_and_reseeds_among_repeats_equal_the_plain_loop() {
    for_cases(24, |rng| {
        let (model, walked) = mosaic(rng, 2500);
        let index = index(&model.gfa(), &random_options(rng));
        let mut reads = Vec::from_iter((0..24).map(|_| read(rng, &walked, 150)));
        // This one is cut into chunks.
        reads.push(read(rng, &walked, 4500));
        for min_length in [19, [11, 12, 13, 15, 25, 32, 33, 60][rng.usize(..8)]] {
            let options = SeedOptions {
                min_length,
                reseed: rng.bool(),
                ..SeedOptions::default()
            };
            seeds_on_all_paths(&index, &reads, &options);
        }
    });
}

#[test]
fn most_seeds_in_unique_sequence_are_found_without_the_edges() {
    let rng = &mut Rng::with_seed(1);
    let sequence = letters(rng, 5000);
    let gfa = format!("S\t1\t{}\n", sequence.escape_ascii());
    let index = index(&gfa, &BuildOptions::default());
    let reads = Vec::from_iter(sequence.chunks(250).map(|read| mutate(rng, read, 50)));
    let seeds = |view| {
        let seeder = Seeder::on_cpu(view, &SeedOptions::default(), Cpu::best());
        seeds_by_read(seeder, &reads, false).concat()
    };
    let view = index.view();
    let edgeless = View {
        graph: view.graph.clone(),
        lcp: view.lcp.clone(),
        lf: Lf {
            lines: &[],
            ..view.lf
        },
        ..*view
    };
    let (all, found) = (seeds(view), seeds(&edgeless));
    let missed = all.iter().filter(|seed| !found.contains(seed)).count();
    assert!(all.len() > 50 && missed < all.len() / 4, "{missed}");
}

#[test]
fn marks_and_anchors_are_those_of_the_text() {
    for_cases(4, |rng| {
        let gfa = format!("S\t1\t{}\n", mosaic(rng, 3000).1.escape_ascii());
        let index = index(&gfa, &BuildOptions::default());
        let (text, marks) = (index.view().text, index.view().repeats.unwrap());
        let sites =
            |len| (0..text.len).filter(move |site| site % (text.len / 2) + len <= text.len / 2);
        let kmer = |site, len| dna::word_at(text.bases, site) >> (64 - 2 * len);
        for (marks, len) in [(marks.short, marks.short_len), (marks.long, LONG)] {
            let mut counts = HashMap::new();
            sites(len).for_each(|site| *counts.entry(kmer(site, len)).or_insert(0) += 1);
            assert!(
                sites(len).all(|site| bits::get(marks, site) == (counts[&kmer(site, len)] > 1))
            );
        }
        let table = index.view().anchors.unwrap();
        let has_middle = |&site: &u64| kmer(site + MIDDLE, 2) == 0b00_01;
        let is_listed = |&site: &u64| table.get(table.slot(kmer(site, LEN))) == Some(Site(site));
        let candidates = sites(LEN).filter(has_middle);
        let (repeated, unique): (Vec<_>, Vec<_>) =
            candidates.partition(|&site| bits::get(marks.long, site));
        assert!(!repeated.is_empty() && !repeated.iter().any(is_listed));
        assert!(unique.iter().copied().filter(is_listed).count() > unique.len() / 2);
    });
}

#[test]
fn a_middle_is_marked_at_its_first_base() {
    // TACGT, and then As.
    assert_eq!(
        anchors::middles(0b11_00_01_10_11 << 54),
        0b00_01_00_01_00 << 54
    );
}

#[test]
fn a_compact_index_has_no_shortcuts() {
    let index = index("S\t1\tGATTACA\n", &BuildOptions::compact());
    assert!(index.view().repeats.is_none() && index.view().anchors.is_none());
}
