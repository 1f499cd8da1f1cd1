//! Running a job on a bounded number of threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// The most threads that may be asked for.
pub const MAX_THREADS: usize = 1024;

/// The number of threads that a wish comes to: 0 stands for the cores available.
pub fn resolve(threads: usize) -> usize {
    match threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        _ => threads,
    }
    .min(MAX_THREADS)
}

/// Runs `job` so that rayon, under it, keeps at most `threads` threads busy.
pub fn install<R: Send>(threads: usize, job: impl FnOnce() -> Result<R> + Send) -> Result<R> {
    let threads = resolve(threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let failed = |error| Error::Options(format!("cannot start {threads} threads: {error}"));
    pool.map_err(failed)?.install(job)
}

/// Locks through poison: a panic has become the run's error, and the other threads must get out.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
