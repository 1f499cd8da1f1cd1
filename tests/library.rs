//! Seeding read files from a program gives what the command gives.

mod common;

use std::error::Error;
use std::fmt::Write;

use common::{Folder, testdata};
use graphseed::{FileOptions, Index, Pairing, seed_files};

/// The example, with `many.fq`: its reads over and over, for several batches.
fn example() -> (Folder, Index) {
    let folder = Folder::with_example();
    folder.write("many.fq", testdata("example.fq").repeat(1200));
    let index = Index::open(folder.path("example.gsi")).unwrap();
    (folder, index)
}

fn on_threads(threads: usize) -> FileOptions {
    let mut options = FileOptions::default();
    options.threads = threads;
    options
}

/// The rows of `--format tsv`, and the number of batches.
fn rows(index: &Index, folder: &Folder, files: &str, options: &FileOptions) -> (String, usize) {
    let (mut rows, mut batches) = (String::new(), 0);
    let files = files.split(' ').map(|name| folder.path(name));
    let outcome = seed_files(index, files, options, |batch, seeds| {
        for seed in seeds.iter() {
            let name = str::from_utf8(batch.name(seed.read))?;
            let positions = seed.positions.iter().map(|&at| index.position_name(at));
            let positions = Vec::from_iter(positions).join(",");
            let (start, end, count) = (seed.start, seed.end, seed.count);
            writeln!(rows, "{name}\t{start}\t{end}\t{count}\t{positions}")?;
        }
        batches += 1;
        Ok::<(), Box<dyn Error + Send + Sync>>(())
    });
    outcome.unwrap();
    (rows, batches)
}

fn rows_of_command(folder: &Folder, args: &str) -> String {
    let tsv = folder.run(&format!("seed example.gsi --format tsv {args}"));
    tsv.success().split_once('\n').unwrap().1.into()
}

#[test]
fn batches_come_in_order_with_the_seeds_of_the_command() {
    let (folder, index) = example();
    let expected = rows_of_command(&folder, "many.fq example.fa");
    for threads in [1, 3] {
        let (rows, batches) = rows(&index, &folder, "many.fq example.fa", &on_threads(threads));
        assert!(rows == expected && batches > 3, "{batches} on {threads}");
    }
}

#[test]
fn pairs_and_filters_are_those_of_the_command() {
    let (folder, index) = example();
    let mut options = FileOptions::default();
    (options.pairing, options.seeding.max_seeds) = (Pairing::Paired, 1);
    let (rows, _) = rows(&index, &folder, "example.fq example.fq", &options);
    let args = "--paired example.fq example.fq --max-seeds 1";
    assert_eq!(rows, rows_of_command(&folder, args));
    assert!(rows.contains("/2\t"));
}

#[test]
fn the_error_of_a_callback_ends_the_run_and_comes_back() {
    let (folder, index) = example();
    let mut calls = 0;
    let outcome = seed_files(&index, [folder.path("many.fq")], &on_threads(3), |_, _| {
        calls += 1;
        match calls {
            1 => Ok(()),
            _ => Err(Box::<dyn Error + Send + Sync>::from("enough")),
        }
    });
    assert_eq!(outcome.unwrap_err().to_string(), "enough");
    assert_eq!(calls, 2);
}

#[test]
fn the_error_of_a_file_comes_after_the_reads_before_it() {
    let (folder, index) = example();
    folder.write("cut.fq", "@read\nACGT\n+\nII");
    let (files, mut given) = (["many.fq", "cut.fq"].map(|name| folder.path(name)), 0);
    let outcome = seed_files(&index, files, &on_threads(3), |batch, _| {
        given += batch.len();
        Ok(())
    });
    let error: graphseed::Error = outcome.unwrap_err();
    assert!(error.to_string().contains("cut.fq"), "{error}");
    assert_eq!(given, 12 * 1200);
}

#[test]
fn warnings_about_the_files_are_sent() {
    let (folder, index) = example();
    folder.write("open.gz", testdata("cases/gzip-edges/sub.gz"));
    let (mut options, (sender, warnings)) = (on_threads(2), std::sync::mpsc::channel());
    options.warnings = Some(sender);
    let whole = rows(&index, &folder, "example.fq", &options);
    assert_eq!(rows(&index, &folder, "open.gz", &options), whole);
    let warnings = Vec::from_iter(warnings.try_iter());
    assert!(warnings.len() == 1 && warnings[0].contains("open.gz: the BGZF file has no end block"));
}
