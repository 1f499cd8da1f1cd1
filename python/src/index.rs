//! An open index, and the searches in it.

use std::ffi::CString;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use graphseed::{OpenOptions, SeedOptions, Seeder};
use pyo3::exceptions::{PyKeyError, PyUserWarning};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::files::{self, Batches};
use crate::graph::{Graph, Reference};
use crate::seeds::{Part, Search, Seeds};
use crate::values::{self, InputError, Value, Values};
use crate::{options, reads};

/// The bases that are searched side by side: few enough to stay in the cache.
const PART: usize = 512 << 10;
/// Ctrl-C is noticed after this many parts. To look, a thread must wait for the interpreter's lock.
const PARTS_AT_A_TIME: usize = 64;

/// An index file, mapped. Threads and forked processes share it, and it pickles as its path.
#[pyclass(module = "graphseed", frozen)]
pub struct Index {
    index: Arc<graphseed::Index>,
    /// The file, as an absolute path.
    #[pyo3(get)]
    path: PathBuf,
    /// Finding them reads all haplotypes' names, so they are kept.
    haplotype_warnings: OnceLock<Vec<CString>>,
}

impl Index {
    /// Warns if `options` read haplotypes that may not be real genomes.
    fn warn_of_haplotypes(&self, py: Python<'_>, options: &SeedOptions) -> PyResult<()> {
        if !(options.support || options.carriers || options.haplotypes) {
            return Ok(());
        }
        let warnings = self.haplotype_warnings.get_or_init(|| {
            // Names are escaped in a warning, so none has a NUL.
            let warnings = self.index.haplotype_warnings().into_iter();
            warnings.flat_map(CString::new).collect()
        });
        let category = py.get_type::<PyUserWarning>();
        (warnings.iter()).try_for_each(|warning| PyErr::warn(py, &category, warning, 1))
    }
}

#[pymethods]
impl Index {
    #[new]
    #[pyo3(signature = (path, verify = true, threads = 0))]
    fn new(py: Python<'_>, path: PathBuf, verify: bool, threads: usize) -> PyResult<Self> {
        let mut options = OpenOptions::default();
        (options.verify, options.threads) = (verify, threads);
        let index = values::detached(py, || graphseed::Index::open_with(&path, &options))?;
        Ok(Self {
            index: Arc::new(index),
            path: std::path::absolute(path)?,
            haplotype_warnings: OnceLock::new(),
        })
    }

    /// A copy in another process maps the same file, and does not verify it again.
    fn __getnewargs__(&self) -> (&PathBuf, bool) {
        (&self.path, false)
    }

    fn __getstate__(&self) -> u64 {
        self.index.fingerprint()
    }

    /// Refuses to be a copy of another index than the one that is now at the path.
    fn __setstate__(&self, fingerprint: u64) -> PyResult<()> {
        if fingerprint == self.index.fingerprint() {
            return Ok(());
        }
        Err(InputError::new_err(format!(
            "{}: another index has replaced the one that was pickled",
            self.path.display()
        )))
    }

    fn __repr__(&self) -> String {
        format!("<graphseed.Index: {}>", self.path.display())
    }

    /// The longest key.
    #[getter]
    fn order(&self) -> usize {
        self.index.order()
    }

    /// The positions where a walk that spells `pattern` starts, in order, exactly at any length.
    fn find<'py>(&self, py: Python<'py>, pattern: &Bound<'py, PyAny>) -> Values<'py> {
        let pattern = reads::letters(pattern.as_borrowed())?;
        values::positions(
            py,
            &self.index,
            py.detach(|| self.index.occurrences(pattern)),
        )
    }

