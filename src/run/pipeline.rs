//! Reading, working and writing in input order, on a fixed number of threads.
//!
//! No thread has a role. Each reads a batch when the reader is free, works on it while it is still
//! in that core's cache, and hands in the output. Whoever hands in the output that is due writes
//! it, along with any later ones that were waiting for it. So the thread count bounds all work,
//! and the time goes to whichever stage needs it.
//!
//! A batch is read only once an output buffer is free. The buffers go round a bounded channel,
//! which is how a slow consumer holds the reader back.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crossbeam_channel::{Receiver, Sender};

use crate::{Error, Result};

/// Lets a thread go on to its next batch while its last output waits for a slower thread's.
const BUFFERS_PER_THREAD: usize = 2;

/// Turns every batch into bytes, and writes them in the order of the batches.
///
/// - `read` refills a batch, and returns false at the end of the input.
/// - `start` makes the state of one thread. The states are returned, in no particular order.
/// - `work` appends a batch's output to an empty buffer, which it may pass to [`Sink::flush`].
/// - `write` gets each piece of output that is not empty.
///
/// The calling thread is one of the `threads`.
///
/// # Errors
///
/// The error, or panic, of the earliest batch that had one. All batches before it are written.
pub fn run<B: Default, S: Send>(
    threads: usize,
    read: impl FnMut(&mut B) -> Result<bool> + Send,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &B, &mut Vec<u8>, &Sink) -> Result<()> + Sync,
    mut write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<Vec<S>> {
    let source = Mutex::new(Intake {
        read: Some(read),
        batches: 0,
    });
    let writer = &OrderedWriter::new(threads.max(1) * BUFFERS_PER_THREAD, &mut write);

    let take_turns = || {
        let (mut state, mut batch) = (start(), B::default());
        while let Some(mut output) = writer.spare_buffer() {
            let Some((number, read)) = lock(&source).next(&mut batch) else {
                break;
            };
            let sink = Sink { writer, number };
            let done = read.and_then(|()| catch(|| work(&mut state, &batch, &mut output, &sink)));
            writer.hand_in(number, done.map(|()| output));
        }
        Ok(state)
    };
    let run_thread = || catch(take_turns).map_err(|error| writer.stop(error)).ok();

    let states = thread::scope(|scope| {
        let spawn = |_| {
            let spawned = thread::Builder::new().spawn_scoped(scope, run_thread);
            let failed = |error| Error::Internal(format!("cannot start a thread: {error}"));
            spawned.map_err(|error| writer.stop(failed(error))).ok()
        };
        let others: Vec<_> = (1..threads).map_while(spawn).collect();
        let own = run_thread();
        let others = others.into_iter().filter_map(|t| t.join().ok().flatten());
        own.into_iter().chain(others).collect()
    });
    let error = lock(&writer.queue).error.take();
    error.map_or(Ok(states), Err)
}

/// A way out for the output of a batch that is not finished.
pub struct Sink<'a> {
    writer: &'a dyn Flush,
    number: u64,
}

impl Sink<'_> {
    /// Waits until all earlier batches are written, then writes `output` and empties it.
    ///
    /// It fails if the run has failed. The worker should pass that error on.
    pub fn flush(&self, output: &mut Vec<u8>) -> Result<()> {
        self.writer.flush(self.number, output)?;
        output.clear();
        Ok(())
    }
}

/// Keeps the writer's type out of [`Sink`].
trait Flush {
    fn flush(&self, number: u64, output: &[u8]) -> Result<()>;
}

/// Numbers the batches as they are read.
struct Intake<R> {
    /// `None` after the end or an error.
    read: Option<R>,
    batches: u64,
}

impl<R> Intake<R> {
    /// A failure to read gets a number too, so that it is reported in its turn.
    fn next<B>(&mut self, batch: &mut B) -> Option<(u64, Result<()>)>
    where
        R: FnMut(&mut B) -> Result<bool>,
    {
        let mut read = self.read.take()?;
        let outcome = catch(|| read(batch));
        match outcome {
            Ok(true) => self.read = Some(read),
            Ok(false) => return None,
            Err(_) => {}
        }
        self.batches += 1;
        Some((self.batches - 1, outcome.map(drop)))
    }
}

