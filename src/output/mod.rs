//! Seeds as text. `docs/outputs.md` describes the formats.

mod append;
mod fields;
mod files;
mod gaf;
mod gfa;
mod gfa_names;
mod jsonl;
mod paf;
mod report;
mod summary;
mod support;
mod totals;
mod tsv;
mod writer;

pub use fields::{push_column, push_positions};
pub use files::Outputs;
pub use gfa::write_gfa;
pub use report::Report;
pub use summary::{Inputs, Summary, Tally};
pub use support::SupportFields;
pub use totals::Totals;
pub use writer::{SeedFormat, SeedWriter};
