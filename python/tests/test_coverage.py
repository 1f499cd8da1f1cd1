"""Coverage is the command's, and the example finds a person's haplotypes from it."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from example import FASTQ, GFA, TESTDATA, flags, rows

from graphseed import Index, InputError, build

ROOT = TESTDATA.parent


@pytest.mark.parametrize("options", [{}, {"haplotypes": True, "min_length": 12}, {"max_count": 1}])
def test_coverage_is_that_of_the_command(index: Index, options: dict[str, Any]) -> None:
    names, _, expected = zip(*rows("coverage", index.path, FASTQ, *flags(options)), strict=True)
    coverage = index.coverage(FASTQ, **options)
    assert list(names) == index.graph().segments()
    assert coverage.any()
    assert np.allclose(coverage, np.array(expected, dtype=float), atol=0.001, rtol=0)
    assert np.allclose(index.coverage(FASTQ, FASTQ, threads=3, **options), 2 * coverage)


def test_coverage_refuses_what_it_cannot_use(index: Index) -> None:
    with pytest.raises(TypeError, match="no option 'carriers'"):
        index.coverage(FASTQ, carriers=True)  # type: ignore[call-arg]
    with pytest.raises(InputError, match="not FASTQ"):
        index.coverage(GFA)
    with pytest.warns(UserWarning, match="no end block"):
        index.coverage(TESTDATA / "cases" / "gzip-edges" / "sub.gz")


def test_ctrl_c_stops_coverage(index: Index) -> None:
    never_ending, writer = os.pipe()
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        index.coverage(f"/dev/fd/{never_ending}")
    os.close(writer)


def test_segment_counts_are_those_of_the_walks(index: Index) -> None:
    walks = [line.split("\t") for line in GFA.read_text().splitlines() if line[0] == "W"]
    assert len(walks) == len(index.haplotypes())
    for _, sample, number, *_, walk in walks:
        steps = walk.replace("<", ">").split(">")
        expected = [steps.count(name) for name in index.graph().segments()]
        assert index.segment_counts(f"{sample}#{number}").tolist() == expected
    with pytest.raises(KeyError):
        index.segment_counts("nobody#1")


def test_the_example_finds_the_people_of_the_graph(tmp_path: Path) -> None:
    path, command = tmp_path / "graph.gsi", tmp_path / "graphseed"
    build(GFA, path)
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m graphseed "$@"\n')
    command.chmod(0o755)
    script = [sys.executable, ROOT / "scripts" / "compare-genotypes", path, "--graphseed", command]
    table = subprocess.check_output([*map(str, script), "--depth", "200"], text=True)
    people = sorted(line.split()[1:4:2] for line in table.splitlines()[2:])
    assert people == [["ada", "yes"], ["bo", "yes"]]
