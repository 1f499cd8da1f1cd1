//! Whatever stops a run, the old output is intact and nothing is left behind.
#![cfg(target_os = "linux")]

mod common;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use common::random::{Graph, Rng, fastq};
use common::{Folder, GRAPHSEED, Run};
use rustix::process::{Pid, Signal, kill_process};

const OLD: &str = "the old output\n";
const SIGNALS: [Signal; 3] = [Signal::KILL, Signal::TERM, Signal::INT];

/// A folder with `graph.gfa`, `graph.gsi`, `reads.fq` and an older file `out`. The inputs, the
/// index and the seeds are each far more than a pipe holds.
struct Scene {
    folder: Folder,
    names: Vec<String>,
}

impl Scene {
    fn new() -> Self {
        let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
        let graph = Graph::random(rng, 40_000);
        let comments = "# padding\n".repeat(100_000);
        folder.write("graph.gfa", graph.gfa() + &comments);
        folder.write("reads.fq", fastq(&graph.reads(rng, 15_000, 100, 0.01)));
        folder.write("out", OLD);
        folder.run("index graph.gfa -o graph.gsi").success();
        folder.shell("mkfifo fifo").success();
        let names = folder.names();
        Self { folder, names }
    }

    /// Starts graphseed with a pipe for its input.
    fn start(&self, args: &str) -> Child {
        // Tests that run in a shell's background inherit an ignored SIGINT.
        let mut command = self.folder.program("env");
        command.args(["--default-signal=INT", GRAPHSEED]);
        command.args(args.split_whitespace()).stdin(Stdio::piped());
        command.spawn().unwrap()
    }

    /// Starts graphseed and returns once it has read most of `file`. It then waits for more.
    fn start_reading(&self, args: &str, file: &str) -> Child {
        let mut child = self.start(args);
        let stdin = child.stdin.as_mut().unwrap();
        stdin.write_all(&self.folder.read(file)).unwrap();
        child
    }

    #[track_caller]
    fn assert_untouched(&self) {
        assert_eq!(self.folder.text("out"), OLD);
        assert_eq!(self.folder.names(), self.names);
    }

    #[track_caller]
    fn assert_dies_cleanly(&self, mut child: Child, signal: Signal) {
        // `wait` would close the pipe, and so let the run finish.
        let _input = child.stdin.take();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        self.assert_untouched();
    }
}

/// Closes the input of `child` and waits for its end.
fn finish(child: Child) -> Run {
    Run::new("a started command", child.wait_with_output().unwrap())
}

#[test]
fn a_run_that_is_killed_while_reading_changes_nothing() {
    let scene = Scene::new();
    for signal in SIGNALS {
        for (args, input) in [
            ("index - -o out", "graph.gfa"),
            ("index - --shard 1/2 -o new", "graph.gfa"),
            ("seed graph.gsi - -o out -t 1", "reads.fq"),
            (
                "seed graph.gsi - -o new --report out --summary new.json",
                "reads.fq",
            ),
            ("seed graph.gfa - -o new.gz -t 2", "reads.fq"),
        ] {
            scene.assert_dies_cleanly(scene.start_reading(args, input), signal);
        }
    }
}

#[test]
fn a_build_that_is_killed_while_writing_leaves_no_temporary_files() {
    let scene = Scene::new();
    for signal in SIGNALS {
        let mut child = scene.start("index graph.gfa -o -");
        let stdout = child.stdout.as_mut().unwrap();
        stdout.read_exact(&mut [0; 8]).unwrap();
        scene.assert_dies_cleanly(child, signal);
    }
}

#[test]
fn a_full_device_is_an_error() {
    let folder = Folder::with_example();
    for args in [
        "index example.gfa -o /dev/full",
        "seed example.gsi example.fq -o /dev/full",
        "coverage example.gsi example.fq -o /dev/full",
        "export example.gsi -o /dev/full",
    ] {
        folder.run(args).failure(&["/dev/full", "No space left"]);
    }
    for args in [
        "seed example.gsi example.fq",
        "find example.gsi GATTACA",
        "stats example.gsi",
        "export example.gsi",
        "bench example.gsi --patterns 9 --simulate 9",
        "completions bash",
        "man",
    ] {
        let run = folder.shell(&format!("graphseed {args} > /dev/full"));
        run.failure(&["standard output", "No space left"]);
    }
}

#[test]
fn a_file_that_cannot_grow_is_named_and_the_old_one_stays() {
    let scene = Scene::new();
    // This build's temporary files all fit, and its index does not. `ulimit` counts 512 bytes.
    let almost = scene.folder.read("graph.gsi").len() / 512 - 1;
    for (blocks, args, culprit) in [
        (almost, "index graph.gfa -o out", "out:"),
        (8, "index graph.gfa -o out", "--temp-dir"),
        (8, "seed graph.gfa reads.fq -o out", "--temp-dir"),
        (8, "seed graph.gsi reads.fq -o out -t 1", "out:"),
        (8, "seed graph.gsi reads.fq -o new.zst -t 4", "new.zst:"),
        (8, "export graph.gsi -o out", "out:"),
    ] {
        let line = format!("ulimit -f {blocks}; exec graphseed {args}");
        let run = scene.folder.shell(&line);
        run.failure(&[culprit, "File too large"]);
        scene.assert_untouched();
    }
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let scene = Scene::new();
    for args in [
        "seed graph.gsi reads.fq -t 1",
        "seed graph.gsi reads.fq -t 4",
        "index graph.gfa -o -",
        "find graph.gsi A C G T",
    ] {
        let mut child = scene.start(args);
        let mut stdout = child.stdout.take().unwrap();
        stdout.read_exact(&mut [0; 8]).unwrap();
        drop(stdout);
        let run = finish(child);
        assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{args}");
        scene.assert_untouched();
    }
}

