//! Whose sequence a seed is, for the calls and the names of `testdata/cases`.

mod common;

use common::{Folder, Run};

/// A run with `--carriers`, in the folder of a case.
struct Carriers(Run);

impl Carriers {
    fn of(case: &str, args: &str) -> Self {
        Self::in_folder(&Folder::with_case(case), args)
    }

    fn in_folder(folder: &Folder, args: &str) -> Self {
        Self(folder.run(&format!("seed {args} --format tsv --carriers")))
    }

    /// The support and the carriers of the longest seed of `read`.
    fn of_read(&self, read: &str) -> String {
        let table = self.0.success();
        let rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
        let number = |text: &str| text.parse::<usize>().unwrap();
        let own = rows.filter(|row| row[0] == read);
        let row = own
            .max_by_key(|row| number(row[2]) - number(row[1]))
            .unwrap();
        format!("{} {}", row[5], row[6])
    }

    #[track_caller]
    fn warns(&self, phrase: &str) {
        assert!(self.0.stderr.contains(phrase), "{}", self.0.stderr);
    }
}

const VCF: &str = "ref.fa --vcf in.vcf reads.fa";

#[test]
fn a_parent_site_wins_over_its_child_in_silence() {
    for case in ["nested-indel-twice", "nested-child-beats-parent"] {
        let run = Carriers::of(case, VCF);
        assert_eq!(
            [run.of_read("true_S1"), run.of_read("nobody")],
            ["1 S#1", "0 "]
        );
        assert!(!run.0.stderr.contains("warning"), "{:?}", run.0);
    }
}

#[test]
fn a_wholly_missing_call_sets_no_ploidy() {
    let case = "missing-calls-carry-reference";
    let run = Carriers::of(case, VCF);
    assert_eq!(run.of_read("refY"), "1 reference#0");
    run.warns("2 missing calls, of a sample that has no others");
    let run = Carriers::of(case, "hap.fa --vcf haploid.vcf hapreads.fa");
    assert_eq!(run.of_read("ref"), "1 reference#0");
    run.warns("2 missing calls, for which the reference stands in");
}

#[test]
fn unphased_alternate_alleles_are_taken_as_written() {
    let run = Carriers::of("unphased-1-2-carries-reference", VCF);
    assert_eq!(run.of_read("ref_allele"), "1 reference#0");
    run.warns("1 unphased call, without the reference allele, whose alleles are taken as written");
}

#[test]
fn joined_phase_sets_are_told_of_from_a_stored_index() {
    let folder = Folder::with_case("phase-sets-joined");
    folder.run("index ref.fa --vcf in.vcf -o g.gsi").success();
    let run = Carriers::in_folder(&folder, "g.gsi reads.fa");
    assert_eq!([run.of_read("cis"), run.of_read("trans")], ["1 S#2", "0 "]);
    let [warning] = &graphseed::Index::open(folder.path("g.gsi"))
        .unwrap()
        .haplotype_warnings()[..]
    else {
        panic!("the library has no warning, or several");
    };
    assert!(warning.starts_with("1 phase set, joined"), "{warning}");
    run.warns(warning);
    assert!(!folder.run("seed g.gsi reads.fa").stderr.contains("warning"));
}

#[test]
fn a_samples_name_is_two_samples_in_one_header_and_one_in_two() {
    let reads = ["column1", "column2", "nobody"];
    let run = Carriers::of("vcf-duplicate-sample", VCF);
    let expected = ["2 SAMPLE#1,SAMPLE#2", "2 2:SAMPLE#1,2:SAMPLE#2", "0 "];
    assert_eq!(reads.map(|read| run.of_read(read)), expected);
    run.warns("whose name is taken");
    let run = Carriers::of(
        "vcf-duplicate-sample",
        "ref.fa --vcf a.vcf --vcf b.vcf reads.fa",
    );
    assert_eq!(
        reads.map(|read| run.of_read(read)),
        ["0 ", "0 ", "2 SAMPLE#1,SAMPLE#2"]
    );
    run.warns("differ between files, where the alternate allele wins: 2");
}

