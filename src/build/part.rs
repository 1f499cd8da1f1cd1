//! One shard's share of a build, and the file that carries it to `merge`.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::buckets::MAX_PREFIX;
use super::subtrees::{Forest, Subtree};
use crate::container::sections::misfit;
use crate::container::{self, Blob, Contents, Kind, Sections, Stage, Tag};
use crate::index::repeats::MARKS;
use crate::io::Scratch;
use crate::store::facts::GraphFacts;
use crate::{Error, Result};

const FACTS: Tag = Tag::new("part.facts");
const SUBTREES: Tag = Tag::new("part.subtrees");
const COLUMNS: Tag = Tag::new("part.columns");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PartFacts {
    /// A hash of the release that wrote it. Only the index's format is frozen, not a part's.
    pub release: u64,
    /// From 0.
    pub shard: u64,
    pub shards: u64,
    /// 1 if it was built with `no_haplotypes`.
    pub no_haplotypes: u64,
    /// A hash of the graph's sections and the names of its paths.
    pub fingerprint: u64,
    pub graph: GraphFacts,
}

pub struct Part {
    pub facts: PartFacts,
    /// The graph's sections. Only the first shard's file carries them.
    pub graph: Sections,
    pub forest: Forest,
}

/// The value of [`PartFacts::release`].
pub fn release() -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(
        env!("CARGO_PKG_VERSION").as_bytes(),
        container::VERSION.into(),
    )
}

impl Part {
    /// The sections of the part's file. Subtrees go in order, not as the threads finished them.
    pub fn into_sections(self, scratch: &Scratch) -> Result<Sections> {
        let (mut subtrees, columns) = (self.forest.subtrees, self.forest.columns);
        let mut ordered = Stage::new(scratch)?;
        for subtree in &mut subtrees {
            let [start, .., end] = subtree.bounds();
            subtree.offset = ordered.len();
            columns.append(start..end, &mut ordered.buffer)?;
            ordered.spill()?;
        }
        let mut sections = vec![
            (FACTS, Blob::of(scratch, &[self.facts])?),
            (SUBTREES, Blob::of(scratch, &subtrees)?),
            (COLUMNS, ordered.finish()?),
        ];
        sections.extend(self.forest.marks.map(|marks| (MARKS, marks)));
        sections.extend(self.graph.into_iter().filter(|_| self.facts.shard == 0));
        Ok(sections)
    }

