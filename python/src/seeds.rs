//! The seeds of a batch, as Python objects on demand or as NumPy columns.

use std::sync::Arc;

use graphseed::{Index, Position, Seed, SeedOptions, Support};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySlice};

use crate::values::{self, Value, Values, value};

/// What it takes to turn the library's seeds into Python's.
pub struct Search {
    pub index: Arc<Index>,
    pub options: SeedOptions,
    /// The names of the haplotypes, if the options ask for carriers.
    haplotypes: Option<Vec<String>>,
}

impl Search {
    pub fn new(index: &Arc<Index>, options: SeedOptions) -> Arc<Self> {
        Arc::new(Self {
            index: index.clone(),
            haplotypes: options.carriers.then(|| index.haplotypes()),
            options,
        })
    }

    fn has_support(&self) -> bool {
        self.options.support || self.options.carriers || self.options.haplotypes
    }

    /// A seed of `part`, as a Python object.
    pub fn value<'py>(&self, py: Python<'py>, part: &Part, seed: Seed) -> Value<'py> {
        let list = |all: &[Position]| values::positions(py, &self.index, all.iter().copied());
        let walks = || -> PyResult<Vec<_>> { part.seeds.walks(&seed).map(list).collect() };
        let support = self
            .has_support()
            .then(|| part.seeds.support(&seed))
            .flatten();
        let by_position = || -> Values {
            let all = part.seeds.position_support(&seed);
            all.map(|it| value!(py, "Support", (it.stretches, self.carriers(it))))
                .collect()
        };
        let fields = (
            part.first_read + seed.read,
            seed.start,
            seed.end,
            seed.count,
            seed.reseed,
            list(seed.positions)?,
            self.options.walks.then(walks).transpose()?,
            support.map(|it| it.stretches),
            support.and_then(|it| self.carriers(it)),
            self.has_support().then(by_position).transpose()?,
        );
        value!(py, "Seed", fields)
    }

    fn carriers(&self, support: Support) -> Option<Vec<&String>> {
        let names = self.haplotypes.as_ref()?;
        let ranks = support.carriers.iter();
        Some(ranks.filter_map(|&rank| names.get(rank as usize)).collect())
    }
}

/// The seeds of some consecutive reads of a batch.
pub struct Part {
    /// The rank in the batch of the part's first read.
    pub first_read: usize,
    pub seeds: graphseed::Seeds,
}

/// The seeds of a batch of reads: by read, then by start, then by end.
#[pyclass(module = "graphseed", frozen, sequence)]
pub struct Seeds {
    pub search: Arc<Search>,
    pub parts: Vec<Part>,
}

/// A seed, and where it is in the batch.
#[derive(Clone, Copy)]
struct Row<'a> {
    rank: usize,
    part: &'a Part,
    seed: Seed<'a>,
}

impl<'a> Row<'a> {
    fn support(self) -> Support<'a> {
        self.part.seeds.support(&self.seed).unwrap_or_default()
    }
}

/// A dictionary of NumPy arrays, which take over the named vectors without a copy.
macro_rules! table {
    ($py:expr, $($column:ident),+) => {{
        let table = PyDict::new($py);
        $(table.set_item(stringify!($column), values::array($py, $column)?)?;)+
        table
    }};
}

/// An empty column with room for `len` entries.
fn room<T>(len: usize) -> Vec<T> {
    Vec::with_capacity(len)
}

impl Seeds {
    /// The seed with `rank`, which counts from the end if it is negative.
    fn get<'py>(&self, py: Python<'py>, rank: isize) -> Value<'py> {
        let from_end = || self.__len__().checked_add_signed(rank);
        let mut rank = usize::try_from(rank)
            .ok()
            .or_else(from_end)
            .unwrap_or(usize::MAX);
        for part in &self.parts {
            if let Some(seed) = part.seeds.get(rank) {
                return self.search.value(py, part, seed);
            }
            rank -= part.seeds.len();
        }
        Err(PyIndexError::new_err("there is no seed of that rank"))
    }

    /// Columns are filled side by side from one pass over these: the seeds outgrow the cache.
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let parts = self.parts.iter();
        let seeds = parts.flat_map(|part| part.seeds.iter().map(move |seed| (part, seed)));
        seeds
            .enumerate()
            .map(|(rank, (part, seed))| Row { rank, part, seed })
    }
}

