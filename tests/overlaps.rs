//! The command on graphs whose links overlap. `src/properties/overlaps.rs` has the random ones.

mod common;

use common::random::reverse_complement;
use common::{Folder, testdata};

/// The example of `docs/graphs.md`: `b` begins with the last 8 bases of `a`, but for one.
const GRAPH: &str = "S\ta\tGATTACACGGCTAGTT\nS\tb\tGGCTCGTTACCATGCA\nL\ta\t+\tb\t+\t8M\n\
                     P\tp\ta+,b+\t8M\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("g.gfa", GRAPH);
    let reads = ">end\nTACACGGCTAGTTACCAT\n>start\nTACACGGCTCGTTACCAT\n>inside\nGTTACCATGC\n";
    folder.write("reads.fa", reads);
    folder
}

#[test]
fn gaf_counts_an_overlap_once() {
    let folder = folder();
    let walks = |flags| {
        let gaf = folder
            .run(&format!("seed g.gfa reads.fa -l 10 {flags}"))
            .success();
        let walk = |line: &str| Vec::from_iter(line.split('\t').skip(5).take(4)).join(" ");
        Vec::from_iter(gaf.lines().map(walk))
    };
    let expected = [
        ">a>b 24 3 21",
        ">a>b 24 3 21",
        ">a>b 24 13 23",
        ">b 16 5 15",
    ];
    assert_eq!(walks(""), expected);
    assert_eq!(walks("--support"), expected);
    // By its end the walk has 8 bases of the overlap, and by its start 10.
    let indel = GRAPH
        .replace("GGCTCGTT", "GGCTCCCGTT")
        .replace("8M", "4M2I4M");
    folder.write("g.gfa", indel);
    folder.write(
        "reads.fa",
        ">end\nTACACGGCTAGTTACCAT\n>start\nTACACGGCTCCCGTTACCAT\n",
    );
    assert_eq!(walks(""), [">a>b 24 3 21", ">a>b 26 3 23"]);
}

#[test]
fn only_the_earlier_copy_has_support_and_coordinates() {
    let folder = folder();
    let run = |flags| {
        folder
            .run(&format!("seed g.gfa reads.fa -l 10 {flags}"))
            .success()
    };
    let table =
        "end\t0\t18\t1\t>a:3\t1\nstart\t0\t18\t1\t>a:3\t0\ninside\t0\t10\t2\t>a:13,>b:5\t1\n";
    assert!(run("--format tsv --support").ends_with(table));
    let place = |line: &str| Vec::from_iter(line.split('\t').skip(5).take(4)).join(" ");
    let paf = run("--format paf --reference-path p");
    assert!(
        paf.lines().map(place).eq(["p 24 3 21", "p 24 13 23"]),
        "{paf}"
    );
    // rGFA's tags put the two segments on a stable sequence in the same way.
    let tagged = GRAPH.replace("AGTT\n", "AGTT\tSN:Z:p\tSO:i:0\tSR:i:0\n");
    let tagged = tagged.replace("TGCA\n", "TGCA\tSN:Z:p\tSO:i:8\tSR:i:0\n");
    folder.write("g.gfa", &tagged[..tagged.find("P\t").unwrap()]);
    assert_eq!(run("--format paf"), paf);
    assert!(run("--format tsv --support").ends_with(table));
}

#[test]
fn stats_give_the_inputs_figures_and_only_overlaps_take_version_3() {
    let folder = folder();
    let figures = || {
        folder.run("index g.gfa -o g.gsi").success();
        let stats = folder.run("stats g.gsi --json").success();
        let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
        ["format_version", "segments", "links", "positions"].map(|key| stats[key].as_u64().unwrap())
    };
    assert_eq!(figures(), [3, 2, 1, 64]);
    folder.write("g.gfa", GRAPH.replace("8M", "16M"));
    assert_eq!(figures(), [2, 2, 0, 64]);
}

#[test]
fn coverage_is_a_usage_error() {
    let folder = folder();
    folder.run("index g.gfa -o g.gsi").success();
    for graph in ["g.gfa", "g.gsi"] {
        folder
            .run(&format!("coverage {graph} reads.fa"))
            .usage_error(&[graph, "overlap"]);
    }
}

