//! Building, as `docs/building.md` describes it.

mod common;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use common::random::{Graph, Rng, fastq, sequence};
use common::{Folder, Run, testdata};

#[test]
fn the_example_of_thinning_holds() {
    let folder = Folder::new();
    folder.write("g.gfa", testdata("thinning.gfa"));
    let seeds_of = |alleles: &str| {
        let read = format!(">r\nGGTCATTGCGTTGGCT{alleles}TTGGCAGTCTGATGTG\n");
        folder.write("r.fa", read);
        let table = folder.run("seed g.gsi r.fa --format tsv -l 10").success();
        let rows = table.lines().skip(1).map(|row| row[2..].replace('\t', " "));
        rows.collect::<Vec<_>>().join(", ")
    };
    let (whole, start) = ("0 35 1 >left:0", "0 18 1 >left:0, 17 35 1");
    let (at_a, at_c) = (format!("{start} >a2:0"), format!("{start} >c2:0"));

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 2")
        .success();
    let regions = folder.run("stats g.gsi --regions").success();
    assert!(regions.ends_with("\na1\tc3\t6\t6\t2\t2\n"), "{regions}");
    assert_eq!(["AAA", "CCC", "ACA", "CAC"].map(seeds_of), [whole; 4]);
    assert_eq!(["AAC", "CAA"].map(seeds_of), [at_a.as_str(); 2]);
    assert_eq!(["ACC", "CCA"].map(seeds_of), [at_c.as_str(); 2]);

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 4")
        .success();
    assert_eq!(["AAC", "CAA", "ACC", "CCA"].map(seeds_of), [whole; 4]);
}

#[test]
fn a_compact_index_is_smaller_and_gives_the_same_seeds() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
    let graph = Graph::random(rng, 30_000);
    folder.write("g.gfa", graph.gfa());
    folder.write("r.fq", fastq(&graph.reads(rng, 100, 400, 0.03)));
    folder.run("index g.gfa -o usual.gsi").success();
    folder.run("index g.gfa -o small.gsi --compact").success();
    folder.run("check small.gsi").success();
    assert!(4 * folder.read("small.gsi").len() < 3 * folder.read("usual.gsi").len());
    for flags in ["", "--reseed", "--reseed -l 8", "--format jsonl"] {
        let seeds = |source| folder.run(&format!("seed {source} r.fq {flags}")).success();
        let usual = seeds("usual.gsi");
        assert!(usual.lines().count() >= 100);
        assert!(seeds("small.gsi") == usual && seeds("g.gfa --compact") == usual);
    }
}

#[test]
fn flags_win_over_compact() {
    let folder = Folder::with_example();
    for (flags, order, period) in [
        ("--compact", 64, 32),
        ("--order 256 --compact", 256, 32),
        ("--compact --sample-period 1", 64, 1),
    ] {
        folder
            .run(&format!("index example.gfa -o small.gsi {flags}"))
            .success();
        let stats = folder.run("stats small.gsi --json").success();
        let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
        let figures = ["order", "sample_period", "compact"].map(|key| stats[key].as_u64());
        assert_eq!(figures, [order, period, 1].map(Some));
        folder.run("seed small.gsi example.fq --compact").success();
    }
    let run = folder.run("seed example.gsi example.fq --compact");
    run.usage_error(&["--compact"]);
}

/// Writes `r.fa`, with `copies` of one `unit`, and `r.vcf`, in which each copy has about half of the
/// same SNPs, one every `gap` bases. `samples` have those at random.
fn write_satellite(
    folder: &Folder,
    unit: usize,
    copies: usize,
    gap: usize,
    samples: usize,
) -> String {
    let rng = &mut Rng::with_seed(1);
    let bases = sequence(rng, unit).repeat(copies);
    let mut vcf =
        String::from("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT");
    vcf.extend((0..samples).map(|sample| format!("\ts{sample}")));
    for (offset, base) in bases
        .char_indices()
        .filter(|(offset, _)| (offset % unit).is_multiple_of(gap))
    {
        if rng.bool() {
            let alt = if base == 'A' { 'C' } else { 'A' };
            vcf += &format!("\nr\t{}\t.\t{base}\t{alt}\t.\t.\t.\tGT", offset + 1);
            vcf.extend((0..samples).map(|_| format!("\t{}|{}", rng.u8(..2), rng.u8(..2))));
        }
    }
    folder.write("r.fa", format!(">r\n{bases}\n"));
    folder.write("r.vcf", vcf + "\n");
    bases
}

