//! `--support`, `--carriers` and `--haplotypes` on the command line.

mod common;

use common::{Folder, testdata};
use serde_json::{Value, json};

const SEED: &str = "seed haplotypes.gfa haplotypes.fa -l 8";
const FLAGS: [&str; 3] = ["--support", "--carriers", "--haplotypes"];

/// A folder with the example of `docs/haplotypes.md`.
fn small() -> Folder {
    let folder = Folder::with_example();
    for name in ["haplotypes.gfa", "haplotypes.fa"] {
        folder.write(name, testdata(name));
    }
    folder
}

/// The given columns of each line but the header, with spaces between them.
fn columns(table: &str, wanted: &[usize]) -> Vec<String> {
    let pick = |line: &str| {
        let fields = Vec::from_iter(line.split('\t'));
        Vec::from_iter(wanted.iter().filter_map(|&i| fields.get(i).copied())).join(" ")
    };
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(pick)
        .collect()
}

#[test]
fn the_page_of_the_docs_shows_what_its_commands_print() {
    let (folder, page) = (small(), include_str!("../docs/haplotypes.md"));
    let examples = Vec::from_iter(page.split("```console\n$ graphseed ").skip(1));
    assert_eq!(examples.len(), 3);
    for example in examples {
        let (command, rest) = example.split_once('\n').unwrap();
        let printed = folder.run(&command.replace("testdata/", "")).success();
        let shown = rest.split("```").next().unwrap();
        assert!(
            printed.split_whitespace().eq(shown.split_whitespace()),
            "{printed}"
        );
    }
}

#[test]
fn every_format_has_support_and_carriers() {
    let folder = small();
    let run = |flags: &str| folder.run(&format!("{SEED} {flags}")).success();
    assert_eq!(
        run("--format tsv --carriers --reseed"),
        "#read\tstart\tend\tcount\tpositions\treseed\tsupport\tcarriers\n\
         known\t0\t20\t1\t>left:0\t0\t2\tA#1,B#1\n\
         mixed\t0\t20\t1\t>left:0\t0\t0\t\n"
    );
    assert_eq!(
        columns(&run("--carriers"), &[5, 15, 16]),
        [
            ">left>c>middle>a>right hs:i:2 hc:Z:A#1,B#1",
            ">left>c>middle>g>right hs:i:0"
        ]
    );
    assert_eq!(
        columns(&run("--haplotypes"), &[5, 6, 7, 8, 15, 16])[1..],
        [
            ">left>c>middle 13 0 13 hs:i:2",
            ">middle>g>right 12 0 12 hs:i:1"
        ]
    );
    let paf = run("--haplotypes --carriers --format paf --reference-path B");
    assert_eq!(
        columns(&paf, &[0, 7, 8, 15, 16]),
        [
            "known 0 20 hs:i:2 hc:Z:A#1,B#1",
            "mixed 0 13 hs:i:2 hc:Z:A#1,B#1"
        ]
    );
    let jsonl = run("--carriers --format jsonl");
    let expected = [(2, json!(["A#1", "B#1"])), (0, json!([]))];
    assert_eq!(jsonl.lines().count(), 2);
    for (line, (support, carriers)) in jsonl.lines().zip(expected) {
        let seed = &serde_json::from_str::<Value>(line).unwrap()["seeds"][0];
        for object in [seed, &seed["positions"][0]] {
            assert_eq!(
                (&object["support"], &object["carriers"]),
                (&json!(support), &carriers)
            );
        }
    }
    assert!(!run("--support --format jsonl").contains("carriers"));
}

#[test]
fn a_line_has_its_own_position_s_support_and_a_walk_that_a_path_takes() {
    let folder = Folder::new();
    // All four walks from `a` spell the read, and so does `z`.
    let gfa = "S a GATTA\nS b C\nS c C\nS d A\nS e A\nS z GATTACA\n\
        L a + b + 0M\nL a + c + 0M\nL b + d + 0M\nL b + e + 0M\nL c + d + 0M\nL c + e + 0M\n\
        P y z+ *\nP y2 z- *\n";
    folder.write("read.fa", ">r\nGATTACA\n");
    for (steps, walk) in [("a+,b+,e+", ">a>b>e"), ("d-,c-,a-", ">a>c>d")] {
        folder.write("g.gfa", format!("{gfa}P x {steps} *\n").replace(' ', "\t"));
        let run = |flags: &str| {
            folder
                .run(&format!("seed g.gfa read.fa -l 7 {flags}"))
                .success()
        };
        assert_eq!(
            columns(&run("--carriers"), &[5, 15, 16]),
            [&format!("{walk} hs:i:1 hc:Z:x"), ">z hs:i:2 hc:Z:y,y2"]
        );
        let cut = run("--carriers --max-hits 0 --format tsv");
        assert_eq!(columns(&cut, &[3, 5, 6]), ["2 3 y,y2,x"]);
    }
}

