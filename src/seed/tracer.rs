//! Finding a walk that spells a seed from each of its listed positions.
//!
//! A walk is a few *runs* of consecutive sites, with a jump between each two. Every jump leads to memory
//! that is not in the cache, so many walks are traced side by side, one run in each round.

use std::ops::Range;

use super::matches::Match;
use super::positions::Positions;
use super::seeds::{SeedWalks, StoredWalk};
use super::strands::Query;
use crate::cpu;
use crate::graph::tiling::Tiling;
use crate::index::View;
use crate::position::{Position, Site};
use crate::store::passes::PassTracer;
use crate::store::text::{Head, JumpSearch, PieceRow, Walker};

/// The walks that are traced side by side: few enough for their lines to stay in the cache.
const WIDTH: usize = 256;

/// A run is taken to be no longer than this, when the pieces at its end are prefetched.
const LIKELY_RUN: u64 = 256;

/// The dead ends after which a walk is left to [`Walker::trace`], which tries no jump twice.
const MOST_DEAD_ENDS: u32 = 4;

/// A position that needs a walk.
#[derive(Clone, Default)]
struct Request {
    /// Its rank among the positions of all seeds.
    hit: usize,
    /// A site from which the text spells the seed, and the site's offset in its segment.
    site: Site,
    offset: u64,
    /// The seed, in the strands.
    span: Range<u64>,
}

#[derive(Clone, Copy, Default)]
struct TextRun {
    pieces: PieceRow,
    last: Site,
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
    /// Only the first few are `requested`.
    requests: Vec<Request>,
    requested: usize,
    /// The first run of each request that is being traced, and then their later runs.
    runs: Vec<TextRun>,
    sliding: Vec<Trace>,
    jumping: Vec<(Trace, JumpSearch)>,
    /// Walks as they would be just after a jump that they have not taken.
    untried: Vec<Trace>,
    walker: Walker,
    passes: PassTracer,
}

impl Tracer {
    /// Asks for a walk from each of the `positions` of a `group` that has none yet. The first of them has the
    /// rank `first_hit`. A seed that stays within its segment gets its walk at once.
    #[inline(always)]
    pub fn request(
        &mut self,
        group: &[Match],
        positions: &Positions,
        first_hit: usize,
        walks: &mut SeedWalks,
    ) {
        let (list, first_step) = (&positions.list[..], walks.steps.len());
        let stored = &mut walks.of_positions[first_hit..][..list.len()];
        // Which seeds stay cannot be predicted. So each gets a walk of one step, and a request that
        // the next one overwrites unless it is needed.
        walks.steps.extend(list.iter().map(|from| from.position));
        self.requests
            .resize(self.requests.len().max(list.len()), Request::default());
        let (requests, mut count) = (&mut self.requests[..], 0);
        for (seed, bounds) in group.iter().zip(positions.bounds.windows(2)) {
            for entry in bounds[0]..bounds[1] {
                let (from, step) = (&list[entry], first_step + entry);
                if stored[entry].len == 0 {
                    let (site, offset, len) = (from.site, from.position.offset(), from.segment_len);
                    stored[entry] = StoredWalk {
                        steps: (step, step + 1),
                        len,
                    };
                    let (hit, span) = (first_hit + entry, seed.span());
                    requests[count] = Request {
                        hit,
                        site,
                        offset,
                        span,
                    };
                    count += usize::from(offset + seed.len() > len);
                }
            }
        }
        self.requested = count;
    }

    /// Puts all walks that were requested into `walks`, which has a place for each.
    pub fn trace(&mut self, query: Query, walks: &mut SeedWalks) {
        let all = std::mem::take(&mut self.requests);
        let requests = &all[..std::mem::take(&mut self.requested)];
        if let Some(tiling) = &query.view.graph.tiling {
            self.trace_over_overlaps(query, tiling, requests, walks);
        } else {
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
        }
        self.requests = all;
    }

