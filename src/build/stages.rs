//! The stages of a build, in their order.
//!
//! A shard loads the graph, chooses the order, thins the graph, and then refines its share of the
//! prefix buckets into a *part*. Joining the parts finishes the trie, and encoding streams it into
//! sections. A build in one piece is one shard whose part never becomes a file.

use std::mem::take;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::job::Job;
use super::join::Trie;
use super::layout::Layout;
use super::options::BuildOptions;
use super::part::{self, Part, PartFacts};
use super::{encode, filter, footprint, forecast, haplotypes, shortcuts, store, subtrees, thin};
use crate::container::sections::misfit;
use crate::container::{self, Kind, Sections, mapping};
use crate::graph::Graph;
use crate::index::{Index, OpenOptions};
use crate::io::{self, Input, Output};
use crate::load::LoadOptions;
use crate::memory;
use crate::progress::Progress;
use crate::store::facts::{REGIONS, Region};
use crate::store::haplotypes::Kept;
use crate::store::reference::keep_declared;
use crate::store::text::sites;
use crate::{Error, Result, threads};

/// What a build did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildSummary {
    /// What was odd about the input, such as VCF records that could not be used, and what the
    /// forecast of the size found, such as that the order was lowered.
    pub warnings: Vec<String>,
    /// The regions where walks had to be dropped. With none, all seeds are exact.
    pub thinned_regions: u64,
    /// The bases in those regions.
    pub thinned_bases: u64,
    /// The size of the file.
    pub bytes: u64,
}

impl BuildSummary {
    pub(super) fn of(regions: &[Region], bytes: u64) -> Self {
        Self {
            warnings: Vec::new(),
            thinned_regions: regions.len() as u64,
            thinned_bases: regions.iter().map(|region| region.bases).sum(),
            bytes,
        }
    }
}

/// Indexes the graph in a GFA, GBZ or FASTA file. The index file appears whole or not at all.
pub fn build(
    graph: impl AsRef<Path>,
    index: impl AsRef<Path>,
    options: &BuildOptions,
) -> Result<BuildSummary> {
    let warnings = Mutex::new(Vec::new());
    let warn = |warning: &str| threads::lock(&warnings).push(warning.to_owned());
    let mut job = Job::new(options, Progress::unseen(&warn))?;
    job.memory.leave_out_host();
    let summary = job.index(graph.as_ref(), index.as_ref(), None)?;
    let warnings = warnings.into_inner().unwrap_or_default();
    Ok(BuildSummary {
        warnings,
        ..summary
    })
}

