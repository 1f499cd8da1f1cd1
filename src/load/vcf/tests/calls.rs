//! What a haplotype gets of calls that are nested, touch, overlap, or are not fully known.

use std::cmp::Reverse;
use std::process::Command;

use fastrand::Rng;

use super::{HEADER, assert_is_walk, load_files, load_records};
use crate::graph::Graph;
use crate::graph::uncertain::Uncertainty::{self, *};
use crate::load::testing::{all_steps, reverse_complement, spell};

/// The sequence of each haplotype of the samples.
fn spelled(graph: &Graph) -> Vec<String> {
    let sequence = |path| {
        let walk = all_steps(graph.paths.steps(path));
        assert_is_walk(graph, &walk);
        spell(graph, &walk)
    };
    graph.paths.implied.iter().map(sequence).collect()
}

/// A record with one alternate allele, and which of four haplotypes carry that.
#[derive(Debug)]
struct Drawn {
    /// From 0.
    start: usize,
    old: String,
    new: String,
    carriers: u8,
}

impl Drawn {
    /// A SNP, an indel, or a longer site that keeps some of its bases, as a parent site does.
    fn new(rng: &mut Rng, contig: &str) -> Option<Self> {
        let letters = |rng: &mut Rng, len| -> String {
            let choose = |_| rng.choice(['A', 'C', 'G', 'T']).unwrap();
            (0..len).map(choose).collect()
        };
        let (start, len) = (rng.usize(1..contig.len()), rng.usize(1..8));
        let (old, new) = match rng.u8(..4) {
            0 => (&contig[start..=start], letters(rng, 1)),
            1 => (
                &contig[start..=start],
                contig[start..=start].to_owned() + &letters(rng, len),
            ),
            2 => (
                contig.get(start..=start + len)?,
                contig[start..=start].to_owned(),
            ),
            _ => {
                let old = contig.get(start..=start + len)?;
                let (at, inserted) = (rng.usize(..len), rng.usize(1..3));
                let inserted = letters(rng, inserted);
                (
                    old,
                    [&old[..=at], &inserted, &old[rng.usize(at + 1..=len + 1)..]].concat(),
                )
            }
        };
        let (old, carriers) = (old.to_owned(), rng.u8(..16));
        (old != new).then_some(Self {
            start,
            old,
            new,
            carriers,
        })
    }

    fn is_padded(&self) -> bool {
        self.old[..1] == self.new[..1]
    }

    /// The bases that it replaces and their replacement, without a padding base.
    fn unpadded(&self) -> (usize, usize, &str) {
        let padding = usize::from(self.is_padded());
        (
            self.start + padding,
            self.start + self.old.len(),
            &self.new[padding..],
        )
    }

    /// Where and what it inserts, if it does no more once the bases that REF and ALT share are taken off.
    fn insertion(&self) -> Option<(usize, &str)> {
        let (start, end, new) = self.unpadded();
        let old = &self.old[start - self.start..];
        let fits = |&kept: &usize| new.starts_with(&old[..kept]) && new.ends_with(&old[kept..]);
        let kept = (0..=end - start)
            .find(fits)
            .filter(|_| new.len() > old.len());
        kept.map(|kept| (start + kept, &new[kept..][..new.len() - old.len()]))
    }
}

fn are_at_one_place(a: Option<(usize, &str)>, b: Option<(usize, &str)>) -> bool {
    a.zip(b).is_some_and(|(a, b)| a.0 == b.0)
}

/// The rule of `docs/graphs.md`, on the text of the records.
fn spell_plainly(contig: &str, records: &[Drawn], haplotype: usize) -> String {
    let mut own = Vec::from_iter(
        records
            .iter()
            .filter(|it| it.carriers >> haplotype & 1 == 1),
    );
    own.sort_by_key(|record| {
        let (start, end, _) = record.unpadded();
        (start, start < end, Reverse(end), record.start)
    });
    let (mut text, mut done, mut last_insertion) = (String::new(), 0, None);
    for record in own {
        let ((start, end, new), insertion) = (record.unpadded(), record.insertion());
        if insertion.is_some() && insertion == last_insertion {
            text += &contig[done..end.max(done)];
            done = end.max(done);
        } else if start >= done && !are_at_one_place(insertion, last_insertion) {
            text += &contig[done..start];
            text += new;
            (done, last_insertion) = (end, insertion);
        }
    }
    text + &contig[done..]
}