    /// Where links overlap, a walk has to choose between the two passes of each.
    fn trace_over_overlaps(
        &mut self,
        query: Query,
        tiling: &Tiling,
        requests: &[Request],
        walks: &mut SeedWalks,
    ) {
        let Ok(segments) = query.view.graph.segments() else {
            return;
        };
        for Request {
            hit,
            site,
            offset,
            span,
        } in requests.iter().cloned()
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
        self.runs.resize(requests.len(), TextRun::default());
        self.untried.clear();
        for (rank, request) in requests.iter().enumerate() {
            let (site, span) = (request.site, &request.span);
            query.view.text.prefetch_walk(site, span.end - span.start);
            let likely_end = site + (span.end - span.start).min(LIKELY_RUN);
            query.view.pieces.prefetch_directory(likely_end);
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
        let View { text, pieces, .. } = query.view;
        for trace in self.sliding.drain(..) {
            let pattern = query.strands.pattern(trace.head.at..trace.end);
            let head = pattern.slide(text, trace.head);
            let run = &mut self.runs[trace.last_run];
            (run.pieces, run.last) = (pieces.between(trace.head.site, head.site), head.site);
            if head.at < trace.end {
                text.prefetch_jump_directory(head.site);
                self.jumping
                    .push((Trace { head, ..trace }, JumpSearch::default()));
            } else {
                pieces.prefetch_end(run.pieces);
            }
        }
        for (trace, search) in &mut self.jumping {
            *search = text.begin_jump_search(trace.head.site);
        }
    }

    /// Begins each walk's next run. Like [`Walker::trace`], it goes depth first and takes the last of several
    /// jumps first, so both find the same walk.
    #[inline(always)]
    fn jump(&mut self, query: Query, requests: &[Request]) {
        let text = &query.view.text;
        for rank in 0..self.jumping.len() {
            let (mut trace, search) = self.jumping[rank];
            let (pattern, mut has_jumped) =
                (query.strands.pattern(trace.head.at..trace.end), false);
            for head in pattern.jump_among(trace.head, text.jumps_of(search)) {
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
            text.prefetch_short_walk(trace.head.site);
            query.view.pieces.prefetch_directory(trace.head.site);
            trace.last_run = link(&mut self.runs, trace.last_run);
            self.sliding.push(trace);
        }
        self.jumping.clear();
    }

    /// Traces a walk anew, by itself. `last_run` is its first run.
    #[inline(always)]
    fn trace_alone(&mut self, query: Query, mut last_run: usize, request: &Request) {
        let pattern = (query.strands).pattern(request.span.start + 1..request.span.end);
        let runs = self.walker.trace(&query.view.text, pattern, request.site);
        // Only in a damaged file is there no walk.
        let none = [request.site..request.site + 1];
        let runs = if runs.is_empty() { &none } else { runs };
        for (rank, run) in runs.iter().enumerate() {
            if rank > 0 {
                last_run = link(&mut self.runs, last_run);
            }
            let (last, next) = (run.end - 1, 0);
            let pieces = query.view.pieces.between(run.start, last);
            self.runs[last_run] = TextRun { pieces, last, next };
        }
    }

    /// Turns the runs into steps.
    #[inline(always)]
    fn write(&self, query: Query, requests: &[Request], walks: &mut SeedWalks) {
        let pieces = query.view.pieces;
        for (request, mut run) in requests.iter().zip(&self.runs) {
            let first = walks.steps.len();
            loop {
                pieces.push_steps(run.pieces, &mut walks.steps);
                if run.next == 0 {
                    break;
                }
                run = &self.runs[run.next];
            }
            walks.steps[first] = Position::on(walks.steps[first].handle, request.offset);
            let spelled = request.span.end - request.span.start;
            walks.of_positions[request.hit] = StoredWalk {
                steps: (first, walks.steps.len()),
                len: request.offset + spelled + pieces.bases_after(run.pieces, run.last),
            };
        }
    }
}

/// Adds a run after the one at `last`, and returns its place.
#[inline(always)]
fn link(runs: &mut Vec<TextRun>, last: usize) -> usize {
    runs[last].next = runs.len();
    runs.push(TextRun::default());
    runs.len() - 1
}
