//! The figures of `--summary` follow from the TSV, and those of `--report` are the same.

use serde_json::{Value, json};

use super::case::{Case, Seed, number, spelled_at};
use crate::common::Folder;
use crate::common::random::{Rng, fastq, sequence};

const PAGES: &str = "--summary summary.json --report report.html";

/// The summary, and the report, which must agree with it.
fn pages(folder: &Folder) -> (Value, String) {
    let summary = serde_json::from_slice(&folder.read("summary.json")).unwrap();
    let report = folder.text("report.html");
    check_report(&summary, &report);
    (summary, report)
}

fn integer(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn array(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn check_histogram(histogram: &Value, unit: &str, mut values: Vec<usize>) {
    values.sort_unstable();
    assert_eq!(histogram["median"], values[(values.len() - 1) / 2]);
    assert_eq!(histogram["max"], values[values.len() - 1]);
    let mut binned = 0;
    for bin in array(&histogram["bins"]) {
        let range = integer(&bin["from"])..=integer(&bin["to"]);
        assert_eq!(
            bin[unit],
            values.iter().filter(|value| range.contains(value)).count()
        );
        binned += integer(&bin[unit]);
    }
    assert_eq!(binned, values.len());
}

fn check_reference(reference: &Value, case: &Case, seeds: &[Seed]) {
    let ((bases, visits), contig) = (case.haplotype(1), &reference["contigs"][0]);
    let width = integer(&contig["bin_width"]);
    let mut bins = [(); 2].map(|()| vec![0; bases.len().div_ceil(width)]);
    let (mut spelled, mut diverging, mut off) = (0, 0, 0);
    for seed in seeds {
        for position in &seed.positions {
            let visits = visits.get(position).map_or(&[][..], Vec::as_slice);
            for (offset, _) in visits {
                bins[usize::from(seed.count > 1)][offset / width] += 1;
            }
            let spells = |&visit| spelled_at(&bases, visit, case.letters(seed)).is_some();
            match visits {
                [] => off += 1,
                _ if visits.iter().any(spells) => spelled += 1,
                _ => diverging += 1,
            }
        }
    }
    let expected = json!({
        "positions_spelled": spelled,
        "positions_diverging": diverging,
        "positions_off_reference": off,
        "contigs": [{
            "name": "chr1",
            "start": 0,
            "end": bases.len(),
            "hits": bins.iter().flatten().sum::<usize>(),
            "bin_width": width,
            "unique": bins[0],
            "repeated": bins[1],
        }],
        "other_contigs": 0,
        "other_hits": 0,
    });
    assert_eq!(*reference, expected);
}

/// The report has each of the summary's numbers, a bar for each bin, and nothing from outside.
fn check_report(summary: &Value, report: &str) {
    for outside in [
        "<script", "<link", "<img", "src=", "href=", "url(", "@import", "NaN",
    ] {
        assert!(!report.contains(outside), "{outside}");
    }
    let report = report.replace(',', "");
    let sections = [summary, &summary["filters"], &summary["reference"]];
    for (key, value) in sections.into_iter().filter_map(Value::as_object).flatten() {
        if value.is_u64()
            && (!key.starts_with("other_") || summary["reference"]["other_contigs"] != 0)
        {
            assert!(report.contains(&format!("id=\"{key}\">{value}<")), "{key}");
        }
    }
    let mut bars = Vec::new();
    for (key, axis, unit) in [
        ("seed_lengths", "length", "seeds"),
        ("seed_counts", "count", "seeds"),
        ("percent_covered", "percent covered", "reads"),
    ] {
        for bin in array(&summary[key]["bins"])
            .iter()
            .filter(|bin| bin[unit] != 0)
        {
            let (from, to, size) = (&bin["from"], &bin["to"], &bin[unit]);
            bars.push(match from == to {
                true => format!("{axis} {from}: {size} {unit}"),
                false => format!("{axis} {from}–{to}: {size} {unit}"),
            });
        }
    }
    for contig in array(&summary["reference"]["contigs"]) {
        let [start, end, width] = ["start", "end", "bin_width"].map(|key| integer(&contig[key]));
        for bin in 0..array(&contig["unique"]).len() {
            let from = (start / width + bin) * width;
            let (from, to) = (from.max(start), end.min(from + width));
            for class in ["unique", "repeated"]
                .into_iter()
                .filter(|class| contig[class][bin] != 0)
            {
                bars.push(format!("{from}–{to}: {} {class}", contig[class][bin]));
            }
        }
    }
    let titles = report.split("\"><title>").skip(1);
    assert_eq!(
        titles
            .map(|rest| rest.split('<').next().unwrap())
            .collect::<Vec<_>>(),
        bars
    );
}

#[test]
fn the_figures_are_those_of_the_tsv() {
    let mut case = Case::random(9, "", "");
    let short = case.graph.reads(&mut Rng::with_seed(10), 5_000, 150, 0.02);
    for (reads, flags) in [(case.reads.clone(), "--reseed -l 12"), (short, "-l 21")] {
        case.folder.write("reads.fq", fastq(&reads));
        case.reads = reads;
        let found = case.tsv(&format!("{flags} --max-count none")).len();
        let seeds = case.tsv(&format!(
            "{flags} --max-count 6 --max-hits 1 --reference-path s1 {PAGES}"
        ));
        let (summary, _) = pages(&case.folder);

        let mut covered: Vec<_> = case.reads.iter().map(|read| vec![0; read.len()]).collect();
        for seed in &seeds {
            covered[seed.read][seed.start..seed.end].fill(1);
        }
        let sum = |figure: fn(&Seed) -> usize| seeds.iter().map(figure).sum::<usize>();
        for (key, expected) in [
            ("reads", covered.len()),
            ("bases", covered.iter().flatten().count()),
            (
                "reads_with_seeds",
                covered.iter().filter(|read| read.contains(&1)).count(),
            ),
            ("covered_bases", covered.iter().flatten().sum()),
            ("seeds", seeds.len()),
            ("positions", sum(|seed| seed.positions.len())),
        ] {
            assert_eq!(summary[key], expected, "{key}");
        }
        let reseeds = flags
            .contains("--reseed")
            .then(|| sum(|seed| seed.reseed.into()));
        assert_eq!(summary["reseeds"], json!(reseeds));
        let filters = json!({
            "min_length": number(flags.rsplit(' ').next().unwrap()),
            "max_count": 6,
            "seeds_dropped": found - seeds.len(),
            "max_hits": 1,
            "seeds_cut": sum(|seed| (seed.count > 1).into()),
            "positions_dropped": sum(|seed| seed.count - 1),
        });
        assert_eq!(summary["filters"], filters);
        assert!(found > seeds.len());

        let lengths = seeds.iter().map(|seed| seed.end - seed.start);
        let counts = seeds.iter().map(|seed| seed.count);
        let percent = |read: &Vec<usize>| 100 * read.iter().sum::<usize>() / read.len().max(1);
        check_histogram(&summary["seed_lengths"], "seeds", lengths.collect());
        check_histogram(&summary["seed_counts"], "seeds", counts.collect());
        check_histogram(
            &summary["percent_covered"],
            "reads",
            covered.iter().map(percent).collect(),
        );
        check_reference(&summary["reference"], &case, &seeds);
    }
}

#[test]
fn the_seeds_past_max_seeds_are_counted() {
    let case = Case::random(9, "", "");
    let found = case.tsv("--max-count 6");
    let kept = case.tsv(&format!("--max-count 6 --max-seeds 1 {PAGES}"));
    let (summary, _) = pages(&case.folder);
    assert_eq!(kept.len(), found.chunk_by(|a, b| a.read == b.read).count());
    assert!(kept.len() < found.len());
    assert_eq!(summary["seeds"], kept.len());
    assert_eq!(summary["filters"]["max_seeds"], 1);
    assert_eq!(
        summary["filters"]["seeds_past_max_seeds"],
        found.len() - kept.len()
    );
}

#[test]
fn a_run_without_reads_or_reference_has_its_pages() {
    let folder = Folder::new();
    folder.write("bare.gfa", "S\t1\tGATTACA\n");
    folder.write("none.fq", "");
    folder
        .run(&format!("seed bare.gfa none.fq {PAGES}"))
        .success();
    let (summary, report) = pages(&folder);
    assert_eq!(
        (&summary["reads"], &summary["reference"]),
        (&json!(0), &Value::Null)
    );
    assert_eq!(
        summary["seed_lengths"],
        json!({"median": null, "max": null, "bins": []})
    );
    assert!(report.contains("No reads") && report.contains("--reference-path"));
}

#[test]
fn of_many_contigs_those_with_most_hits_are_shown() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(11));
    let contigs: Vec<_> = (0..3_000).map(|_| sequence(rng, 40)).collect();
    let record = |(number, bases)| format!(">c{number}\n{bases}\n");
    folder.write(
        "contigs.fa",
        contigs.iter().enumerate().map(record).collect::<String>(),
    );
    folder.write(
        "reads.fq",
        fastq(&[&contigs[1_000..], &contigs[2_975..]].concat()),
    );
    folder
        .run(&format!("seed contigs.fa reads.fq {PAGES}"))
        .success();
    let (summary, report) = pages(&folder);
    let reference = &summary["reference"];
    let shown = array(&reference["contigs"])
        .iter()
        .map(|contig| contig["name"].clone());
    assert!(shown.eq((2_975..3_000).map(|number| format!("c{number}"))));
    assert_eq!(
        (&reference["other_contigs"], &reference["other_hits"]),
        (&json!(2_975), &json!(1_975))
    );
    assert!(report.len() < 200_000);
}

#[test]
fn a_slice_keeps_its_offsets_and_names_stay_text() {
    let (folder, bases) = (Folder::new(), sequence(&mut Rng::with_seed(12), 1_000));
    let (contig, file) = ("</h3><i>\"&amp;\\", "<u>'.fq");
    let walk = format!("W\tref\t0\t{contig}\t7000003\t7001003\t>1");
    folder.write("slice.gfa", format!("H\tRS:Z:ref\nS\t1\t{bases}\n{walk}\n"));
    folder.write(file, fastq(&[bases]));
    folder
        .run(&format!("seed slice.gfa {file} {PAGES}"))
        .success();
    let (summary, report) = pages(&folder);
    let shown = &summary["reference"]["contigs"][0];
    assert_eq!(
        (&shown["name"], &summary["read_files"]),
        (&json!(contig), &json!([file]))
    );
    assert_eq!(
        (&shown["start"], &shown["unique"][0]),
        (&json!(7_000_003), &json!(1))
    );
    assert!(
        report.contains("&lt;/h3&gt;&lt;i&gt;&quot;&amp;amp;\\")
            && report.contains("&lt;u&gt;&#39;.fq")
    );
    assert!(!report.contains("<i>") && !report.contains("<u>"));
}
