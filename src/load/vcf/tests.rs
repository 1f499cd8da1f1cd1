mod alleles;
mod calls;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::Result;
use crate::graph::{Graph, Link};
use crate::load::testing::{
    counted, exported, load_with, passages_of, random_letters, reverse_complement, spell,
};
use crate::position::Handle;
use crate::store::reference::Choice;

const HEADER: &str = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT";

fn load_files(fasta: &str, files: &[impl AsRef<[u8]>]) -> Result<(Graph, Vec<String>)> {
    let directory = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..files.len())
        .map(|i| directory.path().join(format!("{i}.vcf")))
        .collect();
    for (path, bytes) in paths.iter().zip(files) {
        std::fs::write(path, bytes).unwrap();
    }
    load_with(fasta.as_bytes(), &paths)
}

/// Loads records of one sample, written with spaces for tabs.
fn load_records(fasta: &str, records: &str) -> Result<(Graph, Vec<String>)> {
    load_files(
        fasta,
        &[format!("{HEADER} s\n{records}").replace(' ', "\t")],
    )
}

/// The reference paths, and the haplotypes that have a variant.
fn whole_walks(graph: &Graph) -> Vec<Vec<Handle>> {
    let mut walks = Vec::new();
    graph
        .paths
        .passages(&vec![true; graph.segment_count()], |walk| {
            walks.push(walk.to_vec())
        })
        .unwrap();
    walks
}

fn haplotypes(graph: &Graph) -> Vec<String> {
    whole_walks(graph)
        .iter()
        .map(|walk| spell(graph, walk))
        .collect()
}

#[test]
fn segments_are_numbered_along_the_records() {
    let records = "y 1 . G GTT . . .\nx 2 . C T,t . . .\nx 2 . CG TG . . .\n";
    let (graph, _) = load_records(">x\nACNT\n>y\nG\n", records).unwrap();
    assert_eq!(
        exported(&graph),
        "H VN:Z:1.0 RS:Z:_gbwt_ref\nS 1 A\nS 2 T\nS 3 C\nS 4 NT\nS 5 G\nS 6 TT\n\
         L 1 + 2 + 0M\nL 1 + 3 + 0M\nL 2 + 4 + 0M\nL 3 + 4 + 0M\nL 5 + 6 + 0M\n\
         P x 1+,3+,4+ *\nP y 5+ *\n"
    );
    assert_eq!(Choice::new(&graph.paths, &[]).unwrap().contigs.len(), 2);
}

#[test]
fn inversions_and_duplications_are_links() {
    let records = "x 1 . A <INV> . . END=3 GT 1|0\nx 4 . T <DUP> . . END=6 GT 0|1\n";
    let (graph, _) = load_records(">x\nACCTGAC\n", records).unwrap();
    assert_eq!(
        exported(&graph),
        "H VN:Z:1.0 RS:Z:_gbwt_ref\nS 1 A\nS 2 CC\nS 3 T\nS 4 GA\nS 5 C\n\
         L 1 + 2 + 0M\nL 1 + 2 - 0M\nL 2 + 3 + 0M\nL 2 - 3 + 0M\nL 3 + 4 + 0M\n\
         L 4 + 4 + 0M\nL 4 + 5 + 0M\nP x 1+,2+,3+,4+,5+ *\n"
    );
    assert_eq!(haplotypes(&graph), ["ACCTGAC", "AGGTGAC", "ACCTGAGAC"]);
}

#[test]
fn only_calls_of_known_phase_enter_haplotypes() {
    let records = "x 1 . A C . . . GT 0/1\nx 2 . A C . . . GT:DP 1/1:7\nx 3 . A C . . . GT .|1\n\
                   x 4 . A G . . . GT 1\nx 5 . AAA A . . . GT |1|0\nx 6 . A T,* . . . GT 1|2\n\
                   x 8 . A T . . . GT 2|1\nx 8 . A T . . . GT x\nx 8 . A T . . . DP 1\nx 4 . A G . . . GT 1";
    let (graph, warnings) = load_records(">x\nAAAAAAAA\n", records).unwrap();
    assert_eq!(haplotypes(&graph)[1..], ["ACAGAA", "ACCAAAAA"]);
    let causes = [
        "unphased",
        "their record lacks",
        "malformed",
        "missing calls",
    ];
    assert_eq!(warnings.len(), causes.len(), "{warnings:?}");
    assert!(
        warnings
            .iter()
            .zip(causes)
            .all(|(warning, cause)| warning.contains(cause))
    );
}

