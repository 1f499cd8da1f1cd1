//! Which paths an index keeps, and how `export` gives them back.

mod common;

use common::Folder;

fn lines<'a>(gfa: &'a str, kind: &str) -> Vec<Vec<&'a str>> {
    let fields = gfa.lines().map(|line| Vec::from_iter(line.split('\t')));
    fields.filter(|fields| fields[0] == kind).collect()
}

/// The name and the letters of each W line of a sample.
fn spelled(gfa: &str) -> Vec<(String, String)> {
    let segments = lines(gfa, "S");
    let letters = |name: &str| segments.iter().find(|line| line[1] == name).unwrap()[2];
    let spell = |walk: &str| -> String {
        let steps = walk.matches(['>', '<']).zip(walk[1..].split(['>', '<']));
        let step = |(arrow, name)| match arrow {
            ">" => letters(name).to_owned(),
            _ => common::random::reverse_complement(letters(name)),
        };
        steps.map(step).collect()
    };
    let walks = lines(gfa, "W").into_iter().filter(|line| line[1] != "ref");
    let walk = |line: Vec<&str>| (format!("{}#{}", line[1], line[2]), spell(line[6]));
    walks.map(walk).collect()
}

#[test]
fn a_vcfs_haplotypes_are_exported_on_request() {
    let folder = Folder::with_example();
    let build = "index example.fa --vcf example.vcf -o vcf.gsi";
    folder.run(build).success();
    assert_eq!(spelled(&folder.run("export vcf.gsi").success()), []);
    let exported = spelled(&folder.run("export vcf.gsi --haplotypes").success());
    assert_eq!(exported.len(), 4);
    assert_eq!(exported, spelled(&folder.text("example.gfa")));
}

#[test]
fn no_paths_exports_all_other_lines() {
    let folder = Folder::with_example();
    let whole = folder.run("export example.gsi").success();
    let bare = folder.run("export example.gsi --no-paths").success();
    for kind in ["S", "L"] {
        assert_eq!(lines(&bare, kind), lines(&whole, kind));
    }
    assert!(!lines(&whole, "W").is_empty());
    assert!(bare.lines().all(|line| line.starts_with(['H', 'S', 'L'])));
    let run = folder.run("export example.gsi --no-paths --haplotypes");
    run.usage_error(&["--no-paths", "--haplotypes"]);
}

#[test]
fn no_haplotypes_keeps_the_reference_and_the_seeds() {
    let folder = Folder::with_example();
    let build = "index example.gfa -o bare.gsi --no-haplotypes";
    folder.run(build).success();
    folder.run("check bare.gsi").success();
    let exported = folder.run("export bare.gsi").success();
    let samples = Vec::from_iter(lines(&exported, "W").into_iter().map(|line| line[1]));
    assert_eq!(samples, ["ref"]);
    let seeds = |index| folder.run(&format!("seed {index} example.fq --format paf"));
    assert_eq!(seeds("bare.gsi").success(), seeds("example.gsi").success());
    let run = folder.run("export bare.gsi --haplotypes");
    run.usage_error(&["--no-haplotypes"]);
}
