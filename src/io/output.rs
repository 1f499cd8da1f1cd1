//! An output that appears whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::compress::Compression;
use super::input::{is_standard_stream, standard_input};
use super::staged::{Staged, directory_of};
use super::stream::BUFFER_SIZE;
use crate::{Error, Result};

/// A buffered destination for results.
///
/// A regular file shows nothing until [`Output::finish`], so dropping the output keeps what was
/// there before. Standard output, devices and pipes are written as the bytes come.
pub struct Output {
    /// What messages call the output.
    pub name: String,
    /// It takes bytes as they are, whatever the name.
    pub writer: BufWriter<File>,
    compression: Option<Compression>,
    staged: Option<Staged>,
    identity: Option<Identity>,
}

impl Output {
    /// Opens `path`, or standard output for `None` and `-`. Fails if it cannot be written, or if
    /// it is one of `inputs` under any name.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| !is_standard_stream(path) && *path != "/dev/stdout");
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let error = |source| Error::io(&name, source);

        let destination = Destination::find(path).map_err(error)?;
        let identity = destination.identity().map_err(error)?;
        let is_input = |input: &&Path| Identity::of_input(input) == identity;
        if identity.is_some() && inputs.iter().any(is_input) {
            return Err(Error::input(
                name,
                "is both an input and an output, and would be overwritten",
            ));
        }
        let (staged, file) = destination.open().map_err(error)?;
        Ok(Self {
            name,
            writer: BufWriter::with_capacity(BUFFER_SIZE, file),
            compression: path.and_then(Compression::for_path),
            staged,
            identity,
        })
    }

    /// Writes all of `bytes`, and names the output if that fails.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(|e| self.error(e))
    }

    /// Lets `write` write all of the content, and compresses that if the name asks for it.
    pub fn write_with<T>(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> Result<T> {
        let written = match self.compression {
            Some(compression) => compression.write_with(&mut self.writer, write),
            None => write(&mut self.writer),
        };
        let flushed = written.and_then(|result| self.writer.flush().map(|()| result));
        flushed.map_err(|e| self.error(e))
    }

    /// Names the output in a failure to write it. A closed pipe keeps its kind, `BrokenPipe`.
    fn error(&self, source: io::Error) -> Error {
        Error::io(&self.name, source)
    }

    /// Fails if both outputs lead to the same file or pipe.
    pub fn check_distinct(&self, other: &Self) -> Result<()> {
        if self.identity.is_some() && self.identity == other.identity {
            return Err(Error::input(&other.name, "is named for two outputs"));
        }
        Ok(())
    }

    /// Writes what is buffered and, for a regular file, puts it in place.
    pub fn finish(mut self) -> Result<()> {
        self.writer.flush().map_err(|e| self.error(e))?;
        let file = self.writer.get_ref();
        let outcome = self.staged.take().map_or(Ok(()), |s| s.commit(file));
        outcome.map_err(|e| self.error(e))
    }

    /// Finishes several outputs. None is put in place until all are safely written, so a full
    /// disk or a closed pipe keeps every older file.
    pub fn finish_all(mut outputs: Vec<Self>) -> Result<()> {
        for output in &mut outputs {
            output.writer.flush().map_err(|e| output.error(e))?;
            if output.staged.is_some() {
                let file = output.writer.get_ref();
                file.sync_all().map_err(|e| output.error(e))?;
            }
        }
        outputs.into_iter().try_for_each(Self::finish)
    }
}

/// What a path leads to, and so how it is written.
enum Destination {
    StandardOutput(File),
    /// A device, a pipe, or a file that the shell has opened for us.
    InPlace(PathBuf),
    /// A regular file, with the metadata of the one that is there now.
    Replace(PathBuf, Option<Metadata>),
}

impl Destination {
    fn find(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path else {
            let descriptor = io::stdout().as_fd().try_clone_to_owned()?;
            return Ok(Self::StandardOutput(descriptor.into()));
        };
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(old) if !old.is_file() => return Ok(Self::InPlace(path.to_owned())),
            Ok(old) => Some(old),
            Err(error) if error.kind() == ErrorKind::NotFound && names_a_file(path) => None,
            Err(error) => return Err(error),
        };
        // Write through symbolic links, dangling ones too. A loop of them has failed above.
        let mut target = path.to_owned();
        while !is_descriptor(&target) {
            match fs::read_link(&target) {
                Ok(link) => target = directory_of(&target).join(link),
                Err(_) => return Ok(Self::Replace(target, old)),
            }
        }
        Ok(Self::InPlace(target))
    }

    fn identity(&self) -> io::Result<Option<Identity>> {
        Ok(match self {
            Self::StandardOutput(file) => Identity::of(&file.metadata()?),
            Self::InPlace(path) => Identity::of(&path.metadata()?),
            Self::Replace(_, Some(old)) => Identity::of(old),
            Self::Replace(path, None) => {
                let directory = Identity::of(&directory_of(path).metadata()?);
                let entry = path.file_name().map(ToOwned::to_owned);
                directory.map(|directory| Identity { entry, ..directory })
            }
        })
    }

    fn open(self) -> io::Result<(Option<Staged>, File)> {
        match self {
            Self::StandardOutput(file) => Ok((None, file)),
            Self::InPlace(path) => {
                // Linux opens a descriptor's file afresh, which must not undo the shell's `>>`.
                let append = path.is_file();
                Ok((None, File::options().write(true).append(append).open(path)?))
            }
            Self::Replace(path, old) => {
                if old.is_some() {
                    // Renaming would get round the protection of a read-only file.
                    rustix::fs::access(&path, rustix::fs::Access::WRITE_OK)?;
                }
                let (staged, file) = Staged::create(path)?;
                if let Some(old) = old {
                    // Both may be refused: the group is not ours, or the file system has no modes.
                    let _ = std::os::unix::fs::fchown(&file, None, Some(old.gid()));
                    let _ = file.set_permissions(old.permissions());
                }
                Ok((Some(staged), file))
            }
        }
    }
}

