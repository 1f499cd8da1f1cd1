//! Each subcommand as a user meets it, and the usage errors.

mod common;

use std::collections::BTreeSet;

use common::Folder;
use common::random::{Graph, Rng, fastq, reverse_complement};
use serde_json::Value;

const SUBCOMMANDS: [&str; 13] = [
    "seed",
    "align",
    "coverage",
    "index",
    "merge",
    "find",
    "stats",
    "export",
    "reads",
    "check",
    "bench",
    "completions",
    "man",
];

fn json(folder: &Folder, args: &str) -> Value {
    serde_json::from_str(&folder.run(args).success()).unwrap()
}

/// The lines of a table but its header, cut to their first `count` columns.
fn columns(table: &str, count: usize) -> Vec<String> {
    let rows = table.lines().filter(|line| !line.starts_with('#'));
    rows.map(|row| Vec::from_iter(row.split('\t').take(count)).join(" "))
        .collect()
}

#[test]
fn the_example_reads_have_the_seeds_that_they_were_made_for() {
    let folder = Folder::with_example();
    let seeds = folder.run("seed example.gsi example.fq --format tsv");
    let expected = [
        "reference 0 150 1 >1:20",
        "snp 0 150 1 >1:140",
        "snp_reverse 0 150 1 <4:51",
        "insertion 0 150 1 >6:99",
        "deletion 0 150 1 >20:80",
        "inversion 0 150 1 >8:160",
        "repeat 0 100 2 >5:10,>19:10",
        "cycle 0 150 1 >16:130",
        "one_error 0 90 1 >10:130",
        "one_error 91 150 1 >16:4",
        "two_errors 0 40 1 <18:27",
        "two_errors 41 105 1 <18:68",
        "two_errors 106 150 1 <18:133",
        "unknown_base 0 60 1 >22:40",
        "unknown_base 61 150 1 >22:101",
    ];
    assert_eq!(columns(&seeds.success(), 5), expected);
    assert!(seeds.stderr.contains("12 reads"), "{}", seeds.stderr);

    let from_vcf = folder.run("seed example.fa --vcf example.vcf example.fq --format tsv");
    assert_eq!(
        columns(&from_vcf.success(), 3),
        columns(&seeds.success(), 3)
    );
}

#[test]
fn a_graph_and_its_index_give_the_same_seeds_from_a_file_or_a_pipe() {
    let folder = Folder::with_example();
    let expected = folder.run("seed example.gsi example.fq").success();
    assert_eq!(expected.lines().count(), 16);
    for line in [
        "graphseed seed example.gfa example.fq",
        "gzip < example.gfa | graphseed seed - example.fq",
        "cat example.gsi | graphseed seed - example.fq",
        "graphseed index example.gfa -o - | gzip | graphseed seed - example.fq",
    ] {
        assert_eq!(folder.shell(line).success(), expected, "{line}");
    }
}

#[test]
fn an_exported_graph_gives_the_same_index() {
    let folder = Folder::with_example();
    folder.write("tangle.gfa", Graph::tangle(&mut Rng::with_seed(1)).gfa());
    for (source, flags) in [
        ("example.gfa", ""),
        ("tangle.gfa", ""),
        ("example.fa --vcf example.vcf", "--no-haplotypes"),
    ] {
        let index = |source, file| {
            let args = format!("index {source} -o {file} --max-walks 256 {flags}");
            folder.run(&args).success();
            folder.read(file)
        };
        let first = index(source, "first.gsi");
        folder.run("export first.gsi -o out.gfa.gz").success();
        assert!(index("out.gfa.gz", "second.gsi") == first, "{source}");
    }
}

#[test]
fn export_gives_back_every_line_of_the_example() {
    let folder = Folder::with_example();
    // A link may come back in its other direction.
    let normalized = |line: &str| match Vec::from_iter(line.split('\t'))[..] {
        ["L", from, from_sign, to, to_sign, _] => {
            let flip = |sign| if sign == "+" { "-" } else { "+" };
            let mirrored = [to, flip(to_sign), from, flip(from_sign)];
            [from, from_sign, to, to_sign].min(mirrored).join(" ")
        }
        _ => line.to_owned(),
    };
    let lines = |gfa: String| BTreeSet::from_iter(gfa.lines().map(normalized));
    let exported = folder.run("export example.gsi").success();
    assert_eq!(lines(exported), lines(folder.text("example.gfa")));
}

