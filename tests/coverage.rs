//! `graphseed coverage`: its formats, and what it shares with `seed`.

mod common;

use common::{Folder, testdata};

/// The graph and the read of `docs/coverage.md`.
fn example() -> Folder {
    let folder = Folder::new();
    folder.write("graph.gfa", testdata("haplotypes.gfa"));
    folder.write("mixed.fa", ">mixed\nGATTACACGGCTAGTTGCAC\n>none\nAAAAA\n");
    folder
}

#[test]
fn a_base_in_two_seeds_counts_once() {
    let run = example().run("coverage graph.gfa mixed.fa -l 8 --haplotypes");
    let expected = "#segment length coverage\nleft 7 1.000\nc 1 1.000\nt 1 0.000\n\
                    middle 5 1.000\na 1 0.000\ng 1 1.000\nright 6 1.000\n";
    assert_eq!(run.success().replace('\t', " "), expected);
    let closing = "2 reads (25 bases), 80.0% of the bases counted; median coverage 1.000";
    assert!(run.stderr.contains(closing), "{run:?}");
}

#[test]
fn a_seed_is_divided_among_its_positions_or_its_stretches() {
    let folder = Folder::new();
    let gfa = "S 2 GATTACA\nS 1 GATTACA\nP a 1+ *\nP b 1- *\nP c 1+ *\nP d 2+ *\n";
    folder.write("graph.gfa", gfa.replace(' ', "\t"));
    folder.write("r.fa", ">r\nGATTACA\n");
    for (flags, row) in [
        ("-l 7", "r.fa 0.500 0.500"),
        ("-l 7 --haplotypes --sample S", "S 0.750 0.250"),
        ("-l 7 --max-count 1", "r.fa 0.000 0.000"),
        ("", "r.fa 0.000 0.000"),
    ] {
        let run = folder.run(&format!(
            "coverage graph.gfa ./r.fa --format gafpack {flags}"
        ));
        let expected = format!("#sample node.1 node.2\n{row}\n");
        assert_eq!(run.success().replace('\t', " "), expected);
    }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_compression() {
    let folder = Folder::with_example();
    folder.write("many.fq", testdata("example.fq").repeat(1200));
    for flags in ["", "--haplotypes"] {
        let command = format!("coverage example.gsi many.fq {flags}");
        let expected = folder.run(&format!("{command} -t 1")).success();
        assert_eq!(folder.run(&format!("{command} -t 5")).success(), expected);
        let gzip = format!("graphseed {command} -o out.gz && gzip -dc out.gz");
        assert_eq!(folder.shell(&gzip).success(), expected);
        folder.run(&format!("{command} -o out.zst")).success();
        assert_eq!(
            zstd::decode_all(&folder.read("out.zst")[..]).unwrap(),
            expected.as_bytes()
        );
    }
}

#[test]
fn a_failure_keeps_the_older_output() {
    let folder = Folder::with_example();
    folder.write("out", "older");
    folder.write("cut.fq", "@r\nACGT\n");
    folder
        .run("index example.gfa --no-haplotypes -o bare.gsi")
        .success();
    let run = |args: &str| folder.run(&format!("coverage {args} -o out"));
    run("example.gsi example.fq cut.fq").failure(&["cut.fq", "record 1"]);
    run("example.gsi out").failure(&["both an input and an output"]);
    run("bare.gsi example.fq --haplotypes").usage_error(&["--haplotypes needs haplotypes"]);
    run("example.gsi example.fq --order 32").usage_error(&["--order"]);
    run("example.gsi example.fq --carriers").usage_error(&["--carriers"]);
    let tab = "graphseed coverage example.gsi example.fq -o out --format gafpack --sample 'a\tb'";
    folder.shell(tab).usage_error(&["--sample"]);
    assert_eq!(folder.text("out"), "older");
}
