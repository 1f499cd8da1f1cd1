//! Seeding read files, and their coverage. The library calls back with each batch, and Python wants
//! an iterator, so a thread runs the one and a channel feeds the other.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{process, thread};

use graphseed::{Batch, CoverageOptions, Error, FileOptions, Index};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::seeds::{Part, Search, Seeds};
use crate::values::{self, Value, value};

/// How long a wait for a batch may keep Ctrl-C from being noticed.
const PATIENCE: Duration = Duration::from_millis(100);

/// Strings end to end, which saves an allocation for each.
#[derive(Default)]
struct Strings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Strings {
    fn new<'a>(strings: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut all = Self::default();
        for string in strings {
            all.bytes.extend_from_slice(string);
            all.ends.push(all.bytes.len());
        }
        all
    }

    /// A list of `str`. Bytes that are not UTF-8 are escaped, as in file names.
    fn list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let mut start = 0;
        let string = |&end| OsStr::from_bytes(&self.bytes[std::mem::replace(&mut start, end)..end]);
        PyList::new(py, self.ends.iter().map(string))
    }
}

/// A copy of what the callback was lent.
struct Seeded {
    names: Strings,
    sequences: Strings,
    seeds: graphseed::Seeds,
}

impl Seeded {
    fn new(batch: &Batch, seeds: &graphseed::Seeds) -> Self {
        Self {
            names: Strings::new((0..batch.len()).map(|read| batch.name(read))),
            sequences: Strings::new((0..batch.len()).map(|read| batch.sequence(read))),
            seeds: seeds.clone(),
        }
    }
}

/// The batches of some read files, in order. Dropping it ends the threads that seed them.
#[pyclass(module = "graphseed", frozen)]
pub struct Batches {
    search: Arc<Search>,
    results: Mutex<Receiver<graphseed::Result<Seeded>>>,
    warnings: Mutex<Receiver<String>>,
    /// The process that has the threads. A forked one would wait for them for ever.
    process: u32,
}

impl Batches {
    pub fn start(
        index: Arc<Index>,
        files: Vec<PathBuf>,
        mut options: FileOptions,
    ) -> PyResult<Self> {
        let (to_warn, warnings) = mpsc::channel();
        options.warnings = Some(to_warn);
        let (sender, results) = mpsc::sync_channel(1);
        let batches = Self {
            search: Search::new(&index, options.seeding.clone()),
            results: Mutex::new(results),
            warnings: Mutex::new(warnings),
            process: process::id(),
        };
        thread::Builder::new().spawn(move || {
            // The error is `None` if nobody wants more batches.
            let send = |batch: &Batch, seeds: &_| -> Result<(), Option<Error>> {
                sender.send(Ok(Seeded::new(batch, seeds))).map_err(|_| None)
            };
            if let Err(Some(error)) = graphseed::seed_files(&index, files, &options, send) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(batches)
    }

    fn pass_on_warnings(&self, py: Python<'_>) -> PyResult<()> {
        let warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = Vec::from_iter(warnings.try_iter());
        // A warning runs Python code, which may come back here.
        drop(warnings);
        warn(py, waiting)
    }

    fn value<'py>(&self, py: Python<'py>, seeded: Seeded) -> Value<'py> {
        let (names, sequences) = (seeded.names.list(py)?, seeded.sequences.list(py)?);
        let seeds = Seeds {
            search: self.search.clone(),
            parts: vec![Part {
                first_read: 0,
                seeds: seeded.seeds,
            }],
        };
        value!(py, "Batch", (names, sequences, seeds))
    }
}

#[pymethods]
impl Batches {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "batches do not follow a fork: call seed_files in this process",
            ));
        }
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let result = py.detach(|| results().recv_timeout(PATIENCE));
            self.pass_on_warnings(py)?;
            match result {
                Ok(seeded) => return self.value(py, seeded.map_err(values::exception)?).map(Some),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            }
        }
    }
}

/// The coverage of each segment. Another thread finds it, so that this one notices Ctrl-C.
pub fn coverage(
    py: Python<'_>,
    index: Arc<Index>,
    files: Vec<PathBuf>,
    mut options: CoverageOptions,
) -> PyResult<Vec<f64>> {
    let ((sender, mut results), (to_warn, warnings)) = (mpsc::channel(), mpsc::channel());
    options.warnings = Some(to_warn);
    let cancel = options.cancel.insert(Arc::default()).clone();
    let run = move || drop(sender.send(graphseed::coverage(&index, files, &options)));
    thread::Builder::new().spawn(run)?;
    loop {
        let results = &mut results;
        let result = py.detach(move || results.recv_timeout(PATIENCE));
        let goes_on = warn(py, warnings.try_iter()).and_then(|()| py.check_signals());
        goes_on.inspect_err(|_| cancel.store(true, Relaxed))?;
        match result {
            Ok(coverage) => return Ok(coverage.map_err(values::exception)?.segments),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("internal error: a thread panicked"));
            }
        }
    }
}

fn warn(py: Python<'_>, warnings: impl IntoIterator<Item = String>) -> PyResult<()> {
    for warning in warnings {
        py.import("warnings")?.call_method1("warn", (warning,))?;
    }
    Ok(())
}