#[test]
fn stats_describe_the_graph_and_account_for_every_byte() {
    let folder = Folder::with_example();
    let stats = json(&folder, "stats example.gsi --json");
    let table = folder.run("stats example.gsi").success();
    let bytes = folder.read("example.gsi").len() as u64;
    for (key, value) in [
        ("order", 256),
        ("segments", 22),
        ("links", 29),
        ("paths", 5),
        ("positions", 4100),
        ("nodes", 4194),
        ("edges", 4209),
        ("thinned_regions", 0),
        ("bytes", bytes),
    ] {
        assert_eq!(stats[key], value, "{key}");
        assert!(table.contains(&format!("{key}\t{value}\n")), "{key}");
    }
    let components = stats["components"].as_object().unwrap().values();
    let sizes = components.map(|component| component["bytes"].as_u64().unwrap());
    assert_eq!(sizes.sum::<u64>(), bytes);
}

#[test]
fn find_gives_counts_and_positions_at_any_length() {
    let folder = Folder::with_example();
    let reference: String = folder.text("example.fa").lines().skip(1).collect();
    let (repeat, long) = (&reference[351..471], &reference[5..1005]);
    let (reversed, wrong) = (reverse_complement(&long[..40]), format!("{long}N"));
    let patterns = [repeat, long, &reversed, &wrong];
    let answers = ["2\t>5:0,>19:0", "1\t>1:5", "1\t<1:165", "0\t"];
    let lines = std::iter::zip(patterns, answers);
    let expected = lines.map(|(pattern, answer)| format!("{pattern}\t{answer}\n"));
    let expected: String = expected.collect();

    folder.write("patterns", patterns.join("\n"));
    for patterns in [&patterns.join(" "), "--patterns patterns"] {
        let run = folder.run(&format!("find example.gsi {patterns}"));
        assert_eq!(run.success(), expected);
    }
}

#[test]
fn bench_finds_what_it_draws_and_seeds_alike_on_all_thread_counts() {
    let folder = Folder::with_example();
    let args = "bench example.gsi example.fq --json --patterns 50 -t 2";
    let report = json(&folder, args);
    let column = |table: &str, key: &str| {
        let rows = report[table].as_array().unwrap().iter();
        Vec::from_iter(rows.map(|row| row[key].as_f64().unwrap()))
    };
    assert_eq!(column("queries", "length"), [16.0, 32.0, 64.0, 128.0]);
    assert_eq!(column("queries", "found"), [50.0; 4]);
    for key in ["find_us", "parent_us", "count_us", "locate_us"] {
        assert!(column("queries", key).iter().all(|time| time.is_finite()));
    }
    assert_eq!(column("throughput", "threads"), [1.0, 2.0]);
    assert_eq!(column("throughput", "reads"), [12.0; 2]);
    assert_eq!(column("throughput", "seeds"), [15.0; 2]);
}

#[test]
fn a_tangle_is_thinned_unless_that_is_forbidden() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(2));
    let tangle = Graph::tangle(rng);
    folder.write("tangle.gfa", tangle.gfa());
    folder.write("reads.fq", fastq(&tangle.reads(rng, 50, 200, 0.0)));

    let exact = folder.run("index tangle.gfa -o tangle.gsi --exact");
    exact.failure(&["too many walks", "segments", "--exact"]);
    assert_eq!(folder.names(), ["reads.fq", "tangle.gfa"]);

    let thinned = folder.run("index tangle.gfa -o tangle.gsi");
    thinned.success();
    assert!(thinned.stderr.contains("thinned 2 regions"), "{thinned:?}");
    let regions = folder.run("stats tangle.gsi --regions").success();
    assert_eq!(columns(&regions, 1).len(), 2);
    let seeds = folder
        .run("seed tangle.gsi reads.fq --format tsv")
        .success();
    let whole_reads = Vec::from_iter((0..50).map(|read| format!("r{read} 0 200")));
    assert_eq!(columns(&seeds, 3), whole_reads);
    let run = folder.run("seed tangle.gsi reads.fq --exact");
    run.usage_error(&["--exact"]);
}

