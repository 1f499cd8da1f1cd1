//! Python's strings, as the letters that the library takes.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

/// The letters of a `str` or of `bytes`, where they lie. Neither can change, so they may be read
/// while other threads run.
pub fn letters<'a>(sequence: Borrowed<'a, '_, PyAny>) -> PyResult<&'a [u8]> {
    if sequence.is_instance_of::<PyString>() {
        // Only in ASCII are there as many bytes as characters, so that offsets mean the same in both.
        return match sequence.extract::<&str>()? {
            text if text.len() == sequence.len()? => Ok(text.as_bytes()),
            _ => Err(PyValueError::new_err(
                "a sequence has a character that is not ASCII",
            )),
        };
    }
    sequence.extract::<&[u8]>().or_else(|_| {
        let kind = sequence.get_type().name()?;
        Err(PyTypeError::new_err(format!(
            "a sequence is str or bytes, not {kind}"
        )))
    })
}

/// The items of `reads`, which stay alive whatever another thread does to the list.
pub fn hold<'py>(reads: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyTuple>> {
    if reads.is_instance_of::<PyString>() || reads.is_instance_of::<PyBytes>() {
        return Err(PyTypeError::new_err(
            "reads is a list of sequences: for one, write [read]",
        ));
    }
    let tuple = reads.py().get_type::<PyTuple>().call1((reads,))?;
    Ok(tuple.cast_into()?)
}
