//! Temporary files. They have no name, so that nothing is left however the process ends, unless
//! another program has to open them.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::signals::unfinished_files;
use crate::{Error, Result};

/// A directory for temporary files. Any number of threads and processes can share one.
#[derive(Clone, Debug)]
pub struct Scratch {
    directory: PathBuf,
}

impl Scratch {
    /// Uses `directory`, or the system's choice (`TMPDIR`). Fails if it cannot be written.
    pub fn new(directory: Option<&Path>) -> Result<Self> {
        let directory = directory.map_or_else(std::env::temp_dir, Path::to_owned);
        let scratch = Self { directory };
        scratch.file()?;
        Ok(scratch)
    }

    /// A new empty file for reading and writing. Its space is freed when it is dropped.
    pub fn file(&self) -> Result<File> {
        tempfile::tempfile_in(&self.directory).map_err(|e| self.error(e))
    }

    /// Blames the directory for a failure on one of its files.
    pub fn error(&self, source: io::Error) -> Error {
        let directory = self.directory.display();
        let name = format!("temporary directory {directory} (choose another with `temp_dir`)");
        Error::io(name, source)
    }
}

/// A new folder in a [`Scratch`] directory. It is removed with its files when it is dropped, or
/// when a signal ends the command.
pub struct ScratchFolder {
    scratch: Scratch,
    path: PathBuf,
}

impl ScratchFolder {
    /// As [`Scratch::new`].
    pub fn new(directory: Option<&Path>) -> Result<Self> {
        let (scratch, mut unfinished) = (Scratch::new(directory)?, unfinished_files());
        let mut builder = tempfile::Builder::new();
        builder
            .prefix("graphseed-")
            .permissions(Permissions::from_mode(0o700));
        let folder = builder.tempdir_in(&scratch.directory);
        let path = folder.map_err(|error| scratch.error(error))?.keep();
        unfinished.push(path.clone());
        Ok(Self { scratch, path })
    }

    /// Its absolute path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// As [`Scratch::error`].
    pub fn error(&self, source: io::Error) -> Error {
        self.scratch.error(source)
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let mut unfinished = unfinished_files();
        let _ = std::fs::remove_dir_all(&self.path);
        unfinished.retain(|other| *other != self.path);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn files_have_no_name() {
        let directory = tempfile::tempdir().unwrap();
        let scratch = Scratch::new(Some(directory.path())).unwrap();
        let mut file = scratch.file().unwrap();
        file.write_all(b"spilled").unwrap();
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_missing_directory_is_named_at_once() {
        let directory = tempfile::tempdir().unwrap();
        let error = Scratch::new(Some(&directory.path().join("absent"))).unwrap_err();
        let message = error.to_string();
        assert!(message.contains("absent") && message.contains("`temp_dir`"));
    }
}
