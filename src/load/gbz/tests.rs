use ::gbz::support::StringArray;
use ::gbz::{FullPathName, GBWTBuilder, GBZ, REFERENCE_SAMPLES_KEY, Tags};
use simple_sds::serialize::{Serialize, SerializeVersion};
use simple_sds::sparse_vector::{SparseBuilder, SparseVector};

use crate::load::testing::{counted, exported, load_with};

/// A file of version 1 with nodes 1 to 5. No path visits node 3.
fn file(has_translation: bool) -> Vec<u8> {
    let paths = vec![
        (&[8, 10][..], FullPathName::generic("gene")),
        (
            &[2, 4, 8, 10],
            FullPathName::haplotype("ref", "chr1", 0, 100),
        ),
        (
            &[2, 4, 11, 9, 11, 9],
            FullPathName::haplotype("one", "chr1", 2, 0),
        ),
    ];
    let names = ["left", "unvisited", "loop"];
    file_with(paths, if has_translation { &names } else { &[] })
}

/// `names` are those of three segments, or none for a file without a translation.
fn file_with(paths: Vec<(&[usize], FullPathName)>, names: &[&str]) -> Vec<u8> {
    let has_translation = !names.is_empty();
    let mut builder = GBWTBuilder::new(true, true, 100);
    for (nodes, name) in paths {
        builder.insert(nodes, Some(name)).unwrap();
    }
    let mut gbwt = builder.build().unwrap();
    gbwt.tags_mut().insert(REFERENCE_SAMPLES_KEY, "ref");
    let mut mapping = SparseBuilder::new(if has_translation { 6 } else { 0 }, names.len()).unwrap();
    mapping.extend([1, 3, 4].into_iter().take(names.len()));

    let mut file = b"GBZ \x01\0\0\0\0\0\0\0\0\0\0\0".to_vec();
    Tags::new().serialize(&mut file).unwrap();
    gbwt.serialize_version(&mut file, 5).unwrap();
    let sequences_header = [3 << 32 | 0x6b37_64af, 4, 2 | u64::from(has_translation)];
    file.extend(sequences_header.into_iter().flat_map(u64::to_le_bytes));
    for strings in [&["GATT", "AC", "", "CCNG", "T"], names] {
        StringArray::from(strings).serialize(&mut file).unwrap();
    }
    SparseVector::try_from(mapping)
        .unwrap()
        .serialize(&mut file)
        .unwrap();
    file
}

/// The file with a translation, in each version of the format.
fn versions() -> impl Iterator<Item = Vec<u8>> {
    let gbz = GBZ::load(&mut &file(true)[..]).unwrap();
    (1..=GBZ::MAX_VERSION).map(move |version| {
        let mut bytes = Vec::new();
        gbz.serialize_version(&mut bytes, version).unwrap();
        bytes
    })
}

#[test]
fn nodes_are_joined_into_their_segments() {
    for bytes in versions() {
        let (graph, warnings) = load_with(&bytes, &[]).unwrap();
        assert_eq!(
            exported(&graph),
            "H VN:Z:1.1 RS:Z:ref\nS left GATTAC\nS loop CCNGT\n\
             L left + loop + 0M\nL left + loop - 0M\nL loop + loop + 0M\nP gene loop+ *\n\
             W ref 0 chr1 100 111 >left>loop\nW one 2 chr1 0 16 >left<loop<loop\n"
        );
        assert!(warnings.is_empty());
    }
}

#[test]
fn without_a_translation_nodes_are_segments() {
    let text = exported(&load_with(&file(false), &[]).unwrap().0);
    assert!(text.contains("S 1 GATT\nS 2 AC\nS 4 CCNG\nS 5 T\nL 1 + 2 + 0M\n"));
    assert!(text.ends_with("W one 2 chr1 0 16 >1>2<5<4<5<4\n"));
}

#[test]
fn names_give_each_path_its_place() {
    let names = [
        FullPathName::haplotype("a", "c", u32::MAX as usize, 0),
        FullPathName::haplotype("numbered", "c", 1, 2),
        FullPathName::haplotype("numbered", "c", 1, 0),
        FullPathName::haplotype("offsets", "c", 1, 0),
        FullPathName::haplotype("offsets", "c", 1, 10),
        FullPathName::haplotype("b", "c[100-111]", 0, 0),
        FullPathName::haplotype("d", "c:201-211", 0, 0),
    ];
    let paths = names.map(|name| (&[2, 4, 8, 10][..], name));
    let (graph, _) = load_with(&file_with(paths.into(), &[]), &[]).unwrap();
    let text = exported(&graph).replace(" >1>2>4>5\nW", ",");
    let places = "W a 0 c 0 11, numbered 1 c 11 22, numbered 1 c 0 11, offsets 1 c 0 11, \
                  offsets 1 c 10 21, b 0 c 100 111, d 0 c 200 211";
    assert!(text.contains(places), "{text}");
}

#[test]
fn two_segments_of_one_name_are_refused() {
    for name in ["7", "twin"] {
        let paths = vec![(&[2, 4, 8, 10][..], FullPathName::generic("gene"))];
        let error = load_with(&file_with(paths, &[name, "unvisited", name]), &[]).unwrap_err();
        let cause = format!("two segments are named \"{name}\"");
        assert!(error.to_string().contains(&cause), "{error}");
    }
}

#[test]
fn a_file_that_does_not_fit_is_counted() {
    for bytes in versions() {
        let size = counted(&bytes, &[]);
        assert_eq!((size.segments, size.bases), (5, 11));
    }
}

#[test]
fn a_cut_file_is_refused() {
    let file = file(true);
    for len in (4..file.len()).step_by(13) {
        let error = load_with(&file[..len], &[]).unwrap_err();
        assert!(error.to_string().contains("cut short"), "{error}");
    }
}

/// GBZ has no checksum, so some changes give another valid graph.
#[test]
fn a_changed_file_is_refused_or_gives_a_usable_graph() {
    let mut rng = fastrand::Rng::with_seed(1);
    for bytes in versions() {
        for at in (0..bytes.len()).step_by(3) {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << rng.u8(..8);
            if let Ok((graph, _)) = load_with(&changed, &[]) {
                assert!(graph.bounds.is_sorted_by(|a, b| a < b));
                assert!(exported(&graph).contains("\nS "));
            }
        }
    }
}
