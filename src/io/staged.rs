//! Replacing a file in one step: write beside it, sync, rename.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::signals::unfinished_files;

/// The place of a file that is being written, and will become `target`.
pub struct Staged {
    target: PathBuf,
    /// Its name meanwhile. On Linux it usually has none, and then even SIGKILL leaves nothing.
    temporary: Option<PathBuf>,
}

impl Staged {
    /// Creates an empty file on the file system of `target`.
    pub fn create(target: PathBuf) -> io::Result<(Self, File)> {
        match unnamed::create(directory_of(&target)) {
            Ok(file) => Ok((Self::new(target), file)),
            Err(_) => Self::create_named(target),
        }
    }

    fn new(target: PathBuf) -> Self {
        let temporary = None;
        Self { target, temporary }
    }

    fn create_named(target: PathBuf) -> io::Result<(Self, File)> {
        let mut staged = Self::new(target);
        let file = staged.claim_name(|path| File::create_new(path))?;
        Ok((staged, file))
    }

    /// Calls `make` with fresh names beside the target until one is free.
    fn claim_name<T>(&mut self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<T> {
        let mut unfinished = unfinished_files();
        let (made, path) = tempfile::Builder::new()
            .prefix(".graphseed-")
            .suffix(".tmp")
            .make_in(directory_of(&self.target), make)?
            .keep()?;
        unfinished.push(path.clone());
        self.temporary = Some(path);
        Ok(made)
    }

    /// Puts `file`, which came with `self`, in the target's place.
    pub fn commit(mut self, file: &File) -> io::Result<()> {
        file.sync_all()?;
        if self.temporary.is_none() {
            // A link cannot replace a file, so this takes two steps.
            self.claim_name(|path| unnamed::link(file, path))?;
        }
        self.release_name(|path, target| fs::rename(path, target))?;
        // The file is in place by now, and not every file system can sync a directory.
        let _ = File::open(directory_of(&self.target)).and_then(|directory| directory.sync_all());
        Ok(())
    }

    /// Gives up the temporary name, if there is one, by `action` on it and the target.
    fn release_name(&mut self, action: fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
        if let Some(path) = &self.temporary {
            let mut unfinished = unfinished_files();
            action(path, &self.target)?;
            unfinished.retain(|other| other != path);
            self.temporary = None;
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = self.release_name(|path, _| fs::remove_file(path));
    }
}

/// The directory that holds `path`.
pub fn directory_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|path| !path.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    pub fn create(directory: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666))?.into();
        // Without /proc, the file could be written but never named.
        fs::metadata(handle(&file))?;
        Ok(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let follow = AtFlags::SYMLINK_FOLLOW;
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, follow)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_named_file_is_known_to_the_signal_handler_until_it_is_gone() {
        let directory = tempfile::tempdir().unwrap();
        let target = directory.path().join("out");
        fs::write(&target, "old").unwrap();
        for (commit, expected) in [(false, "old"), (true, "new")] {
            let (staged, mut file) = Staged::create_named(target.clone()).unwrap();
            file.write_all(b"new").unwrap();
            let temporary = staged.temporary.clone().unwrap();
            assert!(temporary.exists() && unfinished_files().contains(&temporary));
            if commit {
                staged.commit(&file).unwrap();
            } else {
                drop(staged);
            }
            assert!(!temporary.exists() && !unfinished_files().contains(&temporary));
            assert_eq!(fs::read_to_string(&target).unwrap(), expected);
        }
    }
}
