//! Running the steps that build the haplotypes, and writing the result as sections of the index.

use super::ranking::Ranking;
use super::records;
use super::samples::HaplotypeSamples;
use super::teams::Team;
use super::watch::{Watch, team_bytes};
use crate::Result;
use crate::build::job::Job;
use crate::container::{Blob, Sections, Stage, Tag};
use crate::graph::haplotypes::Owners;
use crate::graph::uncertain::{UncertainCalls, Uncertainty};
use crate::graph::{Link, Paths};
use crate::memory;
use crate::monotone::Monotone;
use crate::position::Handle;
use crate::store::haplotypes::{self as tags, HaplotypeFacts, Kept};
use crate::store::packed;

/// The first step, and the only one that needs the `links`. The text has the segments in the order
/// `arranged`.
pub fn rank(job: &Job, paths: &Paths, links: Vec<Link>, arranged: Vec<Handle>) -> Result<Ranking> {
    if paths.all().next().is_none() {
        return Ok(Ranking::default());
    }
    let (per_segment, per_link) = Ranking::BYTES;
    (job.memory).check(per_segment * arranged.len() as u64 + per_link * links.len() as u64)?;
    Ok(Ranking::new(&links, &arranged))
}

/// Whether [`write()`] is likely to fit beside what is in memory now.
pub fn has_room(job: &Job, paths: &Paths, ranking: &Ranking) -> bool {
    let bytes = team_bytes(ranking.segments(), paths.all().count());
    job.memory.check(bytes).is_ok()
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
        // default sample period of 8, this is 16 up to 128 haplotypes, 64 for 500, and 2,048
        // from 16,384 on.
        let period = job.options.sample_period as u64 * haplotypes.div_ceil(64).clamp(2, 256);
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
        unphased: paths.uncertain.count(Uncertainty::Unphased),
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
    let labels = vec![(tags::LABELS, labels.finish()?)];
    let uncertain = (paths.uncertain != UncertainCalls::unphased(facts.unphased))
        .then(|| (tags::UNCERTAIN, bytemuck::bytes_of(&paths.uncertain)));
    let arrays = Blob::of_all(&job.scratch, arrays.into_iter().chain(uncertain))?;
    Ok([labels, arrays].concat())
}