    /// Opens a part's file and verifies its checksums, without holding it in memory.
    fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let failed = |error| Error::io(&name, error);
        let refuse = |cause| Error::index(&name, cause);
        let metadata = std::fs::metadata(path).map_err(failed)?;
        if !metadata.is_file() {
            return Err(refuse("a part must be a regular file".into()));
        }
        let file = Arc::new(File::open(path).map_err(failed)?);
        let read = |start, len| {
            let mut bytes = vec![0; len];
            file.read_exact_at(&mut bytes, start)
                .map(|()| bytes)
                .map_err(failed)
        };
        let front = read(0, container::MAX_FRONT.min(metadata.len() as usize))?;
        let contents = Contents::parse(Kind::Part, &front, metadata.len()).map_err(refuse)?;
        contents.verify(&name, read)?;
        let blob = |entry| Blob::within(&file, &name, entry);
        let section = |tag| contents.find(tag).map(blob).map_err(refuse);
        let facts = section(FACTS)?
            .load::<PartFacts>()?
            .pop()
            .filter(|facts| facts.release == release());
        let facts = facts
            .ok_or_else(|| refuse("this part was built by another release of graphseed".into()))?;
        let forest = Forest {
            subtrees: section(SUBTREES)?.load()?,
            columns: section(COLUMNS)?,
            marks: section(MARKS).ok(),
        };
        let fits = |subtree: &Subtree| {
            let prefix = subtree.prefix();
            let is_word = (1..=MAX_PREFIX as u64).contains(&prefix.len())
                && prefix == prefix.prefix(prefix.len());
            is_word && subtree.nodes > 0 && subtree.bounds()[4] <= forest.columns.len
        };
        if facts.shard >= facts.shards || !forest.subtrees.iter().all(fits) {
            return Err(refuse(misfit(SUBTREES)));
        }
        let own = [FACTS, SUBTREES, COLUMNS, MARKS];
        let others = contents.entries.iter().filter(|it| !own.contains(&it.tag));
        let graph = others.map(|entry| (entry.tag, blob(entry))).collect();
        Ok(Self {
            facts,
            graph,
            forest,
        })
    }

    fn name(&self) -> &str {
        self.forest.columns.name()
    }

    /// Fails unless this part and `first` come from one build.
    fn check_against(&self, first: &Self) -> Result<()> {
        let options = |facts: PartFacts| {
            [
                ("a number of shards of", facts.shards),
                ("`no_haplotypes` set to", facts.no_haplotypes),
                ("`order`", facts.graph.order),
                ("`max_walks`", facts.graph.max_walks),
                ("`sample_period`", facts.graph.sample_period),
            ]
        };
        let compact = |part: &Self| ["without", "with"][usize::from(part.facts.graph.compact != 0)];
        if compact(self) != compact(first) {
            let (ours, theirs) = (compact(self), compact(first));
            let cause = format!("built {ours} `compact`, but {} {theirs} it", first.name());
            return Err(Error::index(self.name(), cause));
        }
        let mut pairs = options(self.facts).into_iter().zip(options(first.facts));
        let cause = match pairs.find(|(ours, theirs)| ours != theirs) {
            Some(((option, ours), (_, theirs))) => format!(
                "built with {option} {ours}, but {} with {theirs}",
                first.name()
            ),
            None if self.facts.fingerprint == first.facts.fingerprint => return Ok(()),
            None => format!("built from another graph than {}", first.name()),
        };
        Err(Error::index(self.name(), cause))
    }
}

/// Opens all the parts of one build, given in any order, and puts them in theirs.
pub fn open_all(paths: &[impl AsRef<Path>]) -> Result<Vec<Part>> {
    let mut parts = paths
        .iter()
        .map(|path| Part::open(path.as_ref()))
        .collect::<Result<Vec<_>>>()?;
    // The odd one out is named, so the others are compared with one of the majority.
    let allies = |part: &&Part| {
        parts
            .iter()
            .filter(|other| other.check_against(part).is_ok())
            .count()
    };
    let typical = parts.iter().rev().max_by_key(allies);
    let typical = typical.ok_or_else(|| Error::Options("there are no parts to merge".into()))?;
    parts
        .iter()
        .try_for_each(|part| part.check_against(typical))?;
    let shards = typical.facts.shards;
    parts.sort_by_key(|part| part.facts.shard);
    if let Some([first, again]) = parts
        .windows(2)
        .find(|pair| pair[0].facts.shard == pair[1].facts.shard)
    {
        let cause = format!(
            "shard {}/{shards} is repeated: {} is that shard too",
            first.facts.shard + 1,
            first.name()
        );
        return Err(Error::index(again.name(), cause));
    }
    let absent = |shard: &u64| {
        parts
            .binary_search_by_key(shard, |part| part.facts.shard)
            .is_err()
    };
    let missing: Vec<String> = (0..shards)
        .filter(absent)
        .take(20)
        .map(|shard| format!("{}/{shards}", shard + 1))
        .collect();
    if !missing.is_empty() {
        let cause = format!(
            "only {} of this build's {shards} parts were given; missing: shard {}",
            parts.len(),
            missing.join(", ")
        );
        return Err(Error::index(parts[0].name(), cause));
    }
    let prefixes = parts
        .iter()
        .flat_map(|part| &part.forest.subtrees)
        .map(|subtree| subtree.prefix);
    if !prefixes.is_sorted_by(|a, b| a < b) {
        return Err(Error::index(parts[0].name(), misfit(SUBTREES)));
    }
    Ok(parts)
}
