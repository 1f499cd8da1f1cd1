//! The suffix tree of the keys: parents, depths and children.
//!
//! The [LCP array](super::lcp) answers these at once. A sparse one lacks the top of the tree, where
//! labels are short. There a range is found by a backward search for its label.

use super::range::NodeRange;
use super::view::View;
use crate::position::Node;

/// The first `len` bases of a walk, of which `bases` has up to 32, the first highest.
#[derive(Clone, Copy)]
pub struct Prefix {
    pub bases: u64,
    pub len: u64,
}

impl View<'_> {
    /// The parent of `range` in the suffix tree, and its string depth. The root is its own parent.
    #[inline(always)]
    pub fn parent(&self, range: NodeRange) -> (NodeRange, u64) {
        let searched = || self.search_parent(range, self.spell(range.start, self.lcp.least()));
        self.lcp.parent(range).unwrap_or_else(searched)
    }

    /// [`Self::parent`], for a caller who knows the `pattern` that `range` matches.
    #[inline(always)]
    pub fn parent_of_match(&self, range: NodeRange, pattern: Prefix) -> (NodeRange, u64) {
        let searched = || self.search_parent(range, pattern);
        self.lcp.parent(range).unwrap_or_else(searched)
    }

    /// The length of the prefix that the keys in `range` share.
    pub fn depth(&self, range: NodeRange) -> u64 {
        if range.len() == 1 {
            return self.parent(range).1 + 1;
        }
        let depth = self.lcp.depth(range);
        if depth > self.lcp.least() {
            return depth;
        }
        let [first, last] = [range.start, range.end - 1].map(|node| self.spell(node, depth));
        let common = (first.bases ^ last.bases).leading_zeros() / 2;
        u64::from(common).min(first.len).min(last.len)
    }

    /// The children of `range` in the suffix tree, in order.
    pub fn children(&self, range: NodeRange) -> impl Iterator<Item = NodeRange> {
        let (depth, mut start) = ((range.len() > 1).then(|| self.depth(range)), range.start);
        std::iter::from_fn(move || {
            let depth = depth.filter(|_| start < range.end)?;
            let end = self.child_end(start, depth).clamp(start + 1, range.end);
            Some(NodeRange::new(std::mem::replace(&mut start, end), end))
        })
    }

    /// The end of the child that begins at `start`, under a parent of the given `depth`.
    fn child_end(&self, start: Node, depth: u64) -> Node {
        if depth >= self.lcp.least() {
            return self.lcp.next_at_most(start, depth as u8);
        }
        // A key that ends at the parent's depth is a child by itself.
        let label = Some(self.spell(start, depth + 1)).filter(|label| label.len > depth);
        let child = label.and_then(|label| self.search(label));
        child.map_or(start + 1, |child| child.end)
    }

    /// The longest prefix of `label` that matches more nodes than `range`, and its length.
    #[inline(never)]
    fn search_parent(&self, range: NodeRange, label: Prefix) -> (NodeRange, u64) {
        let wider = |len| {
            let nodes = self.search(Prefix { len, ..label })?;
            (nodes.len() > range.len()).then_some((nodes, len))
        };
        let mut lengths = (1..=label.len.min(self.lcp.least())).rev();
        lengths.find_map(wider).unwrap_or((self.lf.root(), 0))
    }

    fn search(&self, label: Prefix) -> Option<NodeRange> {
        let mut bases = (0..label.len).map(|i| (label.bases >> (62 - 2 * i)) as u8 & 3);
        bases.try_rfold(self.lf.root(), |range, base| self.lf.step(range, base))
    }

    /// Up to `len` bases of a walk from `node`, and fewer only if it ends. They agree with the key.
    #[inline(never)]
    fn spell(&self, mut node: Node, len: u64) -> Prefix {
        let mut label = Prefix { bases: 0, len: 0 };
        while label.len < len
            && let Some((base, next)) = self.lf.step_forward(node)
        {
            label.bases |= u64::from(base) << (62 - 2 * label.len);
            (label.len, node) = (label.len + 1, next);
        }
        label
    }
}
