//! Building, as `docs/building.md` describes it.

mod common;

use common::{Folder, testdata};

#[test]
fn the_example_of_thinning_holds() {
    let folder = Folder::new();
    folder.write("g.gfa", testdata("thinning.gfa"));
    let seeds_of = |alleles: &str| {
        let read = format!(">r\nGGTCATTGCGTTGGCT{alleles}TTGGCAGTCTGATGTG\n");
        folder.write("r.fa", read);
        let table = folder.run("seed g.gsi r.fa --format tsv -l 10").success();
        let rows = table.lines().skip(1).map(|row| row[2..].replace('\t', " "));
        rows.collect::<Vec<_>>().join(", ")
    };
    let (whole, start) = ("0 35 1 >left:0", "0 18 1 >left:0, 17 35 1");
    let (at_a, at_c) = (format!("{start} >a2:0"), format!("{start} >c2:0"));

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 2")
        .success();
    let regions = folder.run("stats g.gsi --regions").success();
    assert!(regions.ends_with("\na1\tc3\t6\t6\t2\t2\n"), "{regions}");
    assert_eq!(["AAA", "CCC", "ACA", "CAC"].map(seeds_of), [whole; 4]);
    assert_eq!(["AAC", "CAA"].map(seeds_of), [at_a.as_str(); 2]);
    assert_eq!(["ACC", "CCA"].map(seeds_of), [at_c.as_str(); 2]);

    folder
        .run("index g.gfa -o g.gsi --order 16 --max-walks 4")
        .success();
    assert_eq!(["AAC", "CAA", "ACC", "CCA"].map(seeds_of), [whole; 4]);
}
