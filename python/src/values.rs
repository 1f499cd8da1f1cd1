//! The library's results and errors, as the classes of `graphseed/_values.py`.

use graphseed::{BuildSummary, Error, Index, Position};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(graphseed._values, InputError);

/// An instance of the class `$name`, from its fields in order.
macro_rules! value {
    ($py:expr, $name:literal, $fields:expr) => {{
        use pyo3::{Py, sync::PyOnceLock, types::PyType};
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        CLASS
            .import($py, "graphseed._values", $name)?
            .call1($fields)
    }};
}
pub(crate) use value;

pub type Value<'py> = PyResult<Bound<'py, PyAny>>;
pub type Values<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

/// The exception for `error`, with its message.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::Options { .. } => PyValueError::new_err(message),
        Error::Internal { .. } => PyRuntimeError::new_err(message),
        _ => InputError::new_err(message),
    }
}

/// Calls the library while other Python threads run.
pub fn detached<T: Send>(
    py: Python<'_>,
    call: impl FnOnce() -> graphseed::Result<T> + Send,
) -> PyResult<T> {
    py.detach(call).map_err(exception)
}

/// A NumPy array, which takes over `values` without a copy.
pub fn array<T: numpy::Element>(py: Python<'_>, values: Vec<T>) -> Value<'_> {
    // Without this, a missing NumPy would be a panic.
    py.import("numpy")?;
    Ok(numpy::PyArray1::from_vec(py, values).into_any())
}

pub fn position<'py>(py: Python<'py>, index: &Index, at: Position) -> Value<'py> {
    let name = index.segment_name(at.segment());
    value!(py, "Position", (name, at.is_reverse(), at.offset()))
}

pub fn positions<'py>(
    py: Python<'py>,
    index: &Index,
    all: impl IntoIterator<Item = Position>,
) -> Values<'py> {
    all.into_iter().map(|at| position(py, index, at)).collect()
}

pub fn summary(py: Python<'_>, summary: BuildSummary) -> Value<'_> {
    let fields = (
        summary.warnings,
        summary.thinned_regions,
        summary.thinned_bases,
        summary.bytes,
    );
    value!(py, "BuildSummary", fields)
}
