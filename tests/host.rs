//! The library leaves the program that calls it alone.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

const GRAPH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/example.gfa");
const BALLAST: usize = 200 << 20;

/// What one test allocates must not fall into the other's build.
static TURN: Mutex<()> = Mutex::new(());

fn build_in_half_the_ballast(graph: &Path, folder: &Path) {
    let mut options = graphseed::BuildOptions::default();
    (options.max_memory, options.threads) = (Some(BALLAST as u64 / 2), 1);
    graphseed::build(graph, folder.join("index.gsi"), &options).unwrap();
}

#[test]
fn the_memory_of_the_caller_is_not_charged_to_a_build() {
    let _turn = TURN.lock();
    let ballast = std::hint::black_box(vec![1u8; BALLAST]);
    build_in_half_the_ballast(GRAPH.as_ref(), tempfile::tempdir().unwrap().path());
    drop(ballast);
}

#[test]
#[allow(unsafe_code)]
fn a_file_that_another_thread_maps_is_not_charged_to_a_build() {
    let _turn = TURN.lock();
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("graph.gfa");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let file = tempfile::tempfile().unwrap();
    file.set_len(BALLAST as u64).unwrap();
    // SAFETY: the file has no name, and is not written to.
    let map = unsafe { memmap2::Mmap::map(&file) }.unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| build_in_half_the_ballast(&pipe, folder.path()));
        // This returns once the build has begun. The map is then read, as an index is when it opens.
        let mut graph = File::create(&pipe).unwrap();
        assert!(map.iter().step_by(4096).all(|&byte| byte == 0));
        graph.write_all(&std::fs::read(GRAPH).unwrap()).unwrap();
    });
}
