//! Counting the stretches that spell a match, at all of its positions.
//!
//! The stretches from different positions differ, and so do those of different branches. So a match's
//! support is the sum, over its positions, of the sizes of the branches that spell all of it.

use std::ops::{ControlFlow, Range};

use super::follow::Follower;
use super::memo::Memo;
use super::visitor::{LocatedPrefix, PositionVisitor, needs_shortcuts};
use crate::cpu;
use crate::graph::gbwt::Visits;
use crate::position::{Handle, Position, Site};
use crate::seed::matches::Match;
use crate::seed::positions::Positions;
use crate::seed::strands::Query;
use crate::store::text::Pattern;

/// The matches that are located side by side, and the greatest count of one of them.
const GROUP: usize = 64;
const GROUPED_COUNT: u64 = 512;
/// A match is quickly followed if its length times its count is no more than this.
const QUICK_BASES: u64 = 1024;
/// The most nodes or positions that are all followed to find the longest match.
const FEW_POSITIONS: u64 = 64;
/// The most steps that are kept. Past that, a walk is followed again if it is asked for.
const KEPT_STEPS: usize = 1 << 22;

/// A branch that has spelled all of a match.
#[derive(Clone)]
pub struct PathRoute {
    /// The visits of its stretches to the last step, and the bases of that step which come after the match.
    pub visits: Visits,
    pub unspelled: u64,
    /// Entries of [`StretchTable::steps`], or none if they were not kept.
    pub steps: Range<usize>,
}

/// A position where stretches that spell a match start.
#[derive(Clone)]
pub struct StretchStart {
    pub position: Position,
    pub support: u64,
    /// Entries of [`StretchTable::routes`].
    pub routes: Range<usize>,
}

/// All stretches that spell a match.
#[derive(Clone, Copy, Default)]
pub struct Stretches {
    /// They have `positions` entries of [`StretchTable::starts`] from `first` on, by position. If that number is past
    /// the limit, it is only a lower bound, and the entries are not kept.
    pub first: usize,
    pub positions: usize,
    pub support: u64,
}

impl Stretches {
    pub fn starts(self) -> Range<usize> {
        self.first..self.first + self.positions
    }
}

/// The stretches of some matches.
#[derive(Default)]
pub struct StretchTable {
    pub starts: Vec<StretchStart>,
    pub routes: Vec<PathRoute>,
    pub steps: Vec<Handle>,
}

/// The lengths of a table's lists.
#[derive(Clone, Copy, Default)]
pub struct TableSize {
    starts: usize,
    routes: usize,
    steps: usize,
}

impl StretchTable {
    #[inline(always)]
    pub fn size(&self) -> TableSize {
        TableSize {
            starts: self.starts.len(),
            routes: self.routes.len(),
            steps: self.steps.len(),
        }
    }

    #[inline(always)]
    pub fn truncate(&mut self, size: TableSize) {
        self.starts.truncate(size.starts);
        self.routes.truncate(size.routes);
        self.steps.truncate(size.steps);
    }

    /// Adds `position` as a start, if some stretch spells all of `pattern` from there.
    #[inline(always)]
    fn add(
        &mut self,
        follower: &mut Follower,
        pattern: Pattern,
        (position, known): (Position, u64),
        keeps_steps: bool,
    ) {
        let (first_route, mut support) = (self.routes.len(), 0u64);
        follower.follow(
            pattern,
            position,
            known,
            #[inline(always)]
            |branch, steps| {
                let first_step = self.steps.len();
                if keeps_steps {
                    self.steps.extend_from_slice(steps);
                }
                support = support.saturating_add(branch.visits.count());
                self.routes.push(PathRoute {
                    visits: branch.visits,
                    unspelled: branch.unspelled,
                    steps: first_step..self.steps.len(),
                });
            },
        );
        if support > 0 {
            let routes = first_route..self.routes.len();
            self.starts.push(StretchStart {
                position,
                support,
                routes,
            });
        }
    }

    /// Sums up the starts that were added since the table had the size `before`.
    #[inline(always)]
    fn sum_up(&mut self, before: TableSize, limit: u64) -> Stretches {
        let starts = &self.starts[before.starts..];
        let supports = starts.iter().map(|start| start.support);
        let stretches = Stretches {
            first: before.starts,
            positions: starts.len(),
            support: supports.fold(0, u64::saturating_add),
        };
        if stretches.positions as u64 > limit {
            self.truncate(before);
        }
        stretches
    }
}

/// Counts stretches. Each thread keeps one, for its memory.
pub struct StretchCounter<'a> {
    pub table: StretchTable,
    pub follower: Follower<'a>,
    pub visitor: PositionVisitor,
    /// Counting gives up on a match once stretches start at more positions than this.
    limit: u64,
    wants_steps: bool,
    positions: Positions,
    /// The positions from which the paths have gone furthest.
    leaders: Vec<Position>,
    /// Without it, each of a tandem repeat's overlapping matches would be followed afresh.
    memo: Memo<Stretches>,
}

impl<'a> StretchCounter<'a> {
    pub fn new(follower: Follower<'a>, limit: u64, wants_steps: bool) -> Self {
        Self {
            table: StretchTable::default(),
            follower,
            visitor: PositionVisitor::default(),
            limit,
            wants_steps,
            positions: Positions::default(),
            leaders: Vec::new(),
            memo: Memo::default(),
        }
    }

    pub fn clear(&mut self) {
        self.table.truncate(TableSize::default());
        self.memo.clear();
    }

