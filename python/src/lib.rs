//! The compiled part of the Python module: a thin layer over the library.
//!
//! Whatever takes time runs detached from the interpreter, so that Python's threads run side by
//! side. `graphseed/_native.pyi` has the types, and `graphseed/_values.py` the classes of results.

mod files;
mod graph;
mod index;
mod options;
mod reads;
mod seeds;
mod values;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    #[pymodule_export]
    use crate::graph::{Graph, Reference};
    #[pymodule_export]
    use crate::index::Index;
    #[pymodule_export]
    use crate::seeds::Seeds;
    use crate::{options, values};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    /// Index the graph in a GFA, GBZ or FASTA file. The index file appears whole or not at all.
    #[pyfunction]
    #[pyo3(signature = (graph, index, **options))]
    fn build<'py>(
        py: Python<'py>,
        graph: PathBuf,
        index: PathBuf,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let options = options::build(options)?;
        let summary = values::detached(py, || graphseed::build(graph, index, &options))?;
        values::summary(py, summary)
    }

    /// Run the command, which takes over the process's signals, and return its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, args: Vec<OsString>) -> u8 {
        py.detach(|| graphseed::cli_run(args))
    }
}
