//! Each target on seeded input.

use fastrand::Rng;

use super::indexes::{Damage, SUBJECTS, with_overlaps};
use super::*;

const FASTQ: &[u8] = include_bytes!("../../testdata/example.fq");

/// `sample` with a few spans dropped, copied from elsewhere, or replaced by a telling byte.
fn mutated(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..bytes.len() - 3), rng.usize(..sample.len() - 9));
        let patch = match rng.bool() {
            true => sample[from..][..rng.usize(..9)].to_vec(),
            false => Vec::from_iter(rng.choice(*b"\t\n\r\0 *+-<>@,:019N\xff")),
        };
        bytes.splice(at..at + rng.usize(..3), patch);
    }
    bytes
}

/// `sample` with one byte changed. A binary file seldom survives a change of its length.
fn overwritten(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    bytes[rng.usize(..sample.len())] = rng.u8(..);
    bytes
}

/// Runs `target` on seeded inputs, of which it must accept some and refuse some.
fn run(target: fn(&[u8]) -> bool, runs: u64, input: impl Fn(&mut Rng) -> Vec<u8>) {
    let (mut accepted, mut findings) = (0, Vec::new());
    for bytes in (0..runs).map(|seed| input(&mut Rng::with_seed(seed))) {
        match std::panic::catch_unwind(|| target(&bytes)) {
            Ok(outcome) => accepted += u64::from(outcome),
            Err(_) => findings.push(bytes.escape_ascii().to_string()),
        }
    }
    assert!(findings.is_empty(), "{}", findings.join("\n"));
    assert!((runs / 50..runs).contains(&accepted), "{accepted}");
}

#[test]
fn mutated_gfa() {
    for sample in [GFA, &with_overlaps()] {
        run(gfa, 1500, |rng| mutated(sample.as_bytes(), rng));
    }
}

#[test]
fn mutated_gbz() {
    let sample = include_bytes!("../../testdata/cases/gbz-phase-blocks/graph.gbz");
    run(gbz, 500, |rng| overwritten(sample, rng));
}

#[test]
fn mutated_vcf_and_bcf() {
    let fasta = include_bytes!("../../testdata/alleles.fa");
    let sample = [&fasta[..], include_bytes!("../../testdata/alleles.vcf")].concat();
    run(vcf, 500, |rng| mutated(&sample, rng));

    let mut sample = fasta.to_vec();
    let mut file = input(include_bytes!("../../testdata/alleles.bcf")).unwrap();
    io::copy(&mut file.reader, &mut sample).unwrap();
    run(bcf, 500, |rng| overwritten(&sample, rng));
}

#[test]
fn mutated_fastq() {
    run(fastq, 2000, |rng| mutated(FASTQ, rng));
}

#[test]
fn edited_indexes() {
    assert!((0..SUBJECTS.len()).all(|subject| index(&[subject as u8])));
    run(index, 1000, |rng| {
        let len = 1 + size_of::<Damage>() * rng.usize(1..3);
        (0..len).map(|_| rng.u8(..)).collect()
    });
}
