//! The fast path: many reads in flight, and far fewer index steps than they have bases.
//!
//! A seed is a match that lies in no longer match. A *window* is `min_length` bases of a read, and is named
//! by its start. Every seed contains one. A *lane* has a range of consecutive windows. It goes through them
//! from right to left, and either rules each out or finds the seed that contains it.
//!
//! - A lane's windows are a *chunk*, which is mostly a whole fragment, or a *gap*: those of another lane that
//!   may hold a seed, although that lane has passed over them on its way straight to one further left.
//! - A window is *closed* if no seed that is yet to be found contains it and ends later. It is *open* if one may.
//! - A *search* goes left from where a seed would end. A *probe* is the same on the other strand: it goes
//!   right from a window's start, to find where a seed ends (T. Gagie, *How to find long maximal exact
//!   matches and ignore short ones*). Both take LF steps up to the [reach](crate::index::View::reach).
//! - A *hint* is a site where the read may lie. It comes from the seed before, or from an *anchor*, which is
//!   a unique 32-mer in a hash table. Only an index with marks of repeats has either.
//!
//! Each step reads memory which the step before it chose. So hundreds of lanes are in flight. Each *state*
//! below is a queue in which lanes wait while their memory loads, and each queue is worked off in a loop of
//! its own. Only the `driver` moves lanes from one state to another. The prefetches go out in
//! [bursts](crate::cpu::BURST), and the filter's a block of lookups at a time.
//!
//! # The states
//!
//! | State | The lane waits to | What comes of it | Next state |
//! |---|---|---|---|
//! | free | get windows | A chunk, while anchors are being found | anchor |
//! | | | Else a chunk that ends its fragment, while seeds are being found | search |
//! | | | A gap after an anchor, of more than `min_length` windows | hint |
//! | | | Any other | *next window* |
//! | anchor | look up 32-mers near its right end, until the table has one | The text spells the whole fragment | free |
//! | | | The text has the 32-mer | text; maybe a gap |
//! | | | It has not, or the table has none | *next window* |
//! | hint | compare a word of the read with the text near its hint | They agree on a window with a unique k-mer | text; maybe a gap |
//! | | | They agree on a unique k-mer, but on less than a window | *next window* |
//! | | | They do not agree, and it may look further left | hint |
//! | | | It has looked far enough | *next window* |
//! | filter | look up a few k-mers of its window in the Bloom filter | One is absent: skip its windows | filter, or free |
//! | | | They pass, and the window is open | search, as a probe |
//! | | | They pass, and it is closed | search |
//! | search | take a step of backward search: the table, then LF | One sampled node with few sites | text |
//! | | | A few nodes, with far to go | locate |
//! | | | The match is as long as the reach | rarest |
//! | | | A mismatch, or the fragment's end | *stopped* |
//! | locate | take a few nodes back to their samples | They have few sites | text |
//! | | | They have many | search |
//! | rarest | take LF steps past the reach, to a [rare k-mer](super::rarest) | Some of its sites spell the match | text |
//! | | | None does | rarest |
//! | text | compare words of the read with the text, or take a jump | A mismatch, or the fragment's end | *stopped* |
//!
//! The two in italics take no waiting:
//!
//! | From | If | Next state |
//! |---|---|---|
//! | *stopped* | A probe is shorter than a window, or ends before the lane's own windows do | *next window* |
//! | | Another probe has stopped in the text | text, back from its sites |
//! | | Another probe has stopped at one node, or is long and has a few | locate |
//! | | Any other probe | search, from where it stopped |
//! | | A search has stopped in the text at one site, and one of its windows ends where the match starts | hint |
//! | | Any other search | *next window* |
//! | *next window* | The window is the lane's own | filter; a probe if there is no filter for so short a window |
//! | | It is not, but it is open, so a seed may contain both it and one of the lane's own | search, as a probe |
//! | | Else | free |
//!
//! A search that has stopped is recorded if it is as long as a window. In a tandem repeat, where seeds
//! overlap at every offset, a lane would search for each afresh. So each chunk has a budget of steps. When
//! that is spent, in *stopped* or in rarest, its lanes are freed and its fragment goes to the plain loop.
//!
//! # Why no seed is lost
//!
//! Call a seed *due* if it contains one of a lane's windows, and has neither been recorded nor been left to
//! another lane: a gap's, or the next chunk's. Every move of a lane's window keeps these true, and `lane`
//! has the reason at each:
//!
//! 1. No due seed starts to the right of the current window.
//! 2. A window is called closed only if no due seed contains it and ends later.
//!
//! So the next due seed, if any, ends where a closed window does, or where a probe from an open one stops. A
//! lane is free once its window is closed and left of its own, for then no seed is due.
//!
//! # Why every match is a seed
//!
//! A search starts where a probe has stopped, or at the end of a window that is known to have no match which goes
//! on to the right: its fragment ends there, or the window after it cannot match. Either way its match cannot
//! grow to the right. It goes left as far as any match does, and has all occurrences, as backward search
//! always has. A hint may be wrong, so its match counts only if it contains a
//! k-mer that occurs nowhere else (`hint`). Two lanes may find the same seed, and sorting drops the second.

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
mod trials;
mod walks;

pub use driver::Lanes;
