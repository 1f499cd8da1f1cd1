//! An index of format version 1 opens whole in every release. The files in `testdata/format-1` stand
//! for those that users have stored, so they are never written again.

mod common;

use common::{Folder, testdata};

fn folder() -> Folder {
    let folder = Folder::new();
    for name in ["index.gsi", "reads.fa"] {
        folder.write(name, testdata(&format!("format-1/{name}")));
    }
    folder
}

fn stored(name: &str) -> String {
    String::from_utf8(testdata(&format!("format-1/{name}"))).unwrap()
}

#[test]
fn it_is_intact_and_holds_its_graph() {
    let folder = folder();
    folder.run("check index.gsi").success();
    assert_eq!(
        folder.run("export index.gsi").success(),
        stored("graph.gfa")
    );
    let stats = folder.run("stats index.gsi --json").success();
    let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
    assert_eq!(stats["format_version"], 1);
    assert_eq!(stats["order"], 64);
    assert_eq!(stats["thinned_regions"], 2);
}

#[test]
fn it_gives_its_seeds() {
    let (folder, seeds) = (folder(), stored("seeds.tsv"));
    let run = |length| {
        folder.run(&format!(
            "seed index.gsi reads.fa --format tsv --reseed -l {length}"
        ))
    };
    assert_eq!(run(10).success(), seeds);
    // Only longer seeds are searched for with the filter.
    let is_long = |line: &&str| {
        let numbers: Vec<usize> = line
            .split('\t')
            .filter_map(|field| field.parse().ok())
            .collect();
        numbers.is_empty() || numbers[1] - numbers[0] >= 19
    };
    assert!(run(19).success().lines().eq(seeds.lines().filter(is_long)));
}
