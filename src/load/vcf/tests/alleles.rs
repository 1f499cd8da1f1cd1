//! Each shape of allele, and what it makes of a short reference.

use super::{HEADER, assert_is_walk, haplotypes, load_files, whole_walks};
use crate::graph::Graph;
use crate::graph::label::Label;
use crate::load::testing::{exported, reverse_complement, spell};

/// Most records are about `CCG`, which follows position 4.
const SHORT: &str = "ATTACCGTGA";

/// Loads `POS ID REF ALT INFO` as the one call of a sample, under a line of `header`.
fn load(reference: &str, header: &str, record: &str) -> (Graph, Vec<String>) {
    let (columns, info) = record.rsplit_once(' ').unwrap();
    let number = columns.matches(',').count() + 1;
    let vcf = format!("{header}\n{HEADER} s\nx {columns} . . {info} GT {number}\n");
    load_files(&format!(">x\n{reference}\n"), &[vcf.replace(' ', "\t")]).unwrap()
}

/// The sample's sequence, which must be a walk of the right length in both directions.
fn carrier(reference: &str, header: &str, record: &str) -> String {
    let (graph, warnings) = load(reference, header, record);
    assert!(warnings.is_empty(), "{record}: {warnings:?}");
    let walk = whole_walks(&graph).pop().unwrap();
    assert_is_walk(&graph, &walk);
    let (path, letters) = (&graph.paths.implied[0], spell(&graph, &walk));
    assert!(matches!(path.label, Label::Walk { end, .. } if end == Some(letters.len() as u64)));
    let back = crate::load::testing::all_steps(graph.paths.walks.walk(path.number, true));
    assert_eq!(spell(&graph, &back), reverse_complement(&letters));
    letters
}

#[track_caller]
fn assert_all_make(expected: &str, records: &[&str]) {
    for record in records {
        assert_eq!(carrier(SHORT, "", record), expected, "{record}");
    }
}

#[test]
fn every_way_to_write_a_deletion_makes_it() {
    assert_all_make(
        "ATTATGA",
        &[
            "4 . ACCG A .",
            "4 . ACCGT AC,aT .",
            "4 . ACCG A SVTYPE=DEL;SVLEN=-4",
            "4 . ACCG N SVTYPE=DEL;SVLEN=-3",
            "4 . NCCG N SVTYPE=DEL",
            "5 . CCG N SVTYPE=DEL;SVLEN=-3;END=7",
            "5 . CCG N SVTYPE=DEL;SVLEN=-9",
            "5 . NCG N SVTYPE=DEL;SVLEN=3",
            "5 . CCG n SVTYPE=DEL",
            "5 . CCG - SVLEN=-3.0",
            "5 . CCG . SVTYPE=DEL;SVLEN=-3",
            "5 . CCG C SVMETHOD=DYSGUv1.9.0;SVTYPE=DEL;END=8;SVLEN=3",
            "4 . A <DEL:ME> CIEND=0,5;END=7",
            "4 . A <DEL>,<DEL> END=9;SVLEN=-5,-3",
            "4 . A <DEL> END=4;SVLEN=-3",
            "4 . A <CN0> SVTYPE=CNV;END=7",
            "4 . A <DEL> SVLEN=3;SVCLAIM=DJ;SVINSLEN=0",
            "4 . . <DEL> END=7",
            "4 . N N SVTYPE=DEL;END=7",
            "4 . ACCG <DEL> .",
            "4 . N <DEL> SVMETHOD=Snifflesv1.0.11;END=7;SEQ=CCG",
            "5 . N <DEL> SVMETHOD=Snifflesv1.0.12;END=8",
        ],
    );
}

