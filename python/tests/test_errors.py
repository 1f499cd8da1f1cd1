"""What goes wrong is an exception, with the message that the command gives."""

from pathlib import Path
from typing import Any

import pytest
from example import GFA, READS, run

import graphseed
from graphseed import Index, InputError, Position


def assert_command_says(error: BaseException, *args: object) -> None:
    done = run(*args)
    assert (done.returncode, done.stderr) == (1, f"graphseed: error: {error}\n")


def test_bad_files(index: Index, tmp_path: Path) -> None:
    bad, output = tmp_path / "bad", tmp_path / "out.gsi"
    with pytest.raises(FileNotFoundError) as absent:
        Index(bad)
    assert_command_says(absent.value, "stats", bad)

    bad.write_bytes(index.path.read_bytes()[:-100])
    with pytest.raises(InputError) as cut:
        Index(bad)
    assert_command_says(cut.value, "stats", bad)

    bad.write_text("S\t1\tACGT\nL\t1\t+\t2\t+\t0M\n")
    with pytest.raises(InputError) as malformed:
        graphseed.build(bad, output)
    assert_command_says(malformed.value, "index", bad, "-o", output)
    assert not output.exists()


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"order": 3}, ValueError, "the order must be from 16 to 256"),
        ({"threads": -1}, ValueError, "threads cannot be -1"),
        ({"max_memory": 1000}, MemoryError, "needs at least"),
        ({"vcfs": "a.vcf"}, TypeError, "vcfs"),
        ({"vcf": []}, TypeError, "no option 'vcf'"),
    ],
)
def test_bad_build_options(
    tmp_path: Path, options: dict[str, Any], kind: type[Exception], message: str
) -> None:
    with pytest.raises(kind, match=message):
        graphseed.build(GFA, tmp_path / "out.gsi", **options)


@pytest.mark.parametrize(
    ("reads", "options", "kind", "message"),
    [
        (READS[0], {}, TypeError, "a list of sequences"),
        ([7], {}, TypeError, "str or bytes, not int"),
        (["ACGT\N{EN DASH}"], {}, ValueError, "not ASCII"),
        (READS, {"max_seeds": 0}, ValueError, "max_seeds cannot be 0"),
        (READS, {"min_length": "19"}, TypeError, "min_length"),
        (READS, {"min_len": 19}, TypeError, "no option 'min_len'"),
    ],
)
def test_bad_searches(
    index: Index, reads: list[str], options: dict[str, Any], kind: type[Exception], message: str
) -> None:
    with pytest.raises(kind, match=message):
        index.seed(reads, **options)


def test_positions_that_are_not_in_the_graph(index: Index) -> None:
    graph = index.graph()
    with pytest.raises(KeyError, match="no segment absent"):
        graph.successors(Position("absent", False, 0))
    with pytest.raises(IndexError, match="no offset"):
        graph.base(Position("1", True, graph.segment_len("1")))


def test_the_command_has_its_own_name_and_statuses() -> None:
    assert run("--version").stdout == f"graphseed {graphseed.__version__}\n"
    done = run("seed")
    assert done.returncode == 2
    assert "Usage: graphseed seed" in done.stderr