    /// Adds to `counted` the stretches of each of `matches`. `match_sites` are the sites that those refer to.
    pub fn count_all(
        &mut self,
        query: Query,
        matches: &[Match],
        match_sites: &[Site],
        counted: &mut Vec<Stretches>,
    ) {
        for group in matches.chunks(GROUP) {
            let alone: [bool; GROUP] = std::array::from_fn(|rank| self.goes_alone(group, rank));
            let wanted = |rank: usize| if alone[rank] { 0 } else { u64::MAX };
            cpu::run!(query.cpu, || self.positions.find(
                query,
                group,
                match_sites,
                wanted
            ));
            cpu::run!(
                query.cpu,
                || for (rank, found) in group.iter().enumerate() {
                    counted.push(if alone[rank] {
                        self.count_alone(query, found, match_sites)
                    } else {
                        self.count_located(query, found, self.positions.of(rank))
                    });
                }
            );
        }
    }

    /// Whether the match with this rank is not located with its group: it has many positions, or it is
    /// worth looking for in the memo. The latter is a match that is not quickly followed, and that
    /// lies mostly within the match before it, as in a tandem repeat.
    #[inline(always)]
    fn goes_alone(&self, group: &[Match], rank: usize) -> bool {
        group.get(rank).is_some_and(|found| {
            let middle = found.start.midpoint(found.end);
            let overlaps = group[..rank].last().is_some_and(|it| it.end > middle);
            found.count > GROUPED_COUNT.min(self.limit)
                || needs_shortcuts(found.len(), found.count)
                || (overlaps && found.len().saturating_mul(found.count) > QUICK_BASES)
        })
    }

    /// The stretches of `found`, whose positions are these `entries` of the group's.
    #[inline(always)]
    fn count_located(&mut self, query: Query, found: &Match, entries: Range<usize>) -> Stretches {
        let (pattern, before) = (query.strands.pattern(found.span()), self.table.size());
        let keeps_steps = self.wants_steps && before.steps < KEPT_STEPS;
        for entry in entries {
            let list = &self.positions.list;
            self.follower.prefetch_ahead(list, entry);
            let from = (list[entry].position, found.len());
            self.table
                .add(&mut self.follower, pattern, from, keeps_steps);
        }
        self.table.sum_up(before, self.limit)
    }

    #[inline(never)]
    fn count_alone(&mut self, query: Query, found: &Match, match_sites: &[Site]) -> Stretches {
        let (words, span, occurs) = (&query.strands.words, found.span(), found.occurs);
        if let Some(stretches) = self.memo.get(words, found.span(), found.end) {
            return stretches;
        }
        let stretches = self.count(
            query,
            LocatedPrefix {
                span,
                occurs,
                match_sites,
            },
            found.end,
        );
        (self.memo).insert(words, found.span(), found.end, stretches);
        stretches
    }

    /// Adds one start of `found` to the table again, with its steps.
    #[inline(never)]
    pub fn add_with_steps(&mut self, query: Query, found: &Match, position: Position) {
        let (pattern, from) = (query.strands.pattern(found.span()), (position, found.len()));
        self.table.add(&mut self.follower, pattern, from, true);
    }

    /// The most bases that a stretch spells from the start of `prefix`, up to `end`, and the stretches that
    /// spell so many. One of them spells the prefix. `None` if that has more than a few positions.
    #[inline(never)]
    pub fn count_longest(
        &mut self,
        query: Query,
        prefix: LocatedPrefix,
        end: u64,
    ) -> Option<(u64, Stretches)> {
        if !prefix.has_at_most(FEW_POSITIONS) {
            return None;
        }
        let (start, known) = (prefix.span.start, prefix.span.end - prefix.span.start);
        let (leaders, mut len, mut followed) = (&mut self.leaders, 0, 0);
        leaders.clear();
        let visit = |follower: &mut Follower, position| {
            let spelled = follower.spelled_len(query, position, start..end, known);
            if spelled > len {
                leaders.clear();
            }
            if spelled >= len {
                leaders.push(position);
            }
            (len, followed) = (len.max(spelled), followed + 1);
            if followed > FEW_POSITIONS {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        };
        let (visitor, follower) = (&mut self.visitor, &mut self.follower);
        cpu::run!(query.cpu, || visitor.try_each(
            query,
            prefix,
            end - start,
            follower,
            visit
        ))
        .continue_value()?;
        leaders.sort_unstable();
        let (before, pattern) = (self.table.size(), query.strands.pattern(start..start + len));
        let keeps_steps = self.wants_steps && before.steps < KEPT_STEPS;
        cpu::run!(query.cpu, || for &position in &*leaders {
            self.table
                .add(follower, pattern, (position, known), keeps_steps);
        });
        Some((len, self.table.sum_up(before, self.limit)))
    }

    /// The stretches that spell the strands from the start of `prefix` up to `end`.
    #[inline(never)]
    pub fn count(&mut self, query: Query, prefix: LocatedPrefix, end: u64) -> Stretches {
        let (before, limit, table) = (self.table.size(), self.limit, &mut self.table);
        let pattern = query.strands.pattern(prefix.span.start..end);
        let (known, len) = (prefix.span.end - pattern.at, end - pattern.at);
        let keeps_steps = self.wants_steps && before.steps < KEPT_STEPS;
        let _ = cpu::run!(query.cpu, || self.visitor.try_each(
            query,
            prefix,
            len,
            &mut self.follower,
            #[inline(always)]
            |follower, position| {
                table.add(follower, pattern, (position, known), keeps_steps);
                if (table.starts.len() - before.starts) as u64 > limit {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            }
        ));
        let stretches = table.sum_up(before, limit);
        table.starts[before.starts..].sort_unstable_by_key(|start| start.position);
        stretches
    }
}
