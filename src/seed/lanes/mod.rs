//! The fast path: many reads in flight, and far fewer index steps than they have bases.
//!
//! A *lane* moves a window of the minimum length along a read, from right to left, and rules out
//! each window or finds the seed that covers it:
//!
//! 1. The filter rules out all windows around an absent k-mer at once (`screen`).
//! 2. If the window to the right does not match, a seed can only end where this window does. If it
//!    may, a *probe* searches the other strand to see how far right a match from this window's start
//!    goes. That is either a seed's end, or rules out several windows (T. Gagie, *How to find long
//!    maximal exact matches and ignore short ones*).
//! 3. A backward search from the end finds the seed. It begins in the table and goes on with LF
//!    (`search`). At the first single node that is sampled it leaves the index, and compares words
//!    with the text (`walk`). A probe that has ended in one place spares that search: the lane walks
//!    back from its site in the text, or from the few of its single node (`locate`).
//!
//! Where the index has anchors and marks of repeats, most seeds need none of that. A lane first looks
//! for an `anchor`, and after each seed for the next one nearby in the text (`hint`). When it finds
//! a seed further left than its window, the windows between are a *gap* for another lane.
//!
//! Each of those steps reads memory that the one before it chose. So a lane waits in a queue for
//! each kind of step while its line loads, and each queue is worked off in a loop of its own.
//! The `driver` decides where a `lane` goes next, `outcome` where it goes once a search has stopped,
//! and `guide` where one with a hint does.
//! Prefetches go out in [bursts](crate::cpu::BURST), between the steps.

mod anchor;
mod driver;
mod guide;
mod hint;
mod lane;
mod locate;
mod outcome;
mod queue;
mod screen;
mod search;
mod share;
mod steps;
mod walk;

pub use driver::Lanes;
