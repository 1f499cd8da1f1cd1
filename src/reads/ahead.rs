//! Sharing the work of reading among the threads of a run.
//!
//! Batches must be cut from a file in order, by one thread at a time: that is a *turn*. Most of the
//! work needs no turn. Before a thread takes one, it makes chunks of the open files until enough
//! are waiting: it reads, inflates and parses each. A turn then only joins what is ready. There are
//! no threads but the callers', and which of them made a chunk changes nothing in it.
//!
//! A gzip file is inflated by one thread at a time, and that may be most of a run. If the threads
//! took turns at it, each chunk would wait for a sleeping core to wake, with cold caches, and two
//! threads would be a tenth slower than one. So while any thread is idle, the one that has inflated
//! a chunk leaves the rest of it to that thread, and inflates the next.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Batch, ordinary};
use crate::fault::Parsed;
use crate::io::{Begun, Chunker, NoEndBlock};
use crate::threads::lock;

/// How a file is made into chunks.
#[derive(Clone, Copy)]
pub struct Chunking {
    /// The [`Batch::size`] whose text a chunk is.
    pub batch_size: usize,
    /// How many are made before they are needed.
    pub depth: usize,
    /// Whether to parse ordinary FASTQ and FASTA in them.
    pub parse: bool,
    /// 1 for the second file of a pair, and else 0.
    pub side: usize,
}

/// The time spent on what only one thread can do at a time. The stages run beside each other.
#[derive(Clone, Copy, Debug, Default)]
pub struct SerialTimes {
    /// Beginning chunks, for each file of a pair.
    pub reading: [Duration; 2],
    /// Turns, without the chunks that were made or awaited in them.
    pub cutting: Duration,
}

/// The chunks of the open files.
#[derive(Default)]
pub struct ReadAhead {
    shared: Mutex<Shared>,
    changed: Condvar,
}

#[derive(Default)]
struct Shared {
    /// By the number of files that were opened before.
    queues: BTreeMap<u64, ChunkQueue>,
    opened: u64,
    turn_is_taken: bool,
    /// The threads that are waiting, and the chunks that have been left for them to finish.
    idle: usize,
    unfinished: VecDeque<BegunChunk>,
    /// Memory to use again, since fresh pages cost a tenth as much as seeding what they hold.
    spare_batches: Vec<Batch>,
    spare_blocks: Vec<Vec<u8>>,
    times: SerialTimes,
    /// How long the current turn has waited for chunks.
    waited: Duration,
}

struct ChunkQueue {
    chunking: Chunking,
    /// `None` while a thread begins a chunk.
    chunker: Option<Chunker>,
    /// The chunks that follow the `taken` ones. `None` is one in the making.
    chunks: VecDeque<Option<Chunk>>,
    taken: usize,
    ended: bool,
}

struct Chunk {
    /// Its bytes are the text, and the reads are the records in `parsed`.
    batch: Batch,
    parsed: Range<usize>,
    /// Whether another follows, or why none can.
    more: io::Result<bool>,
}

struct BegunChunk {
    file: u64,
    /// How many chunks of the file come before it.
    number: usize,
    parse: bool,
    begun: Begun,
    batch: Batch,
    blocks: Vec<u8>,
}

impl ChunkQueue {
    fn wants_chunk(&self) -> bool {
        self.chunker.is_some() && !self.ended && self.chunks.len() < self.chunking.depth
    }

    /// Whether a turn would have to wait for the next chunk.
    fn is_behind(&self) -> bool {
        self.chunking.depth > 0 && matches!(self.chunks.front(), Some(None))
    }
}

/// The right to cut a batch, until it is dropped.
pub struct Turn<'a>(&'a ReadAhead, Instant);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut shared = lock(&self.0.shared);
        let cutting = self.1.elapsed().saturating_sub(shared.waited);
        shared.times.cutting += cutting;
        shared.turn_is_taken = false;
        self.0.changed.notify_all();
    }
}

