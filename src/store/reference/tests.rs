use super::*;
use crate::load::testing::{all_steps, gfa, random_gfa, reverse_complement, spell};
use crate::output::write_gfa;
use crate::position::{Handle, Position};
use crate::properties::index;
use crate::{BuildOptions, Index, Result};

const GRAPH: &str = "S 1 AC\nS 2 GGT\nS 3 T\nL 1 + 2 - *\nL 1 + 3 + *\n\
                     W a 0 chr1 100 105 >1<2\nW a 0 chr1 105 106 >3\nW a 0 chr1 200 201 >3\n\
                     W b 1 chr1 0 3 >1>3\nP b#2#chr1 1+ *\nP plain 2+,3+ *\n";

fn indexed(text: &str) -> Index {
    let (graph, mut tidy) = (gfa(text), Vec::new());
    write_gfa(&graph, &graph.paths, &mut tidy).unwrap();
    index(str::from_utf8(&tidy).unwrap(), &BuildOptions::default())
}

/// The names and lengths of the contigs.
fn contigs(index: &Index, chosen: &[&str]) -> Result<String> {
    let reference = index.reference(&Vec::from_iter(chosen.iter().map(|&name| name.into())))?;
    let contigs = (0..reference.contig_count()).map(|rank| reference.contig(rank));
    let contigs = contigs.map(|contig| format!("{}={}", contig.name.escape_ascii(), contig.length));
    Ok(contigs.collect::<Vec<_>>().join(" "))
}

#[test]
fn the_reference_is_what_is_chosen_or_else_declared() {
    let tags = "H RS:Z:a\nS 4 AA SN:Z:chrM SO:i:7 SR:i:0\nS 5 C SN:Z:alt SO:i:3 SR:i:1";
    for (more, chosen, expected) in [
        ("", &[][..], ""),
        ("H RS:Z:a", &[], "chr1=201"),
        (
            "H RS:Z:a\nH RS:Z:b",
            &[],
            "a#0#chr1=201 b#1#chr1=3 b#2#chr1=2",
        ),
        ("H RS:Z:a", &["b#1"], "chr1=3"),
        ("", &["plain", "b#2#chr1"], "b#2#chr1=2 plain=4"),
        (tags, &[], "chrM=9"),
        (tags, &["alt"], "alt=4"),
    ] {
        assert_eq!(
            contigs(&indexed(&format!("{GRAPH}{more}")), chosen).unwrap(),
            expected
        );
    }
    let fasta = index(">x\nACG\n>y\nT\n", &BuildOptions::default());
    assert_eq!(contigs(&fasta, &[]).unwrap(), "x=3 y=1");

    let error = contigs(&indexed(GRAPH), &["pla"]).unwrap_err().to_string();
    assert!(error.contains("the graph has plain, "), "{error}");
}

#[test]
fn a_match_crosses_fragments_only_if_they_adjoin() {
    let index = indexed(GRAPH);
    let reference = index.reference(&["a".into()]).unwrap();
    let spells = |segment, reverse, offset, letters: &str| {
        let intervals = reference.visits(Position::on(Handle::new(segment, reverse), offset));
        intervals
            .filter_map(|visit| visit.spells(letters.as_bytes()))
            .map(|found| (found.start, found.end, found.reverse))
            .collect::<Vec<_>>()
    };
    assert_eq!(spells(0, false, 1, "caccu"), [(101, 106, false)]);
    assert_eq!(spells(2, true, 0, "AGG"), [(103, 106, true)]);
    assert_eq!(
        spells(2, false, 0, "T"),
        [(105, 106, false), (200, 201, false)]
    );
    assert_eq!(spells(2, false, 0, "TT"), []);
    assert_eq!(spells(0, false, 0, "ACT"), []);
    assert_eq!(
        reference
            .visits(Position::on(Handle::new(0, false), 2))
            .count(),
        0
    );
}

#[test]
fn places_and_intervals_equal_a_search_along_the_paths() {
    for seed in 0..80 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let text = random_gfa(&mut rng);
        let (graph, index) = (gfa(&text), indexed(&text));
        // The text is laid out along the first path, so the last has the most runs.
        let Some(path) = graph.paths.list.last() else {
            continue;
        };
        let (name, origin) = path.label.locus();
        if graph
            .paths
            .list
            .iter()
            .filter(|other| other.label.locus().0 == name)
            .count()
            > 1
        {
            continue;
        }
        let reference = index.reference(&[name]).unwrap();
        let steps = all_steps(graph.paths.steps(path));
        let len = |step: Handle| graph.segment_len(step.segment());

        // Both strands of the path: the position and the letter of each base.
        let flipped = steps.iter().rev().map(|step| step.flip()).collect();
        let strands = [(false, steps), (true, flipped)].map(|(reverse, steps): (_, Vec<_>)| {
            let positions = steps
                .iter()
                .flat_map(|&step| (0..len(step)).map(move |offset| (step, offset)));
            (
                reverse,
                positions.collect::<Vec<_>>(),
                spell(&graph, &steps),
            )
        });
        let total = strands[0].2.len();
        assert_eq!(reverse_complement(&strands[0].2), strands[1].2);
        assert_eq!(reference.contig(0).length, origin + total as u64);

        for _ in 0..20 {
            let (_, positions, text) = &strands[rng.usize(..2)];
            let at = rng.usize(..total);
            let (position, letters) = (positions[at], &text[at..rng.usize(at + 1..=total)]);
            let (mut places, mut intervals) = (Vec::new(), Vec::new());
            for &(reverse, ref positions, ref text) in &strands {
                for at in (0..total).filter(|&at| positions[at] == position) {
                    let forward = |len| origin + if reverse { total - at - len } else { at } as u64;
                    places.push((0, forward(1), reverse));
                    if text[at..].starts_with(letters) && !letters.contains('N') {
                        let start = forward(letters.len());
                        intervals.push(Interval {
                            contig: 0,
                            start,
                            end: start + letters.len() as u64,
                            reverse,
                        });
                    }
                }
            }
            let visits = || reference.visits(Position::on(position.0, position.1));
            assert_eq!(
                sorted(visits().map(|it| (it.contig, it.offset, it.reverse))),
                sorted(places)
            );
            assert_eq!(
                sorted(visits().filter_map(|visit| visit.spells(letters.as_bytes()))),
                sorted(intervals)
            );
        }
    }
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort();
    items
}

#[test]
fn an_unknown_name_is_answered_with_the_most_like() {
    let path = |name: String| format!("P {name} 1+ *\n");
    let others = (0..20).map(|sample| format!("HG{sample}#1#JAH0{sample}"));
    let paths: String = others.chain(["grch38#chr6:7-8".into()]).map(path).collect();
    let index = indexed(&format!("S 1 A\n{paths}"));
    for wanted in ["GRCh38", "chr6", "grch38#0#chr6", "grch37"] {
        let error = contigs(&index, &[wanted]).unwrap_err().to_string();
        assert!(error.contains("like it are grch38#chr6, "), "{error}");
    }
}

#[test]
fn a_name_with_a_subrange_selects_its_parts() {
    let index = indexed("S 1 AC\nS 2 G\nP c:11-13 1+,2+ *\nP c[50] 1+ *\nW s 0 d[5] 0 2 >1\n");
    for (name, expected) in [("c:11-13", "c=13"), ("c", "c=52"), ("s#0#d[5]", "d=7")] {
        assert_eq!(contigs(&index, &[name]).unwrap(), expected);
    }
}
