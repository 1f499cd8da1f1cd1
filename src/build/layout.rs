//! Laying a graph out as a [`Text`].
//!
//! The segments are put in a row, each as one *piece*, and after them a piece for each step of a walk
//! that thinning kept. A link between neighbours in the row costs nothing. Any other becomes a jump.

use bytemuck::cast_slice;

use super::thin::Unfolding;
use crate::Result;
use crate::bits::{self, IntPacker, Ints};
use crate::container::Tag;
use crate::dna::{self, Packed};
use crate::graph::Graph;
use crate::graph::sequence::runs_within;
use crate::position::{Handle, Site};
use crate::store::text::{BLOCK, Jump, JumpBlock, Pieces, Text, pieces, sites};

/// The arrays behind a [`Text`].
pub struct TextArrays {
    pub len: u64,
    pub bases: Vec<u64>,
    pub stops: Vec<u64>,
    pub jump_directory: Vec<u8>,
    pub jumps: Vec<u8>,
}

impl TextArrays {
    pub fn copy(text: Text) -> Self {
        Self {
            len: text.len,
            bases: text.bases.to_vec(),
            stops: text.stops.to_vec(),
            jump_directory: text.jump_directory.bytes().to_vec(),
            jumps: text.jumps.bytes().to_vec(),
        }
    }

    /// The view, unless the arrays came from a damaged file.
    pub fn view(&self) -> Option<Text<'_>> {
        Some(Text {
            len: self.len,
            bases: &self.bases,
            stops: &self.stops,
            jump_directory: Ints::parse(&self.jump_directory)?,
            jumps: Ints::parse(&self.jumps)?,
        })
    }
}

/// The copies of one thinned segment.
pub struct Family {
    pub len: u64,
    /// The site of the segment's first forward base in each copy.
    pub copies: Vec<Site>,
}

/// A graph laid out, with what construction needs besides.
pub struct Layout {
    pub arrays: TextArrays,
    pub piece_starts: Vec<u8>,
    pub piece_handles: Vec<u8>,
    pub piece_marks: Vec<u64>,
    pub piece_directory: Vec<u8>,
    /// The sites at which no walk starts: unknown bases, and thinned segments but for their copies.
    pub barren: Vec<u64>,
    pub families: Vec<Family>,
    /// The first site of a copy.
    original_len: u64,
}

const PACKED_HERE: &str = "the layout packed this array itself";

impl Layout {
    /// Lays out the segments in the order `arranged`, and then the copies of `unfolding`.
    pub fn new(graph: &Graph, unfolding: &Unfolding, arranged: Vec<Handle>) -> Self {
        let mut handles = arranged;
        let walks = unfolding.walks.iter();
        handles.extend(walks.flat_map(|walk| unfolding.copied(walk)));
        let arranged = Arrangement::new(graph, unfolding, handles);
        let unknown = arranged.unknown_sites();
        let arrays = arranged.text(&unknown);
        Self::around(arrays, &arranged, unknown)
    }

    /// The layout that gave a stored text, whose pieces spell `handles`.
    pub fn restore(graph: &Graph, handles: Vec<Handle>, arrays: TextArrays) -> Self {
        // The walks that thinning kept matter only for the edges, which the text has.
        let unfolding = Unfolding::default();
        let arranged = Arrangement::new(graph, &unfolding, handles);
        Self::around(arrays, &arranged, arranged.unknown_sites())
    }

    fn around(arrays: TextArrays, arranged: &Arrangement, unknown: Vec<u64>) -> Self {
        let (graph, mut barren) = (arranged.graph, unknown);
        let (forward, pieces) = (arranged.len / 2, arranged.handles.len() as u64);
        let families = arranged.families(&mut barren);
        let mut piece_marks = bits::zeros(forward);
        for &start in &arranged.starts[..arranged.handles.len()] {
            bits::set(&mut piece_marks, start, true);
        }
        let directory = piece_marks.iter().scan(0, |before, marks| {
            Some(std::mem::replace(
                before,
                *before + u64::from(marks.count_ones()),
            ))
        });
        let handles = arranged.handles.iter().map(|handle| u64::from(handle.0));
        Self {
            arrays,
            piece_directory: IntPacker::pack(pieces, directory),
            piece_marks,
            piece_starts: IntPacker::pack(forward, arranged.starts.iter().copied()),
            piece_handles: IntPacker::pack(2 * graph.segment_count() as u64, handles),
            barren,
            families,
            original_len: graph.bases.len(),
        }
    }

    /// The graph's `segments` in the order of the text. Any further pieces are thinning's copies.
    pub fn arranged(&self, segments: u64) -> Vec<Handle> {
        let pieces = self.pieces();
        (0..segments)
            .map(|piece| pieces.handle(piece, false))
            .collect()
    }

