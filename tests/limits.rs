//! Limits on memory and on the size of inputs.

mod common;

use common::Folder;
use common::random::{Graph, Rng};

/// Runs `command` within `limit`, which must be refused, and gives the size that it asks for.
#[track_caller]
fn advice(folder: &Folder, command: &str, limit: &str) -> String {
    let run = folder.run(&format!("{command} --max-memory {limit}"));
    run.failure(&[&format!("limit of {limit} is too small")]);
    let (_, advice) = run.stderr.rsplit_once("--max-memory ").unwrap();
    advice.split_whitespace().next().unwrap().to_owned()
}

#[test]
fn too_little_memory_is_refused_with_a_size_that_works() {
    let folder = Folder::with_example();
    let graph = Graph::random(&mut Rng::with_seed(1), 100_000);
    folder.write("graph.gfa", graph.gfa());
    folder.run("index graph.gfa --shard 1/1 -o part").success();
    for command in [
        "index graph.gfa -t 2",
        "index example.fa --vcf example.vcf -t 1",
        "merge part -t 2",
    ] {
        folder.run(&format!("{command} -o roomy.gsi")).success();
        for limit in ["1M", "10M"] {
            let command = format!("{command} -o tight.gsi");
            let size = advice(&folder, &command, limit);
            assert!(!folder.path("tight.gsi").exists());
            let run = folder.run(&format!("{command} --max-memory {size}"));
            run.success();
            assert!(folder.read("tight.gsi") == folder.read("roomy.gsi"));
            std::fs::remove_file(folder.path("tight.gsi")).unwrap();
        }
    }
}

/// The peak resident size of `command` in bytes, and whether it succeeded.
#[expect(clippy::zombie_processes, reason = "`wait4` reaps it")]
#[allow(unsafe_code)]
fn peak(folder: &Folder, command: &str) -> (u64, bool) {
    // A child's peak starts from its parent's size, so a small shell stands between them.
    let child = std::process::Command::new("sh")
        .args(["-c", &format!("\"$0\" {command} 2>/dev/null; exit $?")])
        .arg(common::GRAPHSEED)
        .current_dir(folder.path(""))
        .spawn()
        .unwrap();
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and the call writes only to its two arguments.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert!(libc::wait4(child.id() as i32, &mut status, 0, &mut usage) > 0);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    (usage.ru_maxrss as u64 * unit, status == 0)
}

#[test]
fn the_peak_stays_under_the_limit_whether_or_not_the_build_fits() {
    let folder = Folder::with_example();
    let graph = Graph::random(&mut Rng::with_seed(1), 1_000_000);
    folder.write("graph.gfa", graph.gfa());
    let command = "index graph.gfa -o out -t 2";
    let size = advice(&folder, command, "1M");
    let megabytes: u64 = size.trim_end_matches('M').parse().unwrap();
    let (bound, built) = peak(&folder, &format!("{command} --max-memory {size}"));
    assert!(
        built && (megabytes << 19..=megabytes << 20).contains(&bound),
        "{bound}, {size}"
    );

    // These segments and their names take over 100M.
    let lines = "awk 'BEGIN { while (i++ < 2e6) print \"S\\tsegment\" i \"\\tA\" }' > many.gfa";
    folder.shell(lines).success();
    let (bound, built) = peak(&folder, "index many.gfa -o out -t 2 --max-memory 48M");
    assert!(!built && bound <= 48 << 20, "{bound}");
}

