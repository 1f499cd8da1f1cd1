//! Reading, working and writing in input order, on a fixed number of threads.
//!
//! No thread has a role. Each reads a batch, works on it, and hands in the output. Whoever hands in
//! the output that is due writes it, along with any later ones that were waiting for it. So the
//! thread count bounds all work, and the time goes to whichever stage needs it.
//!
//! A batch is read only once an output buffer is free. The buffers go round a bounded channel,
//! which is how a slow consumer holds the reader back.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex};
use std::thread;

use crossbeam_channel::{Receiver, Sender};

use crate::threads::lock;
use crate::{Error, Result};

/// Lets a thread go on to its next batch while its last output waits for a slower thread's.
const BUFFERS_PER_THREAD: usize = 2;

/// Turns every batch into an output, and writes those in the order of the batches.
///
/// - `read` refills a batch and numbers it, counting from 0, or returns `None` at the end.
/// - `start` makes the state of one thread. The states are returned, in no particular order.
/// - `work` puts a batch's output in a buffer, which it may pass to [`Sink::flush`].
/// - `write` gets each buffer, and leaves it as `work` wants to find it.
///
/// The calling thread is one of the `threads`.
///
/// # Errors
///
/// The error, or panic, of the earliest batch that had one. All batches before it are written.
pub fn run<B: Default, S: Send, O: Default + Send>(
    threads: usize,
    read: impl Fn(&mut B) -> Option<(u64, Result<()>)> + Sync,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &mut B, &mut O, &Sink<O>) -> Result<()> + Sync,
    mut write: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<Vec<S>> {
    let writer = &OrderedWriter::new(threads.max(1) * BUFFERS_PER_THREAD, &mut write);

    let take_turns = || {
        let (mut state, mut batch) = (start(), B::default());
        while let Some(mut output) = writer.spare_buffer() {
            let Some((number, read)) = read(&mut batch) else {
                break;
            };
            let sink = Sink { writer, number };
            let done =
                read.and_then(|()| catch(|| work(&mut state, &mut batch, &mut output, &sink)));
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
pub struct Sink<'a, O> {
    writer: &'a dyn Flush<O>,
    number: u64,
}

impl<O> Sink<'_, O> {
    /// Waits until all earlier batches are written, then writes `output`.
    ///
    /// It fails if the run has failed. The worker should pass that error on.
    pub fn flush(&self, output: &mut O) -> Result<()> {
        self.writer.flush(self.number, output)
    }
}

/// Keeps the writer's type out of [`Sink`].
trait Flush<O> {
    fn flush(&self, number: u64, output: &mut O) -> Result<()>;
}

struct OrderedWriter<O, W> {
    write: Mutex<W>,
    queue: Mutex<Backlog<O>>,
    /// Signals a change of `due` or `error`.
    progress: Condvar,
    spares: Receiver<O>,
}

struct Backlog<O> {
    /// The first batch that is not wholly written.
    due: u64,
    waiting: BTreeMap<u64, Result<O>>,
    /// Dropped once the run is bound to fail, which wakes those who wait for a buffer.
    recycle: Option<Sender<O>>,
    error: Option<Error>,
}

impl<O: Default, W: FnMut(&mut O) -> Result<()>> OrderedWriter<O, W> {
    fn new(buffers: usize, write: W) -> Self {
        // First in, first out: every buffer is in use all along, so a stall takes no more memory.
        let (recycle, spares) = crossbeam_channel::bounded(buffers);
        while recycle.try_send(O::default()).is_ok() {}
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

    /// Waits for a free buffer. `None` means that no more batches are wanted.
    fn spare_buffer(&self) -> Option<O> {
        let buffer = self.spares.recv().ok()?;
        lock(&self.queue).recycle.is_some().then_some(buffer)
    }

    /// Takes the outcome of a batch, and writes all that is then due.
    fn hand_in(&self, number: u64, outcome: Result<O>) {
        let mut queue = lock(&self.queue);
        if outcome.is_err() {
            queue.recycle = None;
        }
        queue.waiting.insert(number, outcome);
        // While one thread writes, the due batch is not in `waiting`, so the others pass by.
        while let Some(outcome) = queue.take_due() {
            drop(queue);
            let buffer = match outcome.and_then(|mut it| self.write(&mut it).map(|()| it)) {
                Ok(buffer) => buffer,
                Err(error) => return self.stop(error),
            };
            queue = lock(&self.queue);
            queue.due += 1;
            if let Some(recycle) = &queue.recycle {
                // The channel has room for every buffer, and `self` keeps it open.
                let _ = recycle.send(buffer);
            }
            self.progress.notify_all();
        }
    }

    fn write(&self, output: &mut O) -> Result<()> {
        catch(|| lock(&self.write)(output))
    }

    /// Ends the run. The first error stands.
    fn stop(&self, error: Error) {
        let mut queue = lock(&self.queue);
        queue.error.get_or_insert(error);
        queue.recycle = None;
        self.progress.notify_all();
    }
}

impl<O: Default, W: FnMut(&mut O) -> Result<()>> Flush<O> for OrderedWriter<O, W> {
    fn flush(&self, number: u64, output: &mut O) -> Result<()> {
        let stopped = || Error::Internal("the run has stopped".into());
        let is_early = |queue: &mut Backlog<O>| queue.due != number && queue.error.is_none();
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

impl<O> Backlog<O> {
    fn take_due(&mut self) -> Option<Result<O>> {
        let outcome = self.waiting.remove(&self.due);
        outcome.filter(|_| self.error.is_none())
    }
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
        let (numbers, mut written) = (Mutex::new(0..BATCHES), Vec::new());
        let read = |batch: &mut u8| {
            *batch = lock(&numbers).next()?;
            Some((u64::from(*batch), catch(|| visit(Phase::Read, *batch))))
        };
        let work =
            |count: &mut usize, &mut number: &mut u8, output: &mut Vec<u8>, sink: &Sink<_>| {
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
        let write = |bytes: &mut Vec<u8>| {
            if let Some(&number) = bytes.first() {
                visit(Phase::Write, number)?;
            }
            written.append(bytes);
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
        let work = |_: &mut (), _: &mut (), _: &mut (), _: &Sink<_>| Ok(());
        let error = run(3, |_| None, start, work, |_| Ok(())).unwrap_err();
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
