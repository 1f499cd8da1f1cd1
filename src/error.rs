//! The one error type of the library.

use std::fmt;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done. The message is complete, and meant for the user.
///
/// It names an option by its field, in backticks. The command puts its flag in that place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to read or write a file.
    #[error("{file}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file, or a description such as "standard output".
        file: String,
        /// What the system said.
        source: std::io::Error,
    },
    /// A graph, variant or read file is malformed, of an unsupported kind, or past a limit.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The file.
        file: String,
        /// The line or record, and what is wrong with it.
        cause: String,
    },
    /// An index or a shard's part is damaged, too new, or something else altogether.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Index {
        /// The file.
        file: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The job does not fit in the memory limit.
    #[error(
        "the memory limit of {}M is too small: this job needs at least `max_memory` {}M",
        limit >> 20,
        needed.div_ceil(1 << 20)
    )]
    #[non_exhaustive]
    Memory {
        /// The limit, in bytes.
        limit: u64,
        /// The least that the job needs, in bytes.
        needed: u64,
    },
    /// An exact index was asked for, but the graph has too many walks.
    #[error("the graph has too many walks to index exactly {regions}")]
    #[non_exhaustive]
    TooComplex {
        /// Where, in words.
        regions: String,
    },
    /// An option has a value that makes no sense.
    #[error("{0}")]
    #[non_exhaustive]
    Options(String),
    /// A thread failed to start or stopped unexpectedly.
    #[error("internal error: {0}")]
    #[non_exhaustive]
    Internal(String),
}

impl Error {
    pub(crate) fn io(file: impl fmt::Display, source: std::io::Error) -> Self {
        // A writer passes on the failure of what it writes from.
        let file = file.to_string();
        source
            .downcast()
            .unwrap_or_else(|source| Self::Io { file, source })
    }

    pub(crate) fn input(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        let (file, cause) = (file.to_string(), cause.to_string());
        Self::Input { file, cause }
    }

    pub(crate) fn index(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        let (file, cause) = (file.to_string(), cause.to_string());
        Self::Index { file, cause }
    }
}
