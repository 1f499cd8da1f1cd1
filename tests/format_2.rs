//! An index of format version 2 opens whole in every release. The files in `testdata/format-2` stand
//! for those that users have stored, so they are never written again.

mod common;

use common::{Folder, testdata};

/// Asserts that `command`, with each stored index for `INDEX`, prints the stored file `expected`.
#[track_caller]
fn assert_gives(command: &str, expected: &str) {
    let (folder, stored) = (Folder::new(), |name| testdata(&format!("format-2/{name}")));
    folder.write("reads.fa", stored("reads.fa"));
    for index in ["index.gsi", "compact.gsi"] {
        folder.write(index, stored(index));
        folder.run(&format!("check {index}")).success();
        let output = folder.run(&command.replace("INDEX", index)).success();
        assert_eq!(output.as_bytes(), stored(expected), "{index}");
    }
}

#[test]
fn it_holds_its_graph_and_paths() {
    assert_gives("export INDEX", "graph.gfa");
}

#[test]
fn it_gives_its_seeds_with_their_carriers() {
    let command = "seed INDEX reads.fa --format tsv --reseed --carriers -l 12";
    assert_gives(command, "seeds.tsv");
}

#[test]
fn it_gives_the_seeds_of_its_haplotypes_and_their_coordinates() {
    for format in ["tsv", "paf"] {
        let command = format!("seed INDEX reads.fa --format {format} --haplotypes --carriers");
        assert_gives(&command, &format!("haplotypes.{format}"));
    }
}