impl ReadAhead {
    /// Makes the chunks that are wanted, and waits for a turn.
    pub fn turn(&self) -> Turn<'_> {
        let mut shared = lock(&self.shared);
        loop {
            let wanting = shared.queues.iter().filter(|(_, it)| it.wants_chunk());
            shared = match wanting.min_by_key(|(_, queue)| queue.chunks.len()) {
                Some((&file, _)) => self.make_chunk(shared, file),
                None if shared.turn_is_taken
                    || !shared.unfinished.is_empty()
                    || shared.queues.values().any(ChunkQueue::is_behind) =>
                {
                    self.help_or_wait(shared)
                }
                None => break,
            };
        }
        (shared.turn_is_taken, shared.waited) = (true, Duration::ZERO);
        Turn(self, Instant::now())
    }

    /// Opens a file.
    pub fn feed(self: &Arc<Self>, chunker: Chunker, chunking: Chunking) -> Feed {
        let queue = ChunkQueue {
            chunking,
            chunker: Some(chunker),
            chunks: VecDeque::new(),
            taken: 0,
            ended: false,
        };
        let mut shared = lock(&self.shared);
        let file = shared.opened;
        shared.opened += 1;
        shared.queues.insert(file, queue);
        self.changed.notify_all();
        let (batch, parsed, more) = (Batch::default(), 0..0, Ok(true));
        Feed {
            ahead: self.clone(),
            file,
            chunk: Chunk {
                batch,
                parsed,
                more,
            },
            offset: 0,
            at: 0,
            needs_end_block: true,
            lacks_end_block: false,
        }
    }

    /// An empty batch for about `size` bases.
    pub fn spare_batch(&self, size: usize) -> Batch {
        let mut batch = lock(&self.shared).spare_batches.pop().unwrap_or_default();
        batch.reset(size);
        batch
    }

    pub fn recycle(&self, batch: Batch) {
        lock(&self.shared).spare_batches.push(batch);
    }

    pub fn times(&self) -> SerialTimes {
        lock(&self.shared).times
    }

    /// Finishes a chunk that was left for an idle thread, or else waits for any change.
    fn help_or_wait<'a>(&'a self, mut shared: MutexGuard<'a, Shared>) -> MutexGuard<'a, Shared> {
        if let Some(chunk) = shared.unfinished.pop_front() {
            drop(shared);
            return self.finish_chunk(chunk);
        }
        shared.idle += 1;
        let woken = self.changed.wait(shared);
        let mut shared = woken.unwrap_or_else(PoisonError::into_inner);
        shared.idle -= 1;
        shared
    }

    /// Adds a chunk to the queue of `file`, unless another thread is beginning one. The lock is
    /// released for all of the work.
    fn make_chunk<'a>(
        &'a self,
        mut shared: MutexGuard<'a, Shared>,
        file: u64,
    ) -> MutexGuard<'a, Shared> {
        let queue = shared.queues.get_mut(&file);
        let Some((Some(mut chunker), queue)) = queue.map(|it| (it.chunker.take(), it)) else {
            return self.help_or_wait(shared);
        };
        let (chunking, number) = (queue.chunking, queue.taken + queue.chunks.len());
        queue.chunks.push_back(None);
        let mut blocks = shared.spare_blocks.pop().unwrap_or_default();
        drop(shared);

        let mut batch = self.spare_batch(chunking.batch_size);
        let (size, began) = (batch.text_size(), Instant::now());
        let begin = AssertUnwindSafe(|| chunker.begin(size, batch.text_mut(), &mut blocks));
        let begun = catch_unwind(begin).unwrap_or_else(|_| Begun::Decoded((0, panicked())));
        let mut keeps_reading = matches!(begun, Begun::Decoded((_, Ok(true))));
        let chunk = BegunChunk {
            file,
            number,
            parse: chunking.parse,
            begun,
            batch,
            blocks,
        };

        let mut shared = lock(&self.shared);
        shared.times.reading[chunking.side] += began.elapsed();
        if let Some(queue) = shared.queues.get_mut(&file) {
            queue.chunker = Some(chunker);
            keeps_reading &= queue.wants_chunk();
        }
        self.changed.notify_all();
        if keeps_reading && shared.idle > 0 {
            // The caller gets the lock before any other thread, and so the chunker.
            shared.unfinished.push_back(chunk);
            return shared;
        }
        drop(shared);
        self.finish_chunk(chunk)
    }

    /// Does all that `chunk` needs after its beginning, and puts it in its place.
    fn finish_chunk(&self, chunk: BegunChunk) -> MutexGuard<'_, Shared> {
        let mut batch = chunk.batch;
        let made = catch_unwind(AssertUnwindSafe(|| {
            let (count, more) = chunk.begun.finish(batch.text_mut(), &chunk.blocks);
            batch.set_text_len(count);
            let parsed = chunk.parse.then(|| ordinary::parse_all(&mut batch));
            (parsed.unwrap_or_default(), more)
        }));
        let (parsed, more) = made.unwrap_or_else(|_| (0..0, panicked()));

        let mut shared = lock(&self.shared);
        shared.spare_blocks.push(chunk.blocks);
        if let Some(queue) = shared.queues.get_mut(&chunk.file) {
            queue.ended |= !matches!(more, Ok(true));
            queue.chunks[chunk.number - queue.taken] = Some(Chunk {
                batch,
                parsed,
                more,
            });
        }
        self.changed.notify_all();
        shared
    }

    /// Replaces `chunk` with the next of `file`, which is made now if nobody has begun it.
    fn next_chunk(&self, file: u64, chunk: &mut Chunk) {
        let (mut shared, began) = (lock(&self.shared), Instant::now());
        while let Some(queue) = shared.queues.get_mut(&file) {
            shared = match queue.chunks.front_mut().map(Option::take) {
                None => self.make_chunk(shared, file),
                Some(None) => self.help_or_wait(shared),
                Some(Some(next)) => {
                    queue.chunks.pop_front();
                    queue.taken += 1;
                    if queue.chunking.depth > 0 {
                        shared.waited += began.elapsed();
                    }
                    shared
                        .spare_batches
                        .push(std::mem::replace(chunk, next).batch);
                    return self.changed.notify_all();
                }
            };
        }
    }
}