struct OrderedWriter<W> {
    write: Mutex<W>,
    queue: Mutex<Backlog>,
    /// Signals a change of `due` or `error`.
    progress: Condvar,
    spares: Receiver<Vec<u8>>,
}

struct Backlog {
    /// The first batch that is not wholly written.
    due: u64,
    waiting: BTreeMap<u64, Result<Vec<u8>>>,
    /// Dropped once the run is bound to fail, which wakes those who wait for a buffer.
    recycle: Option<Sender<Vec<u8>>>,
    error: Option<Error>,
}

impl<W: FnMut(&[u8]) -> Result<()>> OrderedWriter<W> {
    fn new(buffers: usize, write: W) -> Self {
        // First in, first out: every buffer is in use all along, so a stall takes no more memory.
        let (recycle, spares) = crossbeam_channel::bounded(buffers);
        while recycle.try_send(Vec::new()).is_ok() {}
        Self {
            write: Mutex::new(write),
            queue: Mutex::new(Backlog {
                due: 0,
                waiting: BTreeMap::new(),
                recycle: Some(recycle),
                error: None,
            }),
            progress: Condvar::new(),
            spares,
        }
    }

    /// Waits for an empty buffer. `None` means that no more batches are wanted.
    fn spare_buffer(&self) -> Option<Vec<u8>> {
        let buffer = self.spares.recv().ok()?;
        lock(&self.queue).recycle.is_some().then_some(buffer)
    }

    /// Takes the outcome of a batch, and writes all that is then due.
    fn hand_in(&self, number: u64, outcome: Result<Vec<u8>>) {
        let mut queue = lock(&self.queue);
        if outcome.is_err() {
            queue.recycle = None;
        }
        queue.waiting.insert(number, outcome);
        // While one thread writes, the due batch is not in `waiting`, so the others pass by.
        while let Some(outcome) = queue.take_due() {
            drop(queue);
            let mut buffer = match outcome.and_then(|bytes| self.write(&bytes).map(|()| bytes)) {
                Ok(buffer) => buffer,
                Err(error) => return self.stop(error),
            };
            buffer.clear();
            queue = lock(&self.queue);
            queue.due += 1;
            if let Some(recycle) = &queue.recycle {
                // The channel has room for every buffer, and `self` keeps it open.
                let _ = recycle.send(buffer);
            }
            self.progress.notify_all();
        }
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        catch(|| lock(&self.write)(bytes))
    }

    /// Ends the run. The first error stands.
    fn stop(&self, error: Error) {
        let mut queue = lock(&self.queue);
        queue.error.get_or_insert(error);
        queue.recycle = None;
        self.progress.notify_all();
    }
}

impl<W: FnMut(&[u8]) -> Result<()>> Flush for OrderedWriter<W> {
    fn flush(&self, number: u64, output: &[u8]) -> Result<()> {
        let stopped = || Error::Internal("the run has stopped".into());
        let is_early = |queue: &mut Backlog| queue.due != number && queue.error.is_none();
        let queue = self.progress.wait_while(lock(&self.queue), is_early);
        let failed = queue.map_or(true, |queue| queue.error.is_some());
        if failed {
            return Err(stopped());
        }
        self.write(output).map_err(|error| {
            self.stop(error);
            stopped()
        })
    }
}

impl Backlog {
    fn take_due(&mut self) -> Option<Result<Vec<u8>>> {
        let outcome = self.waiting.remove(&self.due);
        outcome.filter(|_| self.error.is_none())
    }
}

