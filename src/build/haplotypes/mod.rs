//! From a graph's paths to the sections that keep them compressed and searchable.
//!
//! 1. `ranking` puts the segments in an order that paths mostly follow, and finds the components.
//! 2. `teams` divides the walks by component and by direction. Those are the tasks for threads.
//! 3. `layer` moves the walks of one task through the graph abreast, and writes a `draft` of each
//!    record. It holds a block of steps for each walk under way, and never a whole one.
//! 4. `records` joins the layers into the [GBWT](crate::graph::gbwt). A GBZ comes with one, and
//!    skips these two steps.
//! 5. `samples` sweeps the finished GBWT, to note the haplotypes at some handles.

mod draft;
mod layer;
mod ranking;
mod records;
mod samples;
mod sections;
mod teams;
mod watch;

pub use sections::{rank, write};