/// Others are waiting for the chunk, so there must be one.
fn panicked() -> io::Result<bool> {
    Err(io::Error::other("a thread panicked"))
}

/// The content of an open file, from its chunks.
pub struct Feed {
    ahead: Arc<ReadAhead>,
    file: u64,
    chunk: Chunk,
    /// Where the chunk starts in the content, and how much of it has been read.
    offset: u64,
    at: usize,
    /// Whether it is an error if BGZF ends without its end block, and whether it has.
    /// Whoever clears the first must look at the second.
    pub needs_end_block: bool,
    pub lacks_end_block: bool,
}

impl Feed {
    /// Whether a chunk follows the current one. It can be asked only once.
    fn take_more(&mut self) -> io::Result<bool> {
        match std::mem::replace(&mut self.chunk.more, Ok(false)) {
            Err(error) if !self.needs_end_block && NoEndBlock::caused(&error) => {
                self.lacks_end_block = true;
                Ok(false)
            }
            more => more,
        }
    }

    /// If the chunk's parsed records start at `offset` of the content, adds them to `batch` and
    /// goes on after them. Returns the offset there.
    ///
    /// They were parsed on a guess of where a record starts. The caller knows that one starts at
    /// `offset`, which proves the guess.
    pub fn adopt(&mut self, offset: u64, batch: &mut Batch) -> Parsed<Option<u64>> {
        let Range { start, end } = self.chunk.parsed;
        if start == end || self.offset + start as u64 != offset {
            return Ok(None);
        }
        batch.take_chunk(&mut self.chunk.batch, end)?;
        (self.offset, self.at, self.chunk.parsed) = (self.offset + end as u64, 0, 0..0);
        Ok(Some(self.offset))
    }
}

impl BufRead for Feed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.at == self.chunk.batch.text().len() && self.take_more()? {
            (self.offset, self.at) = (self.offset + self.at as u64, 0);
            self.ahead.next_chunk(self.file, &mut self.chunk);
        }
        // Text that is likely to be adopted is not worth copying, beyond a look at its start.
        let (text, look) = (self.chunk.batch.text(), self.chunk.parsed.start + 64);
        let adoptable = self.at < look && look < self.chunk.parsed.end;
        Ok(&text[self.at..if adoptable { look } else { text.len() }])
    }

    fn consume(&mut self, count: usize) {
        self.at += count;
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        lock(&self.ahead.shared).queues.remove(&self.file);
        self.ahead.changed.notify_all();
    }
}
