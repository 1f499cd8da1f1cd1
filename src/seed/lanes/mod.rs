//! The fast path: many reads in flight, and far fewer index steps than they have bases.
//!
//! A *window* is `min_length` bases of a read, and is named by its start. Every seed contains one. A
//! *lane* has a range of consecutive windows, mostly those of a whole read. It goes through them from
//! right to left, and either rules each out or finds the seed that contains it.
//!
//! Each step of that reads memory which the step before it chose. So hundreds of lanes are in flight. Each
//! *state* below is a queue in which lanes wait while their memory loads, and each queue is worked off in
//! a loop of its own. A state's file knows nothing of the others: the `driver` moves the lanes between
//! them. The prefetches go out in [bursts](crate::cpu::BURST).
//!
//! # The states
//!
//! | State | The lane waits to | What comes of it | Next state |
//! |---|---|---|---|
//! | free | get windows: a gap, or a chunk of a read | There are anchors | anchor |
//! | | | There are none, and the chunk ends its read | search |
//! | | | A gap of more windows than a seed has bases | hint |
//! | | | Else | filter |
//! | anchor | look up a 32-mer near its last window | It is an anchor, and the text agrees | text; maybe a gap |
//! | | | None is | filter |
//! | hint | compare the read with the text just past its last seed | They agree on a unique k-mer | text; maybe a gap |
//! | | | They do not | filter |
//! | filter | look up its window's k-mers in the Bloom filter | One is absent: skip its windows | filter, or free |
//! | | | All pass, and its hint finds the window | text; maybe a gap |
//! | | | All pass, and the window is open | search, as a probe |
//! | | | All pass, and it is not | search |
//! | search | take a step of backward search: the table, then LF | One sampled node with few sites | text |
//! | | | A few nodes, with far to go | locate |
//! | | | The match is as long as the reach | rarest |
//! | | | A mismatch | *stopped* |
//! | rarest | take LF steps past the reach, to a [rare k-mer](super::rarest) | Its sites are located | text |
//! | text | compare words of the read with the text, or take a jump | A mismatch, or the read's end | *stopped* |
//! | locate | take a few nodes back to their samples | They have few sites | text |
//! | | | They have many | search |
//!
//! A *search* goes left from where a seed is known to end. A *probe* is the same on the other strand: it
//! goes right from a window's start, to find where a seed ends (T. Gagie, *How to find long maximal exact
//! matches and ignore short ones*). Once either has stopped, the lane goes on at once:
//!
//! | What has stopped | Next state |
//! |---|---|
//! | A probe, before its window's end. No window over the mismatch can match. | filter |
//! | A probe, at a seed's end. The seed's start is found from the probe's sites if it has them, | text |
//! | or from its nodes if they are few, | locate |
//! | or else anew. | search |
//! | A search or a walk, at the only site of a seed, with windows to spare | hint |
//! | Any other | filter |
//!
//! A lane that is to filter is free if it has no window left, and probes if the index has no filter.
//! Only an index with marks of repeats has anchors and hints.
//!
//! # Why no seed is lost
//!
//! Call a seed *due* if it contains one of a lane's windows, and has neither been recorded nor been left
//! to a gap. Every move of a lane's window keeps these true, and `lane` has the reason at each:
//!
//! 1. No due seed starts to the right of the current window.
//! 2. Unless the window is *open*, no due seed ends after it.
//!
//! So the next due seed ends where a closed window does, or where a probe from an open one stops. A lane
//! is free once its window is left of its own and closed, for then no seed is due.
//!
//! # Why every match is a seed
//!
//! 3. A match is recorded with all its starts, and only if no walk extends it to either side. The index
//!    gives all occurrences by construction. Anchors and hints may be wrong, so a match from one counts
//!    only if it contains a k-mer that occurs nowhere else (`hint`).
//!
//! Two lanes may find the same seed, and sorting drops the second. In a tandem repeat, where seeds overlap
//! at every offset, a lane would search for each afresh. So each chunk has a budget of steps, and its read
//! goes to the plain loop when that is spent.

mod anchors;
mod chunks;
mod driver;
mod filtering;
mod hint;
mod lane;
mod locate;
mod queue;
mod rare;
mod searches;
mod steps;
mod walks;

pub use driver::Lanes;
