//! Following the chosen paths through the text, to make their [`Coordinates`].

use bytemuck::Zeroable;

use super::choice::Choice;
use super::coordinates::{ContigRecord, Coordinates, ReferenceRun};
use crate::fault::Parsed;
use crate::graph::Paths;
use crate::graph::limits::MAX_REFERENCE_STEPS;
use crate::memory::{Grow, filled};
use crate::monotone::Monotone;
use crate::position::Site;
use crate::store::segments::Segments;
use crate::{Error, Result};

/// What messages call the input.
const NAME: &str = "the reference paths";

/// The coordinates of the paths, PanSN prefixes or samples in `names`. Without any, those of the
/// reference that the graph declares, which may be nothing.
pub fn trace_chosen(
    segments: &Segments,
    paths: &Paths,
    names: &[String],
) -> Result<Coordinates<'static>> {
    let too_many = format!("they have more than {MAX_REFERENCE_STEPS} steps");
    let choice = Choice::new(paths, names)?;
    let traced = trace(segments, paths, &choice, MAX_REFERENCE_STEPS);
    (traced.map_err(|fault| fault.in_file(NAME))?).ok_or_else(|| Error::input(NAME, too_many))
}

/// The coordinates for an index to keep. There are none if they would outgrow the graph, as when
/// hundreds of haplotypes are all declared to be the reference.
pub fn trace_declared(segments: &Segments, paths: &Paths) -> Result<Option<Coordinates<'static>>> {
    let most = segments.count() + (1 << 16);
    trace(segments, paths, &Choice::new(paths, &[])?, most).map_err(|fault| fault.in_file(NAME))
}

/// The coordinates of `choice`, unless they take more than `most` runs or four times as many visits.
fn trace(
    segments: &Segments,
    paths: &Paths,
    choice: &Choice,
    most: usize,
) -> Parsed<Option<Coordinates<'static>>> {
    let mut runs: Vec<ReferenceRun> = Vec::new();
    let (tiling, mut before) = (segments.tiling, None);
    for leg in &choice.legs {
        let overlap = (before.replace(leg).zip(tiling))
            .and_then(|(before, tiling)| leg.overlap_with(before, tiling));
        let start = overlap.unwrap_or(0);
        let (contig, mut offset) = (leg.contig as u32, leg.offset + start);
        leg.visit(paths, tiling, start, |step| {
            let (Site(site), len) = segments.sites(step);
            let len = len as u32;
            let run = ReferenceRun {
                site,
                offset,
                len,
                contig,
            };
            offset += u64::from(len);
            if !runs
                .last_mut()
                .is_some_and(|last| absorb(last, run, segments.text.len))
            {
                runs.try_push(run)?;
            }
            Ok(runs.len() <= most)
        })?;
        if runs.len() > most {
            return Ok(None);
        }
    }

    let sites = |run: &ReferenceRun| segments.forward(Site(run.site), run.len.into());
    let mut cuts = Vec::new();
    cuts.make_room(2 * runs.len())?;
    cuts.extend(runs.iter().map(sites).flat_map(|run| [run.start, run.end]));
    cuts.sort_unstable();
    cuts.dedup();
    let space_at = |site| cuts.partition_point(|&cut| cut <= site);
    let visited = |run| space_at(sites(run).start)..space_at(sites(run).end);
    let total: usize = runs.iter().map(|run| visited(run).len()).sum();
    if total > most.saturating_mul(4).min(u32::MAX as usize) {
        return Ok(None);
    }
    // Each space's count becomes its end, and then its start as the space fills from the back.
    let (mut spaces, mut visits) = (filled(0u32, cuts.len() + 2)?, filled(0, total)?);
    runs.iter()
        .flat_map(visited)
        .for_each(|space| spaces[space] += 1);
    for space in 1..spaces.len() {
        spaces[space] += spaces[space - 1];
    }
    for (rank, run) in runs.iter().enumerate().rev() {
        for space in visited(run) {
            spaces[space] -= 1;
            visits[spaces[space] as usize] = rank as u32;
        }
    }
    Ok(Some(Coordinates {
        contigs: contig_records(&choice.contigs, &runs)?.into(),
        names: choice.contigs.concat().into_bytes().into(),
        runs: runs.into(),
        cuts: Monotone::new(cuts),
        spaces: spaces.into(),
        visits: visits.into(),
    }))
}

/// Makes `next` a part of `run`, if it follows in the contig and on the same strand of the text.
fn absorb(run: &mut ReferenceRun, next: ReferenceRun, text_len: u64) -> bool {
    let follows = next.site == run.site + u64::from(run.len) && next.site != text_len / 2;
    let len = run
        .len
        .checked_add(next.len)
        .filter(|_| follows && run.adjoins(&next));
    len.map(|len| run.len = len).is_some()
}

fn contig_records(names: &[String], runs: &[ReferenceRun]) -> Parsed<Vec<ContigRecord>> {
    let (mut records, mut record) = (Vec::new(), ContigRecord::zeroed());
    for (name, runs) in names.iter().zip(runs.chunk_by(|a, b| a.contig == b.contig)) {
        let ends = runs.iter().map(|run| run.offset + u64::from(run.len));
        (record.start, record.length) = (runs[0].offset, ends.max().unwrap_or(0));
        record.name_end += name.len() as u64;
        record.extent_so_far = record
            .extent_so_far
            .saturating_add(record.length - record.start);
        records.try_push(record)?;
    }
    Ok(records)
}
