use super::*;
use crate::Result;
use crate::load::testing::{gfa, load_text, random_gfa, reverse_complement, spell};
use crate::position::Handle;

const GRAPH: &str = "S 1 AC\nS 2 GGT\nS 3 T\nL 1 + 2 - *\nL 1 + 3 + *\n\
                     W a 0 chr1 100 105 >1<2\nW a 0 chr1 105 106 >3\nW a 0 chr1 200 201 >3\n\
                     W b 1 chr1 0 3 >1>3\nP b#2#chr1 1+ *\nP plain 2+,3+ *\n";

fn reference(text: &str, chosen: &[&str]) -> Result<Reference> {
    Reference::new(
        &gfa(text),
        &chosen.iter().map(|&name| name.into()).collect::<Vec<_>>(),
    )
}

fn contigs(reference: &Reference) -> String {
    let contigs = reference
        .contigs()
        .iter()
        .map(|contig| format!("{}={}", contig.name, contig.length));
    contigs.collect::<Vec<_>>().join(" ")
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
            contigs(&reference(&format!("{GRAPH}{more}"), chosen).unwrap()),
            expected
        );
    }
    let fasta = load_text(">x\nACG\n>y\nT\n").unwrap().0;
    assert_eq!(contigs(&Reference::new(&fasta, &[]).unwrap()), "x=3 y=1");

    let error = reference(GRAPH, &["pla"]).err().unwrap().to_string();
    assert!(
        error.ends_with("the graph has a#0#chr1, b#1#chr1, b#2#chr1, plain"),
        "{error}"
    );
}

#[test]
fn a_match_crosses_fragments_only_if_they_adjoin() {
    let reference = reference(GRAPH, &["a"]).unwrap();
    let spells = |segment, reverse, offset, letters: &str| {
        let intervals = reference.spells(Handle::new(segment, reverse), offset, letters.as_bytes());
        intervals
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
    assert_eq!(reference.places(Handle::new(0, false), 2).count(), 0);
}

#[test]
fn places_and_intervals_equal_a_search_along_the_paths() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut graph = gfa(&random_gfa(&mut rng));
        graph.paths.list.truncate(1);
        let Some(path) = graph.paths.list.first() else {
            continue;
        };
        let (name, origin) = path.label.locus();
        let reference = Reference::new(&graph, &[name]).unwrap();
        let steps: Vec<_> = graph.paths.steps(path).collect();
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
        assert_eq!(reference.contigs()[0].length, origin + total as u64);

        for _ in 0..20 {
            let (_, positions, text) = &strands[rng.usize(..2)];
            let at = rng.usize(..total);
            let (position, letters) = (positions[at], &text[at..rng.usize(at + 1..=total)]);
            let (mut places, mut intervals) = (Vec::new(), Vec::new());
            for &(reverse, ref positions, ref text) in &strands {
                for at in (0..total).filter(|&at| positions[at] == position) {
                    let forward = |len| origin + if reverse { total - at - len } else { at } as u64;
                    places.push(Locus {
                        contig: 0,
                        offset: forward(1),
                        reverse,
                    });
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
            assert_eq!(
                sorted(reference.places(position.0, position.1)),
                sorted(places)
            );
            assert_eq!(
                sorted(reference.spells(position.0, position.1, letters.as_bytes())),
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
