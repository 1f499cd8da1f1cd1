//! Which paths and rGFA sequences are the reference, and what its contigs are called.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::fault::Parsed;
use crate::graph::haplotypes::ALLELE_PREFIX;
use crate::graph::label::{split_brackets, split_colon};
use crate::graph::pansn::PanSn;
use crate::graph::paths::{GENERIC_SAMPLE, Label, Origin, Path, Paths};
use crate::graph::tiling::Tiling;
use crate::position::{Handle, Position};
use crate::{Error, Result};

/// The chosen legs of sequence, sorted along their contigs.
pub struct Choice<'a> {
    pub contigs: Vec<String>,
    pub legs: Vec<ReferenceLeg<'a>>,
}

pub struct ReferenceLeg<'a> {
    pub contig: usize,
    pub offset: u64,
    route: Route<'a>,
}

enum Route<'a> {
    Path(&'a Path),
    Segment(Handle),
}

impl ReferenceLeg<'_> {
    /// The bases at its start that the leg `before` has spelled: the overlap of two rGFA segments.
    pub fn overlap_with(&self, before: &Self, tiling: &Tiling) -> Option<u64> {
        let (&Route::Segment(from), &Route::Segment(to)) = (&before.route, &self.route) else {
            return None;
        };
        let bases = tiling.overlap(from, to)?.to;
        let end = before.offset + tiling.segment_len(from.segment());
        ((before.contig, end) == (self.contig, self.offset + bases)).then_some(bases)
    }

    /// Visits its steps for as long as `visit` says to go on. If the graph has a `tiling`, those are
    /// its tiles from the offset `start` on.
    pub fn visit(
        &self,
        paths: &Paths,
        tiling: Option<&Tiling>,
        start: u64,
        mut visit: impl FnMut(Handle) -> Parsed<bool>,
    ) -> Parsed {
        match self.route {
            Route::Segment(segment) => match tiling {
                Some(tiling) => (tiling.tiles_from(Position::on(segment, start)))
                    .try_for_each(|tile| visit(tile).map(drop)),
                None => visit(segment).map(drop),
            },
            Route::Path(path) => {
                let mut steps = paths.steps(path);
                while let Some(step) = steps.next()?
                    && visit(step)?
                {}
                Ok(())
            }
        }
    }
}

/// Drops the paths that are not of the reference that the graph declares.
pub fn keep_declared(paths: &mut Paths) {
    let kept = declared(paths).0.into_iter().cloned().collect();
    (paths.list, paths.implied) = (kept, Vec::new());
}

impl<'a> Choice<'a> {
    pub fn new(paths: &'a Paths, names: &[String]) -> Result<Self> {
        let (walks, origins) = if names.is_empty() {
            declared(paths)
        } else {
            named(paths, names)?
        };
        let plain_names = origins.is_empty() && are_one_haplotype(&walks);

        let mut choice = Self {
            contigs: Vec::new(),
            legs: Vec::new(),
        };
        let mut numbers = FxHashMap::default();
        let mut add = |name: String, offset, route| {
            let contig = *numbers.entry(name).or_insert_with_key(|name| {
                choice.contigs.push(name.clone());
                choice.contigs.len() - 1
            });
            choice.legs.push(ReferenceLeg {
                contig,
                offset,
                route,
            });
        };
        for path in walks {
            let (mut name, offset) = path.label.locus();
            if plain_names && let Label::Walk { contig, .. } = &path.label {
                name.clone_from(contig);
            }
            add(name, offset, Route::Path(path));
        }
        for origin in origins {
            let segment = Route::Segment(Handle::new(origin.segment as usize, false));
            let name = paths.stable_names[origin.name as usize].clone();
            add(name, origin.offset, segment);
        }
        choice.legs.sort_by_key(|leg| (leg.contig, leg.offset));
        Ok(choice)
    }
}

type PathsAndOrigins<'a> = (Vec<&'a Path>, Vec<&'a Origin>);

/// The reference that the graph itself declares.
fn declared(paths: &Paths) -> PathsAndOrigins<'_> {
    let origins: Vec<_> = paths
        .origins
        .iter()
        .filter(|origin| origin.rank == 0)
        .collect();
    let is_reference = |path: &&Path| {
        paths
            .reference_samples
            .split_whitespace()
            .any(|sample| match &path.label {
                Label::Named(name, _) if sample == GENERIC_SAMPLE => {
                    !name.starts_with(ALLELE_PREFIX)
                }
                Label::Named(name, _) => is_under(name, sample),
                Label::Walk { sample: own, .. } => own == sample,
            })
    };
    let walks = paths
        .list
        .iter()
        .filter(|path| origins.is_empty() && is_reference(path));
    (walks.collect(), origins)
}