#[test]
fn of_two_walks_that_paths_take_the_one_with_the_first_segments_is_given() {
    let folder = Folder::new();
    let gfa = "S a GATTA\nS b C\nS c CAT\nS d A\nL a + c + 0M\nL a + b + 0M\nL b + d + 0M\n";
    folder.write("read.fa", ">r\nGATTACA\n");
    for [x, y] in [
        ["a+,b+,d+", "a+,c+"],
        ["a+,c+", "d-,b-,a-"],
        ["c-,a-", "a+,b+,d+"],
    ] {
        let gfa = format!("{gfa}P x {x} *\nP y {y} *\n");
        folder.write("g.gfa", gfa.replace(' ', "\t"));
        let gaf = folder.run("seed g.gfa read.fa -l 7 --support").success();
        assert_eq!(columns(&gaf, &[5, 6, 15]), [">a>b>d 7 hs:i:2"]);
    }
}

#[test]
fn find_takes_the_flags() {
    let folder = small();
    folder.run("index haplotypes.gfa -o h.gsi").success();
    let find = |flags: &str| folder.run(&format!("find h.gsi CGGCTAG tggctag GGGG GGNTA {flags}"));
    assert_eq!(
        find("--support").success(),
        "CGGCTAG\t1\t>c:0\t0\ntggctag\t1\t>t:0\t1\nGGGG\t0\t\t0\nGGNTA\t0\t\t0\n"
    );
    assert_eq!(
        find("--haplotypes --carriers").success(),
        "CGGCTAG\t0\t\t0\t\ntggctag\t1\t>t:0\t1\tA#2\nGGGG\t0\t\t0\t\nGGNTA\t0\t\t0\t\n"
    );
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    folder.write(
        "g.gfa",
        "S\t1\tGATTACA\nP\ta,b%<i>\"\t1+\t*\nP\t007\t1+\t*\n",
    );
    folder.write("read.fa", ">r\nGATTACA\n");
    let run = |flags: &str| folder.run(&format!("seed g.gfa read.fa -l 7 --carriers {flags}"));
    assert!(run("").success().ends_with("\thc:Z:a%2Cb%25<i>\",007\n"));
    assert!(
        run("--format tsv")
            .success()
            .ends_with("\t2\ta%2Cb%25<i>\",007\n")
    );
    let read: Value = run("--format jsonl --report r.html")
        .success()
        .parse()
        .unwrap();
    assert_eq!(read["seeds"][0]["carriers"], json!(["a,b%<i>\"", "007"]));
    assert!(
        folder
            .text("r.html")
            .contains("<td>a,b%&lt;i&gt;&quot;<td>")
    );
}