#[test]
fn sloppy_text_gives_the_tidy_graph() {
    let tidy = load_records(
        ">x\nACGT\n",
        "x 2 . C T . . . GT 1|0\nx 4 . T A . . . GT 1|1\n",
    )
    .unwrap()
    .0;
    let sloppy = b"##INFO=<broken\r\n#CHROM  POS ID\tREF ALT QUAL FILTER INFO FORMAT s\r\n\r\n\
                   x \t 2\t\tc\tt \tlow\t?\tNOTE=caf\xe9 au lait\tGT\t1|0 \t\r\nx  4 . T A . . . GT 1|1";
    let (graph, warnings) = load_files(">x\nACGT\n", &[sloppy]).unwrap();
    assert_eq!(
        (exported(&graph), haplotypes(&graph)),
        (exported(&tidy), haplotypes(&tidy))
    );
    assert!(warnings.is_empty());
}

#[test]
fn unusable_records_are_counted_by_cause() {
    let records =
        "x 1 . A <CNV> . . . GT 1\ny 1 . A C . . .\ny 2 . A C . . .\nx 0 . N .A . . . GT 1";
    let (graph, warnings) = load_records(">x\nA\n", records).unwrap();
    assert_eq!((graph.segment_count(), warnings.len()), (1, 4));
    assert!(warnings[2].ends_with("contigs that the FASTA lacks, skipped: 2 (first: y:1)"));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (records, message) in [
        (
            "chr1 2 . CT C . . .",
            "0.vcf: line 3: REF at chr1:2 is \"CT\", but the FASTA has \"CG\"",
        ),
        (
            "chr1 4 . TA T . . .",
            "line 3: REF \"TA\" at chr1:4 ends past the 4 bases",
        ),
        ("chr1 9999999999999999999 . T A . . .", "ends past"),
        ("chr1 -2 . C T . . .", "line 3: POS is \"-2\""),
        (
            "chr1 2 . C T",
            "line 3: the record has fewer than 8 columns",
        ),
        (
            "1 2 . C T . . .",
            "it has \"1\", and the FASTA has \"chr1\"; the names differ by \"chr\"",
        ),
        ("1 2 . C T . . .", "sed '/^#/!s/^/chr/'"),
        ("ref#0#chr1 2 . C T . . .", "sed '/^#/!s/^ref#0#//'"),
        ("r1 2 . C T . . .", "that the variants were called on"),
    ] {
        let error = load_records(">a\nA\n>chr1\nACGT\n", records)
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(
        load_records("S\t1\tA\n", "")
            .unwrap_err()
            .to_string()
            .contains("needs a FASTA")
    );
    assert!(
        load_files(">x\nA", &[">x\nA"])
            .unwrap_err()
            .to_string()
            .contains("not VCF")
    );
}

#[test]
fn a_wrong_padding_base_does_not_stop_a_symbolic_allele() {
    let (graph, warnings) = load_records(">x\nACGT\n", "x 1 . C <DEL> . . END=3 GT 1").unwrap();
    assert_eq!(haplotypes(&graph), ["ACGT", "AT"]);
    assert!(warnings[0].contains("padding base disagrees"));
    assert!(load_records(">x\nACGT\n", "x 1 . C <DEL>,T . . END=3").is_err());
    assert!(load_records(">x\nACGT\n", "x 6 . C <INS> . . SEQ=A").is_err());
}

#[test]
fn telomeres_are_skipped_at_both_ends() {
    let records = "x 0 . N .[x:3[ . . .\nx 5 . N ]x:2]. . . .\nx 2 . C T . . . GT 1";
    let (graph, warnings) = load_records(">x\nACGT\n", records).unwrap();
    assert_eq!(haplotypes(&graph), ["ACGT", "ATGT"]);
    assert!(warnings[0].ends_with("telomeres, skipped: 2 (first: x:0)"));
    assert!(load_records(">x\nACGT\n", "x 5 . A C . . .").is_err());
}

#[test]
fn a_long_ref_is_shown_where_it_disagrees() {
    let same = "A".repeat(100);
    let error = load_records(&format!(">x\n{same}CG"), &format!("x 1 . {same}TG A . . ."));
    let expected = "x:1, from its base 101 on, is \"TG\", but the FASTA has \"CG\"";
    assert!(error.unwrap_err().to_string().contains(expected));
}

#[test]
fn a_reference_that_does_not_fit_is_counted_with_its_variants() {
    let fasta = format!(">x\n{}", format!("{}\n", "A".repeat(80)).repeat(250));
    let records: String = (1..=200)
        .map(|i| format!("x {i}0 . A C,<NON_REF> . . .\n"))
        .collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{HEADER}\n{records}")).unwrap();
    let (fasta, vcfs) = (fasta.as_bytes(), [file.path().into()]);
    let size = counted(fasta, &vcfs);
    let real = crate::graph::GraphSize::of(&load_with(fasta, &vcfs).unwrap().0);
    assert_eq!(size.links, real.links);
    assert!(size.segments.abs_diff(real.segments) <= 1 && size.bases.abs_diff(real.bases) <= 80);
}

const FASTA: &str = include_str!("../../../testdata/alleles.fa");
const VCF: &[u8] = include_bytes!("../../../testdata/alleles.vcf");
/// Made by `bcftools view --no-version -Ob alleles.vcf`.
const BCF: &[u8] = include_bytes!("../../../testdata/alleles.bcf");

#[test]
fn bcf_gives_what_vcf_gives() {
    let [text, binary] = [VCF, BCF].map(|file| {
        let (graph, warnings) = load_files(FASTA, &[file]).unwrap();
        (exported(&graph), haplotypes(&graph), warnings.len())
    });
    assert_eq!(text, binary);
    assert_eq!((text.1.len(), text.2), (9, 4));
}

#[test]
fn a_changed_file_is_refused_or_gives_a_usable_graph() {
    let mut plain_bcf = Vec::new();
    std::io::copy(&mut flate2::read::MultiGzDecoder::new(BCF), &mut plain_bcf).unwrap();
    let cut = load_files(FASTA, &[&plain_bcf[..plain_bcf.len() - 1]]).unwrap_err();
    assert!(cut.to_string().contains("cut short"));

    let mut rng = Rng::with_seed(1);
    for file in [VCF, &plain_bcf].repeat(300) {
        let mut changed = file.to_vec();
        changed[rng.usize(..file.len())] ^= 1 << rng.u8(..8);
        if let Ok((graph, _)) = load_files(FASTA, &[changed]) {
            whole_walks(&graph)
                .iter()
                .for_each(|walk| assert_is_walk(&graph, walk));
        }
    }
}

fn assert_is_walk(graph: &Graph, walk: &[Handle]) {
    assert!(
        walk.windows(2)
            .all(|pair| graph.links.contains(&Link::new(pair[0], pair[1])))
    );
}

/// A random allele: what it does, and its record.
struct Case {
    contig: usize,
    range: Range<usize>,
    letters: String,
    record: String,
}

impl Case {
    /// Nothing, if the record would also stand for another edit.
    fn random(rng: &mut Rng, contigs: &[String], symbolic: bool) -> Option<Self> {
        let contig = rng.usize(..contigs.len());
        let text = &contigs[contig];
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.usize(..4));
        let len = rng.usize(..3);
        let (mut range, old, mut letters) =
            (start..end, &text[start..end], random_letters(rng, len));
        let (before, after) = (
            text.get(start.wrapping_sub(1)..start),
            text.get(end..end + 1),
        );
        let (position, alleles) = if symbolic && rng.bool() && !old.is_empty() {
            let symbol = rng.choice(["INV", "DUP"]).unwrap();
            (range, letters) = if symbol == "INV" {
                (range, reverse_complement(old))
            } else {
                (end..end, old.into())
            };
            (start, format!("{} <{symbol}> . . END={end}", before?))
        } else {
            let shares =
                |a: &str, b: &str| a[..1] == b[..1] || a[a.len() - 1..] == b[b.len() - 1..];
            let (position, old, new) = match (old.is_empty(), letters.is_empty(), before) {
                (true, true, _) => return None,
                (false, false, _) if shares(old, &letters) => return None,
                (false, false, _) => (start + 1, old.into(), letters.clone()),
                (_, _, Some(pad)) => (start, format!("{pad}{old}"), format!("{pad}{letters}")),
                (_, _, None) if format!("{old}{letters}").starts_with(after?) => return None,
                (_, _, None) => (
                    1,
                    format!("{old}{}", after?),
                    format!("{letters}{}", after?),
                ),
            };
            (position, format!("{old} {new} . . ."))
        };
        let carriers = rng.u8(..16);
        let [a, b, c, d] = [0, 1, 2, 3].map(|haplotype| carriers >> haplotype & 1);
        let record = format!("c{contig} {position} . {alleles} GT {a}|{b} {c}|{d}\n");
        Some(Self {
            contig,
            range,
            letters,
            record,
        })
    }

    fn overlaps(&self, other: &Self) -> bool {
        let (a, b) = (&self.range, &other.range);
        self.contig == other.contig && (a == b || (a.start < b.end && b.start < a.end))
    }
}

