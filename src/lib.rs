//! Exact, fast seeding of sequencing reads against variation graphs.
//!
//! A *seed* is an interval of a read that some walk of the graph spells, on either strand, and that
//! cannot be extended to the left or right. The index is the GCSA2 of J. Sirén, *Indexing Variation
//! Graphs*, ALENEX 2017, doi:10.1137/1.9781611974768.2. This page goes from a graph to seeds, then
//! to the queries beneath them. `examples/mapper.rs` builds a seed-and-chain mapper on the same
//! API.
//!
//! # Build an index
//!
//! [`build`] takes GFA, GBZ or FASTA, and writes the same file as `graphseed index`. Most examples
//! here use this graph, which has one SNP:
//!
//! ```text
//!                  ┌─ ref: C ─┐
//! left: GATTACAG ──┤          ├── right: GGATTCCA
//!                  └─ alt: T ─┘
//! ```
//!
//! ```
//! use graphseed::{BuildOptions, Index};
//!
//! let folder = tempfile::tempdir()?;
//! let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! let lines = [
//!     "S left GATTACAG", "S ref C", "S alt T", "S right GGATTCCA",
//!     "L left + ref + 0M", "L ref + right + 0M",
//!     "L left + alt + 0M", "L alt + right + 0M",
//! ];
//! std::fs::write(&gfa, lines.join("\n").replace(' ', "\t") + "\n")?;
//!
//! let summary = graphseed::build(&gfa, &gsi, &BuildOptions::default())?;
//! assert_eq!(summary.thinned_regions, 0);
//! assert_eq!(Index::open(&gsi)?.order(), 256);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Seed a batch of reads
//!
//! [`Index::open`] maps the file and verifies its checksums. A [`Seeder`] searches the reads of a
//! batch side by side, so give it a few hundred thousand bases at a time. [`Seeder::try_new`] fails if
//! the options need what the index lacks, such as haplotypes.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! # std::fs::write(&gfa, "S\tleft\tGATTACAG\nS\tref\tC\nS\talt\tT\nS\tright\tGGATTCCA\n\
//! #     L\tleft\t+\tref\t+\t0M\nL\tleft\t+\talt\t+\t0M\nL\tref\t+\tright\t+\t0M\nL\talt\t+\tright\t+\t0M\n")?;
//! # graphseed::build(&gfa, &gsi, &Default::default())?;
//! use graphseed::{Index, SeedOptions, Seeder};
//!
//! let index = Index::open(&gsi)?;
//! let mut options = SeedOptions::default();
//! options.min_length = 8;
//! let mut seeder = Seeder::try_new(&index, &options)?;
//! let mut found = Vec::new();
//! for seed in seeder.seed(["ccTTACAGTGGAT", "TGGAATCCGC"]).iter() {
//!     found.push((seed.read, seed.start..seed.end, index.position_name(seed.positions[0])));
//! }
//! assert_eq!(found, [(0, 2..13, ">left:2".into()), (1, 0..10, "<right:0".into())]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Position`] is where a walk that spells the seed starts: a segment, an orientation and an
//! offset along it. The first read takes the allele `alt`. The second is from the reverse strand,
//! and `<right:0` is the complement of the last base of `right`. [`SeedOptions`] has the filters.
//!
//! # Share the index between threads
//!
//! An [`Index`] is read-only, so threads share it by reference or in an `Arc`. Each keeps a seeder
//! of its own, which reuses its memory from batch to batch.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! # std::fs::write(&gfa, "S\tleft\tGATTACAG\nS\tref\tC\nS\talt\tT\nS\tright\tGGATTCCA\n\
//! #     L\tleft\t+\tref\t+\t0M\nL\tleft\t+\talt\t+\t0M\nL\tref\t+\tright\t+\t0M\nL\talt\t+\tright\t+\t0M\n")?;
//! # graphseed::build(&gfa, &gsi, &Default::default())?;
//! use graphseed::{Index, SeedOptions, Seeder};
//!
//! let index = Index::open(&gsi)?;
//! let mut options = SeedOptions::default();
//! options.min_length = 8;
//! let batches = [["GATTACAGC", "AAAAAAAAA"], ["CAGTGGATT", "CTGTAATC"]];
//! let seeds = std::thread::scope(|scope| {
//!     let work = |batch| Ok(Seeder::try_new(&index, &options)?.seed(batch).len());
//!     let threads = batches.map(|batch| scope.spawn(move || work(batch)));
//!     let joined = threads.into_iter().map(|thread| thread.join().unwrap());
//!     joined.collect::<graphseed::Result<Vec<_>>>()
//! })?;
//! assert_eq!(seeds, [1, 2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Seed a read file
//!
//! [`seed_files`] reads whatever the command reads, seeds it on all cores, and calls back with each
//! batch in order. This example and the next use the graph and reads of `testdata/`.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let gsi = folder.path().join("example.gsi");
//! # graphseed::build("testdata/example.gfa", &gsi, &Default::default())?;
//! use graphseed::{Error, FileOptions, Index};
//!
//! let index = Index::open(&gsi)?;
//! let mut options = FileOptions::default();
//! options.seeding.max_seeds = 1;
//! let (mut longest, mut dropped) = (Vec::new(), 0);
//! graphseed::seed_files(&index, ["testdata/example.fq"], &options, |batch, seeds| {
//!     for seed in seeds.iter() {
//!         longest.push((batch.name(seed.read).to_vec(), seed.end - seed.start));
//!     }
//!     dropped += seeds.dropped().max_seeds;
//!     Ok::<(), Error>(())
//! })?;
//! assert_eq!(longest[0], (b"reference".to_vec(), 150));
//! assert!(dropped > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Walks and coordinates
//!
//! With [`SeedOptions::walks`], [`Seeds::walks`] gives the walk that GAF has for each position.
//! [`Index::reference`] gives the coordinates that JSONL and PAF have.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let gsi = folder.path().join("example.gsi");
//! # graphseed::build("testdata/example.gfa", &gsi, &Default::default())?;
//! use graphseed::{Index, SeedOptions, Seeder};
//!
//! let index = Index::open(&gsi)?;
//! let mut options = SeedOptions::default();
//! options.walks = true;
//! let read = b"CTAAGGTGTCGTAAGCGGGTG";
//! let mut seeder = Seeder::try_new(&index, &options)?;
//! let seeds = seeder.seed([read]);
//! let seed = seeds.get(0).unwrap();
//!
//! let walk = seeds.walks(&seed).next().unwrap();
//! let steps: Vec<_> = walk.iter().map(|&step| index.position_name(step)).collect();
//! assert_eq!(steps, [">1:200", ">3:0", ">4:0"]);
//!
//! // The reference has the seed's first base, but another allele than segment 3.
//! let reference = index.reference(&[])?;
//! let at = reference.coordinates(walk[0], &read[seed.start..seed.end]).next().unwrap();
//! assert_eq!((at.contig, at.offset, at.reverse, at.spelled), ("chr1", 200, false, false));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The paper's queries
//!
//! [`find`](Index::find) gives the [`NodeRange`] of a pattern, and [`lf`](Index::lf) adds a letter
//! to the pattern's front. [`count`](Index::count) and [`locate`](Index::locate) give a range's
//! positions. When a match cannot grow to the left, [`parent`](Index::parent) shortens it on the
//! right until it matches more.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! # std::fs::write(&gfa, "S\tleft\tGATTACAG\nS\tref\tC\nS\talt\tT\nS\tright\tGGATTCCA\n\
//! #     L\tleft\t+\tref\t+\t0M\nL\tleft\t+\talt\t+\t0M\nL\tref\t+\tright\t+\t0M\nL\talt\t+\tright\t+\t0M\n")?;
//! # graphseed::build(&gfa, &gsi, &Default::default())?;
//! let index = graphseed::Index::open(&gsi)?;
//! let gatt = index.find("GATT").unwrap();
//! assert_eq!(index.lf(index.find("ATT").unwrap(), b'G'), Some(gatt));
//! assert_eq!(index.count(gatt), 2);
//! let names: Vec<_> = index.locate(gatt).into_iter().map(|at| index.position_name(at)).collect();
//! assert_eq!(names, [">left:0", ">right:1"]);
//!
//! let gattaca = index.find("GATTACA").unwrap();
//! assert_eq!(index.lf(gattaca, b'G'), None);
//! assert_eq!(index.parent(gattaca), Some((gatt, 4)));
//! assert!(index.lf(gatt, b'G').is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Three ways to find a pattern
//!
//! | Function | Gives | Exact | Use it to |
//! |---|---|---|---|
//! | [`Index::find`] | A range of nodes | Up to the [`order`](Index::order); past that, it may give false positives | Build your own search on the paper's queries |
//! | [`Index::occurrences`] | All positions | At every length | Look a pattern up |
//! | [`Seeder::find`] | The pattern as a seed, under the seeder's options | At every length | Get its walks, support or carriers too, as `graphseed find` does |
//!
//! # The suffix tree
//!
//! Ranges are the nodes of a suffix tree, with a [`root`](Index::root),
//! [`children`](Index::children) and a string [`depth`](Index::depth). Its leaves are the index's
//! nodes. `GATT` occurs twice, and goes on with `A` in one place and with `C` in the other:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! # std::fs::write(&gfa, "S\tleft\tGATTACAG\nS\tref\tC\nS\talt\tT\nS\tright\tGGATTCCA\n\
//! #     L\tleft\t+\tref\t+\t0M\nL\tleft\t+\talt\t+\t0M\nL\tref\t+\tright\t+\t0M\nL\talt\t+\tright\t+\t0M\n")?;
//! # graphseed::build(&gfa, &gsi, &Default::default())?;
//! let index = graphseed::Index::open(&gsi)?;
//! let gatt = index.find("GATT").unwrap();
//! assert_eq!(index.depth(gatt), 4);
//! let children: Vec<_> = index.children(gatt).map(Some).collect();
//! assert_eq!(children, [index.find("GATTA"), index.find("GATTC")]);
//!
//! let above = std::iter::successors(Some(gatt), |&range| Some(index.parent(range)?.0));
//! assert_eq!(above.last(), Some(index.root()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Step through the graph
//!
//! The index holds the graph, so an aligner needs no other file. [`Index::graph`] gives a
//! [`GraphView`] of it, which threads can share too.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (gfa, gsi) = (folder.path().join("graph.gfa"), folder.path().join("graph.gsi"));
//! # std::fs::write(&gfa, "S\tleft\tGATTACAG\nS\tref\tC\nS\talt\tT\nS\tright\tGGATTCCA\n\
//! #     L\tleft\t+\tref\t+\t0M\nL\tleft\t+\talt\t+\t0M\nL\tref\t+\tright\t+\t0M\nL\talt\t+\tright\t+\t0M\n")?;
//! # graphseed::build(&gfa, &gsi, &Default::default())?;
//! let index = graphseed::Index::open(&gsi)?;
//! let graph = index.graph()?;
//! let last = graphseed::Position::new(graph.segment("left").unwrap(), false, 7);
//! assert_eq!(graph.base(last), Some(b'G'));
//!
//! let alleles: Vec<u8> = graph.successors(last).filter_map(|next| graph.base(next)).collect();
//! assert_eq!(alleles, b"CT");
//! assert_eq!(index.position_name(graph.flip(last).unwrap()), "<left:0");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod align;
mod bench;
mod bits;
mod build;
mod cli;
mod container;
mod cpu;
mod dna;
mod error;
mod fault;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod graph;
mod index;
mod io;
mod load;
mod memory;
mod monotone;
mod output;
mod position;
mod progress;
#[cfg(test)]
mod properties;
mod reads;
mod run;
mod seed;
mod store;
mod sys;
#[cfg(any(test, fuzzing))]
mod testing;
mod threads;
mod varint;

pub use build::{BuildOptions, BuildSummary, build};
pub use cli::{cli_main, cli_run};
pub use error::{Error, Result};
pub use index::{GraphView, Index, NodeRange, OpenOptions};
pub use position::{Position, Segment};
pub use reads::{Batch, Pairing};
pub use run::{Coverage, CoverageOptions, FileOptions, coverage, seed_files};
pub use seed::{Dropped, Seed, SeedOptions, Seeder, Seeds, Support};
pub use store::reference::{Coordinate, Reference};
