//! Finding a walk that spells a seed from each of its listed positions.
//!
//! A walk is a few *runs* of consecutive sites, with a jump between each two. Every jump leads to memory
//! that is not in the cache, so many walks are traced side by side, one run in each round.

use std::ops::Range;

use super::seeds::{SeedWalks, StoredWalk};
use super::strands::Query;
use crate::cpu;
use crate::graph::tiling::Tiling;
use crate::position::{Position, Site};
use crate::store::passes::PassTracer;
use crate::store::text::{Head, Located, Walker};

/// The walks that are traced side by side: few enough for their lines to stay in the cache.
const WIDTH: usize = 128;

/// The dead ends after which a walk is left to [`Walker::trace`], which tries no jump twice.
const MOST_DEAD_ENDS: u32 = 4;

/// A position that needs a walk.
struct Request {
    /// Its rank among the positions of all seeds.
    hit: usize,
    /// A site from which the text spells the seed, and the site's offset in its segment.
    site: Site,
    offset: u64,
    /// The seed, in the strands.
    span: Range<u64>,
}

#[derive(Clone, Copy)]
struct TextRun {
    first: Site,
    /// Its bases, counted from the start of its first segment.
    len: u64,
    /// The place of the walk's next run, or 0 if there is none.
    next: usize,
}

/// A walk that is not finished.
#[derive(Clone, Copy)]
struct Trace {
    request: usize,
    last_run: usize,
    head: Head,
    end: u64,
    /// The place of the jump to take if this way fails, and how many ways have failed.
    untried: Option<usize>,
    dead_ends: u32,
}

/// Reusable memory for tracing.
#[derive(Default)]
pub struct Tracer {
    requests: Vec<Request>,
    /// The first run of each request that is being traced, and then their later runs.
    runs: Vec<TextRun>,
    sliding: Vec<Trace>,
    jumping: Vec<Trace>,
    /// Walks as they would be just after a jump that they have not taken.
    untried: Vec<Trace>,
    walker: Walker,
    passes: PassTracer,
}

impl Tracer {
    /// Asks for a walk along `span` of the strands, from the position with the rank `hit`. A seed that
    /// stays within its segment gets it at once.
    #[inline(always)]
    pub fn request(&mut self, hit: usize, from: &Located, span: Range<u64>, walks: &mut SeedWalks) {
        let (site, offset) = (from.site, from.position.offset());
        if offset + (span.end - span.start) <= from.segment_len {
            let (steps, len) = ((walks.steps.len(), walks.steps.len() + 1), from.segment_len);
            walks.steps.push(from.position);
            walks.of_positions[hit] = StoredWalk { steps, len };
        } else {
            self.requests.push(Request {
                hit,
                site,
                offset,
                span,
            });
        }
    }

    /// Puts all walks that were requested into `walks`, which has a place for each.
    pub fn trace(&mut self, query: Query, walks: &mut SeedWalks) {
        if let Some(tiling) = &query.view.graph.tiling {
            return self.trace_over_overlaps(query, tiling, walks);
        }
        let mut requests = std::mem::take(&mut self.requests);
        for requests in requests.chunks(WIDTH) {
            cpu::run!(query.cpu, || {
                self.begin(query, requests);
                while !self.sliding.is_empty() {
                    self.slide(query);
                    self.jump(query, requests);
                }
            });
            cpu::run!(query.cpu, || self.write(query, requests, walks));
        }
        requests.clear();
        self.requests = requests;
    }

    /// Where links overlap, a walk has to choose between the two passes of each.
    fn trace_over_overlaps(&mut self, query: Query, tiling: &Tiling, walks: &mut SeedWalks) {
        let requests = self.requests.drain(..);
        let Ok(segments) = query.view.graph.segments() else {
            return;
        };
        for Request {
            hit,
            site,
            offset,
            span,
        } in requests
        {
            let (start, pattern) = (
                query.view.graph.position(site),
                query.strands.pattern(span.clone()),
            );
            let (entries, unspelled) = self.passes.trace(&segments, tiling, pattern, start);
            let first = walks.steps.len();
            walks.steps.extend(entries);
            walks.of_positions[hit] = StoredWalk {
                steps: (first, walks.steps.len()),
                len: offset + (span.end - span.start) + unspelled,
            };
        }
    }

