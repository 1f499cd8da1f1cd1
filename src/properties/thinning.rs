//! What thinning keeps, and that its copies never show.

use super::brute::Brute;
use super::generate::{Model, letters};
use super::queries::assert_suffix_tree_holds;
use super::seeding::{assert_like_brute_force, assert_walks_spell, random_seeding};
use super::{for_cases, index, random_options, try_index};
use crate::{BuildOptions, Error, Position, Segment};

#[test]
fn a_thinned_graph_keeps_every_path_and_edge_and_adds_nothing() {
    let thinned_cases = std::cell::Cell::new(0);
    for_cases(50, |rng| {
        let model = if rng.bool() {
            Model::tangle(rng)
        } else {
            Model::random(rng)
        };
        let options = BuildOptions {
            max_walks: 1 << rng.u32(..6),
            ..random_options(rng)
        };
        let (index, whole) = (index(&model.gfa(), &options), Brute::new(&model));
        thinned_cases.update(|cases| cases + u32::from(!index.view().graph.regions.is_empty()));
        index.check(1).unwrap();
        assert_suffix_tree_holds(&index, index.root());

        let thinned = Brute::indexed(&index, &model);
        assert_eq!(thinned.edges(), whole.edges());
        for (path, letters) in model.paths.iter().map(|path| (path, model.spell(path))) {
            let known = letters.split(|&letter| letter == b'N').next().unwrap();
            let start = Position::new(Segment(path[0].0 as u32), path[0].1, 0);
            assert!(known.is_empty() || index.occurrences(known).contains(&start));
        }
        let reads: Vec<_> = (0..4).map(|_| model.read(rng)).collect();
        assert_like_brute_force(&index, &thinned, &reads, &random_seeding(rng));
        assert_walks_spell(&index, &model, &reads);
    });
    assert!(thinned_cases.get() >= 25);
}

/// `copies` loci with the same 60 SNPs, which is 2^60 walks each.
fn loci(copies: usize) -> Model {
    let rng = &mut fastrand::Rng::with_seed(8);
    let core: Vec<_> = (0..60).map(|_| letters(rng, 3)).collect();
    let mut model = Model::default();
    for _ in 0..copies {
        let mut last = [(model.add(letters(rng, 300)), false)];
        for spacer in &core {
            let alleles = [b"A", b"C"].map(|allele| (model.add(allele.to_vec()), false));
            model.join(&last, &alleles);
            last = [(model.add(spacer.clone()), false)];
            model.join(&alleles, &last);
        }
    }
    model
}

#[test]
fn many_walks_are_thinned_only_if_other_positions_share_them() {
    let exact = BuildOptions {
        exact: true,
        ..BuildOptions::default()
    };
    assert!(try_index(&loci(1).gfa(), &exact).is_ok());
    assert_eq!(
        index(&loci(2).gfa(), &BuildOptions::default())
            .view()
            .graph
            .regions
            .len(),
        2
    );
    let error = try_index(&loci(2).gfa(), &exact).unwrap_err();
    assert!(
        matches!(&error, Error::TooComplex { regions } if regions.contains("segments s1 to")),
        "{error}"
    );
}

#[test]
fn more_haplotypes_than_max_walks_leave_the_flanks_whole() {
    let rng = &mut fastrand::Rng::with_seed(9);
    let flank = |rng: &mut _| (0..40).map(|_| vec![letters(rng, 32)]).collect::<Vec<_>>();
    let snp = |_| [vec![b"A".to_vec(), b"C".to_vec()], vec![letters(rng, 3)]];
    let core: Vec<_> = (0..12).flat_map(snp).collect();
    let layers = [flank(rng), core, flank(rng)].concat();
    let mut model = Model::default();
    for _ in 0..2 {
        let add = |layer: &Vec<Vec<u8>>| {
            layer
                .iter()
                .map(|letters| (model.add(letters.clone()), false))
                .collect()
        };
        let chain: Vec<Vec<_>> = layers.iter().map(add).collect();
        chain
            .windows(2)
            .for_each(|pair| model.join(&pair[0], &pair[1]));
        for _ in 0..30 {
            let path = chain.iter().map(|layer| layer[rng.usize(..layer.len())]);
            model.paths.push(path.collect());
        }
    }
    let options = BuildOptions {
        order: 64,
        max_walks: 8,
        ..BuildOptions::default()
    };
    let index = index(&model.gfa(), &options);
    let sizes: Vec<_> = index
        .view()
        .graph
        .regions
        .iter()
        .map(|region| region.bases)
        .collect();
    // The SNPs with their spacers, and on each side no more than the order and a segment.
    assert_eq!(sizes.len(), 2);
    assert!(
        sizes.iter().all(|&bases| bases <= 60 + 2 * (64 + 32)),
        "{sizes:?}"
    );
}
