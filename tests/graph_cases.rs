//! Graphs and variants in the shapes that other tools give them, from `testdata/cases`.

mod common;

use common::Folder;

/// The contig and the interval of each line of PAF.
fn places(folder: &Folder, args: &str) -> Vec<String> {
    let paf = folder.run(&format!("seed {args} --format paf")).success();
    let place = |line: &str| {
        let columns: Vec<_> = line.split('\t').collect();
        format!("{} {}-{}", columns[5], columns[7], columns[8])
    };
    paf.lines().map(place).collect()
}

/// The name of a read and its length, which is how a seed of all of it is listed.
fn whole(folder: &Folder, reads: &str, name: &str) -> String {
    let text = folder.text(reads);
    let mut lines = text.lines().skip_while(|line| &line[1..] != name);
    format!("{name} 0 {}", lines.nth(1).unwrap().len())
}

#[test]
fn n_stands_for_an_empty_allele() {
    let folder = Folder::with_case("sniffles-n-alleles");
    let seeds = folder.seeds("ref.fa --vcf calls.vcf reads.fq");
    assert_eq!(seeds[..2], ["insertion 0 120", "deletion 0 80"]);
    assert!(!seeds.contains(&whole(&folder, "reads.fq", "no_such_allele")));
}

#[test]
fn bases_at_a_breakpoint_are_kept() {
    let folder = Folder::with_case("manta-del-svinsseq");
    let seeds = folder.seeds("ref.fa --vcf calls.vcf reads.fq");
    assert_eq!(seeds[0], "carrier 0 92");
    assert!(!seeds.contains(&whole(&folder, "reads.fq", "no_such_allele")));
}

#[test]
fn a_duplication_is_linked_if_it_claims_a_junction() {
    let folder = Folder::with_case("vcf-dup-subtype-claim");
    let seeds = |vcf: &str| folder.seeds(&format!("ref.fa --vcf {vcf} reads.fa"));
    assert_eq!(seeds("subtype.vcf"), ["junction 0 60"]);
    assert!(!seeds("depth.vcf").contains(&"junction 0 60".into()));
    let run = folder.run("seed ref.fa --vcf depth.vcf reads.fa");
    assert!(run.stderr.contains("no junction, skipped: 1"), "{run:?}");
}

#[test]
fn a_wrong_ref_is_placed_or_skipped() {
    let folder = Folder::with_case("ref-off-by-one");
    let args = "seed ref.fa --vcf calls.vcf reads.fq";
    let run = folder.run(args);
    run.failure(&["matches one base on, at position 181", "--skip-wrong-ref"]);
    let run = folder.run(&format!("{args} --skip-wrong-ref"));
    assert_eq!(
        run.success(),
        folder
            .run("seed ref.fa reads.fq")
            .success()
            .replace(">chr1", ">1")
            .replace("<chr1", "<1")
    );
    assert!(
        run.stderr.contains("FASTA, skipped: 1 (chr1:180)"),
        "{run:?}"
    );
}

#[test]
fn an_exported_path_never_has_the_name_of_a_segment() {
    let folder = Folder::with_case("export-name-clash");
    folder.run("index ref.fa --vcf v.vcf -o g.gsi").success();
    let gfa = folder.run("export g.gsi").success();
    let named = gfa.lines().filter(|line| line.starts_with(['S', 'P']));
    let names: Vec<_> = named.map(|line| line.split('\t').nth(1).unwrap()).collect();
    assert_eq!(names, ["1", "2", "3", "4", "1[0-300]"]);
    folder.write("g.gfa", gfa);
    assert_eq!(places(&folder, "g.gfa ref.fa"), ["1 0-300"]);
}

#[test]
fn a_path_starts_where_its_name_says() {
    let folder = Folder::with_case("odgi-subpath-offset");
    folder.run("index graph.gfa -o graph.gsi").success();
    for graph in ["graph.gfa", "graph.gsi"] {
        for name in ["ref", "ref#0#chr6", "ref#0#chr6:5000-5080"] {
            let args = format!("{graph} reads.fq --reference-path {name}");
            assert_eq!(places(&folder, &args), ["ref#0#chr6 5000-5080"]);
        }
    }
    let run = folder.run("seed graph.gsi reads.fq --format paf --reference-path chr6");
    run.usage_error(&["the graph has ref#0#chr6"]);
}

#[test]
fn the_name_of_a_fasta_record_is_only_a_name() {
    let folder = Folder::with_case("odgi-subpath-offset");
    let read = folder.text("reads.fq").lines().nth(1).unwrap().to_owned();
    for name in ["c:100-180", "c:101-180", "c[100]", "c[100-180]"] {
        folder.write("ref.fa", format!(">{name}\n{read}\n"));
        folder.write("v.vcf", format!("#CHROM\n{name} 1 . G T . . .\n"));
        for graph in ["ref.fa", "ref.fa --vcf v.vcf"] {
            folder.run(&format!("index {graph} -o g.gsi")).success();
            folder.run("export g.gsi -o g.gfa").success();
            for graph in [graph, "g.gsi", "g.gfa"] {
                let found = places(&folder, &format!("{graph} reads.fq"));
                assert_eq!(found, [format!("{name} 0-80")], "{graph}");
            }
        }
    }
}