    #[inline(always)]
    fn begin(&mut self, query: Query, requests: &[Request]) {
        self.runs.clear();
        self.untried.clear();
        for (rank, request) in requests.iter().enumerate() {
            let (site, span) = (request.site, &request.span);
            query.view.text.prefetch_walk(site, span.end - span.start);
            self.runs.push(TextRun {
                first: site,
                len: request.offset + 1,
                next: 0,
            });
            let at = span.start + 1;
            self.sliding.push(Trace {
                request: rank,
                last_run: rank,
                head: Head { at, site },
                end: span.end,
                untried: None,
                dead_ends: 0,
            });
        }
    }

    /// Takes each walk to the end of its run.
    #[inline(always)]
    fn slide(&mut self, query: Query) {
        let text = &query.view.text;
        for trace in self.sliding.drain(..) {
            let pattern = query.strands.pattern(trace.head.at..trace.end);
            let head = pattern.slide(text, trace.head);
            self.runs[trace.last_run].len += head.at - trace.head.at;
            if head.at < trace.end {
                text.prefetch_jump_directory(head.site);
                self.jumping.push(Trace { head, ..trace });
            }
        }
        (self.jumping.iter()).for_each(|trace| text.prefetch_jumps(trace.head.site));
    }

    /// Begins each walk's next run. Like [`Walker::trace`], it goes depth first and takes the last of several
    /// jumps first, so both find the same walk.
    #[inline(always)]
    fn jump(&mut self, query: Query, requests: &[Request]) {
        let text = &query.view.text;
        for rank in 0..self.jumping.len() {
            let mut trace = self.jumping[rank];
            let (pattern, mut has_jumped) =
                (query.strands.pattern(trace.head.at..trace.end), false);
            for head in pattern.jump(text, trace.head) {
                if std::mem::replace(&mut has_jumped, true) {
                    self.untried.push(trace);
                    trace.untried = Some(self.untried.len() - 1);
                }
                trace.head = head;
            }
            if !has_jumped {
                let dead_ends = trace.dead_ends + 1;
                let Some(other) = trace.untried.filter(|_| dead_ends <= MOST_DEAD_ENDS) else {
                    self.trace_alone(query, trace.request, &requests[trace.request]);
                    continue;
                };
                trace = Trace {
                    dead_ends,
                    ..self.untried[other]
                };
            }
            text.prefetch_branch(trace.head.site);
            query.view.pieces.prefetch_directory(trace.head.site);
            trace.last_run = link(&mut self.runs, trace.last_run, trace.head.site, 1);
            self.sliding.push(trace);
        }
        self.jumping.clear();
    }

    /// Traces a walk anew, by itself. `last_run` is its first run.
    #[inline(always)]
    fn trace_alone(&mut self, query: Query, mut last_run: usize, request: &Request) {
        let pattern = (query.strands).pattern(request.span.start + 1..request.span.end);
        let runs = self.walker.trace(&query.view.text, pattern, request.site);
        let mut runs = runs.iter().map(|run| (run.start, run.end.0 - run.start.0));
        self.runs[last_run].len = request.offset + runs.next().map_or(1, |(_, len)| len);
        self.runs[last_run].next = 0;
        for (first, len) in runs {
            last_run = link(&mut self.runs, last_run, first, len);
        }
    }

    /// Turns the runs into steps.
    #[inline(always)]
    fn write(&self, query: Query, requests: &[Request], walks: &mut SeedWalks) {
        let pieces = query.view.pieces;
        (self.runs[requests.len()..].iter()).for_each(|run| pieces.prefetch_piece(run.first));
        for (request, mut run) in requests.iter().zip(&self.runs) {
            let (first, mut len, mut offset) = (walks.steps.len(), 0u64, request.offset);
            loop {
                let run_end = len.saturating_add(run.len);
                for (handle, segment_len) in pieces.steps_from(run.first) {
                    (walks.steps).push(Position::on(handle, std::mem::take(&mut offset)));
                    len = len.saturating_add(segment_len);
                    if len >= run_end {
                        break;
                    }
                }
                if run.next == 0 {
                    break;
                }
                run = &self.runs[run.next];
            }
            let steps = (first, walks.steps.len());
            walks.of_positions[request.hit] = StoredWalk { steps, len };
        }
    }
}

/// Adds a run after the one at `last`, and returns its place.
#[inline(always)]
fn link(runs: &mut Vec<TextRun>, last: usize, first: Site, len: u64) -> usize {
    let (place, next) = (runs.len(), 0);
    runs[last].next = place;
    runs.push(TextRun { first, len, next });
    place
}