impl Job<'_> {
    /// Writes the index of `graph` to `path`, or the part of one `shard`: its number from 0, and
    /// the number of shards.
    pub fn index(
        mut self,
        graph: &Path,
        path: &Path,
        shard: Option<(usize, usize)>,
    ) -> Result<BuildSummary> {
        let inputs: Vec<&Path> = self
            .options
            .vcfs
            .iter()
            .map(PathBuf::as_path)
            .chain([graph])
            .collect();
        io::check_one_standard_input(&inputs)?;
        let output = Output::create(Some(path), &inputs)?;
        let input = io::open(graph)?;
        threads::install(self.threads(), || {
            let graph = self.load(input)?;
            let part = self.part(graph, shard.unwrap_or((0, 1)))?;
            if shard.is_none() {
                return self.finish(vec![part], output);
            }
            let regions = regions(&part.graph)?;
            let sections = part.into_sections(&self.scratch)?;
            self.write(Kind::Part, sections, output, &regions)
        })
    }

    /// Joins the parts of all shards into the index at `path`.
    pub fn merge(&self, parts: &[PathBuf], path: &Path) -> Result<BuildSummary> {
        let inputs: Vec<&Path> = parts.iter().map(PathBuf::as_path).collect();
        let output = Output::create(Some(path), &inputs)?;
        threads::install(self.threads(), || {
            let verifying = self.progress.step("verifying the parts");
            let parts = part::open_all(parts)?;
            drop(verifying);
            self.finish(parts, output)
        })
    }

    /// Indexes a graph into a temporary file, which lasts as long as the index is open.
    /// `accept` may refuse the graph before the long work starts.
    pub fn index_for_now(
        mut self,
        input: Input,
        accept: impl FnOnce(&Graph) -> Result<()> + Send,
    ) -> Result<Index> {
        let name = input.name.clone();
        let sections = threads::install(self.threads(), || {
            let graph = self.load(input)?;
            accept(&graph)?;
            let part = self.part(graph, (0, 1))?;
            self.join(vec![part])
        })?;
        let (mut file, failed) = (self.scratch.file()?, |error| self.scratch.error(error));
        container::write_container(Kind::Index, sections, &mut file, failed)?;
        memory::release();
        let options = OpenOptions {
            verify: false,
            ..OpenOptions::default()
        };
        Index::from_map(name, mapping::map(&file).map_err(failed)?, &options)
    }

    fn load(&self, input: Input) -> Result<Graph> {
        let loader = |size: &mut _| {
            let options = LoadOptions {
                vcfs: &self.options.vcfs,
                skip_wrong_ref: self.options.skip_wrong_ref,
                node_ids: self.options.node_ids,
                scratch: &self.scratch,
                progress: self.progress,
            };
            crate::load::load(input, &options, size)
        };
        let (graph, warnings) = self.memory.load(loader, footprint::peak)?;
        warnings
            .iter()
            .for_each(|warning| (self.progress.warn)(warning));
        Ok(graph)
    }

    fn part(&mut self, mut graph: Graph, shard: (usize, usize)) -> Result<Part> {
        let whole = thin::lay_out(self, &graph)?;
        self.order = forecast::choose_order(self, &graph, &whole, shard.1)?;
        let laid_out = thin::thin(self, &graph, whole)?;
        let kept = if self.options.no_haplotypes {
            keep_declared(&mut graph.paths);
            Kept::Reference
        } else {
            Kept::All
        };
        self.refine(graph, laid_out, kept, shard)
    }

    /// The part of one `shard` of a graph that is laid out, and has `kept` these paths.
    pub(super) fn refine(
        &self,
        mut graph: Graph,
        (mut layout, regions): (Layout, Vec<Region>),
        kept: Kept,
        shard: (usize, usize),
    ) -> Result<Part> {
        let (graph_facts, mut sections) = store::write(self, &graph, &layout, &regions)?;
        let fingerprint = store::fingerprint(&sections, &graph.paths);
        let (paths, links) = (take(&mut graph.paths), take(&mut graph.links));
        drop(graph);
        // Only the first shard's part carries the graph, so the others need no haplotypes.
        let arranged = (shard.0 == 0).then(|| layout.arranged(graph_facts.segments));
        layout.shrink();
        let mut waiting = arranged
            .map(move |arranged| {
                haplotypes::rank(self, &paths, links, arranged).map(|ranking| (paths, ranking))
            })
            .transpose()?;
        // They go first, which frees the paths' memory for refining, unless they need the text's.
        let has_room = |(paths, ranking): &mut (_, _)| haplotypes::has_room(self, paths, ranking);
        if let Some((paths, ranking)) = waiting.take_if(has_room) {
            sections.extend(haplotypes::write(self, &paths, &ranking, kept)?);
        }
        let facts = PartFacts {
            release: part::release(),
            shard: shard.0 as u64,
            shards: shard.1 as u64,
            no_haplotypes: self.options.no_haplotypes.into(),
            fingerprint,
            graph: graph_facts,
        };
        let threads = rayon::current_num_threads();
        let passes =
            |total, largest| footprint::plan_passes(&self.memory, total, largest, shard.1, threads);
        let forest = subtrees::refine(self, &layout, shard, passes)?;
        drop(layout);
        if let Some((paths, ranking)) = waiting {
            sections.extend(haplotypes::write(self, &paths, &ranking, kept)?);
        }
        Ok(Part {
            facts,
            graph: sections,
            forest,
        })
    }

    /// The sections of the index, from the parts of all shards in order.
    fn join(&self, mut parts: Vec<Part>) -> Result<Sections> {
        let _step = self.progress.step("encoding");
        memory::release();
        let (facts, graph) = (parts[0].facts.graph, take(&mut parts[0].graph));
        let forests: Vec<_> = parts.into_iter().map(|part| part.forest).collect();
        let (source, trie) = (forests[0].columns.name(), Trie::new(&forests));
        let arrays = store::read_text(self, &facts, &graph, source)?;
        let text = arrays
            .view()
            .ok_or_else(|| Error::index(source, misfit(sites::JUMPS)))?;
        let nodes = encode::encode(self, &facts, &trie, || filter::build(text, &self.scratch))?;
        memory::release();
        let shortcuts = shortcuts::encode(&text, &forests, &self.scratch)?;
        Ok([graph, nodes, shortcuts].concat())
    }

    /// Writes the index that `parts` make together.
    pub(super) fn finish(&self, parts: Vec<Part>, output: Output) -> Result<BuildSummary> {
        let regions = regions(&parts[0].graph)?;
        self.write(Kind::Index, self.join(parts)?, output, &regions)
    }

    fn write(
        &self,
        kind: Kind,
        sections: Sections,
        mut output: Output,
        regions: &[Region],
    ) -> Result<BuildSummary> {
        let _step = self.progress.step("writing");
        let failed = |error| Error::io(&output.name, error);
        let bytes = container::write_container(kind, sections, &mut output.writer, failed)?;
        output.finish()?;
        Ok(BuildSummary::of(regions, bytes))
    }
}

/// The thinned regions, from the sections of the `graph`.
fn regions(graph: &Sections) -> Result<Vec<Region>> {
    let section = graph.iter().find(|(tag, _)| *tag == REGIONS);
    section.map_or(Ok(Vec::new()), |(_, blob)| blob.load())
}
