//! From a graph's paths to the sections that keep them compressed and searchable.
//!
//! The paths are stored as a [GBWT](crate::graph::gbwt), and that module is the one to read first.
//! In short, each path is two *walks*, one in each direction. Each *handle*, which is a segment in
//! one orientation, has a *record* that lists the *visits* of all walks to it and where each goes
//! next. A visit's *place* is its index in such a list.
//!
//! A record is cheapest to build if all its visits arrive at once. So the walks move through the
//! graph side by side, and wait for each other. `sections` runs these steps:
//!
//! 1. `ranking` numbers the segments so that a walk mostly goes *up* the numbers, or mostly *down*.
//!    It also finds the connected components.
//! 2. `teams` groups the paths by component. The paths of one component are a *team*.
//! 3. `layer` builds the records for the walks of one team that go in one direction. Those records
//!    are a *layer*, and each is a `draft` while it takes visits. Layers are the tasks for threads.
//!    Its `runners` hold a block of steps for each walk under way, and never the whole walk.
//! 4. `records` joins the layers into one GBWT. A GBZ file comes with a GBWT, so it usually skips
//!    this step and the one before.
//! 5. `samples` follows all walks through the finished GBWT, and writes down for some handles which
//!    haplotype each visit belongs to.
//!
//! `watch` reports progress and checks memory during the last three.

mod draft;
mod layer;
mod ranking;
mod records;
mod runners;
mod samples;
mod sections;
mod sources;
mod teams;
mod watch;

pub use sections::{has_room, rank, write};
