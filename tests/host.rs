//! The library leaves the program that calls it alone.

#[test]
fn the_memory_of_the_caller_is_not_charged_to_a_build() {
    let ballast = std::hint::black_box(vec![1u8; 200 << 20]);
    let folder = tempfile::tempdir().unwrap();
    let mut options = graphseed::BuildOptions::default();
    (options.max_memory, options.threads) = (Some(100 << 20), 1);
    let graph = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/example.gfa");
    graphseed::build(graph, folder.path().join("index.gsi"), &options).unwrap();
    drop(ballast);
}
