"""The module's seeds are the command's, in every shape in which it gives them."""

from typing import Any

import numpy as np
import pytest
from example import FASTQ, NAMES, READS, flags, rows

from graphseed import Index, Seed

OPTIONS: list[dict[str, Any]] = [
    {},
    {"min_length": 8, "max_count": None},
    {"min_length": 6, "max_count": 2, "max_hits": 1},
    {"min_length": 8, "max_seeds": 2, "reseed": True},
]


def tsv(seed: Seed) -> list[str]:
    positions = ",".join(map(str, seed.positions))
    return [NAMES[seed.read], str(seed.start), str(seed.end), str(seed.count), positions]


@pytest.mark.parametrize("options", OPTIONS)
def test_seeds_are_those_of_the_command(index: Index, options: dict[str, Any]) -> None:
    expected = rows("seed", index.path, FASTQ, "--format=tsv", *flags(options))
    seeds = index.seed(READS, **options)
    assert len(seeds) == len(expected) > 0
    assert [tsv(seed) for seed in seeds] == [row[:5] for row in expected]
    assert [seed.reseed for seed in seeds] == [row[5:] == ["1"] for row in expected]
    assert list(index.seed((read.lower().encode() for read in READS), **options)) == list(seeds)


def test_walks_are_those_of_gaf(index: Index) -> None:
    walks = [walk for seed in index.seed(READS, walks=True) for walk in seed.walks or []]
    steps = ["".join(str(step).rpartition(":")[0] for step in walk) for walk in walks]
    expected = rows("seed", index.path, FASTQ)
    assert steps == [row[5] for row in expected]
    assert [walk[0].offset for walk in walks] == [int(row[7]) for row in expected]
    assert index.seed(READS)[0].walks is None


def test_find_is_that_of_the_command(index: Index) -> None:
    patterns = ["CGTCGGAGGTACATG", "GATTACAGATTACA", "ACG", READS[0]]
    found = [",".join(map(str, index.find(pattern))) for pattern in patterns]
    assert found == [row[2] for row in rows("find", index.path, *patterns)]
    assert found[0] == ">5:0,>19:0"


def test_dropped_seeds_are_counted(index: Index) -> None:
    found = len(index.seed(READS, min_length=6))
    unique = len(index.seed(READS, min_length=6, max_count=1))
    seeds = index.seed(READS, min_length=6, max_count=1, max_seeds=1)
    assert found > unique > len(seeds)
    assert seeds.dropped == {"max_count": found - unique, "max_seeds": unique - len(seeds)}


def test_a_batch_of_several_parts_has_the_same_seeds_in_every_shape(index: Index) -> None:
    reads = [*READS, "", "N" * 2000] * 400
    seeds, once = index.seed(reads), index.seed(READS)
    listed = list(seeds)
    starts = range(0, len(reads), len(READS) + 2)
    expected = [(first + s.read, s.start, s.positions) for first in starts for s in once]
    assert [(s.read, s.start, s.positions) for s in listed] == expected
    assert [seed for read in range(len(reads) + 1) for seed in seeds.of_read(read)] == listed
    assert [seeds[rank] for rank in range(-len(seeds), len(seeds))] == listed * 2
    for part in (slice(3), slice(-5, None), slice(None, None, -97), slice(9, 2), slice(7, 10**30)):
        assert seeds[part] == listed[part]
    for rank in (len(seeds), -len(seeds) - 1):
        with pytest.raises(IndexError):
            seeds[rank]

    columns = seeds.columns()
    assert list(columns) == ["read", "start", "end", "count", "reseed"]
    for name, column in columns.items():
        assert column.dtype == (np.bool_ if name == "reseed" else np.int64)
        assert column.tolist() == [getattr(seed, name) for seed in listed]
    names = index.graph().segments()
    table = zip(*seeds.position_columns().values(), strict=True)
    positions = [(rank, *at) for rank, seed in enumerate(listed) for at in seed.positions]
    assert [(rank, names[segment], *rest) for rank, segment, *rest in table] == positions


def test_no_reads_have_no_seeds(index: Index) -> None:
    seeds = index.seed([])
    assert list(seeds) == seeds.of_read(0) == []
    assert seeds.columns()["start"].shape == seeds.position_columns()["offset"].shape == (0,)
