//! The seeder's other engines, which the property tests compare, and tests of its insides.

use super::*;
use crate::properties::index;

impl<'a> Seeder<'a> {
    /// A seeder on the given instruction set.
    pub(crate) fn on_cpu(view: &'a View<'a>, options: &SeedOptions, cpu: Cpu) -> Self {
        let mut seeder = Self::checked(view, options, CarrierLists::BOTH);
        seeder.input.cpu = cpu;
        seeder
    }

    /// Like [`Self::seed`], but if `plainly` with the plain loop and the general method of reseeding alone.
    pub(crate) fn seed_with(&mut self, reads: &[Vec<u8>], plainly: bool) -> &Seeds {
        if !plainly {
            return self.seed(reads);
        }
        self.begin_batch(reads.iter(), self.listing.options.min_length);
        let (query, matches) = (self.input.query(), &mut self.matches);
        for &fragment in &query.strands.fragments {
            self.plain.search(query, fragment, matches);
        }
        matches.sort_and_count(query);
        if self.listing.options.reseed {
            self.reseeder.reseed_with(query, None, matches);
            matches.merge_reseeds(query);
        }
        self.list_all()
    }
}

#[test]
fn a_batch_keeps_a_bounded_number_of_sites_and_finds_the_others_again() {
    let gfa = format!("S\t1\t{}\n", "A".repeat(20_299));
    let index = index(&gfa, &Default::default());
    let options = SeedOptions {
        max_count: u64::MAX,
        max_hits: 2,
        ..SeedOptions::default()
    };
    let mut seeder = Seeder::new(&index, &options);
    let seeds = seeder.seed([[b'A'; 300]; 120]);
    assert_eq!(seeds.len(), 120);
    for seed in seeds.iter() {
        let offsets: Vec<_> = seed.positions.iter().map(|at| at.offset()).collect();
        assert_eq!((seed.count, offsets), (20_000, vec![5000, 15_000]));
    }
    assert!(seeder.matches.sites.len() < 110 * 20_000);
}

#[test]
fn a_lane_in_a_tandem_repeat_is_abandoned_to_the_plain_loop() {
    let unique = "GATTACAGGCTTACCGATAGCTAGGATCC";
    let gfa = format!("S\t1\t{}\nS\t2\t{unique}\n", "A".repeat(100));
    let index = index(&gfa, &Default::default());
    let mut seeder = Seeder::new(&index, &SeedOptions::default());
    let seeds = seeder.seed([unique, &"A".repeat(1000)]);
    let spans = seeds.of_read(1).map(|seed| seed.start..seed.end);
    assert!(spans.eq((0..=900).map(|start| start..start + 100)));

    let matches = &mut seeder.matches;
    matches.clear();
    let left = seeder.lanes.search(seeder.input.query(), matches);
    assert!(left.iter().map(|fragment| fragment.read).eq([1]));
    assert!(matches.list.len() < 900, "the lane did not finish");
}

#[test]
fn a_seed_of_another_batch_has_no_walks_and_no_support() {
    let gfa = "S\t1\tGATTACAG\nS\t2\tCCTGAGTC\nP\ta\t1+\t*\nP\tb\t2+\t*\n";
    let index = index(gfa, &Default::default());
    let options = SeedOptions {
        min_length: 8,
        walks: true,
        support: true,
        ..SeedOptions::default()
    };
    let mut seeder = Seeder::new(&index, &options);
    let first = seeder.seed(["GATTACAG"]).clone();
    let again = seeder.seed(["GATTACAG"]).clone();
    let other = seeder.seed(["CCTGAGTC"]);
    let answers = |seeds: &Seeds| {
        let seed = first.get(0).unwrap();
        let support = seeds.support(&seed).map(|support| support.stretches);
        (
            seeds.walks(&seed).len(),
            seeds.position_support(&seed).len(),
            support,
        )
    };
    assert_eq!(other.get(0).map(|seed| seed.start..seed.end), Some(0..8));
    assert_eq!(answers(other), (0, 0, None));
    assert_eq!(answers(&first.clone()), (1, 1, Some(1)));
    assert_eq!(first.get(0), again.get(0));
}