#[test]
fn shards_give_the_same_index() {
    let folder = Folder::new();
    folder.write("g.gfa", testdata("format-3/graph.gfa"));
    let index = "index g.gfa --order 64 --max-walks 16";
    folder.run(&format!("{index} -o whole.gsi")).success();
    for shard in 1..=2 {
        folder
            .run(&format!("{index} --shard {shard}/2 -o {shard}.part"))
            .success();
    }
    folder.run("merge 1.part 2.part -o merged.gsi").success();
    assert!(folder.read("merged.gsi") == folder.read("whole.gsi"));
}

/// The files in `testdata/format-3` stand for those that users have stored, so they are never
/// written again.
#[test]
fn a_stored_index_of_version_3_opens_whole() {
    let (folder, stored) = (Folder::new(), |name| testdata(&format!("format-3/{name}")));
    for name in ["index.gsi", "reads.fa"] {
        folder.write(name, stored(name));
    }
    folder.run("check index.gsi").success();
    for (command, expected) in [
        ("export index.gsi", "graph.gfa"),
        (
            "seed index.gsi reads.fa --format tsv --reseed --carriers -l 12",
            "seeds.tsv",
        ),
        ("seed index.gsi reads.fa", "seeds.gaf"),
        (
            "seed index.gsi reads.fa --format paf --haplotypes",
            "haplotypes.paf",
        ),
    ] {
        assert_eq!(
            folder.run(command).success().as_bytes(),
            stored(expected),
            "{command}"
        );
    }
}

#[test]
fn the_advice_for_bcalm_and_fastg_keeps_the_links() {
    let (first, second) = ("GATTACACGGCTAGTT", "GGCTAGTTACCATGCA");
    let [first_back, second_back] = [first, second].map(reverse_complement);
    let bcalm = format!(">0 LN:i:16 L:+:1:-\n{first}\n>1 LN:i:16 L:+:0:-\n{second_back}\n");
    let fastg = format!(
        ">EDGE_0:EDGE_1';\n{}\n{}\n>EDGE_0';\n{first_back}\n>EDGE_1:EDGE_0';\n{second_back}\n>EDGE_1';\n{second}\n",
        &first[..9],
        &first[9..]
    );
    for text in [bcalm, fastg.replace('\n', "\r\n"), fastg] {
        let folder = folder();
        folder.write("it's.fa", text);
        let run = folder.run("index it's.fa -o g.gsi");
        run.success();
        folder
            .shell(run.stderr.split('`').nth(1).unwrap())
            .success();
        assert_eq!(folder.seeds("linked.gfa reads.fa -l 18"), ["end 0 18"]);
        assert_eq!(folder.text("linked.gfa").matches("\nS\t").count(), 2);
    }
}

#[test]
fn an_operation_without_a_length_is_an_error_with_its_line() {
    let folder = folder();
    for cigar in ["N", "I", "ID", "**", "0MI"] {
        folder.write("bad.gfa", GRAPH.replacen("8M", cigar, 1));
        folder
            .run("seed bad.gfa reads.fa")
            .failure(&["line 3", "CIGAR"]);
    }
    folder.write("blunt.gfa", GRAPH.replace("8M", "0M00I"));
    folder.run("seed blunt.gfa reads.fa").success();
}

#[test]
fn segment_counts_are_of_the_inputs_segments() {
    let folder = folder();
    folder.write(
        "g.gfa",
        format!("{GRAPH}S\tc\tAC\nL\tb\t+\tb\t+\t3M\nP\tq\tb-,b-,a-\t*\n"),
    );
    folder.run("index g.gfa -o g.gsi").success();
    let index = graphseed::Index::open(folder.path("g.gsi")).unwrap();
    assert_eq!(index.segment_counts("p").unwrap().unwrap(), [1, 1, 0]);
    assert_eq!(index.segment_counts("q").unwrap().unwrap(), [1, 2, 0]);
}
