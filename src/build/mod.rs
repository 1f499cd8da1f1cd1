//! From a graph to its index. [`stages`] runs these steps, and `docs/architecture.md` draws them:
//!
//! 1. [`layout`] makes the text, from which [`forecast`] tells the index's size and chooses the
//!    order. [`thin`] then drops walks where there are too many. The graph's [`haplotypes`] are
//!    compressed beside it.
//! 2. [`buckets`] sorts all sites by the first bases of their walks, their [`words`].
//! 3. [`subtrees`] turns each bucket into nodes, with [`refine`] and [`leaves`].
//! 4. [`join`] puts the subtrees of all shards into one trie, and [`encode`] writes its sections.
//! 5. [`shortcuts`] adds the marks of repeats, which refinement has set, and the anchors.

mod buckets;
mod encode;
mod filter;
mod footprint;
mod forecast;
mod haplotypes;
mod job;
mod join;
mod junctions;
mod layout;
mod leaves;
mod lookups;
mod options;
mod part;
mod refine;
mod shortcuts;
mod sieve;
mod stages;
mod store;
mod subtrees;
mod thin;
mod upgrade;
mod words;

pub use job::Job;
pub use options::{BuildOptions, MAX_WALKS};
pub use stages::{BuildSummary, build};
pub use upgrade::upgrade;