fn stat(folder: &Folder, index: &str, key: &str) -> u64 {
    let stats = folder.run(&format!("stats {index} --json")).success();
    let stats: serde_json::Value = serde_json::from_str(&stats).unwrap();
    stats[key].as_u64().unwrap()
}

/// The number after `phrase` in a run's messages.
#[track_caller]
fn number_after(run: &Run, phrase: &str) -> u64 {
    let (_, rest) = run.stderr.split_once(phrase).expect(&run.stderr);
    let digits = rest.split(|letter: char| !letter.is_ascii_digit()).next();
    digits.unwrap().parse().unwrap()
}

/// With so high a limit nothing is thinned, and the index at order 256 would take gigabytes.
const HUGE: &str = "index r.fa --vcf r.vcf --max-walks 100000000";

#[test]
fn a_huge_index_gets_a_lower_order_in_every_shard() {
    let folder = Folder::new();
    let bases = write_satellite(&folder, 160, 200, 10, 1);
    let run = folder.run(&format!("{HUGE} -o low.gsi -t 1"));
    run.success();
    let order = number_after(&run, "lowered from 256 to ");
    assert!([32, 64].contains(&order));
    assert!(number_after(&run, "in place of ") > 1000);
    assert!(run.stderr.contains("give --order 256\n"), "{}", run.stderr);
    assert_eq!(stat(&folder, "low.gsi", "order"), order);
    folder.write("read.fa", format!(">read\n{}\n", &bases[100..1100]));
    let seeds = folder.run("seed low.gsi read.fa --format tsv").success();
    assert!(seeds.contains("\nread\t0\t1000\t"), "{seeds}");

    let mut options = graphseed::BuildOptions::default();
    options.vcfs = vec![folder.path("r.vcf")];
    (options.max_walks, options.lower_order) = (100_000_000, true);
    let summary = graphseed::build(folder.path("r.fa"), folder.path("own.gsi"), &options).unwrap();
    assert!(summary.warnings.concat().contains("`lower_order`"));
    assert!(folder.read("own.gsi") == folder.read("low.gsi"));

    // The order that was chosen is the same as one that is given.
    let shard = |flags: &str| folder.run(&format!("{HUGE} {flags}")).success();
    shard(&format!("--shard 1/2 -o 1.part --order {order}"));
    shard("--shard 2/2 -o 2.part -t 3 --max-memory 100M");
    folder.run("merge 1.part 2.part -o merged.gsi").success();
    assert!(folder.read("merged.gsi") == folder.read("low.gsi"));
}

#[test]
fn an_order_that_is_given_stays_with_a_warning_before_the_long_work() {
    let folder = Folder::new();
    write_satellite(&folder, 160, 200, 10, 1);
    let mut command = folder.command(&format!("{HUGE} -o high.gsi --order 256"));
    let mut build = command.stderr(Stdio::piped()).spawn().unwrap();
    let warning = BufReader::new(build.stderr.take().unwrap()).lines().next();
    build.kill().unwrap();
    build.wait().unwrap();
    let warning = warning.unwrap().unwrap();
    assert!(
        warning.contains("at order 256 the index will take"),
        "{warning}"
    );
    assert!(warning.contains("; with --order "), "{warning}");
}

#[test]
fn the_forecast_is_within_a_quarter_and_a_small_index_keeps_its_order() {
    let folder = Folder::new();
    write_satellite(&folder, 2001, 100, 30, 1);
    for (flags, order) in [("", 256), ("--compact", 64)] {
        let run = folder.run(&format!(
            "index r.fa --vcf r.vcf -o r.gsi --progress {flags}"
        ));
        run.success();
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_eq!(stat(&folder, "r.gsi", "order"), order);
        // The forecast is rounded up to a megabyte.
        let forecast = number_after(&run, "forecast: about ") as f64;
        let size = stat(&folder, "r.gsi", "bytes") as f64 / 1e6;
        assert!(
            (0.75 * size..1.25 * size + 1.0).contains(&forecast),
            "{forecast}, {size}"
        );
    }
}

#[test]
fn thinning_is_the_same_on_any_threads() {
    let folder = Folder::new();
    write_satellite(&folder, 160, 20, 16, 2);
    let [one, many] = [1, 5].map(|threads| {
        let flags = format!("--order 128 --max-walks 64 -t {threads}");
        folder
            .run(&format!("index r.fa --vcf r.vcf -o r.gsi {flags}"))
            .success();
        folder.read("r.gsi")
    });
    assert!(one == many && stat(&folder, "r.gsi", "thinned_regions") > 0);
}