/// Locks through poison: a panic has become the run's error, and the other threads must get out.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `step`, with a panic as an error.
fn catch<T>(step: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no message");
        Err(Error::Internal(format!("a thread panicked: {message}")))
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Phase {
        Read,
        Work,
        Write,
    }

    const BATCHES: u8 = 200;

    /// Runs batches that each write their number three times, some of them in pieces. Returns the
    /// output, and how many batches were worked on. `visit` sees every step and may fail it.
    fn count_up(
        threads: usize,
        visit: impl Fn(Phase, u8) -> Result<()> + Sync,
    ) -> (Vec<u8>, Result<usize>) {
        let (mut numbers, mut written) = (0..BATCHES, Vec::new());
        let read = |batch: &mut u8| {
            let Some(number) = numbers.next() else {
                return Ok(false);
            };
            *batch = number;
            visit(Phase::Read, number).map(|()| true)
        };
        let work = |count: &mut usize, &number: &u8, output: &mut Vec<u8>, sink: &Sink| {
            visit(Phase::Work, number)?;
            *count += 1;
            for _ in 0..3 {
                output.push(number);
                if number % 5 == 0 {
                    sink.flush(output)?;
                } else if number % 3 == 0 {
                    thread::yield_now();
                }
            }
            Ok(())
        };
        let write = |bytes: &[u8]| {
            visit(Phase::Write, bytes[0])?;
            written.extend_from_slice(bytes);
            Ok(())
        };
        let counts = run(threads, read, || 0, work, write);
        (written, counts.map(|counts| counts.iter().sum()))
    }

    fn output_before(batch: u8) -> Vec<u8> {
        (0..batch).flat_map(|number| [number; 3]).collect()
    }

    #[test]
    fn output_keeps_the_order_of_the_input() {
        for threads in [1, 2, 3, 8, 300] {
            let (written, count) = count_up(threads, |_, _| Ok(()));
            assert_eq!(written, output_before(BATCHES));
            assert_eq!(count.unwrap(), usize::from(BATCHES));
        }
    }

    #[test]
    fn one_thread_is_the_calling_thread() {
        let caller = thread::current().id();
        let (_, count) = count_up(1, |_, _| {
            assert_eq!(thread::current().id(), caller);
            Ok(())
        });
        assert!(count.is_ok());
    }

    #[test]
    fn a_failure_at_any_stage_ends_the_run_there() {
        for threads in [1, 2, 8] {
            for stage in [Phase::Read, Phase::Work, Phase::Write] {
                for (at, panics) in [(0, false), (49, false), (50, false), (49, true), (50, true)] {
                    let (written, outcome) = count_up(threads, |now, number| {
                        if now != stage || number < at {
                            return Ok(());
                        }
                        assert!(!panics, "batch {number}");
                        Err(Error::Options(format!("batch {number}")))
                    });
                    let message = outcome.unwrap_err().to_string();
                    assert!(message.ends_with(&format!("batch {at}")), "{message}");
                    assert_eq!(written, output_before(at), "{stage:?} on {threads}");
                }
            }
        }
    }

    #[test]
    fn the_earliest_error_wins_though_it_comes_last() {
        let later_failure = Barrier::new(2);
        let (_, outcome) = count_up(2, |stage, number| match (stage, number) {
            (Phase::Work, 1) | (Phase::Read, 2) => {
                later_failure.wait();
                Err(Error::Options(format!("{stage:?}")))
            }
            _ => Ok(()),
        });
        assert_eq!(outcome.unwrap_err().to_string(), "Work");
    }

    #[test]
    fn a_panic_while_starting_is_an_error() {
        let start = || panic!("no state");
        let work = |_: &mut (), _: &(), _: &mut Vec<u8>, _: &Sink| Ok(());
        let error = run(3, |_| Ok(true), start, work, |_| Ok(())).unwrap_err();
        assert!(error.to_string().ends_with("no state"));
    }

    #[test]
    fn a_slow_writer_holds_the_reader_back() {
        const THREADS: usize = 4;
        let read = AtomicUsize::new(0);
        let (_, count) = count_up(THREADS, |stage, number| {
            if stage == Phase::Read {
                read.fetch_add(1, SeqCst);
            } else if stage == Phase::Write {
                (0..5).for_each(|_| thread::yield_now());
                assert!(read.load(SeqCst) <= usize::from(number) + THREADS * BUFFERS_PER_THREAD);
            }
            Ok(())
        });
        assert!(count.is_ok());
    }
}
