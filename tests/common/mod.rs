//! What the integration tests share: the binary, a folder to run it in, and seeded random inputs.
#![allow(dead_code, reason = "each test file uses a part of this module")]

pub mod random;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

/// The binary under test, or the script with which `scripts/test-aarch64` runs it in an emulator.
pub const GRAPHSEED: &str = match option_env!("GRAPHSEED_TEST_BINARY") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_graphseed"),
};

/// The bytes of a file in `testdata/`.
pub fn testdata(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata");
    fs::read(folder.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A temporary folder in which commands run, so that they can name files plainly. It is their
/// `$TMPDIR` too, so [`Folder::names`] shows whatever they leave behind.
pub struct Folder(TempDir);

impl Folder {
    /// An empty folder.
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with `example.{gfa,fq,fa,vcf}` from `testdata/`, and the GFA's index `example.gsi`.
    pub fn with_example() -> Self {
        let folder = Self::new();
        for name in ["example.gfa", "example.fq", "example.fa", "example.vcf"] {
            folder.write(name, testdata(name));
        }
        folder.run("index example.gfa -o example.gsi").success();
        folder
    }

    /// A folder with the files of `testdata/cases/name`.
    pub fn with_case(name: &str) -> Self {
        let (folder, cases) = (Self::new(), "testdata/cases");
        let case = Path::new(env!("CARGO_MANIFEST_DIR")).join(cases).join(name);
        for file in fs::read_dir(case).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names of the files, hidden ones included, in order.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `program`, set to run here with no input and with its output captured.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .env("TMPDIR", self.0.path())
            .env_remove("RUST_BACKTRACE")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// graphseed with `args`, which are split at white space.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(GRAPHSEED);
        command.args(args.split_whitespace());
        command
    }

    /// Runs graphseed with `args`, which are split at white space.
    pub fn run(&self, args: &str) -> Run {
        Run::new(args, self.command(args).output().unwrap())
    }

    /// The read and the interval of each seed that `graphseed seed` finds with `args`.
    pub fn seeds(&self, args: &str) -> Vec<String> {
        let tsv = self.run(&format!("seed {args} --format tsv")).success();
        let seed = |line: &str| line.split('\t').take(3).collect::<Vec<_>>().join(" ");
        tsv.lines().skip(1).map(seed).collect()
    }

    /// Runs a line of `sh`, for its pipes, redirections and limits. `graphseed` is on its path.
    pub fn shell(&self, line: &str) -> Run {
        let bin = Path::new(GRAPHSEED).parent().unwrap();
        let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
        let mut shell = self.program("sh");
        shell.env("PATH", path).args(["-c", line]);
        Run::new(line, shell.output().unwrap())
    }
}

/// A command that has ended.
#[derive(Debug)]
pub struct Run {
    pub args: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn new(args: &str, output: Output) -> Self {
        Self {
            args: args.into(),
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts status 0, and gives the standard output.
    #[track_caller]
    pub fn success(&self) -> String {
        self.assert(0, &[]);
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// Asserts status 1, with a message that has each of `phrases`.
    #[track_caller]
    pub fn failure(&self, phrases: &[&str]) {
        self.assert(1, phrases);
    }

    /// Asserts status 2, with a message that has each of `phrases`.
    #[track_caller]
    pub fn usage_error(&self, phrases: &[&str]) {
        self.assert(2, phrases);
    }

    #[track_caller]
    fn assert(&self, status: i32, phrases: &[&str]) {
        let Self { args, stderr, .. } = self;
        assert_eq!(self.status, Some(status), "`{args}` said: {stderr}");
        assert!(!stderr.contains("panicked"), "`{args}` said: {stderr}");
        for phrase in phrases {
            assert!(
                stderr.contains(phrase),
                "`{args}` did not say {phrase:?}, but: {stderr}"
            );
        }
    }
}