#[test]
fn the_summary_gives_the_supported_share_and_ranks_the_haplotypes() {
    let folder = small();
    let support = |flags: &str| {
        folder
            .run(&format!("{SEED} {flags} --summary s.json --report r.html"))
            .success();
        folder
            .text("s.json")
            .parse::<Value>()
            .unwrap()
            .get("support")
            .cloned()
    };
    assert_eq!(support(""), None);
    let usual = support("--support").unwrap();
    assert_eq!(usual["supported_share"], 0.5);
    assert_eq!(
        (&usual["supported_seeds"], &usual["supported_bases"]),
        (&json!(1), &json!(20))
    );
    let bins = usual["seed_support"]["bins"].as_array().unwrap();
    assert!(bins.iter().map(|bin| &bin["seeds"]).eq([1, 0, 1]));
    assert_eq!(usual.get("carriers"), None);
    assert!(
        folder
            .text("r.html")
            .contains(r#"<b id="supported_seeds">1</b>"#)
    );

    let parts = support("--haplotypes --carriers --max-hits 0").unwrap();
    let ranking = [("A#1", 33), ("B#1", 33), ("A#2", 12)];
    let carriers = ranking.map(|(name, bases)| json!({"name": name, "bases": bases}));
    assert_eq!(parts["carriers"], json!(carriers));
    assert!(
        folder
            .text("r.html")
            .contains("<td>3<td>A#2<td>12<td>30.0%<td>21<td>")
    );
}

#[test]
fn a_vcf_has_the_haplotypes_of_its_samples() {
    let folder = Folder::with_example();
    let seeds = |graph: &str| {
        let flags = "example.fq --haplotypes --carriers --format tsv";
        let table = folder.run(&format!("seed {graph} {flags}")).success();
        columns(&table.replace("reference#0", "ref#0"), &[0, 1, 2, 5, 6])
    };
    assert_eq!(seeds("example.fa --vcf example.vcf"), seeds("example.gfa"));
}

#[test]
fn unphased_calls_draw_a_warning_with_the_flags() {
    let folder = Folder::with_example();
    folder.write(
        "v.vcf",
        folder.text("example.vcf").replacen("0|1", "0/1", 1),
    );
    folder
        .run("index example.fa --vcf v.vcf -o v.gsi")
        .success();
    let warns = |command: &str| folder.run(command).stderr.contains("warning: 1 unphased");
    for flag in FLAGS {
        assert!(warns(&format!("seed v.gsi example.fq {flag}")));
        assert!(warns(&format!("find v.gsi GATTACA {flag}")));
        assert!(!warns(&format!("seed example.gsi example.fq {flag}")));
    }
    assert!(!warns("seed v.gsi example.fq"));
}

#[test]
fn the_flags_are_refused_without_paths_and_the_advice_works() {
    let folder = small();
    folder.write("bare.gfa", "S\t1\tGATTACA\n");
    folder.write("old.gsi", testdata("format-1/index.gsi"));
    folder.write("vcf.gsi", testdata("upgrade/vcf.gsi"));
    folder.run("upgrade vcf.gsi -o contigs.gsi").success();
    folder.run("index bare.gfa -o bare.gsi").success();
    folder
        .run("index example.gfa --no-haplotypes -o lean.gsi")
        .success();
    for flag in FLAGS {
        for (graph, advice) in [
            ("bare.gsi", "has no paths"),
            ("contigs.gsi", "graphseed index REF.fa --vcf FILE"),
            ("lean.gsi", "without --no-haplotypes"),
            ("old.gsi", "graphseed upgrade old.gsi -o NEW.gsi"),
        ] {
            folder
                .run(&format!("seed {graph} example.fq {flag}"))
                .usage_error(&[flag, advice]);
            folder
                .run(&format!("find {graph} GATTACA {flag}"))
                .usage_error(&[flag, advice]);
        }
        let seed = |graph: &str| folder.run(&format!("seed {graph} example.fq {flag}"));
        seed("bare.gfa").usage_error(&["bare.gfa has no paths"]);
        seed("example.gfa --no-haplotypes").usage_error(&[flag, "--no-haplotypes"]);
    }
    folder.run("upgrade old.gsi -o NEW.gsi").success();
    folder.run("seed NEW.gsi example.fq --haplotypes").success();
    folder
        .run(&format!("{SEED} --haplotypes --reseed"))
        .usage_error(&["--reseed", "--support"]);
}

#[test]
fn samples_whose_names_are_the_same_as_text_stay_apart() {
    let folder = Folder::new();
    folder.write("ref.fa", ">c\nGATTACAGGC\n");
    let vcf = b"##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t\
                M\xfcller\tM\xf6ller\nc\t5\t.\tA\tT\t.\t.\t.\tGT\t1\t1\n";
    folder.write("calls.vcf", vcf);
    folder
        .run("index ref.fa --vcf calls.vcf -o g.gsi")
        .success();
    let index = graphseed::Index::open(folder.path("g.gsi")).unwrap();
    let names = ["reference#0", "M\u{fffd}ller#1", "2:M\u{fffd}ller#1"];
    assert_eq!(index.haplotypes(), names);
}

#[test]
fn an_export_keeps_a_sample_without_a_name_apart_from_one_called_by_its_stand_in() {
    let folder = Folder::new();
    folder.write("ref.fa", ">c\nGATTACAGGC\n");
    let vcf = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t\
               \t_\nc\t5\t.\tA\tT\t.\t.\t.\tGT\t0\t1\n";
    folder.write("calls.vcf", vcf);
    for command in [
        "index ref.fa --vcf calls.vcf -o g.gsi",
        "export g.gsi --haplotypes -o g.gfa",
        "index g.gfa -o again.gsi",
    ] {
        folder.run(command).success();
    }
    let index = graphseed::Index::open(folder.path("again.gsi")).unwrap();
    assert_eq!(index.haplotypes(), ["c", "__#1", "_#1"]);
}

#[test]
fn a_vcfs_sample_is_refused_as_a_reference_with_advice_that_works() {
    let folder = Folder::new();
    folder.write("ref.fa", ">c\nGATTACAGGC\n");
    let vcf = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t\
               HG1\nc\t2\t.\tA\tACC\t.\t.\t.\tGT\t1\n";
    folder.write("calls.vcf", vcf);
    folder.write("reads.fa", ">r\nTACAGGC\n");
    folder
        .run("index ref.fa --vcf calls.vcf -o g.gsi")
        .success();
    let flags = "reads.fa -l 7 --format paf --reference-path HG1";
    for graph in ["g.gsi", "ref.fa --vcf calls.vcf"] {
        let run = folder.run(&format!("seed {graph} {flags}"));
        run.usage_error(&["\"HG1\" is from a VCF", "export --haplotypes"]);
    }
    folder.run("export --haplotypes g.gsi -o g.gfa").success();
    let paf = folder.run(&format!("seed g.gfa {flags}")).success();
    assert!(paf.contains("\t+\tc\t12\t5\t12\t"), "{paf}");
}
