//! Reads GFA 1.0, 1.1, 1.2 and rGFA in one pass, with the lines in any order.

mod mentions;
mod parser;
#[cfg(test)]
mod tests;

pub use parser::read;
