//! The same reads in every form, and every way for a file to be wrong.

mod alignments;
mod fastx;
mod files;
mod tools;
