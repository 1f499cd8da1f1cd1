//! Parts merge into the bytes of a build in one piece, and wrong parts are refused.

mod common;

use common::Folder;
use common::random::{Graph, Rng};

/// Different ways to divide the same work.
const MEANS: [&str; 3] = ["-t 1", "-t 2 --max-memory 48M", "-t 8 --max-memory 1G"];

/// Builds `source` whole and in 1, 3 and 16 shards, and gives the index's thinned regions.
fn compare_builds(folder: &Folder, source: &str) -> u64 {
    let rng = &mut Rng::with_seed(1);
    folder.run(&format!("index {source} -o whole")).success();
    folder.run("check whole").success();
    for (shards, merge_means) in [1, 3, 16].into_iter().zip(MEANS) {
        let mut parts = Vec::new();
        for (shard, means) in (1..=shards).zip(MEANS.iter().cycle()) {
            let args = format!("index {source} --shard {shard}/{shards} -o {shard}.part {means}");
            folder.run(&args).success();
            parts.push(format!("{shard}.part"));
        }
        for _ in 0..2 {
            let args = format!("merge {} -o merged {merge_means}", parts.join(" "));
            folder.run(&args).success();
            assert!(folder.read("merged") == folder.read("whole"), "{args}");
            rng.shuffle(&mut parts);
            parts.rotate_left(1);
        }
    }
    let stats = folder.run("stats whole --json").success();
    let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
    stats["thinned_regions"].as_u64().unwrap()
}

#[test]
fn the_parts_of_a_graph_merge_exactly() {
    let folder = Folder::new();
    let graph = Graph::random(&mut Rng::with_seed(2), 30_000);
    folder.write("graph.gfa", graph.gfa());
    assert_eq!(compare_builds(&folder, "graph.gfa"), 0);
    assert_eq!(compare_builds(&folder, "graph.gfa --compact"), 0);
}

#[test]
fn the_parts_of_a_tangle_merge_exactly() {
    let folder = Folder::new();
    folder.write("tangle.gfa", Graph::tangle(&mut Rng::with_seed(3)).gfa());
    assert_eq!(compare_builds(&folder, "tangle.gfa --max-walks 256"), 2);
}

#[test]
fn the_parts_of_a_fasta_with_variants_merge_exactly() {
    let source = "example.fa --vcf example.vcf --order 32 --sample-period 4";
    assert_eq!(compare_builds(&Folder::with_example(), source), 0);
}

#[test]
fn shards_may_outnumber_the_bases() {
    let folder = Folder::new();
    folder.write("tiny.fa", ">tiny\nAAC\n");
    assert_eq!(compare_builds(&folder, "tiny.fa"), 0);
}

/// The example, with its three parts and an older file `out`.
fn three_parts() -> Folder {
    let folder = Folder::with_example();
    for shard in 1..=3 {
        let args = format!("index example.gfa --shard {shard}/3 -o {shard}.part");
        folder.run(&args).success();
    }
    folder.write("out", "old");
    folder
}

#[track_caller]
fn assert_refused(folder: &Folder, parts: &str, phrases: &[&str]) {
    let run = folder.run(&format!("merge {parts} -o out"));
    run.failure(phrases);
    assert_eq!(folder.text("out"), "old");
}

#[test]
fn a_missing_or_repeated_part_is_named() {
    let folder = three_parts();
    folder.write("copy", folder.read("2.part"));
    for (parts, phrases) in [
        ("1.part 3.part", ["missing", "shard 2/3"]),
        ("2.part", ["missing", "shard 1/3, 3/3"]),
        ("1.part absent 3.part", ["absent", "No such file"]),
        ("1.part 2.part 3.part 2.part", ["2.part", "repeated"]),
        ("1.part 2.part copy", ["copy", "repeated"]),
        (
            "1.part 2.part example.gsi",
            ["example.gsi", "a whole index"],
        ),
        ("1.part 2.part example.gfa", ["example.gfa", "not a part"]),
    ] {
        assert_refused(&folder, parts, &phrases);
    }
}

#[test]
fn a_damaged_part_is_named() {
    let (folder, rng) = (three_parts(), &mut Rng::with_seed(4));
    for (part, others) in [("1.part", "2.part 3.part"), ("3.part", "1.part 2.part")] {
        let (good, parts) = (folder.read(part), format!("{others} bad"));
        for _ in 0..25 {
            let mut flipped = good.clone();
            flipped[rng.usize(..good.len())] ^= 1 << rng.u8(..8);
            folder.write("bad", flipped);
            assert_refused(&folder, &parts, &["error: bad:"]);
            folder.write("bad", &good[..rng.usize(1..good.len())]);
            assert_refused(&folder, &parts, &["error: bad:", "cut short"]);
        }
    }
}

#[test]
fn a_part_of_another_build_is_named_wherever_it_stands() {
    let folder = three_parts();
    let gfa = folder.text("example.gfa");
    folder.write("base.gfa", gfa.replace("S\t2\tA", "S\t2\tC"));
    folder.write("path.gfa", gfa.replace("ada", "eve"));
    for (source, cause) in [
        ("base.gfa --shard 2/3", "another graph"),
        ("path.gfa --shard 2/3", "another graph"),
        ("example.gfa --shard 2/4", "number of shards"),
        ("example.gfa --shard 2/3 --compact", "with --compact"),
        ("example.gfa --shard 2/3 --order 64", "--order 64"),
        ("example.gfa --shard 2/3 --max-walks 99", "--max-walks 99"),
        (
            "example.gfa --shard 2/3 --sample-period 4",
            "--sample-period 4",
        ),
    ] {
        folder.run(&format!("index {source} -o odd")).success();
        for parts in ["odd 1.part 3.part", "1.part 3.part odd"] {
            assert_refused(&folder, parts, &["error: odd:", cause]);
        }
    }
}
