//! Timing an index: the paper's table of queries, and seeding by thread count.

mod draw;
mod results;
mod scaling;
mod table;
mod timing;

pub use draw::Reads;
pub use results::run;
pub use table::tables;
