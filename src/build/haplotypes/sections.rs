//! The steps of building the haplotypes, and their sections.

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

/// The first step, and the only one that needs the links. `graph` is laid out as `pieces`.
pub fn rank(job: &Job, graph: &Graph, pieces: Pieces) -> Result<Ranking> {
    if graph.paths.all().next().is_none() {
        return Ok(Ranking::default());
    }
    let (segments, links) = (graph.segment_count() as u64, graph.links.len() as u64);
    job.memory
        .check(Ranking::BYTES.0 * segments + Ranking::BYTES.1 * links)?;
    let arranged = pieces.handles.iter().map(|handle| Handle(handle as u32));
    Ok(Ranking::new(
        graph,
        &Vec::from_iter(arranged.take(segments as usize)),
    ))
}

/// The sections for all of `paths`, which are what was `kept` of the input's.
pub fn write(job: &Job, paths: &Paths, ranking: &Ranking, kept: Kept) -> Result<Sections> {
    let teams = Team::all(paths, ranking)?;
    let work = 2 * teams
        .iter()
        .map(|team| team.ranks.len() as u64)
        .sum::<u64>();
    let watch = |stage| Watch::new(&job.memory, job.progress.bar(stage, work), work);
    let built;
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
        // Samples take space for each haplotype, and so does the list of names that they give.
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
