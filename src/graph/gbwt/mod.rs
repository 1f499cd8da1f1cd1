//! Paths, compressed and searchable: the GBWT of J. Sirén, E. Garrison, A. Novak, B. Paten and
//! R. Durbin, *Haplotype-aware graph indexes*, 2020, doi:10.1093/bioinformatics/btz575.
//!
//! Every path is held as two *walks*, one in each direction. Each handle has a *record* that lists
//! its *visits* by all walks, and says for each which edge it leaves by. Visits that came by one
//! edge are adjacent, in the order that they had in the record before. So the visits of all walks
//! that have just taken the same steps form a range, and its size is their number.
//!
//! ```text
//!       ┌─ 2 ─┐        walks: a = 1 2 4    record 1:  a b c  leave for  2 3 2
//!    1 ─┤     ├─ 4            b = 1 3 4    record 2:  a c    leave for  4 4, as visits 0 and 1 there
//!       └─ 3 ─┘               c = 1 2 4    record 3:  b      leaves for 4, as visit 2 there
//!                                          record 4:  a c b  end
//! ```
//!
//! The steps `1 2 4` take the visits 0..3 of record 1 to 0..2 of record 2, and on to 0..2 of record
//! 4: two walks take them. Walks with a common past tend to have a common future, so a record is a
//! few runs, and takes about 8 bytes for hundreds of haplotypes.
//!
//! One freedom is taken: a record may have several edges to one handle. Sets of walks can then be
//! indexed apart, on different threads, and their records put end to end.

mod arrays;
mod queue;
mod reader;
mod record;
mod step;
mod sweep;

pub use arrays::{Gbwt, GbwtArrays, Visits};
pub use queue::{Queue, WalkBatch};
pub use reader::Reader;
pub use record::{Edge, Run, push_record, take_record};
pub use sweep::{Direction, sweep};