#[test]
fn every_way_to_write_an_insertion_makes_it() {
    assert_all_make(
        "ATTAGGTCCGTGA",
        &[
            "4 . A AGGT .",
            "5 . C GGTC .",
            "4 . A AGGT SVTYPE=INS;SVLEN=4",
            "4 . N AGGT SVTYPE=INS;SVLEN=3",
            "4 . N AGGT .",
            "4 . N NGGT .",
            "4 . A NGGT SVTYPE=INS;SVLEN=3",
            "4 . N GGT SVTYPE=INS;SVLEN=3",
            "4 . N GGT SVTYPE=INS;SVLEN=2",
            "4 . N GGT SVTYPE=DUP/INS",
            "4 . . GGT SVLEN=3",
            "4 . A GGT SVTYPE=INS;SVLEN=3",
            "5 . C GGT SVMETHOD=DYSGUv1.9.0;SVTYPE=INS;END=6;SVLEN=3",
            "4 . A GGT SVMETHOD=DYSGUv1.2.6;SVTYPE=INS;SVLEN=3",
            "4 . A <INS> END=6;SEQ=GGT",
            "4 . A <INS:ME:ALU> SEQ=.;SVINSSEQ=GGT",
            "4 . A <INS> END=7;SVINSSEQ=GGT",
            "4 . N <INS> INSSEQ=GGT",
        ],
    );
    // These start with the base before them by chance.
    assert_all_make(
        "ATTAAGTCCGTGA",
        &["4 . N AGT SVTYPE=INS;SVLEN=3", "4 . N AGT SVTYPE=INS"],
    );
}

#[test]
fn every_way_to_write_a_duplication_or_an_inversion_makes_it() {
    assert_all_make(
        "ATTACCGCCGTGA",
        &[
            "4 . A <DUP> END=7",
            "4 . A <DUP:TANDEM> SVLEN=3",
            "4 . A <DUP:CUSTOM> SVLEN=3;SVCLAIM=J",
            "4 . A <INS> END=4;SVTYPE=INS;SVLEN=3;DUPSVLEN=3",
            "5 . C CCG SVMETHOD=DYSGUv1.9.0;SVTYPE=DUP;END=8;SVLEN=3",
        ],
    );
    assert_all_make(
        "ATTACGGTGA",
        &[
            "4 . A <INV> SVLEN=3",
            "4 . A C,<INV> END=7;SVLEN=0,0",
            "4 . A <INV> END=7;INV5",
            "5 . C <INV> SVMETHOD=DYSGUv1.6.2;END=8",
        ],
    );
}

#[test]
fn bases_at_a_breakpoint_are_built() {
    for (record, expected) in [
        ("4 . A <DEL> END=7;SVINSSEQ=AC", "ATTA AC TGA"),
        ("4 . A <INS> END=7;SVINSSEQ=AACC", "ATTA AACC TGA"),
        (
            "4 . A <DUP:TANDEM> END=7;SVINSSEQ=AC",
            "ATTA CCG AC CCG TGA",
        ),
        (
            "4 . A <INS> DUPSVLEN=3;DUPSVINSSEQ=AC",
            "ATTA CCG AC CCG TGA",
        ),
        ("4 . A <INV> END=7;SVINSSEQ=AC;INV3", "ATTA AC CGG TGA"),
        ("4 . A <INV> END=7;SVINSSEQ=AC;INV5", "ATTA CGG GT TGA"),
    ] {
        assert_all_make(&expected.replace(' ', ""), &[record]);
    }
}

#[test]
fn an_n_without_a_type_is_a_base() {
    assert_all_make("ATTANTGA", &["5 . CCG N ."]);
    assert_all_make("ATTATCGTGA", &["5 . N T ."]);
    assert_eq!(carrier("ANA", "", "2 . N CG ."), "ACGA");
}

#[test]
fn early_sniffles_2_is_known_by_its_header_and_its_ids() {
    for (version, record, expected) in [
        ("2.0.7", "5 Sniffles2.1 N GG SVTYPE=INS", "ATTAGGCCGTGA"),
        ("2.2", "5 Sniffles2.1 N <DEL> END=8", "ATTATGA"),
        ("2.2", "1 Sniffles2.1 N <DEL> END=5", "CCGTGA"),
        ("2.2", "4 other N <DEL> END=7", "ATTATGA"),
        ("2.3.2", "4 Sniffles2.1 N GG SVTYPE=INS", "ATTAGGCCGTGA"),
        ("2.10.0", "4 Sniffles2.1 N <DEL> END=7", "ATTATGA"),
    ] {
        let header = format!("##source=Sniffles2_{version}");
        assert_eq!(carrier(SHORT, &header, record), expected, "{record}");
    }
}

