//! Seeds and coverage as text. `docs/outputs.md` describes the formats.

mod append;
mod coverage;
mod fields;
mod files;
mod gaf;
mod gfa;
mod gfa_names;
mod gfa_source;
mod jsonl;
mod paf;
mod report;
mod summary;
mod support;
mod totals;
mod tsv;
mod writer;

pub use coverage::{CoverageFormat, CoverageTable};
pub use fields::{push_after, push_column, push_positions};
pub use files::Outputs;
pub use gfa::write_gfa;
pub use gfa_names::escape_segment_name;
#[cfg(any(test, fuzzing))]
pub use gfa_source::GfaSource;
pub use report::Report;
pub use summary::{Summary, Tally};
pub use support::SupportFields;
pub use totals::Totals;
pub use writer::{SeedFormat, SeedWriter};