/// Contigs, alleles sorted along them, and their graph from two unsorted files.
fn random_graph(rng: &mut Rng, max_len: usize, symbolic: bool) -> (Vec<String>, Vec<Case>, Graph) {
    let contigs = [rng.usize(1..max_len), rng.usize(1..4)]
        .map(|len| random_letters(rng, len))
        .to_vec();
    let mut cases: Vec<_> = (0..max_len)
        .filter_map(|_| Case::random(rng, &contigs, symbolic))
        .collect();
    let mut files = [(); 2].map(|()| format!("{HEADER} s t\n"));
    for case in &cases {
        files[rng.usize(..2)] += &case.record;
    }
    let fasta = format!(">c0\n{}\n>c1\n{}\n", contigs[0], contigs[1]);
    let (graph, _) = load_files(&fasta, &files.map(|file| file.replace(' ', "\t"))).unwrap();
    cases.sort_by_key(|case| (case.range.start, case.range.end));
    (contigs, cases, graph)
}

/// `contig` with sorted alleles applied.
fn apply(contig: &str, cases: &[&Case]) -> String {
    let mut text = contig.to_owned();
    cases
        .iter()
        .rev()
        .for_each(|case| text.replace_range(case.range.clone(), &case.letters));
    text
}

fn substrings(text: &str) -> impl Iterator<Item = String> {
    (0..text.len())
        .flat_map(move |start| (start + 1..=text.len()).map(move |end| text[start..end].into()))
}

