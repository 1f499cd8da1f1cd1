//! Running the steps that build the haplotypes, and writing the result as sections of the index.

use super::ranking::Ranking;
use super::records;
use super::samples::HaplotypeSamples;
use super::teams::Team;
use super::watch::Watch;
use crate::Result;
use crate::build::job::Job;
use crate::graph::haplotypes::Owners;
use crate::graph::{Graph, Paths};
use crate::io::container::Tag;
use crate::io::{Blob, Sections, Stage, memory};
use crate::monotone::Monotone;
use crate::position::Handle;
use crate::store::haplotypes::{self as tags, HaplotypeFacts, Kept};
use crate::store::packed;
use crate::store::text::Pieces;

/// Ranks the segments of `graph`, which is laid out as `pieces`. This is the only step that needs
/// the links, so the caller can free all of the graph but its paths before it goes on.
pub fn rank(job: &Job, graph: &Graph, pieces: Pieces) -> Result<Ranking> {
    if graph.paths.all().next().is_none() {
        return Ok(Ranking::default());
    }
    let (segments, links) = (graph.segment_count() as u64, graph.links.len() as u64);
    job.memory
        .check(Ranking::BYTES.0 * segments + Ranking::BYTES.1 * links)?;
    // The first pieces are the segments, once each. The rest are the copies that thinning made.
    let arranged = pieces.handles.iter().map(|handle| Handle(handle as u32));
    Ok(Ranking::new(
        graph,
        &Vec::from_iter(arranged.take(segments as usize)),
    ))
}

/// Builds the GBWT and the samples of `paths`, and returns their sections. `kept` says which of the
/// input's paths these are. Unless they are all of them, no haplotypes are named or sampled.
pub fn write(job: &Job, paths: &Paths, ranking: &Ranking, kept: Kept) -> Result<Sections> {
    let teams = Team::all(paths, ranking)?;
    let work = 2 * teams
        .iter()
        .map(|team| team.ranks.len() as u64)
        .sum::<u64>();
    let watch = |stage| Watch::new(&job.memory, job.progress.bar(stage, work), work);
    let built;
    // The GBWT of a GBZ file is used as it is, unless some of its paths have been dropped.
    let gbwt = match paths.walks.gbwt() {
        Some(gbwt) if gbwt.walks() == 2 * paths.all().count() => gbwt,
        _ => {
            built = records::build(paths, ranking, &teams, &watch("compressing the paths"))?;
            memory::release();
            built.view()
        }
    };
    let owners = if kept == Kept::All {
        Owners::new(paths)
    } else {
        Owners::default()
    };
    let haplotypes = owners.names.len() as u64;
    let samples = if haplotypes > 0 {
        // A sampled handle stores an owner for each visit, so with more haplotypes fewer handles
        // are sampled. A query then takes more steps, but it also has more names to list. With the
        // default sample period of 8, this is 64 for 500 haplotypes, and 2,048 from 16,384
        // haplotypes on.
        let period = job.options.sample_period as u64 * (haplotypes / 64).clamp(8, 256);
        HaplotypeSamples::new(
            gbwt,
            &teams,
            &owners,
            period,
            &watch("sampling the haplotypes"),
        )?
    } else {
        HaplotypeSamples::none()
    };
    let facts = HaplotypeFacts {
        kept: kept as u64,
        haplotypes,
        unphased: paths.unphased,
        longest: gbwt.longest,
        most_visits: samples.most_visits,
    };
    let names: String = owners.names.iter().flat_map(|name| [name, "\n"]).collect();
    let sampled = Monotone::new(samples.sampled.iter().map(|(handle, _)| handle.0.into()));
    let owner_starts = Monotone::new(samples.sampled.iter().map(|&(_, start)| start));
    let arrays: [(Tag, &[u8]); _] = [
        (tags::FACTS, bytemuck::bytes_of(&facts)),
        (tags::RECORDS, gbwt.records),
        (tags::DIRECTORY, gbwt.directory.bytes()),
        (tags::STARTS, gbwt.starts.bytes()),
        (tags::NAMES, names.as_bytes()),
        (tags::OWNERS, bytemuck::cast_slice(&samples.owners)),
        (tags::SAMPLED, sampled.bytes()),
        (tags::OWNER_STARTS, owner_starts.bytes()),
    ];
    let mut labels = Stage::new(&job.scratch)?;
    packed::encode_paths(paths, &mut labels).map_err(|error| job.scratch.error(error))?;
    let blob = |(tag, bytes)| Ok((tag, Blob::of(&job.scratch, bytes)?));
    let labels = labels.finish().map(|labels| (tags::LABELS, labels));
    [labels].into_iter().chain(arrays.map(blob)).collect()
}
