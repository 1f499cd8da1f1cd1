"""Read files come in batches, with the seeds that the command gives."""

import gzip
import os
from pathlib import Path

import pytest
from example import FASTQ, NAMES, READS, TESTDATA, rows, run

from graphseed import Batch, Index, InputError

COPIES = 1000
"""Enough for several batches."""


@pytest.fixture
def many(tmp_path: Path) -> Path:
    path = tmp_path / "many.fq.gz"
    path.write_bytes(gzip.compress(FASTQ.read_bytes() * COPIES, 1))
    return path


def tsv(batches: list[Batch]) -> list[list[str]]:
    return [
        [names[s.read], str(s.start), str(s.end), str(s.count), ",".join(map(str, s.positions))]
        for names, _, seeds in batches
        for s in seeds
    ]


@pytest.mark.parametrize("threads", [1, 3])
def test_batches_have_all_reads_in_order(index: Index, many: Path, threads: int) -> None:
    batches = list(index.seed_files(many, str(FASTQ), threads=threads, max_seeds=2))
    assert len(batches) > 3
    assert [name for batch in batches for name in batch.names] == NAMES * (COPIES + 1)
    assert [read for batch in batches for read in batch.sequences] == READS * (COPIES + 1)
    assert tsv(batches) == rows("seed", index.path, many, FASTQ, "--format=tsv", "--max-seeds=2")


def test_pairs(index: Index) -> None:
    files = TESTDATA / "example_1.fq", TESTDATA / "example_2.fq"
    expected = rows("seed", index.path, "--paired", *files, "--format=tsv")
    assert tsv(list(index.seed_files(*files, pairing="paired"))) == expected != []
    with pytest.raises(ValueError, match="pairing cannot be both"):
        index.seed_files(FASTQ, pairing="both")  # type: ignore[arg-type]


def test_a_name_that_is_not_utf8_keeps_its_bytes(index: Index, tmp_path: Path) -> None:
    (tmp_path / "odd.fa").write_bytes(b">caf\xe9\nACGT\n")
    [batch] = index.seed_files(tmp_path / "odd.fa")
    assert [os.fsencode(name) for name in batch.names] == [b"caf\xe9"]


def test_an_error_comes_after_the_reads_before_it(index: Index, tmp_path: Path) -> None:
    cut = tmp_path / "cut.fq"
    cut.write_text("@read\nACGT\n+\nII")
    batches = index.seed_files(FASTQ, cut)
    assert next(batches).names == NAMES
    with pytest.raises(InputError) as error:
        next(batches)
    assert run("seed", index.path, cut).stderr == f"graphseed: error: {error.value}\n"
    assert list(batches) == []
    with pytest.raises(FileNotFoundError):
        next(index.seed_files(tmp_path / "absent.fq"))


def test_dropping_the_batches_closes_the_file(index: Index, tmp_path: Path) -> None:
    pipe, fastq = tmp_path / "pipe", FASTQ.read_bytes() * COPIES
    os.mkfifo(pipe)
    index.seed_files(pipe, threads=2)
    with pytest.raises(BrokenPipeError), pipe.open("wb") as file:
        file.writelines([fastq] * 100)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_batches_do_not_hang_in_a_forked_process(index: Index, many: Path) -> None:
    batches = index.seed_files(many)
    if (child := os.fork()) == 0:
        try:
            next(batches)
        except RuntimeError:
            os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    assert sum(len(batch.names) for batch in batches) == len(NAMES) * COPIES


def test_bgzf_without_its_end_block_is_read_with_a_warning(index: Index) -> None:
    path = TESTDATA / "cases" / "bcl2fastq-bgzf" / "S1_L001_R1_001.fastq.gz"
    with pytest.warns(UserWarning, match="no end block"):
        assert [batch.names for batch in index.seed_files(path)] == [["r1", "r2"]]