#[pymethods]
impl Seeds {
    fn __len__(&self) -> usize {
        self.parts.iter().map(|part| part.seeds.len()).sum()
    }

    /// One seed, or a list of them for a slice.
    fn __getitem__<'py>(&self, py: Python<'py>, key: &Bound<'py, PyAny>) -> Value<'py> {
        let Ok(slice) = key.cast::<PySlice>() else {
            return self.get(py, key.extract()?);
        };
        let ranks = slice.indices(self.__len__() as isize)?;
        let seed = |nth| self.get(py, ranks.start + nth as isize * ranks.step);
        let seeds: Values = (0..ranks.slicelength).map(seed).collect();
        Ok(PyList::new(py, seeds?)?.into_any())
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
        seeds
            .map(|seed| self.search.value(py, part, seed))
            .collect()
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

    /// NumPy arrays with an entry for each seed: `read`, `start`, `end`, `count`, `reseed` and, if
    /// the options give it, `support`.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let entries = |Row { part, seed, .. }| {
            let read = (part.first_read + seed.read) as i64;
            (
                read,
                seed.start as i64,
                seed.end as i64,
                seed.count as i64,
                seed.reseed,
            )
        };
        let len = self.__len__();
        let mut columns = (room(len), room(len), room(len), room(len), room(len));
        py.detach(|| columns.extend(self.rows().map(entries)));
        let (read, start, end, count, reseed) = columns;
        let table = table!(py, read, start, end, count, reseed);
        if self.search.has_support() {
            let stretches = |row: Row| row.support().stretches as i64;
            let support = py.detach(|| self.rows().map(stretches).collect());
            table.set_item("support", values::array(py, support)?)?;
        }
        Ok(table)
    }

    /// NumPy arrays with an entry for each listed position: `seed`, a rank among the seeds;
    /// `segment`, a rank in the graph; `reverse`, `offset` and, if the options give it, `support`.
    fn position_columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let has_support = self.search.has_support();
        let (seed, segment, reverse, offset, support) = py.detach(|| {
            // Most seeds have one position.
            let len = self.__len__();
            let mut columns = (room(len), room(len), room(len), room(len), Vec::new());
            self.rows().for_each(|Row { rank, part, seed }| {
                for at in seed.positions {
                    columns.0.push(rank as i64);
                    columns.1.push(at.segment().rank() as i64);
                    columns.2.push(at.is_reverse());
                    columns.3.push(at.offset() as i64);
                }
                if has_support {
                    let all = part.seeds.position_support(&seed);
                    columns
                        .4
                        .extend(all.map(|support| support.stretches as i64));
                }
            });
            columns
        });
        let table = table!(py, seed, segment, reverse, offset);
        if has_support {
            table.set_item("support", values::array(py, support)?)?;
        }
        Ok(table)
    }

    /// NumPy arrays with an entry for each carrier of each seed: `seed`, a rank among the seeds, and
    /// `haplotype`, a rank in `Index.haplotypes()`.
    fn carrier_columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        if !self.search.options.carriers {
            return Err(PyValueError::new_err(
                "seeds have carriers only with carriers=True",
            ));
        }
        let (seed, haplotype) = py.detach(|| {
            let entries = self.rows().flat_map(|row| {
                let carriers = row.support().carriers.iter();
                carriers.map(move |&carrier| (row.rank as i64, i64::from(carrier)))
            });
            entries.collect()
        });
        Ok(table!(py, seed, haplotype))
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
                return seeds.search.value(py, part, seed).map(Some);
            }
            (self.part, self.next) = (self.part + 1, 0);
        }
        Ok(None)
    }
}