#[test]
fn the_peak_stays_under_the_limit_while_overlaps_are_sorted_out() {
    let folder = Folder::with_example();
    // An overlap of 50 bases leaves every link out. Each limit runs out just after the file is read.
    for (overlap, megabytes) in [(50, 90), (5, 110)] {
        let link = format!(r#"print "L", i - j, "+", i, "+", "{overlap}M""#);
        let lines =
            format!(r#"print "S", i, "ACGTTGCAAGCT"; for (j = 1; j < 4 && j < i; j++) {link}"#);
        let awk = format!("awk -v OFS='\\t' 'BEGIN {{ while (i++ < 5e5) {{ {lines} }} }}'");
        folder.shell(&format!("{awk} > graph.gfa")).success();
        let command = format!("index graph.gfa -o out -t 1 --max-memory {megabytes}M");
        let (bound, built) = peak(&folder, &command);
        assert!(!built && bound <= megabytes << 20, "{overlap}: {bound}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_an_error() {
    let folder = Folder::with_example();
    let index = "(ulimit -v 300000; graphseed index - -o out -t 1 --max-memory 8G)";
    let run = folder.shell(&format!("(echo '>x'; yes ANANANANANANANAN) | {index}"));
    run.failure(&["out of memory"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_data_sets_the_default() {
    let folder = Folder::with_example();
    let index = "graphseed index example.gfa -o out -t 1";
    let run = folder.shell(&format!("ulimit -d 20480; {index}"));
    run.failure(&["limit of 15M is too small"]);
    folder.shell(&format!("ulimit -d 81920; {index}")).success();
}

#[test]
fn a_line_past_its_limit_is_refused() {
    let folder = Folder::with_example();
    let (seed, index) = ("seed example.gsi -", "index - -o out --max-memory 40M");
    let vcf = "index example.fa --vcf - -o out --max-memory 40M";
    for (start, byte, args, cause) in [
        ("printf @", "n", seed, "limit"),
        ("printf '@read '", "c", seed, "limit"),
        ("printf '>read\\nA'", "\\n", seed, "limit"),
        ("printf 'S\\t'", "n", index, "longer than"),
        ("printf 'S\\t1\\t'", "A", index, "--max-memory"),
        ("printf '>chr1\\n'", "A", index, "--max-memory"),
        (
            "cat example.vcf; printf 'chr1\\t9\\t.\\t'",
            "A",
            vcf,
            "limit of 268435456 bytes",
        ),
    ] {
        let input = format!("({start}; head -c 300000000 /dev/zero | tr '\\0' '{byte}')");
        let run = folder.shell(&format!("{input} | graphseed {args}"));
        run.failure(&[cause]);
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn a_false_length_in_bcf_takes_no_memory() {
    let folder = Folder::with_example();
    let length = (200u32 << 20).to_le_bytes();
    folder.write("cut.bcf", [&b"BCF\x02\x02"[..], &length].concat());
    let run = folder.run("index example.fa --vcf cut.bcf -o out --max-memory 48M");
    run.failure(&["cut.bcf", "cut short"]);
}

#[test]
fn a_read_name_may_have_4096_bytes_and_no_more() {
    let folder = Folder::with_example();
    let reads = folder.text("example.fq");
    let seed_as = |name: &str| {
        folder.write("long.fq", reads.replace("reference", name));
        folder.run("seed example.gsi long.fq")
    };
    let name = "n".repeat(4096);
    assert!(seed_as(&name).success().starts_with(&(name.clone() + "\t")));
    seed_as(&(name + "n")).failure(&["long.fq", "record 1", "limit"]);
}

#[test]
fn many_starts_that_lead_into_a_wide_fork_are_refused_within_the_limit() {
    let folder = Folder::with_example();
    let (stem, branch) = ("GATTACAGATTACAGGCATCGACTAGCTAGCATCGAC", "TTGACCAGTAGGACAT");
    let mut gfa = String::new();
    for hub in ["x", "y"] {
        gfa += &format!("S\t{hub}\tC\n");
        for i in 0..1000 {
            gfa += &format!("S\t{hub}a{i}\t{stem}\nL\t{hub}a{i}\t+\t{hub}\t+\t0M\n");
            gfa += &format!("S\t{hub}b{i}\t{branch}\nL\t{hub}\t+\t{hub}b{i}\t+\t0M\n");
        }
    }
    folder.write("hubs.gfa", gfa);
    // Two million pairs of a start and a branch take 48M, and as much again while they are split.
    let size = advice(&folder, "index hubs.gfa -o hubs.gsi -t 1", "64M");
    assert!(size.trim_end_matches('M').parse::<u64>().unwrap() > 96);
}