#[test]
fn the_walks_are_the_combinations_of_alleles_that_do_not_overlap() {
    for seed in 0..300 {
        let (contigs, cases, graph) = random_graph(&mut Rng::with_seed(seed), 9, false);
        let mut expected = BTreeSet::new();
        for (index, contig) in contigs.iter().enumerate() {
            let mut combinations: Vec<Vec<&Case>> = vec![Vec::new()];
            for case in cases.iter().filter(|case| case.contig == index) {
                let free = combinations
                    .iter()
                    .filter(|taken| !taken.iter().any(|other| other.overlaps(case)));
                combinations.extend(
                    free.map(|taken| [taken, &[case][..]].concat())
                        .collect::<Vec<_>>(),
                );
            }
            combinations
                .iter()
                .for_each(|taken| expected.extend(substrings(&apply(contig, taken))));
        }

        let mut spelled = BTreeSet::new();
        let mut walks: Vec<_> = (0..graph.segment_count())
            .map(|segment| vec![Handle::new(segment, false)])
            .collect();
        while let Some(walk) = walks.pop() {
            spelled.extend(substrings(&spell(&graph, &walk)));
            let links = graph
                .links
                .iter()
                .filter(|link| Some(&link.from) == walk.last());
            walks.extend(links.map(|link| [&walk[..], &[link.to]].concat()));
        }
        assert_eq!(spelled, expected, "seed {seed}");
    }
}

#[test]
fn passages_are_those_of_the_haplotypes_spelled_in_full() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (_, _, graph) = random_graph(&mut rng, 30, seed % 2 == 0);
        let undirected = |walk: &[Handle]| {
            walk.to_vec()
                .min(walk.iter().rev().map(|step| step.flip()).collect())
        };
        let share = rng.u8(..);
        let inside: Vec<_> = (0..graph.segment_count())
            .map(|_| rng.u8(..) < share)
            .collect();
        let walks = whole_walks(&graph);
        walks.iter().for_each(|walk| assert_is_walk(&graph, walk));
        let expected = walks.iter().flat_map(|walk| passages_of(walk, &inside));
        let mut found = BTreeSet::new();
        graph
            .paths
            .passages(&inside, |walk| found.extend([undirected(walk)]))
            .unwrap();
        assert_eq!(
            found,
            expected.map(|walk| undirected(&walk)).collect(),
            "seed {seed}"
        );
    }
}
