use crate::graph::GraphSize;
use crate::load::testing::{counted, error, exported, gfa, load_text, load_with, random_gfa};

/// Loads GFA written with spaces for tabs, and gives its export and its warnings.
fn reread(text: &str) -> (String, Vec<String>) {
    let (graph, warnings) = load_text(&text.replace(' ', "\t")).unwrap();
    (exported(&graph), warnings)
}

#[test]
fn lines_come_in_any_order_and_links_in_any_direction() {
    let (text, warnings) = reread(
        "W s 1 c * * >b<007\nL 007 + b - *\nP p 7+,b+ *\nL b + 007 - 0M\nL 7 + b +\n\
         S 7 acgu\nH RS:Z:s\nS 007 RA SN:Z:chr SO:i:5 SR:i:1\nS b N\nL b + b + 0M\n",
    );
    assert_eq!(
        text,
        "H VN:Z:1.1 RS:Z:s\nS 7 ACGT\nS 007 NA SN:Z:chr SO:i:5 SR:i:1\nS b N\n\
         L 7 + b + 0M\nL 007 + b - 0M\nL b + b + 0M\nW s 1 c * * >b<007\nP p 7+,b+ *\n"
    );
    assert!(warnings.is_empty());
}

#[test]
fn untidy_text_gives_the_tidy_graph() {
    let tidy = gfa("S 1 AC\nS 2 G\nL 1 + 2 - 0M\nP p 1+,2- *\nW s 0 c 0 3 >1<2\n");
    let untidy = format!(
        "# comment\r\n\r\nS\t1\tac \tLN:i:2\tzz:Z:{}\r\nA\tunknown\nS\t2 \tG\t\n  \n\
         L\t1\t+\t2\t-\t0M \t\nP\tp\t1+, 2-, \nW\ts\t0\tc\t0\t3\t>1<2 ",
        "x".repeat(500_000)
    );
    let (graph, warnings) = load_text(&untidy).unwrap();
    assert_eq!(exported(&graph), exported(&tidy));
    assert!(warnings.is_empty());
}

#[test]
fn paths_are_split_at_missing_links_and_jumps() {
    let (text, warnings) = reread(
        "S 1 AC\nS 2 G\nS 3 TTT\nL 1 + 2 + 0M\nJ 2 + 3 + 9\nP whole 1+,2+ *\nP none * *\n\
         P p 1+,2+;3+ 0M,9J\nW s 1 c 100 106 >3<2<1\nP odd 1+,2+ 2M\n",
    );
    let paths = "P whole 1+,2+ *\nP p[0-3] 1+,2+ *\nP p[12-15] 3+ *\n\
                 W s 1 c 100 103 >3\nW s 1 c 103 106 <2<1\nP odd 1+,2+ *\n";
    assert!(text.ends_with(paths), "{text}");
    let causes = [
        "jumps",
        "without steps",
        "overlaps",
        "jumps in paths, where they are split: 1 (\"p\" after 3 bases)",
        "missing links",
    ];
    assert_eq!(warnings.len(), causes.len());
    assert!(
        warnings
            .iter()
            .zip(causes)
            .all(|(warning, cause)| warning.contains(cause))
    );
}

