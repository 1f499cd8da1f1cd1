//! GAF, JSONL and PAF say what the TSV says, and what they add is true of the graph.

use serde_json::{Value, json};

use super::case::{Case, Position, Seed, number, spelled_at};
use crate::common::Folder;
use crate::common::random::Step;

const FLAGS: [&str; 3] = ["", "--reseed --max-hits 3 -l 12", "--max-count 1"];

fn hits(seeds: &[Seed]) -> impl Iterator<Item = (&Seed, Position)> {
    seeds
        .iter()
        .flat_map(|seed| seed.positions.iter().map(move |&position| (seed, position)))
}

/// The columns that GAF and PAF share: the first four, and those from the tenth on.
fn shared_columns(case: &Case, seed: &Seed) -> (String, String) {
    let Seed {
        read,
        start,
        end,
        count,
        ..
    } = *seed;
    let (len, tag) = (end - start, if seed.reseed { "\trs:i:1" } else { "" });
    (
        format!("r{read}\t{}\t{start}\t{end}", case.reads[read].len()),
        format!("{len}\t{len}\t255\tcg:Z:{len}=\tcs:Z::{len}\tnh:i:{count}{tag}"),
    )
}

fn strand(reversed: bool) -> &'static str {
    if reversed { "-" } else { "+" }
}

fn check_gaf_line(case: &Case, line: &str, seed: &Seed, (first, offset): Position) {
    let columns: Vec<_> = line.split('\t').collect();
    assert_eq!(
        (columns[..4].join("\t"), columns[9..].join("\t")),
        shared_columns(case, seed)
    );
    assert_eq!(columns[4], "+");

    let (walk, links) = (case.walk(columns[5]), &case.graph.links);
    let flip = |(segment, reversed): Step| (segment, !reversed);
    for pair in walk.windows(2) {
        let (link, mirror) = ((pair[0], pair[1]), (flip(pair[1]), flip(pair[0])));
        assert!(links.contains(&link) || links.contains(&mirror), "{line}");
    }
    let bases = case.graph.spell(&walk);
    let [len, start, end] = [6, 7, 8].map(|column| number(columns[column]));
    assert_eq!(
        (walk[0], start, len),
        (first, offset, bases.len()),
        "{line}"
    );
    assert_eq!(&bases[start..end], case.letters(seed), "{line}");
    let step_len = |step: Step| case.graph.segments[step.0].len();
    assert!(start < step_len(walk[0]), "unused first step: {line}");
    assert!(
        len - end < step_len(walk[walk.len() - 1]),
        "unused last step: {line}"
    );
}

#[test]
fn gaf_has_a_walk_that_spells_the_seed_from_each_position() {
    let (mut cycles, mut inversions, mut reseeds) = (false, false, false);
    for case in Case::all() {
        for flags in FLAGS {
            let (seeds, gaf) = (case.tsv(flags), case.seed(flags));
            assert!(gaf.ends_with('\n'));
            assert_eq!(gaf.lines().count(), hits(&seeds).count());
            for (line, (seed, position)) in gaf.lines().zip(hits(&seeds)) {
                check_gaf_line(&case, line, seed, position);
                let walk = case.walk(line.split('\t').nth(5).unwrap());
                cycles |= walk.windows(2).any(|pair| pair[0] == pair[1]);
                inversions |= walk.windows(2).any(|pair| pair[0].1 != pair[1].1);
                reseeds |= seed.reseed;
            }
        }
    }
    assert!(cycles && inversions && reseeds);
}

