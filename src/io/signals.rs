//! Removing unfinished files when the process is told to stop.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::sys;
use crate::{Error, Result};

/// The files to remove on a signal. Hold the guard while creating or renaming one, so that the
/// signal finds the list and the disk in agreement.
pub(super) fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes SIGINT, SIGTERM and SIGHUP remove unfinished outputs before they end the process, and
/// turns the file size limit (`ulimit -f`) from a fatal signal into an error of the write.
///
/// A signal that is already ignored stays so. Call this once, from a program and not a library.
pub fn clean_up_on_signals() -> Result<()> {
    let failed = |error| Error::Internal(format!("cannot watch for signals: {error}"));
    let watched = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter();
    let mut signals = Signals::new(watched.filter(|&s| !sys::is_ignored(s))).map_err(failed)?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let files = unfinished_files();
            for file in files.iter() {
                let _ = std::fs::remove_file(file);
            }
            // Dying of the signal, not exiting, is what stops a shell's loop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    let thread = std::thread::Builder::new().name("signals".into());
    thread.spawn(watch).map(drop).map_err(failed)
}