#[test]
fn the_first_overlap_of_a_link_counts_unless_it_is_too_long() {
    for (lines, links, warning) in [
        ("L b - a - 1M1I2M", "L a + b + 2M1D1M\n", ""),
        ("L a + b + 2M1D\nL b - a - 1I2=", "L a + b + 2M1D\n", ""),
        ("L a + a - 2M1D\nL a + a - 1I2M", "L a + a - 2M1D\n", ""),
        (
            "L a + b + 2M\nL a + b + 3M",
            "L a + b + 2M\n",
            "another overlap",
        ),
        (
            "L a + b + 2M\nL b - a - *",
            "L a + b + 2M\n",
            "another overlap",
        ),
        (
            "L a + b + *\nL a + b + 2M",
            "L a + b + 0M\n",
            "another overlap",
        ),
        ("L a + b + 4M", "", "as long as"),
        ("L a + b + 3M2D", "", "as long as"),
        (
            "L a + b + 99999999999999999999999M\nL b + b + 3M",
            "L b + b + 3M\n",
            "as long as",
        ),
    ] {
        // With the links first, the segments' ids are not their ranks.
        for text in [
            format!("S a ACGTA\nS b GTAC\n{lines}\n"),
            format!("{lines}\nS a ACGTA\nS b GTAC\n"),
        ] {
            let (text, warnings) = reread(&text);
            assert_eq!(
                text,
                format!("H VN:Z:1.0\nS a ACGTA\nS b GTAC\n{links}"),
                "{lines}"
            );
            assert_eq!(warnings.len(), usize::from(!warning.is_empty()), "{lines}");
            assert!(
                warnings.iter().all(|found| found.contains(warning)),
                "{lines}"
            );
        }
    }
}

#[test]
fn a_path_of_empty_segments_does_not_shift_the_overlaps_of_later_paths() {
    let graph = "S e * LN:i:0\nS a ACGTA\nS b GTAC\nL a + b + 3M\nP p e+ *\n";
    let (_, warnings) = reread(&format!("{graph}P q a+,b+ 3M\nP r a+ *\n"));
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    let (_, warnings) = reread(&format!("{graph}P q a+,b+ 2M\n"));
    assert!(warnings[1].contains("overlaps that their links do not have"));
}

#[test]
fn a_path_spells_each_overlap_once_and_splits_where_a_link_is_left_out() {
    let graph = "S a ACGTA\nS b GTAC\nS c AC\nL a + b + 3M\nL b + c + 2M\n";
    let (text, warnings) = reread(&format!("{graph}P p:10-16 a+,b+ 3M\nW s 1 c 0 6 >a>b>c\n"));
    assert!(
        text.ends_with("P p:10-16 a+,b+ *\nW s 1 c 0 6 >a>b\nW s 1 c 4 6 >c\n"),
        "{text}"
    );
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    let (_, warnings) = reread(&format!("{graph}P p a+,b+ 2M\n"));
    assert!(warnings[1].contains("overlaps that their links do not have"));
    // Backwards too, and a P line may state the overlap of the link that is left out.
    let (text, warnings) = reread(&format!("{graph}P p c-,b-,a- 2M,3M\n"));
    assert!(
        text.ends_with("P p[0-2] c- *\nP p[0-6] b-,a- *\n"),
        "{text}"
    );
    assert_eq!(warnings.len(), 2, "{warnings:?}");
}

#[test]
fn a_segment_may_be_given_again_with_the_same_sequence() {
    let long = "ACGTN".repeat(100_000);
    let (text, warnings) = reread(&format!("S 1 G\nS 2 {long}\nS 3 T\nS 2 {long}\nS 4 C\n"));
    assert_eq!(
        text,
        format!("H VN:Z:1.0\nS 1 G\nS 2 {long}\nS 3 T\nS 4 C\n")
    );
    assert!(warnings[0].ends_with("the same sequence, read once: 1 (line 4)"));
    for other in ["AC", "ACA", "ACNA", "CCN"] {
        assert!(error(&format!("S\t1\tACN\nS\t1\t{other}")).contains("with another sequence"));
    }
}