#[test]
fn a_path_that_is_listed_twice_counts_once() {
    let folder = Folder::with_case("duplicate-path");
    let run = Carriers::in_folder(&folder, "in.gfa reads.fa");
    assert_eq!(run.of_read("ref"), "1 REF#0");
    run.warns("the steps of an earlier one, left out: 1");
    let paf = folder.run("seed in.gfa reads.fa --format paf").success();
    assert_eq!(paf.lines().count(), 1);
}

#[test]
fn a_fastas_pansn_names_are_haplotypes_as_in_its_export() {
    let folder = Folder::with_case("pansn-fasta-carriers");
    folder.run("index haps.fa -o g.gsi").success();
    folder.run("export g.gsi -o g.gfa").success();
    for graph in ["haps.fa", "g.gfa"] {
        let run = Carriers::in_folder(&folder, &format!("{graph} reads.fa"));
        assert_eq!(
            [run.of_read("ref"), run.of_read("alt")],
            ["2 A#1,B#1", "1 A#2"]
        );
    }
}

#[test]
fn a_haplotype_may_be_a_word() {
    let run = Carriers::of("pansn-word-haplotype", "in.gfa reads.fa");
    assert_eq!([run.of_read("on6"), run.of_read("on7")], ["1 cow#hap1"; 2]);
}

#[test]
fn stand_ins_for_no_number_and_no_sample_are_not_names() {
    assert_eq!(
        Carriers::of("path-names", "graph.gfa reads.fa").of_read("ref"),
        "13 HG1#1,HG1#2,GRCh38#0,CHM13#0,CHM13#chr2,HG3#0,HG4.1.c,HG5#1,chrA,chrB,X#0"
    );
}

#[test]
fn the_parts_of_a_generic_path_are_one_haplotype() {
    let folder = Folder::with_case("generic-subranges");
    folder.run("index graph.gbz -o g.gsi").success();
    folder.run("export g.gsi -o g.gfa").success();
    for graph in ["g.gsi", "g.gfa"] {
        let run = Carriers::in_folder(&folder, &format!("{graph} reads.fa"));
        assert_eq!([run.of_read("a"), run.of_read("b")], ["1 chr1"; 2]);
    }
}

#[test]
fn made_up_paths_count_with_a_warning() {
    let run = Carriers::of("synthetic-paths", "graph.gfa reads.fa");
    assert_eq!(run.of_read("ref"), "3 A#1,Consensus_0,_MINIGRAPH_#0");
    run.warns(r#""Consensus_0" and 1 more like it; "_MINIGRAPH_#0""#);
    let folder = Folder::with_case("alt-paths");
    for graph in ["graph.gfa", "graph.gbz"] {
        let run = Carriers::in_folder(&folder, &format!("{graph} reads.fa"));
        assert_eq!(run.of_read("ref"), "2 chr1,_alt_9f3c_0");
        run.warns("\"_alt_9f3c_0\" and 1 more");
    }
    let run = folder.run("seed graph.gbz reads.fa --format paf");
    let paf = run.success();
    assert!(
        paf.lines()
            .map(|line| line.split('\t').nth(5))
            .eq([Some("chr1")])
    );
    assert!(!run.stderr.contains("warning"), "{run:?}");
}

#[test]
fn a_tag_has_only_ascii() {
    let folder = Folder::with_case("gaf-names");
    for format in ["gaf", "paf --reference-path José"] {
        let run = folder.run(&format!(
            "seed graph.gfa reads.fa --carriers --format {format}"
        ));
        assert!(run.success().ends_with("\thc:Z:Jos%C3%A9#1\n"), "{run:?}");
    }
    let run = Carriers::in_folder(&folder, "graph.gfa reads.fa");
    assert_eq!(run.of_read("@r1"), "1 José#1");
}