#[test]
fn help_completions_and_the_man_page_cover_every_subcommand() {
    let folder = Folder::new();
    let (help, man) = (folder.run("--help").success(), folder.run("man").success());
    let shells = ["bash", "zsh", "fish"];
    let scripts = shells.map(|shell| folder.run(&format!("completions {shell}")).success());
    for name in SUBCOMMANDS {
        assert!(help.contains(&format!("\n  {name} ")), "{name}");
        assert!(man.contains(&format!(".SH \"GRAPHSEED {}\"", name.to_uppercase())));
        assert!(scripts.iter().all(|script| script.contains(name)), "{name}");
    }
    assert!(man.contains(".TH graphseed 1") && man.contains("max\\-memory"));
    assert!(scripts.iter().all(|script| script.contains("max-memory")));
    let version = format!("graphseed {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(folder.run("--version").success(), version);
}

#[test]
fn a_nonsense_value_of_any_flag_is_a_usage_error() {
    const NEVER: &str = "-1 many 1.5.0 99999999999999999999999";
    let folder = Folder::with_example();
    let names = folder.names();
    let (index, merge) = ("index example.gfa -o out", "merge part -o out");
    let (seed, bench) = ("seed example.gfa example.fq -o out", "bench example.gsi");
    let others = [
        "check example.gsi",
        "stats example.gsi",
        "export example.gsi",
        "find example.gsi A",
    ];
    let all = [&[index, merge, seed, bench], &others[..]].concat();
    for (commands, flag, values) in [
        (&all[..], "--threads", "0 1000000"),
        (&[index, seed], "--order", "0 15 257"),
        (&[index, seed], "--max-walks", "0"),
        (&[index, seed], "--sample-period", "0 3 512"),
        (&[index, seed, merge], "--max-memory", "0 8X G"),
        (&[index], "--shard", "1 0/2 3/2 1/0 1/2/3 1/999999"),
        (&[seed], "--format", "bam"),
        (&[seed, bench], "--min-length", "0"),
        (&[seed, bench], "--max-count", "0"),
        (&[seed, bench], "--max-hits", "1.5"),
        (&[bench], "--patterns", "0"),
        (&[bench], "--simulate", "0"),
        (&[bench], "--read-length", "0"),
        (&[bench], "--error-rate", "1.5 nan inf"),
    ] {
        for command in commands {
            for value in values.split(' ').chain(NEVER.split(' ')).chain([""]) {
                let run = folder.run(&format!("{command} {flag}={value}"));
                run.usage_error(&[flag]);
            }
        }
    }
    assert_eq!(folder.names(), names);
}

#[test]
fn a_command_line_that_makes_no_sense_is_a_usage_error() {
    let folder = Folder::with_example();
    for (args, phrase) in [
        ("", "Usage"),
        ("sead", "seed"),
        ("index example.gfa", "--output"),
        ("index example.gfa --output=", "--output"),
        ("index example.gfa -o out --temp-dir=", "--temp-dir"),
        ("index - --vcf - -o out", "standard input"),
        ("merge -o out", "<PART>"),
        ("seed example.gsi", "<READS>"),
        ("seed - -", "standard input"),
        ("seed example.gsi example.fq --paired", "--paired"),
        (
            "seed example.gsi example.fq example.fq --paired --interleaved",
            "--interleaved",
        ),
        ("seed example.gsi example.fq --order 32", "--order"),
        ("seed example.gsi example.fq --vcf example.vcf", "--vcf"),
        ("find example.gsi", "PATTERN"),
        ("completions dos", "dos"),
    ] {
        folder.run(args).usage_error(&[phrase]);
    }
}

#[test]
fn reads_are_printed_as_they_are_seeded() {
    let folder = Folder::new();
    folder.write(
        "1.fq",
        "@a first\r\nAC\r\ngt\r\n+\r\nIIII\r\n@b\r\n\r\n+\r\n\r\n",
    );
    folder.write("2.fa", ">a\nTT\nN\n>b\nC");
    let pairs = folder.run("reads --paired 1.fq 2.fa").success();
    assert_eq!(pairs, ">a/1\nACgt\n>a/2\nTTN\n>b/1\n\n>b/2\nC\n");
    folder.write("cut.fq", "@a\nACGT\n+\nII");
    folder.run("reads cut.fq").failure(&["cut.fq", "record 1"]);
}