/// A short contig with few letters, so that its records meet, and its VCF.
fn draw(seed: u64, most_records: usize) -> (String, Vec<Drawn>, String) {
    let mut rng = Rng::with_seed(seed);
    let contig: String = (0..40)
        .map(|_| rng.choice(['A', 'A', 'C', 'G']).unwrap())
        .collect();
    let mut records =
        Vec::from_iter((0..most_records).filter_map(|_| Drawn::new(&mut rng, &contig)));
    records.sort_by_key(|record| record.start);
    let mut vcf = format!("{HEADER} s t\n").replace(
        "\n#",
        "\n##contig=<ID=x>\n##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n#",
    );
    for Drawn {
        start,
        old,
        new,
        carriers,
    } in &records
    {
        let [a, b, c, d] = [0, 1, 2, 3].map(|haplotype| carriers >> haplotype & 1);
        vcf += &format!("x {} . {old} {new} . . . GT {a}|{b} {c}|{d}\n", start + 1);
    }
    (contig, records, vcf.replace(' ', "\t"))
}

#[test]
fn a_haplotype_with_many_lists_of_variants_is_spelled_in_both_directions() {
    let (mut rng, contig) = (Rng::with_seed(1), "A".repeat(3000));
    let (mut records, mut expected) = (String::new(), [String::new(), String::new()]);
    for position in 1..=contig.len() {
        let calls = [rng.usize(..2), rng.usize(..2)];
        records += &format!("x {position} . A C . . . GT {}|{}\n", calls[0], calls[1]);
        for (letters, call) in expected.iter_mut().zip(calls) {
            letters.push(['A', 'C'][call]);
        }
    }
    let (graph, _) = load_records(&format!(">x\n{contig}\n"), &records).unwrap();
    assert_eq!(spelled(&graph), expected);
    for (path, letters) in graph.paths.implied.iter().zip(expected) {
        let back = all_steps(graph.paths.walks.walk(path.number, true));
        assert_eq!(spell(&graph, &back), reverse_complement(&letters));
    }
}

#[test]
fn haplotypes_are_those_of_a_plain_speller() {
    for seed in 0..1000 {
        let (contig, records, vcf) = draw(seed, 20);
        let (graph, _) = load_files(&format!(">x\n{contig}\n"), &[&vcf]).unwrap();
        let expected = [0, 1, 2, 3].map(|haplotype| spell_plainly(&contig, &records, haplotype));
        assert_eq!(spelled(&graph), expected, "seed {seed}: {contig}\n{vcf}");
    }
}

/// Whether a haplotype has two records that `docs/graphs.md` says bcftools treats otherwise.
fn bcftools_differs(records: &[Drawn], haplotype: usize) -> bool {
    let own = Vec::from_iter(
        records
            .iter()
            .filter(|it| it.carriers >> haplotype & 1 == 1),
    );
    let differ = |first: &Drawn, next: &Drawn| {
        let shares_padding = next.is_padded() && next.start + 1 == first.start + first.old.len();
        let is_plain_indel = next.old.len() == 1 || next.new.len() == 1;
        first.start == next.start
            || shares_padding && (first.new.len() > first.old.len() || !is_plain_indel)
            || are_at_one_place(first.insertion(), next.insertion())
    };
    (0..own.len()).any(|i| own[i + 1..].iter().any(|next| differ(own[i], next)))
}

#[test]
#[ignore = "needs bcftools"]
fn the_plain_speller_agrees_with_bcftools() {
    let folder = tempfile::tempdir().unwrap();
    let (mut compared, mut with_overlaps) = (0, 0);
    for seed in 0..300 {
        let (contig, records, vcf) = draw(seed, 12);
        std::fs::write(folder.path().join("x.fa"), format!(">x\n{contig}\n")).unwrap();
        std::fs::write(folder.path().join("x.vcf"), &vcf).unwrap();
        let script = "bcftools view -Ob -o x.bcf x.vcf && bcftools index -f x.bcf && for s in s t; \
                      do for h in 1 2; do bcftools consensus -f x.fa -s $s -H $h x.bcf; done; done";
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", script])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let text = String::from_utf8(output.stdout).unwrap().replace('\n', "");
        for (haplotype, theirs) in text.split(">x").skip(1).enumerate() {
            if !bcftools_differs(&records, haplotype) {
                let ours = spell_plainly(&contig, &records, haplotype);
                assert_eq!(
                    ours, theirs,
                    "seed {seed}, haplotype {haplotype}: {contig}\n{vcf}"
                );
                let own = Vec::from_iter(
                    records
                        .iter()
                        .filter(|it| it.carriers >> haplotype & 1 == 1),
                );
                compared += 1;
                with_overlaps += usize::from(
                    own.windows(2)
                        .any(|it| it[0].start + it[0].old.len() > it[1].start),
                );
            }
        }
    }
    println!("{compared} haplotypes agree, {with_overlaps} of them with records that overlap");
    assert!(with_overlaps > 300);
}

