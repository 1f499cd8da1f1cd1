//! What goes wrong while loading: faults, which end it, and warnings, which do not.

use std::collections::TryReserveError;
use std::fmt::{self, Display};
use std::io;

use crate::Error;

/// The result of parsing part of an input.
pub type Parsed<T = ()> = Result<T, Fault>;

/// An error that does not yet know its file and line.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The input could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input is malformed or past a limit, for this reason.
    #[error("{0}")]
    Invalid(String),
    /// An error that needs no more context.
    #[error(transparent)]
    Complete(Box<Error>),
}

impl Fault {
    #[cold]
    pub fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }

    /// The file ends at a `place` where more must follow.
    pub fn cut(place: &str) -> Self {
        Self::Invalid(format!("the file is cut short {place}"))
    }

    pub fn past_limit(what: &str, limit: usize, unit: &str) -> Self {
        Self::Invalid(format!("{what} is past the limit of {limit} {unit}"))
    }

    /// The error for a fault of `file` as a whole.
    pub fn in_file(self, file: &str) -> Error {
        match self {
            Self::Io(source) => Error::io(file, source),
            Self::Invalid(cause) => Error::input(file, cause),
            Self::Complete(error) => *error,
        }
    }

    /// Says where the fault is, as in "line 7".
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(format!("{place}: {cause}")),
            Self::Io(cause) if cause.kind() == io::ErrorKind::InvalidData => {
                Self::Invalid(format!("{place}: {cause}"))
            }
            other => other,
        }
    }
}

impl From<TryReserveError> for Fault {
    fn from(_: TryReserveError) -> Self {
        Self::invalid("out of memory")
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Complete(Box::new(error))
    }
}

/// Returns a [`Fault::Invalid`] with a formatted cause.
macro_rules! refuse {
    ($($cause:tt)+) => {
        return Err($crate::fault::Fault::invalid(format_args!($($cause)+)))
    };
}
pub(crate) use refuse;

/// Shows text from the input in a message: quoted, escaped and cut short.
pub struct Quoted<'a>(pub &'a [u8]);

impl Quoted<'_> {
    /// The most bytes that are shown.
    pub const MAX_LEN: usize = 80;
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shown = &self.0[..self.0.len().min(Self::MAX_LEN)];
        let cut = if shown.len() < self.0.len() {
            "..."
        } else {
            ""
        };
        write!(f, "{:?}{cut}", String::from_utf8_lossy(shown))
    }
}

/// The warnings about one file, counted by cause.
#[derive(Default)]
pub struct Warnings(Vec<Warning>);

struct Warning {
    cause: &'static str,
    count: u64,
    first: String,
    /// Empty, or a clause that goes on from the message.
    advice: String,
}

impl Warnings {
    /// Counts one case of `cause`. Only the first is formatted.
    pub fn note(&mut self, cause: &'static str, case: impl Display) {
        match self.0.iter_mut().find(|warning| warning.cause == cause) {
            Some(warning) => warning.count += 1,
            None => self.0.push(Warning {
                cause,
                count: 1,
                first: case.to_string(),
                advice: String::new(),
            }),
        }
    }

    /// Says what to do about `cause`, if it has arisen.
    pub fn advise(&mut self, cause: &'static str, advice: String) {
        if let Some(warning) = self.0.iter_mut().find(|warning| warning.cause == cause) {
            warning.advice = format!("; {advice}");
        }
    }

    /// One message per cause, in the order in which they arose.
    pub fn into_messages(self, file: &str) -> impl Iterator<Item = String> {
        self.0.into_iter().map(move |it| {
            let (cause, count, label) = (
                it.cause,
                it.count,
                if it.count == 1 { "" } else { "first: " },
            );
            format!(
                "{file}: {cause}: {count} ({label}{}){}",
                it.first, it.advice
            )
        })
    }
}
