//! What is wrong with a record, before it is known which record that is.

use std::collections::TryReserveError;
use std::io;

/// The result of parsing part of a record.
pub type Parsed<T = ()> = Result<T, Fault>;

/// The cause of an error, in words.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Fault(String);

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    /// The file ends where more must follow.
    pub fn cut(place: &str) -> Self {
        Self(format!("the file is cut short {place}"))
    }

    /// Something is larger than its entry in [`super::limits`].
    pub fn past_limit(what: &str, limit: usize, unit: &str) -> Self {
        Self(format!("{what} is past the limit of {limit} {unit}"))
    }

    pub fn unequal_lengths(bases: usize, qualities: usize) -> Self {
        Self(format!(
            "sequence and quality have different lengths ({bases} and {qualities})"
        ))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<TryReserveError> for Fault {
    fn from(_: TryReserveError) -> Self {
        Self::new("out of memory")
    }
}
