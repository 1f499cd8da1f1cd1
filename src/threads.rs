//! Running a job on a bounded number of threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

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

/// Does `work` on all `tasks`, and returns the results in their order. Each of at most `workers`
/// threads makes its own `tools`, and takes the next task whenever it is free.
pub fn share_out<T: Sync, S, R: Send>(
    workers: usize,
    tasks: &[T],
    tools: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let worker = |_| {
        let (mut tools, mut done) = (tools(), Vec::new());
        loop {
            let rank = next.fetch_add(1, Relaxed);
            let Some(task) = tasks.get(rank) else {
                return Ok(done);
            };
            // After a failure, the other workers find no task left.
            let result = work(&mut tools, task).inspect_err(|_| next.store(tasks.len(), Relaxed));
            done.push((rank, result?));
        }
    };
    let done: Result<Vec<_>> = (0..workers).into_par_iter().map(worker).collect();
    let mut done = Vec::from_iter(done?.into_iter().flatten());
    done.sort_unstable_by_key(|(rank, _)| *rank);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}

/// Locks through poison: a panic has become the run's error, and the other threads must get out.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