    /// All of `pattern` as one seed, if it occurs. The options are those of `seed`, but by default
    /// there is no `max_count`.
    #[pyo3(signature = (pattern, **options))]
    fn find_seed<'py>(
        &self,
        py: Python<'py>,
        pattern: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut defaults = SeedOptions::default();
        defaults.max_count = u64::MAX;
        let (options, pattern) = (
            options::seed(defaults, options)?,
            reads::letters(pattern.as_borrowed())?,
        );
        self.warn_of_haplotypes(py, &options)?;
        let find = || {
            Ok(Seeder::try_new(&self.index, &options)?
                .find(pattern)
                .clone())
        };
        let part = Part {
            first_read: 0,
            seeds: values::detached(py, find)?,
        };
        let value = |seed| Search::new(&self.index, options).value(py, &part, seed);
        part.seeds.get(0).map(value).transpose()
    }

    /// The names of the haplotypes, in the order of the input.
    fn haplotypes(&self) -> Vec<String> {
        self.index.haplotypes()
    }

    /// The seeds of a list of reads, found on the calling thread while others run.
    #[pyo3(signature = (reads, **options))]
    fn seed(
        &self,
        py: Python<'_>,
        reads: &Bound<'_, PyAny>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Seeds> {
        let options = options::seed(SeedOptions::default(), options)?;
        self.warn_of_haplotypes(py, &options)?;
        let held = reads::hold(reads)?;
        let reads = held
            .iter_borrowed()
            .map(reads::letters)
            .collect::<PyResult<Vec<_>>>()?;
        let mut seeder = Seeder::try_new(&self.index, &options).map_err(values::exception)?;
        let (mut parts, mut done) = (Vec::new(), 0);
        while done < reads.len() {
            py.check_signals()?;
            py.detach(|| {
                for part in in_parts(&reads[done..]).take(PARTS_AT_A_TIME) {
                    let seeds = seeder.seed(part).clone();
                    parts.push(Part {
                        first_read: done,
                        seeds,
                    });
                    done += part.len();
                }
            });
        }
        Ok(Seeds {
            search: Search::new(&self.index, options),
            parts,
        })
    }

    /// The reads of files with their seeds, a batch at a time and in order. Other threads read and
    /// seed a few batches ahead.
    #[pyo3(signature = (file, /, *more, **options))]
    fn seed_files(
        &self,
        py: Python<'_>,
        file: PathBuf,
        more: Vec<PathBuf>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Batches> {
        let files = [file].into_iter().chain(more).collect();
        let options = options::files(options)?;
        self.warn_of_haplotypes(py, &options.seeding)?;
        Batches::start(self.index.clone(), files, options)
    }

    /// How deeply the seeds of the files' reads cover each segment, in the order of
    /// `graph().segments()`.
    #[pyo3(signature = (file, /, *more, **options))]
    fn coverage<'py>(
        &self,
        py: Python<'py>,
        file: PathBuf,
        more: Vec<PathBuf>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> Value<'py> {
        let files = [file].into_iter().chain(more).collect();
        let coverage = files::coverage(py, self.index.clone(), files, options::coverage(options)?)?;
        values::array(py, coverage)
    }

    /// How often a haplotype visits each segment, in the order of `graph().segments()`.
    fn segment_counts<'py>(&self, py: Python<'py>, haplotype: String) -> Value<'py> {
        let counts = values::detached(py, || self.index.segment_counts(&haplotype))?;
        let counts = counts.ok_or_else(|| PyKeyError::new_err(haplotype))?;
        values::array(py, counts.into_iter().map(i64::from).collect())
    }

    /// The graph, to step through it.
    fn graph(&self, py: Python<'_>) -> PyResult<Graph> {
        let view = values::detached(py, || self.index.graph())?;
        Ok(Graph {
            index: self.index.clone(),
            view,
        })
    }

    /// The reference that the named paths or samples make, or else the one that the graph declares.
    #[pyo3(signature = (*paths))]
    fn reference(&self, py: Python<'_>, paths: Vec<String>) -> PyResult<Reference> {
        let graph = self.graph(py)?;
        values::detached(py, || Reference::new(graph, &paths))
    }
}

/// Cuts `reads` wherever a part has reached [`PART`] bases.
fn in_parts<'a>(reads: &'a [&'a [u8]]) -> impl Iterator<Item = &'a [&'a [u8]]> {
    let mut bases = 0;
    reads.split_inclusive(move |read| {
        bases += read.len();
        let full = bases >= PART;
        if full {
            bases = 0;
        }
        full
    })
}
