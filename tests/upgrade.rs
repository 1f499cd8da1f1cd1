//! `upgrade` on indexes that the first release wrote. `testdata/README.md` says from what.

mod common;

use common::{Folder, testdata};

/// A folder with the example's files, and `old` upgraded to `new.gsi`. Also gives what was said.
fn upgraded(old: &str) -> (Folder, String) {
    let folder = Folder::with_example();
    folder.write("old.gsi", testdata(old));
    let run = folder.run("upgrade old.gsi -o new.gsi");
    run.success();
    folder.run("check new.gsi").success();
    (folder, run.stderr)
}

#[test]
fn the_graph_the_thinning_and_the_seeds_stay() {
    let (folder, _) = upgraded("format-1/index.gsi");
    folder.write("reads.fa", testdata("format-1/reads.fa"));
    for args in [
        "export X",
        "stats X --regions",
        "seed X reads.fa --format jsonl --reseed -l 10",
    ] {
        let output = |index| folder.run(&args.replace('X', index)).success();
        assert_eq!(output("new.gsi"), output("old.gsi"), "{args}");
    }
    let stats = folder.run("stats new.gsi --json").success();
    let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
    assert_eq!(stats["format_version"], 2);
}

#[test]
fn the_result_is_what_a_new_build_gives() {
    for (old, source, flags) in [
        ("gfa", "example.gfa", ""),
        ("fasta", "example.fa", "--sample-period 2"),
        ("rgfa", "upgrade/thinned.rgfa", "--order 16 --max-walks 2"),
    ] {
        let (folder, _) = upgraded(&format!("upgrade/{old}.gsi"));
        folder.write("source", testdata(source));
        let build = format!("index source -o fresh.gsi {flags}");
        folder.run(&build).success();
        assert!(folder.read("new.gsi") == folder.read("fresh.gsi"), "{old}");
    }
}

#[test]
fn an_index_from_a_vcf_keeps_its_seeds_but_gains_no_haplotypes() {
    let (folder, said) = upgraded("upgrade/vcf.gsi");
    assert!(said.contains("came from a VCF"), "{said}");
    // Thinning kept the walks of the sample, which the index does not have as paths.
    let read = |alleles| format!(">r\nGGTCATTGCGTTGGCT{alleles}TTGGCAGTCTGATGTG\n");
    folder.write("r.fa", ["AAC", "CCA"].map(read).concat());
    let seeds = folder.run("seed new.gsi r.fa --format tsv").success();
    assert_eq!(seeds.matches("r\t0\t35\t").count(), 2, "{seeds}");
    for index in ["old.gsi", "new.gsi"] {
        let run = folder.run(&format!("export {index} --haplotypes"));
        run.usage_error(&["graphseed index"]);
    }
}

#[test]
fn a_current_index_is_copied() {
    let folder = Folder::with_example();
    folder.run("upgrade example.gsi -o new.gsi").success();
    assert!(folder.read("new.gsi") == folder.read("example.gsi"));
}

#[test]
fn a_damaged_index_is_refused_and_the_old_one_is_never_replaced() {
    let (folder, mut bytes) = (Folder::new(), testdata("upgrade/gfa.gsi"));
    folder.write("old.gsi", &bytes);
    assert_ne!(folder.run("upgrade old.gsi -o old.gsi").status, Some(0));
    assert!(folder.read("old.gsi") == bytes);
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("old.gsi", bytes);
    let run = folder.run("upgrade old.gsi -o new.gsi");
    run.failure(&["old.gsi", "damaged"]);
    assert_eq!(folder.names(), ["old.gsi"]);
}