#[test]
fn a_consensus_settles_the_breakpoints() {
    let [left, middle, right] = ["GATTCAGGCTAACGTC", "AGGATCCTTGACTGCA", "TGTACGGCATTAGCCA"];
    let (reference, turned) = ([left, middle, right].concat(), reverse_complement(middle));
    // The positions are those that DELLY gives.
    for (record, parts) in [
        ("16 . C <DEL> END=33", [left, "", right, "", ""]),
        ("16 . C <DEL> END=33;INSLEN=2", [left, "GG", right, "", ""]),
        (
            "16 . C <INS> END=17;INSLEN=2",
            [left, "GG", middle, right, ""],
        ),
        (
            "17 . A <DUP> END=32;INSLEN=1",
            [left, middle, "C", middle, right],
        ),
        (
            "16 . C <INV> END=32;CT=3to3;INSLEN=2",
            [left, "GA", &turned, right, ""],
        ),
        (
            "17 . A <INV> END=33;CT=5to5;INSLEN=2",
            [left, &turned, "GA", right, ""],
        ),
    ] {
        let expected = parts.concat();
        for consensus in [&expected, &reverse_complement(&expected)] {
            let record = format!("{record};CONSENSUS={consensus}");
            assert_eq!(carrier(&reference, "", &record), expected, "{record}");
        }
    }
    let unsettled = carrier(&reference, "", "16 . C <DEL> END=33;CONSENSUS=ACGT");
    assert_eq!(unsettled, [left, &right[1..]].concat());
}

#[test]
fn other_alleles_are_nothing_or_have_a_cause() {
    for (record, cause) in [
        ("4 . A . .", ""),
        ("4 . A * SVTYPE=DEL", ""),
        ("4 . A <NON_REF> END=7", ""),
        ("4 . A a .", ""),
        ("4 . A <DEL> .", "without END"),
        ("4 . A <DEL> END=11", "past their sequence"),
        ("4 . A <INS> DUPSVLEN=7", "past their sequence"),
        ("4 . A <INV> END=4", "no base"),
        ("4 . A <INS:ME:ALU> SVLEN=280", "without their sequence"),
        ("4 . A <INS> LEFT_SVINSSEQ=AC", "without their sequence"),
        ("4 . N N SVTYPE=INS;SVLEN=50", "without their sequence"),
        ("4 . A <DEL> END=7;SVINSLEN=2", "that they do not give"),
        ("4 . A <DUP> END=7;INSLEN=2", "that they do not give"),
        ("4 . A <INV> END=7;SVINSSEQ=AC", "at which end"),
        ("4 . A <DUP> END=7;SVCLAIM=D", "no junction"),
        ("4 . A <DEL>,<DUP> END=7;SVCLAIM=D,D", "no junction"),
        ("4 . N <DEL> END=7;SVTYPE=CNV", "no junction"),
        ("4 . A <DUP:INT> END=7", "not in tandem"),
        ("4 . A <CNV> END=7", "unsupported"),
        ("4 . N <INVDUP> END=7", "unsupported"),
        ("4 . N <DEL/INV> END=7", "unsupported"),
        ("4 . A A[x:5[ .", "breakends"),
        ("4 . N <TRA> END=7", "breakends"),
        ("4 . ACCG . SVTYPE=DEL;SVLEN=-3", "without an ALT"),
        ("4 . N GGT .", "do not explain"),
        ("4 . N GGT SVTYPE=INV", "do not explain"),
        ("4 . A - .", "do not explain"),
        ("4 . A A? .", "not a sequence"),
    ] {
        let (graph, warnings) = load(SHORT, "", record);
        assert_eq!(graph.segment_count(), 1, "{record}");
        let said = warnings.concat();
        assert!(
            said.contains(cause) && said.is_empty() == cause.is_empty(),
            "{record}: {said}"
        );
    }
}

#[test]
fn structural_variants_in_bcf_are_those_in_vcf() {
    let fasta = format!(">x\n{}\n", SHORT.repeat(8));
    let vcf: &[u8] = include_bytes!("../../../../testdata/structural.vcf");
    let bcf: &[u8] = include_bytes!("../../../../testdata/structural.bcf");
    let [text, binary] = [vcf, bcf].map(|file| {
        let (graph, warnings) = load_files(&fasta, &[file]).unwrap();
        (exported(&graph), haplotypes(&graph), warnings.len())
    });
    assert_eq!(text, binary);
    let expected = "ATTAGGCCGTGA ATTATGA ATTACGGGTTGA ATTACCGACCCGTGA ATTACCGTGA ATTATGA \
                    ATTACCGCCGTGA ATTAACTGA";
    assert_eq!((&text.1[1], text.2), (&expected.replace(' ', ""), 2));
}
