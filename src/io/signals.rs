//! Ending child processes and removing unfinished files when the process is told to stop.

use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, MutexGuard};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::sys;
use crate::threads::lock;
use crate::{Error, Result};

/// The files and folders to remove on a signal. Hold the guard while creating or renaming one, so
/// that the signal finds the list and the disk in agreement.
pub(super) fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    lock(&FILES)
}

/// The processes to end on a signal. None has been reaped, so no other process has its id.
static CHILDREN: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

/// Runs `command` to its end. A signal that ends this process ends it first.
pub fn run_child(command: &mut Command) -> io::Result<ExitStatus> {
    let mut children = lock(&CHILDREN);
    let mut child = command.spawn()?;
    let id = Pid::from_child(&child);
    children.push(id);
    drop(children);
    await_end(id);
    lock(&CHILDREN).retain(|&other| other != id);
    child.wait()
}

/// Waits for a child to end, and does not reap it.
fn await_end(child: Pid) {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
    let _ = retry_on_intr(|| waitid(WaitId::Pid(child), options));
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
            // Both locks are kept, so the other threads start nothing new.
            let (children, files) = (lock(&CHILDREN), unfinished_files());
            for &child in children.iter() {
                let _ = kill_process(child, Signal::KILL);
                await_end(child);
            }
            for file in files.iter() {
                // A thread may add a file to a folder while that is being removed.
                let remove_folder = || std::fs::remove_dir_all(file);
                let _ = std::fs::remove_file(file)
                    .or_else(|_| remove_folder())
                    .or_else(|_| remove_folder());
            }
            // Dying of the signal, not exiting, is what stops a shell's loop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    let thread = std::thread::Builder::new().name("signals".into());
    thread.spawn(watch).map(drop).map_err(failed)
}
