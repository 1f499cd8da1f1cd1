//! Reads GFA 1.0, 1.1, 1.2 and rGFA in one pass, with the lines in any order.

mod cigar;
mod meanings;
mod mentions;
mod overlaps;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod tiles;
mod walks;

pub use parser::read;
