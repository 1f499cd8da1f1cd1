//! Building, as `docs/building.md` describes it.

mod common;

use common::random::{Graph, Rng, fastq};
use common::{Folder, testdata};

#[test]
fn the_example_of_thinning_holds() {
    let folder = Folder::new();
    folder.write("g.gfa", testdata("thinning.gfa"));
    let seeds_of = |alleles: &str| {
        let read = format!(">r\nGGTCATTGCGTTGGCT{alleles}TTGGCAGTCTGATGTG\n");
        folder.write("r.fa", read);
        let table = folder.run("seed g.gsi r.fa --format tsv -l 10").success();
        let rows = table.lines().skip(1).map(|row| row[2..].replace('\t', " "));
        rows.collect::<Vec<_>>().join(", ")
    };
    let (whole, start) = ("0 35 1 >left:0", "0 18 1 >left:0, 17 35 1");
    let (at_a, at_c) = (format!("{start} >a2:0"), format!("{start} >c2:0"));

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 2")
        .success();
    let regions = folder.run("stats g.gsi --regions").success();
    assert!(regions.ends_with("\na1\tc3\t6\t6\t2\t2\n"), "{regions}");
    assert_eq!(["AAA", "CCC", "ACA", "CAC"].map(seeds_of), [whole; 4]);
    assert_eq!(["AAC", "CAA"].map(seeds_of), [at_a.as_str(); 2]);
    assert_eq!(["ACC", "CCA"].map(seeds_of), [at_c.as_str(); 2]);

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 4")
        .success();
    assert_eq!(["AAC", "CAA", "ACC", "CCA"].map(seeds_of), [whole; 4]);
}

#[test]
fn a_compact_index_is_smaller_and_gives_the_same_seeds() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
    let graph = Graph::random(rng, 30_000);
    folder.write("g.gfa", graph.gfa());
    folder.write("r.fq", fastq(&graph.reads(rng, 100, 400, 0.03)));
    folder.run("index g.gfa -o usual.gsi").success();
    folder.run("index g.gfa -o small.gsi --compact").success();
    folder.run("check small.gsi").success();
    assert!(4 * folder.read("small.gsi").len() < 3 * folder.read("usual.gsi").len());
    for flags in ["", "--reseed", "--reseed -l 8", "--format jsonl"] {
        let seeds = |source| folder.run(&format!("seed {source} r.fq {flags}")).success();
        let usual = seeds("usual.gsi");
        assert!(usual.lines().count() >= 100);
        assert!(seeds("small.gsi") == usual && seeds("g.gfa --compact") == usual);
    }
}

#[test]
fn flags_win_over_compact() {
    let folder = Folder::with_example();
    for (flags, order, period) in [
        ("--compact", 64, 32),
        ("--order 256 --compact", 256, 32),
        ("--compact --sample-period 1", 64, 1),
    ] {
        folder
            .run(&format!("index example.gfa -o small.gsi {flags}"))
            .success();
        let stats = folder.run("stats small.gsi --json").success();
        let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
        let figures = ["order", "sample_period", "compact"].map(|key| stats[key].as_u64());
        assert_eq!(figures, [order, period, 1].map(Some));
        folder.run("seed small.gsi example.fq --compact").success();
    }
    let run = folder.run("seed example.gsi example.fq --compact");
    run.usage_error(&["--compact"]);
}
