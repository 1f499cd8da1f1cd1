//! The seeds of a batch, as Python objects on demand or as NumPy columns.

use std::sync::Arc;

use graphseed::{Index, Position, Seed, SeedOptions};
use numpy::{Element, PyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::values::{self, Value, Values, value};

/// The seeds of some consecutive reads of a batch.
pub struct Part {
    /// The rank in the batch of the part's first read.
    pub first_read: usize,
    pub seeds: graphseed::Seeds,
}

impl Part {
    /// Each seed, with the rank of its read in the batch.
    fn iter(&self) -> impl Iterator<Item = (usize, Seed<'_>)> {
        self.seeds
            .iter()
            .map(|seed| (self.first_read + seed.read, seed))
    }
}

/// The seeds of a batch of reads: by read, then by start, then by end.
#[pyclass(module = "graphseed", frozen, sequence)]
pub struct Seeds {
    pub index: Arc<Index>,
    pub options: SeedOptions,
    pub parts: Vec<Part>,
}

impl Seeds {
    fn iter(&self) -> impl Iterator<Item = (usize, Seed<'_>)> {
        self.parts.iter().flat_map(Part::iter)
    }

    /// A seed of `part`, as a Python object.
    fn value<'py>(&self, py: Python<'py>, part: &Part, seed: Seed) -> Value<'py> {
        let list = |all: &[Position]| values::positions(py, &self.index, all.iter().copied());
        let walks = || {
            part.seeds
                .walks(&seed)
                .map(list)
                .collect::<PyResult<Vec<_>>>()
        };
        let fields = (
            part.first_read + seed.read,
            seed.start,
            seed.end,
            seed.count,
            seed.reseed,
            list(seed.positions)?,
            self.options.walks.then(walks).transpose()?,
        );
        value!(py, "Seed", fields)
    }

    /// An array with an entry for each seed.
    fn column<'py, T: Element>(
        &self,
        py: Python<'py>,
        entry: impl Fn(usize, Seed) -> T + Sync,
    ) -> Bound<'py, PyArray1<T>> {
        array(py, self.__len__(), |entries| {
            self.iter()
                .for_each(|(read, seed)| entries.push(entry(read, seed)));
        })
    }

    /// An array with an entry for each of the `len` positions. `entry` also gets the seed's rank.
    fn position_column<'py, T: Element>(
        &self,
        py: Python<'py>,
        len: usize,
        entry: impl Fn(usize, Position) -> T + Sync,
    ) -> Bound<'py, PyArray1<T>> {
        array(py, len, |entries| {
            self.iter().enumerate().for_each(|(rank, (_, seed))| {
                entries.extend(seed.positions.iter().map(|&at| entry(rank, at)));
            });
        })
    }
}

/// An array of `len` entries, which are made while other threads run and are not copied.
fn array<T: Element>(
    py: Python<'_>,
    len: usize,
    fill: impl FnOnce(&mut Vec<T>) + Send,
) -> Bound<'_, PyArray1<T>> {
    let mut entries = Vec::with_capacity(len);
    py.detach(|| fill(&mut entries));
    PyArray1::from_vec(py, entries)
}

#[pymethods]
impl Seeds {
    fn __len__(&self) -> usize {
        self.parts.iter().map(|part| part.seeds.len()).sum()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, rank: isize) -> Value<'py> {
        let from_end = || self.__len__().checked_add_signed(rank);
        let mut rank = usize::try_from(rank)
            .ok()
            .or_else(from_end)
            .unwrap_or(usize::MAX);
        for part in &self.parts {
            if let Some(seed) = part.seeds.get(rank) {
                return self.value(py, part, seed);
            }
            rank -= part.seeds.len();
        }
        Err(PyIndexError::new_err("there is no seed of that rank"))
    }

    fn __iter__(this: Py<Self>) -> SeedIterator {
        SeedIterator {
            seeds: this,
            part: 0,
            next: 0,
        }
    }

    fn __repr__(&self) -> String {
        format!("<graphseed.Seeds: {} seeds>", self.__len__())
    }

    /// The seeds of the read with the given rank in the batch.
    fn of_read<'py>(&self, py: Python<'py>, read: usize) -> Values<'py> {
        let begun = self.parts.partition_point(|part| part.first_read <= read);
        let Some(part) = self.parts[..begun].last() else {
            return Ok(Vec::new());
        };
        let seeds = part.seeds.of_read(read - part.first_read);
        seeds.map(|seed| self.value(py, part, seed)).collect()
    }

    /// How many seeds the options `max_count` and `max_seeds` dropped, under those keys.
    #[getter]
    fn dropped<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let parts = || self.parts.iter().map(|part| part.seeds.dropped());
        let counts = PyDict::new(py);
        counts.set_item("max_count", parts().map(|by| by.max_count).sum::<u64>())?;
        counts.set_item("max_seeds", parts().map(|by| by.max_seeds).sum::<u64>())?;
        Ok(counts)
    }

    /// NumPy arrays with an entry for each seed: `read`, `start`, `end`, `count` and `reseed`.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        py.import("numpy")?;
        let columns = PyDict::new(py);
        columns.set_item("read", self.column(py, |read, _| read as i64))?;
        columns.set_item("start", self.column(py, |_, seed| seed.start as i64))?;
        columns.set_item("end", self.column(py, |_, seed| seed.end as i64))?;
        columns.set_item("count", self.column(py, |_, seed| seed.count as i64))?;
        columns.set_item("reseed", self.column(py, |_, seed| seed.reseed))?;
        Ok(columns)
    }

    /// NumPy arrays with an entry for each listed position: `seed`, a rank among the seeds;
    /// `segment`, a rank in the graph; `reverse` and `offset`.
    fn position_columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        py.import("numpy")?;
        let len = py.detach(|| self.iter().map(|(_, seed)| seed.positions.len()).sum());
        let columns = PyDict::new(py);
        columns.set_item("seed", self.position_column(py, len, |seed, _| seed as i64))?;
        let segments = self.position_column(py, len, |_, at| at.segment().rank() as i64);
        columns.set_item("segment", segments)?;
        columns.set_item(
            "reverse",
            self.position_column(py, len, |_, at| at.is_reverse()),
        )?;
        columns.set_item(
            "offset",
            self.position_column(py, len, |_, at| at.offset() as i64),
        )?;
        Ok(columns)
    }
}

#[pyclass(module = "graphseed")]
struct SeedIterator {
    seeds: Py<Seeds>,
    part: usize,
    /// The rank of the next seed in that part.
    next: usize,
}

#[pymethods]
impl SeedIterator {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let seeds = self.seeds.get();
        while let Some(part) = seeds.parts.get(self.part) {
            if let Some(seed) = part.seeds.get(self.next) {
                self.next += 1;
                return seeds.value(py, part, seed).map(Some);
            }
            (self.part, self.next) = (self.part + 1, 0);
        }
        Ok(None)
    }
}
