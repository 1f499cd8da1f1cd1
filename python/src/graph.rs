//! Stepping through the graph, and its reference coordinates.

use std::sync::Arc;

use graphseed::{Coordinate, GraphView, Index, Position, Segment};
use pyo3::exceptions::{PyIndexError, PyKeyError};
use pyo3::prelude::*;

use crate::reads;
use crate::values::{self, Values, value};

/// The fields of a Python `Position`.
type Named = (String, bool, u64);

/// The graph of an index, as the input gave it. An unknown segment is a `KeyError`, and an offset
/// past a segment's end an `IndexError`.
#[pyclass(module = "graphseed", frozen)]
pub struct Graph {
    pub index: Arc<Index>,
    pub view: GraphView,
}

impl Graph {
    fn segment(&self, name: &str) -> PyResult<Segment> {
        let unknown = || PyKeyError::new_err(format!("the graph has no segment {name}"));
        self.view.segment(name).ok_or_else(unknown)
    }

    fn position(&self, (name, reverse, offset): Named) -> PyResult<Position> {
        let segment = self.segment(&name)?;
        match self.view.segment_len(segment) {
            len if offset < len => Ok(Position::new(segment, reverse, offset)),
            len => Err(PyIndexError::new_err(format!(
                "segment {name} has {len} bases, and so no offset {offset}"
            ))),
        }
    }
}

#[pymethods]
impl Graph {
    /// The names of all segments, in the order of the input.
    fn segments(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| {
            self.view
                .segments()
                .map(|it| self.index.segment_name(it))
                .collect()
        })
    }

    /// The number of bases in a segment.
    fn segment_len(&self, segment: &str) -> PyResult<u64> {
        Ok(self.view.segment_len(self.segment(segment)?))
    }

    /// The letter at a position: A, C, G, T, or N for any other.
    fn base(&self, position: Named) -> PyResult<Option<char>> {
        Ok(self.view.base(self.position(position)?).map(char::from))
    }

    /// The same base on the other strand.
    fn flip<'py>(&self, py: Python<'py>, position: Named) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mirror = self.view.flip(self.position(position)?);
        mirror
            .map(|at| values::position(py, &self.index, at))
            .transpose()
    }

    /// The positions that a walk can step to from a position.
    fn successors<'py>(&self, py: Python<'py>, position: Named) -> Values<'py> {
        values::positions(
            py,
            &self.index,
            self.view.successors(self.position(position)?),
        )
    }

    /// The positions from which a walk can step to a position.
    fn predecessors<'py>(&self, py: Python<'py>, position: Named) -> Values<'py> {
        values::positions(
            py,
            &self.index,
            self.view.predecessors(self.position(position)?),
        )
    }
}

type Borrowing<'a> = graphseed::Reference<'a>;

self_cell::self_cell! {
    struct WithIndex {
        owner: Arc<Index>,
        #[covariant]
        dependent: Borrowing,
    }
}

/// The reference paths of a graph, which give its positions linear coordinates.
#[pyclass(module = "graphseed", frozen)]
pub struct Reference {
    graph: Graph,
    paths: WithIndex,
}

impl Reference {
    pub fn new(graph: Graph, names: &[String]) -> graphseed::Result<Self> {
        let paths = WithIndex::try_new(graph.index.clone(), |index| index.reference(names))?;
        Ok(Self { graph, paths })
    }
}

#[pymethods]
impl Reference {
    /// Each visit of the reference to `position`, and whether it spells `letters` from there.
    fn coordinates<'py>(
        &self,
        py: Python<'py>,
        position: Named,
        letters: &Bound<'py, PyAny>,
    ) -> Values<'py> {
        let (position, letters) = (
            self.graph.position(position)?,
            reads::letters(letters.as_borrowed())?,
        );
        let fields = |at: Coordinate| (at.contig.to_owned(), at.offset, at.reverse, at.spelled);
        let visits = self.paths.borrow_dependent().coordinates(position, letters);
        visits
            .map(|at| value!(py, "Coordinate", fields(at)))
            .collect()
    }
}
