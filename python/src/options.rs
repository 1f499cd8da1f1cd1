//! Keyword arguments, as the library's options of the same names.

use graphseed::{BuildOptions, CoverageOptions, FileOptions, Pairing, SeedOptions};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// One keyword argument.
struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    fn all(given: Option<&Bound<'py, PyDict>>) -> impl Iterator<Item = Self> {
        given.into_iter().flatten().map(|(name, value)| Self {
            name: name.to_string(),
            value,
        })
    }

    fn get<T: FromPyObjectOwned<'py>>(&self) -> PyResult<T> {
        self.value.extract::<T>().map_err(|error| {
            let (py, error): (_, PyErr) = (self.value.py(), error.into());
            match error.is_instance_of::<PyOverflowError>(py) {
                true => self.out_of_range(),
                false => PyTypeError::new_err(format!("{}: {}", self.name, error.value(py))),
            }
        })
    }

    /// A number from `least`, or `None` for no limit.
    fn limit(&self, least: u64) -> PyResult<u64> {
        match self.get::<Option<u64>>()? {
            Some(limit) if limit < least => Err(self.out_of_range()),
            limit => Ok(limit.unwrap_or(u64::MAX)),
        }
    }

    fn pairing(&self) -> PyResult<Pairing> {
        match self.get::<String>()?.as_str() {
            "single" => Ok(Pairing::Single),
            "paired" => Ok(Pairing::Paired),
            "interleaved" => Ok(Pairing::Interleaved),
            _ => Err(self.out_of_range()),
        }
    }

    fn out_of_range(&self) -> PyErr {
        PyValueError::new_err(format!("{} cannot be {}", self.name, self.value))
    }

    fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("there is no option '{}'", self.name))
    }
}

pub fn build(given: Option<&Bound<'_, PyDict>>) -> PyResult<BuildOptions> {
    // `compact` chooses other defaults, so it goes first wherever it stands.
    let mut options = match Keyword::all(given).find(|keyword| keyword.name == "compact") {
        Some(compact) if compact.get()? => BuildOptions::compact(),
        _ => BuildOptions::default(),
    };
    for keyword in Keyword::all(given) {
        match keyword.name.as_str() {
            "compact" => {}
            "vcfs" => options.vcfs = keyword.get()?,
            "skip_wrong_ref" => options.skip_wrong_ref = keyword.get()?,
            "node_ids" => options.node_ids = keyword.get()?,
            "no_haplotypes" => options.no_haplotypes = keyword.get()?,
            "order" => options.order = keyword.get()?,
            "lower_order" => options.lower_order = keyword.get()?,
            "max_walks" => options.max_walks = keyword.get()?,
            "exact" => options.exact = keyword.get()?,
            "sample_period" => options.sample_period = keyword.get()?,
            "max_memory" => options.max_memory = keyword.get()?,
            "temp_dir" => options.temp_dir = keyword.get()?,
            "threads" => options.threads = keyword.get()?,
            _ => return Err(keyword.unknown()),
        }
    }
    Ok(options)
}

/// `options`, with what is `given` in place of theirs.
pub fn seed(mut options: SeedOptions, given: Option<&Bound<'_, PyDict>>) -> PyResult<SeedOptions> {
    Keyword::all(given).try_for_each(|keyword| set_seeding(&mut options, &keyword))?;
    Ok(options)
}

pub fn files(given: Option<&Bound<'_, PyDict>>) -> PyResult<FileOptions> {
    let mut options = FileOptions::default();
    for keyword in Keyword::all(given) {
        match keyword.name.as_str() {
            "pairing" => options.pairing = keyword.pairing()?,
            "reference" => options.reference = keyword.get()?,
            "temp_dir" => options.temp_dir = keyword.get()?,
            "threads" => options.threads = keyword.get()?,
            _ => set_seeding(&mut options.seeding, &keyword)?,
        }
    }
    Ok(options)
}

pub fn coverage(given: Option<&Bound<'_, PyDict>>) -> PyResult<CoverageOptions> {
    let mut options = CoverageOptions::default();
    for keyword in Keyword::all(given) {
        match keyword.name.as_str() {
            "min_length" => options.min_length = keyword.get()?,
            "max_count" => options.max_count = keyword.limit(0)?,
            "haplotypes" => options.haplotypes = keyword.get()?,
            "pairing" => options.pairing = keyword.pairing()?,
            "reference" => options.reference = keyword.get()?,
            "temp_dir" => options.temp_dir = keyword.get()?,
            "threads" => options.threads = keyword.get()?,
            _ => return Err(keyword.unknown()),
        }
    }
    Ok(options)
}

fn set_seeding(options: &mut SeedOptions, keyword: &Keyword) -> PyResult<()> {
    match keyword.name.as_str() {
        "min_length" => options.min_length = keyword.get()?,
        "max_count" => options.max_count = keyword.limit(0)?,
        "max_hits" => options.max_hits = keyword.limit(0)?,
        "max_seeds" => options.max_seeds = keyword.limit(1)?,
        "reseed" => options.reseed = keyword.get()?,
        "support" => options.support = keyword.get()?,
        "carriers" => options.carriers = keyword.get()?,
        "haplotypes" => options.haplotypes = keyword.get()?,
        "walks" => options.walks = keyword.get()?,
        _ => return Err(keyword.unknown()),
    }
    Ok(())
}