    /// The text and its pieces, as an index has them.
    pub fn sections(&self) -> [(Tag, &[u8]); 8] {
        [
            (sites::BASES, cast_slice(&self.arrays.bases)),
            (sites::STOPS, cast_slice(&self.arrays.stops)),
            (sites::JUMP_DIRECTORY, &self.arrays.jump_directory),
            (sites::JUMPS, &self.arrays.jumps),
            (pieces::MARKS, cast_slice(&self.piece_marks)),
            (pieces::DIRECTORY, &self.piece_directory),
            (pieces::STARTS, &self.piece_starts),
            (pieces::HANDLES, &self.piece_handles),
        ]
    }

    /// What those take.
    pub fn stored_bytes(&self) -> u64 {
        self.sections().iter().map(|it| it.1.len() as u64).sum()
    }

    /// Lets go of the pieces, unless [`Self::origin`] needs them.
    pub fn shrink(&mut self) {
        if self.families.is_empty() {
            (self.piece_starts, self.piece_handles) = Default::default();
            (self.piece_marks, self.piece_directory) = Default::default();
        }
    }

    pub fn text(&self) -> Text<'_> {
        self.arrays.view().expect(PACKED_HERE)
    }

    pub fn pieces(&self) -> Pieces<'_> {
        let ints = |bytes| Ints::parse(bytes).expect(PACKED_HERE);
        Pieces {
            text_len: self.arrays.len,
            starts: ints(&self.piece_starts),
            handles: ints(&self.piece_handles),
            marks: &self.piece_marks,
            directory: ints(&self.piece_directory),
        }
    }

    /// The sites of the copies, on both strands.
    #[inline]
    pub fn copies(&self) -> std::ops::Range<Site> {
        Site(self.original_len)..Site(self.arrays.len - self.original_len)
    }

    /// A number that two sites share only if they stand for the same position.
    #[inline]
    pub fn origin(&self, site: Site) -> u64 {
        if !self.copies().contains(&site) {
            return site.0;
        }
        // Only segments shorter than the order are copied.
        let position = self.pieces().position(site);
        self.arrays.len + (u64::from(position.handle.0) << 8 | position.offset())
    }
}

/// The order of the segments: along the paths, which reads mostly follow, then along links.
pub fn arrange(graph: &Graph) -> Result<Vec<Handle>> {
    let segments = graph.segment_count();
    let (mut order, mut placed) = (Vec::with_capacity(segments), vec![false; segments]);
    let mut place = |handle: Handle| {
        let new = !std::mem::replace(&mut placed[handle.segment()], true);
        order.extend(new.then_some(handle));
        new
    };
    graph
        .paths
        .walks
        .first_steps(graph.paths.list.len(), &mut |steps| {
            for &step in steps {
                place(step);
            }
        })?;
    let mut next: Vec<Handle> = (0..2 * segments as u32).map(Handle).collect();
    for link in graph.links.iter().rev() {
        next[link.to.flip().0 as usize] = link.from.flip();
        next[link.from.0 as usize] = link.to;
    }
    for segment in 0..segments {
        let mut handle = Handle::new(segment, false);
        while place(handle) {
            handle = next[handle.0 as usize];
        }
    }
    Ok(order)
}

/// The pieces in their order, and the site at which each starts.
struct Arrangement<'a> {
    graph: &'a Graph,
    unfolding: &'a Unfolding,
    len: u64,
    handles: Vec<Handle>,
    starts: Vec<u64>,
    piece_of: Vec<u32>,
}

impl<'a> Arrangement<'a> {
    fn new(graph: &'a Graph, unfolding: &'a Unfolding, handles: Vec<Handle>) -> Self {
        let mut piece_of = vec![0; graph.segment_count()];
        for (handle, piece) in handles[..graph.segment_count()].iter().zip(0..) {
            piece_of[handle.segment()] = piece;
        }
        let mut starts = Vec::with_capacity(handles.len() + 1);
        let mut forward = 0;
        for handle in &handles {
            starts.push(forward);
            forward += graph.segment_len(handle.segment());
        }
        starts.push(forward);
        Self {
            graph,
            unfolding,
            len: 2 * forward,
            handles,
            starts,
            piece_of,
        }
    }

    fn flip(&self, site: u64) -> u64 {
        self.len - 1 - site
    }

    /// Sets the bits of `sites` in `marks`, on both strands.
    fn mark(&self, marks: &mut [u64], sites: std::ops::Range<u64>) {
        for site in sites {
            bits::set(marks, site, true);
            bits::set(marks, self.flip(site), true);
        }
    }

    /// The first and last sites of `handle` in `piece`, which spells it in either orientation.
    fn ends(&self, piece: usize, handle: Handle) -> (u64, u64) {
        let (first, last) = (self.starts[piece], self.starts[piece + 1] - 1);
        if self.handles[piece] == handle {
            (first, last)
        } else {
            (self.flip(last), self.flip(first))
        }
    }

    fn original_ends(&self, handle: Handle) -> (u64, u64) {
        self.ends(self.piece_of[handle.segment()] as usize, handle)
    }