#[test]
fn awkward_names_work_with_a_warning() {
    let (text, warnings) = reread("S a,b A\nS c:1-2 C\nL a,b + c:1-2 + *\nP p a,b+,c:1-2+ *\n");
    assert!(text.ends_with("P p a,b+,c:1-2+ *\n"));
    assert!(warnings[0].contains("comma") && warnings[1].contains("interval"));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, message) in [
        (
            "S 1 A\nS 1 C",
            "graph: line 2: there is already a segment named \"1\"",
        ),
        (
            "L 1 + 2 + *\nL 1 + 3 + *\nS 1 A\nS 2 A",
            "line 2: there is no segment named \"3\"",
        ),
        (
            "S 1 A\n\nP p 1+,01+ *",
            "line 3: there is no segment named \"01\"",
        ),
        (
            "S 1 A\nW s 0 c 0 1 >x",
            "line 2: there is no segment named \"x\"",
        ),
        (
            "S 1 A\nL 1 + 1 + 2S8M",
            "line 2: the link's CIGAR \"2S8M\" has S, which means nothing",
        ),
        ("S 1 A\nL 1 + 1 + 5M3", "line 2: the link has \"5M3\" where"),
        ("S 1 A\nL 1 + 1 + 5MM", "line 2: the link has \"5MM\" where"),
        ("S 1 A\nL 1 + 1 + -5M", "line 2: the link has \"-5M\" where"),
        (
            "L 1 + 1 + 5M\nS 1 * LN:i:9",
            "line 2: the segment has no sequence, as in",
        ),
        (
            "S 1 A\nL 1 + 1",
            "line 2: the link has \"\" where + or - should be",
        ),
        (
            "S 1 A\nP p 1+,1",
            "line 2: the step \"1\" does not end with + or -",
        ),
        (
            "S 1 A\nW s 0 c 0 1 1+",
            "line 2: the walk starts with \"1+\"",
        ),
        (
            "S 1 A\nW s x c 0 1 >1",
            "line 2: the walk's haplotype is \"x\"",
        ),
        ("S 1 * LN:i:4", "line 1: the segment has no sequence"),
        ("S 1 A-C", "line 1: the sequence contains \"-\""),
        ("S a>b A", "line 1: the name \"a>b\" contains '>'"),
        ("S 1 A\nS 2", "line 2: the line ends before"),
        ("S 1  LN:i:4", "line 1: the segment has no sequence"),
        ("S 1 A\nL 1 + 1 + x", "line 2: the link has \"x\" where 0M"),
        ("S 1 A\nQ q >1>q\nZ s 0 c * * >q", "contains itself"),
        ("S 1 A\nQ q >1\nL q + 1 + *", "a link ends at a rule"),
        ("S 1 A\nQ 1 >1", "line 2: there is already a segment named"),
        ("S 1 4 ACGT", "line 1: this is GFA 2"),
        ("H VN:Z:1.0", "graph: the graph has no segments"),
    ] {
        let error = error(&text.replace(' ', "\t"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_graph_that_does_not_fit_is_counted() {
    let lines = |i| format!("S\ts{i}\tACGTACGT\tLN:i:8\nL\ts{i}\t+\ts0\t+\t0M\n");
    let text: String = (0..1000).map(lines).collect();
    let text = format!("W\ts\t0\tc\t*\t*\t{}\n{text}", ">s0".repeat(50_000));
    let (size, real) = (counted(text.as_bytes(), &[]), GraphSize::of(&gfa(&text)));
    assert_eq!((size.bases, size.segments, size.links), (8000, 1000, 1000));
    assert!((real.bytes()..real.bytes() * 9 / 8).contains(&size.bytes()));
    assert_eq!(counted(b"S\t7\tA\nS\t8\tC\nS\t9\tG\n", &[]).other_bytes, 0);
}

#[test]
fn an_export_loads_as_the_same_graph_and_a_changed_one_never_panics() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let graph = gfa(&random_gfa(&mut rng));
        let text = exported(&graph);
        let again = gfa(&text);
        assert_eq!((&again.names, &again.bases), (&graph.names, &graph.bases));
        assert_eq!(
            (&again.unknown, &again.links),
            (&graph.unknown, &graph.links)
        );
        assert_eq!(exported(&again), text);

        let (mut changed, at) = (text.replace(' ', "\t"), rng.usize(..text.len()));
        changed.replace_range(
            at..=at,
            rng.choice(["", "\t", "\n", ",", ">", "*", "9"]).unwrap(),
        );
        if let Ok((graph, _)) = load_text(&changed) {
            assert!(graph.bounds.is_sorted_by(|a, b| a < b));
        }
    }
}

#[test]
fn control_characters_in_the_names_of_paths_and_samples_are_refused() {
    let first = format!("S\t1\t{}\n", "A".repeat(99));
    for line in [
        "H\tRS:Z:a\0",
        "P\ta\x01\t1+\t*",
        "W\ta\t0\tb\x7f\t0\t*\t>1",
        "S\t2\tA\tSN:Z:a\0\tSO:i:0\tSR:i:0",
    ] {
        let message = error(&format!("{first}{line}"));
        assert!(
            message.contains("line 2") && message.contains("control character"),
            "{message}"
        );
    }
}

#[test]
fn a_cut_stream_is_refused_with_its_line() {
    let text: String = (0..20_000).map(|i| format!("S\t{i}\tACGT\n")).collect();
    let file = crate::io::testing::gzip(text.as_bytes());
    let error = load_with(&file[..file.len() - 4], &[]).unwrap_err();
    let message = error.to_string();
    assert!(
        message.starts_with("graph: line ") && message.ends_with("cut short"),
        "{message}"
    );
}

#[test]
fn an_endless_link_is_refused_long_before_memory_runs_out() {
    let input = crate::io::testing::endless(b"S\t1\tA\n", b"L\t1\t+\t1\t+\n");
    let scratch = crate::io::Scratch::new(None).unwrap();
    let fault = super::read(input, &scratch, &mut GraphSize::default())
        .err()
        .unwrap();
    let message = fault.in_file("graph").to_string();
    assert!(
        message.contains("line 8388866: there are more than 8388864 links"),
        "{message}"
    );
}

/// The lines of an export that start with one of `kinds`.
fn lines_of(text: &str, kinds: &str) -> Vec<String> {
    let (text, _) = reread(text);
    let wanted = |line: &&str| kinds.contains(&line[..1]);
    text.lines().filter(wanted).map(String::from).collect()
}

#[test]
fn links_and_paths_go_through_empty_segments() {
    let text = "L a + e + *\nL e + f - *\nL f - f - *\nL b - f + *\nL e + c + *\nS e  LN:i:0\n\
                S a A\nS f * LN:i:0\nS b C\nS c G\nS lone \nP none e+;f- *\n\
                P p e+;a+,e+,f-,b+;e+,c+ *,*,*,*,5J,*\n";
    assert_eq!(
        lines_of(text, "SLP"),
        [
            "S a A",
            "S b C",
            "S c G",
            "L a + b + 0M",
            "L a + c + 0M",
            "P p[0-2] a+,b+ *",
            "P p[7-8] c+ *"
        ]
    );
}

#[test]
fn rules_are_expanded_in_either_direction_wherever_they_are_defined() {
    let text = "Z s 1 c 0 4 <outer>1\nQ outer >1<inner\nS 1 A\nS 2 C\nS 3 G\nQ inner >2>3\n\
                W s 2 c 0 2 >inner\nL 2 + 3 + *\nL 3 + 1 - *\nL 1 - 1 + *\nZ own\nQ own use\n";
    let walks = ["W s 1 c 0 4 >2>3<1>1", "W s 2 c 0 2 >2>3"];
    assert_eq!(lines_of(text, "W"), walks);
}

#[test]
fn a_jump_keeps_its_distance_and_splits_a_path_beside_a_link() {
    let text = "S a AC\nS b GGG\nL a + b + 0M\nJ b - a - 100\nP given a+;b+ 10J\n\
                P stated a+;b+ *\nP linked a+,b+ *\nP back:10-14 a+;b+ -1J\nP none b+;a+ .\n";
    let names = lines_of(text, "P").join(" ").replace("P ", "");
    assert_eq!(
        names.replace(" a+ *", "").replace(" b+ *", ""),
        "given[0-2] given[12-15] stated[0-2] stated[102-105] linked a+,b+ * \
         back[10-12] back[11-14] none[0-3] none[3-5]"
    );
}

#[test]
fn subranges_count_in_walks_and_stable_names_but_not_in_a_records_name() {
    let text = "S a AC SN:Z:c[100-200] SO:i:5 SR:i:0\nS c[7] G SN:Z:c[7] SO:i:0 SR:i:0\n\
                W s 4294967295 c[30] 0 2 >a\nW s 1 c:11-12 * * >a\nW s 2 c:1-9 0 2 >a\n";
    assert_eq!(
        lines_of(text, "SW"),
        [
            "S a AC SN:Z:c SO:i:105 SR:i:0",
            "S c[7] G SN:Z:c[7] SO:i:0 SR:i:0",
            "W s 0 c 30 32 >a",
            "W s 1 c 10 12 >a",
            "W s 2 c:1-9 0 2 >a"
        ]
    );
}

#[test]
fn slips_with_one_reading_are_taken_with_a_warning() {
    let tidy = "H\tRS:Z:r s\nS\t1\tAC\nS\t2\tG\nL\t1\t+\t2\t-\t0M\nP\tp\t1+,2-\t*\n";
    let tidy = exported(&load_text(tidy).unwrap().0);
    for header in ["H VN:Z:1.0 RS:Z:r s", "H\tVN:Z:2.0 RS:Z:r s\tCL:Z:a b"] {
        let text = format!("{header}\nS 1  AC LN:i:2 \nS 2\tG\nL 1 + 2 - OM\nP p 1+,2- *");
        let (graph, warnings) = load_text(&text).unwrap();
        assert_eq!(exported(&graph), tidy);
        assert!(warnings[0].contains("spaces for tabs") && warnings[1].contains("slip for 0M"));
    }
}

#[test]
fn a_reference_sample_that_looks_like_a_tag_survives_an_export() {
    let graph = gfa("H RS:Z:a RS:Z:re:Z:f RS:Z:b\nS 1 A\n");
    assert_eq!(graph.paths.reference_samples, "a re:Z:f b");
    let again = load_text(&exported(&graph)).unwrap().0;
    assert_eq!(again.paths.reference_samples, "a re:Z:f b");
}

#[test]
fn an_export_has_only_names_that_gfa_allows() {
    let text = "S 1 AC\nS *\u{e9}+,x G\nP 1 1+ *\nP p 1+ *\nP p 1- *\nP p 2+ *\nS 2 GG\nP q[5] 1+ * pn:i:1\n";
    assert_eq!(
        lines_of(text, "SP")[1..],
        [
            "S %2A%C3%A9+%2Cx G",
            "S 2 GG",
            "P 1[0-2] 1+ *",
            "P p 1+ *",
            "P p[0-2] 1- *",
            "P p.4[0-2] 2+ *",
            "P q[5] 1+ * pn:i:1"
        ]
    );
}

#[test]
fn steps_taken_from_the_buffer_equal_those_read_singly() {
    let names = [
        "0",
        "7",
        "07",
        "70",
        "7a",
        "123456789012345",
        "1234567890123456",
    ];
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for from in names {
        text += &format!("S\t{from}\tA\n");
        text.extend(names.map(|to| format!("L\t{from}\t+\t{to}\t-\t0M\n")));
    }
    let step = |_| {
        [
            rng.choice([">", "<"]),
            rng.choice(names),
            rng.choice(["", "", " "]),
        ]
    };
    let walk: String = (0..3000).flat_map(step).flatten().collect();
    text += &format!("W\ts\t1\tc\t0\t*\t{walk}\tXX:Z:>7>7>7>7>7>7>7>7>7>7\n");
    let [singly, buffered] = [1, text.len()].map(|bytes| {
        let input = crate::io::testing::trickle(text.as_bytes(), bytes).unwrap();
        let scratch = crate::io::Scratch::new(None).unwrap();
        let read = super::read(input, &scratch, &mut GraphSize::default());
        exported(&read.ok().unwrap().0)
    });
    assert_eq!(buffered, singly);
    let walks = buffered.lines().filter(|line| line.starts_with('W'));
    assert_eq!(
        walks.flat_map(|line| line.matches(['>', '<'])).count(),
        3000
    );
}