#[test]
fn a_jump_keeps_its_distance() {
    let folder = Folder::with_case("gfa-jump-distance");
    let found = places(&folder, "graph.gfa reads.fa --reference-path scaffold");
    assert_eq!(found, ["scaffold 1040-1080"]);
}

#[test]
fn compressed_walks_are_paths() {
    let folder = Folder::with_case("gfa-compressed-walks");
    for graph in ["z.gfa", "w.gfa"] {
        let found = places(&folder, &format!("{graph} reads.fa"));
        assert_eq!(found, ["chr1 40-80"]);
    }
}

#[test]
fn an_empty_segment_and_small_slips_have_one_reading() {
    for (case, warning) in [
        ("unicycler-empty-segment", "empty segments"),
        ("header-space", "spaces for tabs"),
        ("overlap-letter-o", "a slip for 0M"),
    ] {
        let run = Folder::with_case(case).run("seed graph.gfa reads.fq --format tsv");
        assert!(run.success().ends_with("\nr\t0\t80\t1\t>1:0\n"), "{run:?}");
        assert!(run.stderr.contains(warning), "{run:?}");
    }
}

#[test]
fn the_advice_for_a_segment_without_sequence_works() {
    let folder = Folder::with_case("header-space");
    let gfa = folder.text("graph.gfa") + "S\t3\t*\tLN:i:7\nL\t2\t+\t3\t+\t0M\n";
    folder.write("graph.gfa", gfa);
    let run = folder.run("seed graph.gfa reads.fq");
    run.failure(&["no sequence"]);
    folder
        .shell(run.stderr.rsplit('`').nth(1).unwrap())
        .success();
    assert_eq!(folder.seeds("filled.gfa reads.fq"), ["r 0 80"]);
    assert!(
        folder
            .text("filled.gfa")
            .contains("S\t3\tNNNNNNN\tLN:i:7\n")
    );
}

#[test]
fn links_in_fasta_headers_get_a_warning() {
    let run = Folder::with_case("fastg-as-fasta").run("seed graph.fastg reads.fq");
    run.success();
    let warning = "FASTG records, read as plain FASTA: the links in their headers are lost";
    assert!(run.stderr.contains(warning), "{run:?}");
}

#[test]
fn a_gbz_haplotype_without_a_number_is_0() {
    let folder = Folder::with_case("gbz-no-phase");
    folder.run("index graph.gbz -o g.gsi").success();
    let gfa = folder.run("export g.gsi").success();
    assert!(gfa.contains("W\tGRCh38\t0\tchr1\t"), "{gfa}");
    let found = places(&folder, "g.gsi reads.fa");
    assert_eq!(found, ["GRCh38#0#chr1 0-40", "CHM13#0#chr1 0-40"]);
}

#[test]
fn numbered_fragments_of_a_gbz_lie_end_to_end() {
    let folder = Folder::with_case("gbz-phase-blocks");
    let found = places(&folder, "graph.gbz reads.fa --reference-path HG1");
    assert_eq!(found, ["chr1 80-120"]);
}

#[test]
fn a_chopped_gbz_gives_its_segments_or_its_nodes() {
    let folder = Folder::with_case("gbz-translated-ids");
    for (flag, walk) in [
        ("", "\t>2\t40\t0\t40\t"),
        ("--node-ids", "\t>3\t40\t0\t40\t"),
    ] {
        let gaf = folder.run(&format!("seed graph.gbz reads.fa {flag}"));
        assert!(gaf.success().contains(walk), "{gaf:?}");
    }
}

#[test]
fn overlapping_fragments_of_a_gbz_keep_their_offsets() {
    let folder = Folder::with_case("gbz-overlapping-reference");
    for graph in ["graph.gbz", "same.gfa"] {
        let found = places(&folder, &format!("{graph} reads.fa"));
        assert_eq!(found, ["chr1 1000-1030", "chr1 50000-50030"]);
    }
}

#[test]
fn a_path_that_ends_within_a_chopped_segment_needs_the_nodes() {
    let folder = Folder::with_case("gbz-inside-segment");
    for graph in ["graph.gbz", "lost.gbz", "tail.gbz"] {
        let args = format!("seed {graph} reads.fa --format paf");
        folder
            .run(&args)
            .failure(&["within a segment", "--node-ids"]);
        assert_ne!(folder.run(&format!("{args} --node-ids")).success(), "");
    }
}

#[test]
fn an_encoded_name_is_not_that_of_another_segment() {
    let folder = Folder::with_case("encoded-name-clash");
    let more = "S\t*é\tA\nS\t%2Aé\tC\nL\t*a\t+\t%2Aa\t+\t0M\nP\t=p\t*a+\t*\nP\t%3Dp\t%2Aa+\t*\n";
    folder.write("graph.gfa", folder.text("graph.gfa") + more);
    folder.run("index graph.gfa -o g.gsi").success();
    let gfa = folder.run("export g.gsi").success();
    let named = gfa.lines().filter(|line| line.starts_with(['S', 'P']));
    let names: Vec<_> = named.map(|line| line.split('\t').nth(1).unwrap()).collect();
    let expected = [
        "%252Aa",
        "%2Aa",
        "%2A%C3%A9",
        "%252A%C3%A9",
        "%3Dp",
        "%3Dp[0-30]",
    ];
    assert_eq!(names, expected);
    folder.write("again.gfa", &gfa);
    folder.run("index again.gfa -o again.gsi").success();
    assert_eq!(folder.run("export again.gsi").success(), gfa);
}