#[test]
fn jsonl_has_every_read_with_its_seeds_and_their_coordinates() {
    for case in [Case::random(1, "", ""), Case::random(2, r#"s"\"#, "")] {
        // The second haplotype goes round the cycles and through the inversions.
        let (bases, visits) = case.haplotype(1);
        let position = |seed: &Seed, position @ ((segment, reversed), offset): Position| {
            let place = |&visit: &(usize, bool)| {
                let spelled = spelled_at(&bases, visit, case.letters(seed)).is_some();
                json!({"path": "chr1", "offset": visit.0, "strand": strand(visit.1), "spelled": spelled})
            };
            let mut object = json!({"segment": case.name(segment), "offset": offset, "strand": strand(reversed)});
            if let Some(visits) = visits.get(&position) {
                object["reference"] = visits.iter().map(place).collect();
            }
            object
        };
        for flags in FLAGS.into_iter().chain(["--max-hits 0"]) {
            let read = |(number, read): (usize, &String)| json!({"read": format!("r{number}"), "length": read.len(), "seeds": []});
            let mut expected: Vec<_> = case.reads.iter().enumerate().map(read).collect();
            for seed in case.tsv(flags) {
                let positions: Value = seed
                    .positions
                    .iter()
                    .map(|&at| position(&seed, at))
                    .collect();
                let mut object = json!({"start": seed.start, "end": seed.end, "count": seed.count, "positions": positions});
                if flags.contains("--reseed") {
                    object["reseed"] = seed.reseed.into();
                }
                expected[seed.read]["seeds"]
                    .as_array_mut()
                    .unwrap()
                    .push(object);
            }
            let jsonl = case.seed(&format!("--format jsonl --reference-path s1 {flags}"));
            assert_eq!(jsonl.lines().count(), expected.len());
            for (line, expected) in jsonl.lines().zip(expected) {
                assert_eq!(serde_json::from_str::<Value>(line).unwrap(), expected);
            }
        }
    }
}

#[test]
fn jsonl_keeps_odd_names_as_text() {
    let folder = Folder::with_example();
    folder.write(
        "odd.fa",
        b">a\"b\\c\nACGT\n>caf\xc3\xa9\nACGT\n>caf\xe9\nACGT\n",
    );
    let run = folder.run("seed example.gsi odd.fa --format jsonl");
    let objects = serde_json::Deserializer::from_slice(&run.stdout).into_iter::<Value>();
    let names: Vec<_> = objects
        .map(|object| object.unwrap()["read"].take())
        .collect();
    assert_eq!(names, ["a\"b\\c", "café", "caf\u{fffd}"]);
}

#[test]
fn paf_has_each_place_where_the_reference_spells_a_seed() {
    let case = Case::random(4, "node", "");
    for (flags, contigs) in [
        ("", &[(0, "chr1")][..]),
        ("--reseed --reference-path s1", &[(1, "chr1")]),
        (
            "--reference-path s1 --reference-path s2#0#chr1",
            &[(1, "s1#0#chr1"), (2, "s2#0#chr1")],
        ),
    ] {
        let contigs: Vec<_> = contigs
            .iter()
            .map(|&(number, name)| (name, case.haplotype(number)))
            .collect();
        let (mut expected, mut left_out) = (Vec::new(), 0);
        for (seed, position) in hits(&case.tsv(flags)) {
            let (before, (front, back)) = (expected.len(), shared_columns(&case, seed));
            for (name, (bases, visits)) in &contigs {
                for &visit in visits.get(&position).into_iter().flatten() {
                    if let Some(start) = spelled_at(bases, visit, case.letters(seed)) {
                        let (strand, len, end) =
                            (strand(visit.1), bases.len(), start + seed.end - seed.start);
                        expected.push(format!(
                            "{front}\t{strand}\t{name}\t{len}\t{start}\t{end}\t{back}"
                        ));
                    }
                }
            }
            left_out += usize::from(expected.len() == before);
        }
        let run = case
            .folder
            .run(&format!("seed graph.gsi reads.fq --format paf {flags}"));
        assert_eq!(run.success().lines().collect::<Vec<_>>(), expected);
        assert!(expected.len() > 400 && left_out > 0);
        let count = format!("; {left_out} positions without reference coordinates");
        assert!(run.stderr.contains(&count), "{}", run.stderr);
    }
}

#[test]
fn paf_alone_needs_a_reference() {
    let folder = Folder::with_example();
    folder.write(
        "bare.gfa",
        folder.text("example.gfa").replace("\tRS:Z:ref", ""),
    );
    folder.run("index bare.gfa -o bare.gsi").success();
    for graph in ["bare.gfa", "bare.gsi"] {
        let seed = |flags| folder.run(&format!("seed {graph} example.fq {flags}"));
        seed("--format paf").usage_error(&["--reference-path", graph]);
        seed("--format jsonl --reference-path nobody").usage_error(&["\"nobody\"", "ada"]);
        assert!(!seed("--format jsonl").success().contains("\"path\""));
        assert_eq!(
            seed("--format paf --reference-path ref").success(),
            folder
                .run("seed example.gsi example.fq --format paf")
                .success()
        );
        assert!(seed("--reference-path ref").stderr.contains("no effect"));
    }
}

#[test]
fn gaf_has_names_of_every_length_whole() {
    let folder = Folder::new();
    let bases = "GATTACAGGCTAGTTGCACA";
    folder.write("graph.fa", format!(">s\n{bases}\n"));
    let names = Vec::from_iter((1..70).chain([300, 2]).map(|len| "n".repeat(len)));
    let reads = names.iter().map(|name| format!(">{name}\n{bases}\n"));
    folder.write("reads.fa", String::from_iter(reads));
    let gaf = folder
        .run("seed graph.fa reads.fa --max-hits none")
        .success();
    let starts = gaf
        .lines()
        .map(|line| line.split_once("\t20\t0\t20\t+\t>s\t").unwrap().0);
    assert_eq!(Vec::from_iter(starts), names);
}
