//! Which paths and rGFA sequences are the reference, and what its contigs are called.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::graph::paths::{GENERIC_SAMPLE, Label, Origin, Path, Paths};
use crate::position::Handle;
use crate::{Error, Result};

/// The chosen legs of sequence, sorted along their contigs.
pub struct Choice<'a> {
    pub contigs: Vec<String>,
    pub legs: Vec<Leg<'a>>,
}

pub struct Leg<'a> {
    pub contig: usize,
    pub offset: u64,
    route: Route<'a>,
}

enum Route<'a> {
    Path(&'a Path),
    Segment(Handle),
}

impl Leg<'_> {
    pub fn steps<'a>(&self, paths: &'a Paths) -> impl Iterator<Item = Handle> + use<'a> {
        let (path, segment) = match self.route {
            Route::Path(path) => (Some(paths.steps(path)), None),
            Route::Segment(segment) => (None, Some(segment)),
        };
        path.into_iter().flatten().chain(segment)
    }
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
            choice.legs.push(Leg {
                contig,
                offset,
                route,
            });
        };
        for path in walks {
            let (name, offset) = path.label.locus();
            match &path.label {
                Label::Walk { contig, .. } if plain_names => {
                    add(contig.clone(), offset, Route::Path(path))
                }
                _ => add(name, offset, Route::Path(path)),
            }
        }
        for origin in origins {
            let segment = Route::Segment(Handle::new(origin.segment as usize, false));
            add(
                paths.stable_names[origin.name as usize].clone(),
                origin.offset,
                segment,
            );
        }
        choice.legs.sort_by_key(|leg| (leg.contig, leg.offset));
        Ok(choice)
    }
}

type Sources<'a> = (Vec<&'a Path>, Vec<&'a Origin>);

/// The reference that the graph itself declares.
fn declared(paths: &Paths) -> Sources<'_> {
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
                Label::Named(name) => sample == GENERIC_SAMPLE || is_under(name, sample),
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
fn named<'a>(paths: &'a Paths, names: &[String]) -> Result<Sources<'a>> {
    let loci: Vec<_> = paths.list.iter().map(|path| path.label.locus().0).collect();
    let (mut walks, mut stable_names) = (BTreeSet::new(), BTreeSet::new());
    for name in names {
        let answers = |&index: &usize| {
            is_under(&loci[index], name)
                || matches!(&paths.list[index].label, Label::Named(own) if own == name)
        };
        let own_walks: Vec<_> = (0..loci.len()).filter(answers).collect();
        if own_walks.is_empty() {
            let answers = |&index: &usize| is_under(&paths.stable_names[index], name);
            let own: Vec<_> = (0..paths.stable_names.len()).filter(answers).collect();
            if own.is_empty() {
                return Err(unknown(name, loci.iter().chain(&paths.stable_names)));
            }
            stable_names.extend(own);
        }
        walks.extend(own_walks);
    }
    let origins = paths
        .origins
        .iter()
        .filter(|origin| stable_names.contains(&(origin.name as usize)));
    Ok((
        walks.into_iter().map(|index| &paths.list[index]).collect(),
        origins.collect(),
    ))
}

/// Whether `name` is `prefix`, or a PanSN name whose first fields are.
fn is_under(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
}

/// Then the contigs need no prefix to tell them apart, and keep the names of their FASTA.
fn are_one_haplotype(paths: &[&Path]) -> bool {
    fn owner<'a>(path: &&'a Path) -> Option<(&'a str, u64)> {
        match &path.label {
            Label::Walk {
                sample, haplotype, ..
            } => Some((sample, *haplotype)),
            Label::Named(_) => None,
        }
    }
    paths
        .iter()
        .all(|path| owner(path).is_some() && owner(path) == owner(&paths[0]))
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> Error {
    const SHOWN: usize = 5;
    let known: BTreeSet<_> = known.map(String::as_str).collect();
    let shown = known
        .iter()
        .take(SHOWN)
        .copied()
        .collect::<Vec<_>>()
        .join(", ");
    let choices = match known.len() {
        0 => "the graph has no paths".into(),
        1..=SHOWN => format!("the graph has {shown}"),
        count => format!("the graph has {shown} and {} more", count - SHOWN),
    };
    Error::Options(format!(
        "--reference-path: no path or sample is named {name:?}; {choices}"
    ))
}
