"""Support and carriers are those of the command."""

import json
import warnings
from pathlib import Path
from typing import Any

import pytest
from example import FASTQ, GFA, READS, TESTDATA, flags, rows, run

import graphseed
from graphseed import Index, Support

OPTIONS: list[dict[str, Any]] = [
    {"support": True},
    {"carriers": True, "min_length": 8, "reseed": True, "max_hits": 1},
    {"haplotypes": True},
    {"haplotypes": True, "carriers": True, "min_length": 8},
]


@pytest.mark.parametrize("options", OPTIONS)
def test_support_is_that_of_jsonl(index: Index, options: dict[str, Any]) -> None:
    lines = rows("seed", index.path, FASTQ, "--format=jsonl", *flags(options))
    expected = [seed for [line] in lines for seed in json.loads(line)["seeds"]]
    seeds = index.seed(READS, **options)
    assert len(seeds) > 0
    for seed, told in zip(seeds, expected, strict=True):
        assert (seed.start, seed.end, seed.count) == (told["start"], told["end"], told["count"])
        assert (seed.support, seed.carriers) == (told["support"], told.get("carriers"))
        by_position = [Support(at["support"], at.get("carriers")) for at in told["positions"]]
        assert seed.position_support == by_position
    [batch] = index.seed_files(FASTQ, **options)
    assert list(batch.seeds) == list(seeds)


def test_columns_have_the_same_support(index: Index) -> None:
    seeds, names = index.seed(READS * 400, carriers=True), index.haplotypes()
    assert names == ["ref#0", "ada#1", "ada#2", "bo#1", "bo#2"]
    assert seeds.columns()["support"].tolist() == [seed.support for seed in seeds]
    by_position = [at.stretches for seed in seeds for at in seed.position_support or []]
    assert seeds.position_columns()["support"].tolist() == by_position
    table = zip(*seeds.carrier_columns().values(), strict=True)
    carriers = [(rank, name) for rank, seed in enumerate(seeds) for name in seed.carriers or []]
    assert [(rank, names[haplotype]) for rank, haplotype in table] == carriers != []


def test_there_is_no_support_unless_it_is_asked_for(index: Index) -> None:
    seeds = index.seed(READS)
    assert (seeds[0].support, seeds[0].carriers, seeds[0].position_support) == (None, None, None)
    with pytest.raises(ValueError, match="carriers=True"):
        seeds.carrier_columns()


@pytest.mark.parametrize("pattern", ["A", "CGTCGGAGGTACATG", READS[1]])
def test_a_pattern_has_the_support_of_find(index: Index, pattern: str) -> None:
    seed = index.find_seed(pattern, carriers=True)
    assert seed is not None and seed.carriers is not None
    lists = [",".join(map(str, items)) for items in (seed.positions, seed.carriers)]
    found = [pattern, str(seed.count), lists[0], str(seed.support), lists[1]]
    assert [found] == rows("find", index.path, pattern, "--carriers")
    assert index.find_seed(pattern + "N") is None


def test_an_index_without_haplotypes_refuses(tmp_path: Path) -> None:
    graphseed.build(GFA, tmp_path / "bare.gsi", no_haplotypes=True)
    index = Index(tmp_path / "bare.gsi")
    with pytest.raises(ValueError, match=r"`support` needs haplotypes.*without `no_haplotypes`"):
        index.seed(READS, support=True)
    assert "without --no-haplotypes" in run("seed", index.path, FASTQ, "--support").stderr
    with pytest.raises(ValueError, match="needs haplotypes"):
        next(index.seed_files(FASTQ, haplotypes=True))
    with pytest.raises(ValueError, match="needs haplotypes"):
        index.find_seed("ACGT", carriers=True)


def test_calls_that_are_not_fully_known_draw_a_warning(tmp_path: Path) -> None:
    case, path = TESTDATA / "cases" / "phase-sets-joined", tmp_path / "graph.gsi"
    assert run("index", case / "ref.fa", "--vcf", case / "in.vcf", "-o", path).returncode == 0
    index = Index(path)
    with pytest.warns(UserWarning, match="1 phase set, joined"):
        index.seed(READS, support=True)
    with pytest.warns(UserWarning, match="1 phase set, joined"):
        index.find_seed("ACGT", carriers=True)
    with pytest.warns(UserWarning, match="1 phase set, joined"):
        list(index.seed_files(FASTQ, haplotypes=True))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        index.seed(READS)