#[test]
fn an_enclosing_call_explains_what_lies_within_it() {
    for (records, expected, warns) in [
        // A child tells its parent's change again, or is missing where the parent has no room for it.
        ("1 TGAAC TGAC 1\n4 AC C 1", "TGACGT", false),
        ("1 TGAAC T 1\n3 A G .\n4 A AT .", "TGT", false),
        // The parent has no padding base, since its other allele changes that.
        ("1 TGA TCCGC,AAA 1\n1 T TCC 1", "TCCGCACGT", false),
        ("2 GA G 1\n3 A C 1", "TGACGT", false),
        ("1 T <DEL> 1\n3 A C 1", "TCGT", false),
        // Only a padding base is shared, which at the contig's start is the last.
        ("2 GAA G 1\n2 G GT 1\n2 G C 1\n4 A AG 1", "TCTGCGT", false),
        ("1 TG G 1\n2 G C 1", "CAACGT", false),
        ("3 A C 1\n3 A G 1", "TGCACGT", true),
        ("3 A AT 1\n3 A AC 1", "TGATACGT", true),
        ("3 AAC A 1\n1 TGAA T 1", "TCGT", true),
    ] {
        let record = |line: &str| {
            let [position, old, new, call] = Vec::from_iter(line.split(' '))[..] else {
                unreachable!()
            };
            format!("x {position} . {old} {new} . . END=4 GT {call}\n")
        };
        let vcf: String = records.lines().map(record).collect();
        let (graph, warnings) = load_records(">x\nTGAACGT\n", &vcf).unwrap();
        assert_eq!(spelled(&graph), [expected], "{records}");
        assert_eq!(!warnings.is_empty(), warns, "{records}: {warnings:?}");
    }
}

#[test]
fn calls_that_are_not_fully_known_are_counted() {
    let check = |calls: [&str; 3], expected: &[&str], counts: &[(Uncertainty, u64)]| {
        let record = |(call, position)| format!("x {position} . A C,G,<CNV> . . . GT:PS {call}\n");
        let vcf: String = calls.into_iter().zip(1..).map(record).collect();
        let (graph, _) = load_records(">x\nAAA\n", &vcf).unwrap();
        assert_eq!(spelled(&graph), expected, "{calls:?}");
        let mut uncertain = crate::graph::uncertain::UncertainCalls::default();
        counts
            .iter()
            .for_each(|&(kind, count)| uncertain.add(kind, count));
        assert_eq!(graph.paths.uncertain, uncertain, "{calls:?}");
    };
    check(["1/1", "0/0", "2|0"], &["CAG", "CAA"], &[]);
    check(
        ["0/1", "2/1", "1/0"],
        &["AGA", "ACA"],
        &[(Unphased, 2), (UnphasedAlternates, 1)],
    );
    check(
        ["./1", "0/.", ".|."],
        &["AAA", "CAA"],
        &[(UnphasedAlternates, 1), (Missing, 3)],
    );
    check(["./.", "1", "x"], &["ACA"], &[(Missing, 2)]);
    check(["./.", ".", ".|."], &[], &[(NoHaplotype, 3)]);
    check(
        ["3|1", "3|3", "4|1"],
        &["AAA", "CAA"],
        &[(Skipped, 2), (Missing, 1)],
    );
    check(
        ["0|1:1", "1|0:2", "0|1:1"],
        &["ACA", "CAC"],
        &[(PhaseSet, 1)],
    );
    check(["0|1:1", "1|1:2", "0|1"], &["ACA", "CCC"], &[(PhaseSet, 1)]);
}

#[test]
fn files_may_repeat_a_samples_calls_or_add_to_them() {
    let file = |sample, records| format!("{HEADER} {sample}\n{records}").replace(' ', "\t");
    let first = file("s", "x 1 . A C . . . GT 1|0\n");
    for (second, warns) in [
        (
            file("s", "x 1 . A C . . . GT 1|0\nx 2 . A G . . . GT 1|1\n"),
            false,
        ),
        (file("t", "x 1 . A C . . . GT 0|1\n"), false),
        (file("s", "x 1 . A C . . . GT 0|1\n"), true),
    ] {
        let (_, warnings) = load_files(">x\nAA\n", &[&first, &second]).unwrap();
        assert_eq!(!warnings.is_empty(), warns, "{second}: {warnings:?}");
    }
}