/// Whether `path` ends in a file's name, and not in `/`, `.` or `..`.
fn names_a_file(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    let name = path.file_name();
    name.is_some_and(|name| bytes.ends_with(name.as_encoded_bytes()))
}

/// Whether `path` is an open file descriptor, such as `/dev/fd/3`.
fn is_descriptor(path: &Path) -> bool {
    directory_of(path).canonicalize().is_ok_and(|directory| {
        directory.ends_with("fd") && (directory == *"/dev/fd" || directory.starts_with("/proc"))
    })
}

/// Tells files apart whatever they are called. One that does not exist yet is an `entry` in the
/// inode of its directory.
#[derive(PartialEq, Eq)]
struct Identity {
    device: u64,
    inode: u64,
    entry: Option<OsString>,
}

impl Identity {
    /// `None` for a terminal, `/dev/null` or a socket, which can serve several ends at once.
    fn of(metadata: &Metadata) -> Option<Self> {
        let kind = metadata.file_type();
        (!kind.is_char_device() && !kind.is_socket()).then(|| Self {
            device: metadata.dev(),
            inode: metadata.ino(),
            entry: None,
        })
    }

    fn of_input(path: &Path) -> Option<Self> {
        let metadata = if is_standard_stream(path) {
            standard_input().and_then(|file| file.metadata())
        } else {
            path.metadata()
        };
        Self::of(&metadata.ok()?)
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn write(path: &Path, text: &str) -> Result<()> {
        let mut output = Output::create(Some(path), &[])?;
        output.put(text.as_bytes()).unwrap();
        output.finish()
    }

    fn descriptor(file: &impl AsRawFd) -> PathBuf {
        format!("/dev/fd/{}", file.as_raw_fd()).into()
    }

    #[test]
    fn the_old_file_stays_until_the_new_one_is_finished() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("out");
        write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let still_open = File::open(&path).unwrap();

        let mut abandoned = Output::create(Some(&path), &[]).unwrap();
        abandoned.put(&[0; 2 * BUFFER_SIZE]).unwrap();
        drop(abandoned);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");

        write(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(path.metadata().unwrap().mode() & 0o777, 0o640);
        assert_eq!(io::read_to_string(still_open).unwrap(), "old");
        assert_eq!(directory.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_link_is_written_through_with_the_usual_mode() {
        let directory = tempfile::tempdir().unwrap();
        let [link, target, usual] = ["link", "target", "usual"].map(|n| directory.path().join(n));
        symlink("target", &link).unwrap();
        for text in ["dangling", "existing"] {
            write(&link, text).unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read_to_string(&target).unwrap(), text);
        }
        let usual = File::create(usual).unwrap().metadata().unwrap();
        assert_eq!(target.metadata().unwrap().mode(), usual.mode());
    }

    #[test]
    fn a_descriptor_is_written_in_place() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"before ").unwrap();
        write(&descriptor(&file), "after").unwrap();
        assert_eq!(fs::read_to_string(file.path()).unwrap(), "before after");
    }

    #[test]
    fn a_closed_pipe_is_recognisable() {
        let (reader, writer) = io::pipe().unwrap();
        let mut output = Output::create(Some(&descriptor(&writer)), &[]).unwrap();
        drop(reader);
        output.put(b"seed").unwrap();
        let error = output.finish().unwrap_err();
        assert!(
            matches!(error, Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe)
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_device_is_an_error() {
        let error = write(Path::new("/dev/full"), "seed").unwrap_err();
        assert!(error.to_string().starts_with("/dev/full: No space"));
    }

    #[test]
    fn bad_paths_fail_at_once() {
        let directory = tempfile::tempdir().unwrap();
        symlink("loop", directory.path().join("loop")).unwrap();
        for name in ["", "absent/", "absent/out", "loop", &"x".repeat(300)] {
            let path = directory.path().join(name);
            assert!(Output::create(Some(&path), &[]).is_err(), "{name}");
        }
    }

    #[test]
    fn one_file_cannot_play_two_parts() {
        let directory = tempfile::tempdir().unwrap();
        let path = |name| directory.path().join(name);
        fs::write(path("reads"), "").unwrap();
        fs::hard_link(path("reads"), path("alias")).unwrap();
        assert!(Output::create(Some(&path("alias")), &[&path("reads")]).is_err());

        let create = |name| Output::create(Some(&path(name)), &[&path("reads")]).unwrap();
        assert!(create("a").check_distinct(&create("./a")).is_err());
        assert!(create("a").check_distinct(&create("b")).is_ok());
        let null = create("/dev/null");
        assert!(null.check_distinct(&create("/dev/null")).is_ok());
    }
}