#[test]
fn a_late_error_in_the_input_keeps_the_old_output() {
    let scene = Scene::new();
    for (line, place) in [
        (
            "(cat reads.fq; echo @cut) | graphseed seed graph.gsi - -o out -t 1",
            "record 15001",
        ),
        (
            "(cat reads.fq; echo @cut) | graphseed seed graph.gsi - -o out -t 4",
            "record 15001",
        ),
        (
            "(cat graph.gfa; printf 'L\\t1\\n') | graphseed index - -o out",
            "line ",
        ),
    ] {
        scene.folder.shell(line).failure(&["standard input", place]);
        scene.assert_untouched();
    }
}

#[test]
fn a_run_goes_on_when_its_index_is_replaced() {
    let scene = Scene::new();
    let folder = &scene.folder;
    let expected = folder.run("seed graph.gsi reads.fq reads.fq").success();
    let mut child = scene.start_reading("seed graph.gsi - -o out", "reads.fq");

    folder.write("other.fa", ">other\nGATTACA\n");
    folder.run("index other.fa -o graph.gsi").success();
    let stdin = child.stdin.as_mut().unwrap();
    stdin.write_all(&folder.read("reads.fq")).unwrap();
    assert_eq!(folder.text("out"), OLD);

    finish(child).success();
    assert!(folder.text("out") == expected);
}

#[test]
fn devices_and_named_pipes_are_written_in_place() {
    let scene = Scene::new();
    let folder = &scene.folder;
    let seeds = folder.run("seed graph.gsi reads.fq").stdout;
    for (args, expected) in [
        ("seed graph.gsi reads.fq", seeds),
        ("index graph.gfa", folder.read("graph.gsi")),
    ] {
        let child = scene.start(&format!("{args} -o fifo"));
        assert!(folder.read("fifo") == expected, "{args}");
        finish(child).success();
        assert!(folder.run(&format!("{args} -o /dev/stdout")).stdout == expected);
        folder.run(&format!("{args} -o /dev/null")).success();
    }
    let kind = |name| fs::metadata(folder.path(name)).unwrap().file_type();
    assert!(kind("fifo").is_fifo() && kind("/dev/null").is_char_device());
    scene.assert_untouched();
}

#[test]
fn an_output_that_is_an_input_is_refused_under_any_name() {
    let folder = Folder::with_example();
    folder
        .run("index example.gfa --shard 1/1 -o part")
        .success();
    symlink("example.fq", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("example.fq"), folder.path("hard")).unwrap();
    let contents = || Vec::from_iter(folder.names().iter().map(|name| folder.read(name)));
    let before = contents();
    for args in [
        "index example.gfa -o ./example.gfa",
        "index example.fa --vcf example.vcf -o example.vcf",
        "merge part -o part",
        "export example.gsi -o example.gsi",
        "seed example.gsi example.fq -o example.gsi",
        "seed example.gsi example.fq -o soft",
        "seed example.gsi example.fq -o hard",
        "seed example.gsi example.fq >> example.fq",
        "seed example.gsi - -o example.fq < example.fq",
    ] {
        let run = folder.shell(&format!("graphseed {args}"));
        run.failure(&["both an input and an output"]);
        assert!(contents() == before, "{args}");
    }
}

#[test]
fn a_path_that_cannot_be_used_is_found_before_the_graph_is_read() {
    let folder = Folder::with_example();
    // A run that got as far as reading this graph would blame it instead.
    folder.write("bad.gfa", "S\t1\tACGT\nL\t1\n");
    folder.run("index bad.gfa -o out").failure(&["line 2"]);
    fs::create_dir(folder.path("folder")).unwrap();
    for command in ["index bad.gfa", "seed bad.gfa example.fq", "merge bad.gfa"] {
        for (flags, culprit) in [
            ("-o absent/out", "absent/out"),
            ("-o example.fa/out", "example.fa/out"),
            ("-o folder", "folder"),
            ("-o /proc/out", "/proc/out"),
            ("-o out --temp-dir absent", "temporary directory absent"),
            ("-o out --temp-dir /proc", "temporary directory /proc"),
        ] {
            let run = folder.run(&format!("{command} {flags}"));
            run.failure(&[culprit]);
        }
    }
    let run = folder.run("seed bad.gfa example.fq absent.fq");
    run.failure(&["absent.fq"]);
}

#[test]
fn two_builds_share_a_temporary_directory() {
    let scene = Scene::new();
    let folder = &scene.folder;
    fs::create_dir(folder.path("shared")).unwrap();
    let mut paused = scene.start("index graph.gfa -o - --temp-dir shared");
    let mut start = [0; 8];
    let stdout = paused.stdout.as_mut().unwrap();
    stdout.read_exact(&mut start).unwrap();

    let other = "index graph.gfa -o other.gsi --order 32 --temp-dir shared";
    folder.run(other).success();
    folder.run("check other.gsi").success();
    let run = finish(paused);
    run.success();
    assert!([&start[..], &run.stdout].concat() == folder.read("graph.gsi"));
    assert_eq!(folder.path("shared").read_dir().unwrap().count(), 0);
}

#[test]
fn a_full_standard_error_does_not_fail_a_run() {
    let folder = Folder::with_example();
    let args = "seed example.gsi example.fq";
    let full = File::options().write(true).open("/dev/full").unwrap();
    let run = Run::new(args, folder.command(args).stderr(full).output().unwrap());
    assert_eq!(run.success(), folder.run(args).success());
}
