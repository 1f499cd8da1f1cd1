//! Python's strings, as the letters that the library takes.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

/// The letters of a `str` or of `bytes`, where they lie. Neither can change, so they may be read
/// while other threads run.
pub fn letters<'a>(sequence: &'a Bound<'_, PyAny>) -> PyResult<&'a [u8]> {
    if let Ok(bytes) = sequence.cast::<PyBytes>() {
        return Ok(bytes.as_bytes());
    }
    let Ok(string) = sequence.cast::<PyString>() else {
        let kind = sequence.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "a sequence is str or bytes, not {kind}"
        )));
    };
    // Only in ASCII are there as many bytes as characters, so that offsets mean the same in both.
    match string.to_str()?.as_bytes() {
        text if text.len() == string.len()? => Ok(text),
        _ => Err(PyValueError::new_err(
            "a sequence has a character that is not ASCII",
        )),
    }
}

/// The items of `reads`, which stay alive whatever another thread does to the list.
pub fn hold<'py>(reads: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    if reads.is_instance_of::<PyString>() || reads.is_instance_of::<PyBytes>() {
        return Err(PyTypeError::new_err(
            "reads is a list of sequences: for one, write [read]",
        ));
    }
    reads.try_iter()?.collect()
}