/// What `names` ask for. A name that no path answers to is looked up in the rGFA tags.
fn named<'a>(paths: &'a Paths, names: &[String]) -> Result<PathsAndOrigins<'a>> {
    let loci: Vec<_> = paths.list.iter().map(|path| path.label.locus()).collect();
    let stable_name = |origin: &Origin| &paths.stable_names[origin.name as usize];
    let select = |answers: &dyn Fn(&str, u64) -> bool, whole_name: &str| {
        let walks = Vec::from_iter((0..loci.len()).filter(|&index| {
            answers(&loci[index].0, loci[index].1)
                || matches!(&paths.list[index].label, Label::Named(own, _) if own == whole_name)
        }));
        let origins = Vec::from_iter((0..paths.origins.len()).filter(|&index| {
            let origin = &paths.origins[index];
            walks.is_empty() && answers(stable_name(origin), origin.offset)
        }));
        Some((walks, origins)).filter(|found| found.0.len() + found.1.len() > 0)
    };
    let (mut walks, mut origins) = (BTreeSet::new(), BTreeSet::new());
    for name in names {
        // A name with a subrange stands for the parts that the loader has made of it.
        let parts = || {
            let from_one = || split_colon(name).map(|(s, at)| (s, at.start.max(1) - 1..at.end));
            let (whole, range) = split_brackets(name).or_else(from_one)?;
            select(&|own, start| own == whole && range.contains(&start), name)
        };
        let Some(found) = select(&|own, _| is_under(own, name), name).or_else(parts) else {
            let is_sample = |path: &Path| {
                matches!(path.label, Label::Walk { .. }) && is_under(&path.label.locus().0, name)
            };
            if paths.implied.iter().any(is_sample) {
                return Err(Error::Options(format!(
                    "`reference_paths`: {name:?} is from a VCF, whose samples have no coordinates; for those, index the output of `graphseed export --haplotypes`"
                )));
            }
            let known = loci.iter().map(|locus| &locus.0);
            return Err(unknown(name, known.chain(&paths.stable_names)));
        };
        walks.extend(found.0);
        origins.extend(found.1);
    }
    Ok((
        walks.into_iter().map(|index| &paths.list[index]).collect(),
        (origins.into_iter().map(|index| &paths.origins[index])).collect(),
    ))
}

/// Whether `name` is `prefix`, or a PanSN name whose first fields are.
fn is_under(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
        || PanSn::parse(name).is_some_and(|pansn| pansn.haplotype == prefix)
}

/// Then the contigs need no prefix to tell them apart, and keep the names of their FASTA.
fn are_one_haplotype(paths: &[&Path]) -> bool {
    fn owner<'a>(path: &&'a Path) -> Option<(&'a str, u64)> {
        match &path.label {
            Label::Walk {
                sample, haplotype, ..
            } => Some((sample, *haplotype)),
            Label::Named(..) => None,
        }
    }
    paths
        .iter()
        .all(|path| owner(path).is_some() && owner(path) == owner(&paths[0]))
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> Error {
    const SHOWN: usize = 5;
    let known: BTreeSet<_> = known.map(String::as_str).collect();
    let mut ranked = Vec::from_iter(known.iter().map(|&own| (likeness(name, own), own)));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let shown = Vec::from_iter(ranked.iter().take(SHOWN).map(|pair| pair.1)).join(", ");
    let choices = match known.len() {
        0 => "the graph has no paths".into(),
        1..=SHOWN => format!("the graph has {shown}"),
        count => format!("of the graph's {count} names, the most like it are {shown}"),
    };
    Error::Options(format!(
        "`reference_paths`: no path or sample is named {name:?}; {choices}"
    ))
}

/// How like the `wanted` name a `known` one is, ignoring case. What counts most is the run of its
/// PanSN fields that is fewest edits away, so `chr6` and `GRCh38` are both like `grch38#0#chr6`.
fn likeness(wanted: &str, known: &str) -> f64 {
    const COMPARED: usize = 100;
    let [wanted, known] =
        [wanted, known].map(|name| String::from_iter(name.to_lowercase().chars().take(COMPARED)));
    let like = |text: &str| strsim::normalized_levenshtein(&wanted, text);
    let fields: Vec<_> = known.splitn(4, '#').collect();
    let runs = (1..=fields.len()).flat_map(|len| fields.windows(len));
    let best = runs.map(|run| like(&run.join("#"))).fold(0.0, f64::max);
    best + like(&known) / 8.0 + f64::from(u8::from(known.contains(&wanted))) / 2.0
}