    /// Visits each edge between pieces once, on both strands.
    fn for_each_edge(&self, unknown: &[u64], mut visit: impl FnMut(u64, u64)) {
        let mut both_strands = |from: u64, to: u64| {
            if !bits::get(unknown, from) && !bits::get(unknown, to) {
                visit(from, to);
                if from != self.flip(to) {
                    visit(self.flip(to), self.flip(from));
                }
            }
        };
        let inside = |handle: Handle| self.unfolding.is_inside(handle);
        for link in self
            .graph
            .links
            .iter()
            .filter(|link| !inside(link.from) && !inside(link.to))
        {
            both_strands(
                self.original_ends(link.from).1,
                self.original_ends(link.to).0,
            );
        }
        let mut copy = self.graph.segment_count();
        for walk in &self.unfolding.walks {
            let mut previous = None;
            for &step in walk {
                let (first, last) = if inside(step) {
                    self.ends(copy, step)
                } else {
                    self.original_ends(step)
                };
                copy += usize::from(inside(step));
                if let Some(from) = previous.replace(last) {
                    both_strands(from, first);
                }
            }
        }
    }

    fn unknown_sites(&self) -> Vec<u64> {
        let mut sites = bits::zeros(self.len);
        for (piece, handle) in self.handles.iter().enumerate() {
            for run in runs_within(&self.graph.unknown, self.graph.span(handle.segment())) {
                let first = self.ends(piece, Handle::new(handle.segment(), false)).0;
                self.mark(&mut sites, first + run.start..first + run.end);
            }
        }
        sites
    }

    fn bases(&self) -> Vec<u64> {
        let mut bases = Packed::with_capacity(self.len);
        let mirrored = self.handles.iter().rev().map(|handle| handle.flip());
        for handle in self.handles.iter().copied().chain(mirrored) {
            bases.extend(
                self.graph.bases.words(),
                self.graph.span(handle.segment()),
                handle.is_reverse(),
            );
        }
        bases.into_words()
    }

    fn stops(&self, bases: &[u64], unknown: &[u64]) -> Vec<u64> {
        let mut stops = bits::zeros(self.len + 1);
        for &start in &self.starts {
            bits::set(&mut stops, start, true);
            bits::set(&mut stops, self.len - start, true);
        }
        self.for_each_edge(unknown, |from, to| {
            // No run of sites crosses from one strand to the other.
            if to == from + 1 && to != self.len / 2 {
                bits::set(&mut stops, to, false);
            }
        });
        self.for_each_edge(unknown, |from, to| {
            if to != from + 1 && dna::base(bases, to) == dna::base(bases, from + 1) {
                bits::set(&mut stops, from + 1, true);
            }
        });
        // An unknown base is a stop, and so is the site after it, which may be in the next word.
        let mut carry = 0;
        for (stops, &unknown) in stops.iter_mut().zip(unknown) {
            *stops |= unknown | unknown << 1 | carry;
            carry = unknown >> 63;
        }
        stops
    }

    fn text(&self, unknown: &[u64]) -> TextArrays {
        let bases = self.bases();
        let stops = self.stops(&bases, unknown);
        let is_jump = |from: u64, to: u64| to != from + 1 || bits::get(&stops, to);
        // Each block's count becomes its end, and then its start as the block fills from the back.
        let mut directory = vec![0; self.len.div_ceil(BLOCK) as usize + 1];
        self.for_each_edge(unknown, |from, to| {
            directory[(from / BLOCK) as usize] += usize::from(is_jump(from, to))
        });
        let mut total = 0;
        for entry in &mut directory {
            total += *entry;
            *entry = total;
        }
        let mut jumps = vec![0; total];
        self.for_each_edge(unknown, |from, to| {
            if is_jump(from, to) {
                let slot = &mut directory[(from / BLOCK) as usize];
                *slot -= 1;
                jumps[*slot] = Jump::new(Site(from), Site(to), dna::base(&bases, to)).0;
            }
        });
        for block in directory.windows(2) {
            jumps[block[0]..block[1]]
                .sort_unstable_by_key(|&jump| (Jump(jump).source_offset(), jump));
        }
        let entries = directory.iter().enumerate().map(|(block, &first)| {
            let end = directory.get(block + 1).map_or(total, |&end| end);
            JumpBlock::new(first as u64, jumps[first..end].iter().copied().map(Jump)).0
        });
        TextArrays {
            len: self.len,
            bases,
            stops,
            jump_directory: IntPacker::pack((total as u64 + 1) << 16, entries),
            jumps: IntPacker::pack(self.len << 8, jumps),
        }
    }

    /// Groups the copies by segment, and makes their originals `barren`.
    fn families(&self, barren: &mut [u64]) -> Vec<Family> {
        let mut copies: Vec<usize> = (self.graph.segment_count()..self.handles.len()).collect();
        let forward = |copy: usize| Handle::new(self.handles[copy].segment(), false);
        copies.sort_by_key(|&copy| forward(copy));
        let family = |copies: &[usize]| {
            let handle = forward(copies[0]);
            let (first, last) = self.original_ends(handle);
            self.mark(barren, first..last + 1);
            Family {
                len: last + 1 - first,
                copies: copies
                    .iter()
                    .map(|&copy| Site(self.ends(copy, handle).0))
                    .collect(),
            }
        };
        copies
            .chunk_by(|&a, &b| forward(a) == forward(b))
            .map(family)
            .collect()
    }
}
