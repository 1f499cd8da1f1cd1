"""Threads and processes share an index."""

import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from example import GFA, READS

from graphseed import Index, InputError, Seed, build


def seeds_of(index: Index, read: str) -> list[Seed]:
    return list(index.seed([read]))


def test_threads_share_an_index(index: Index) -> None:
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda read: seeds_of(index, read), READS * 20))
    assert found == [seeds_of(index, read) for read in READS] * 20


def test_another_thread_runs_during_a_search(index: Index) -> None:
    """With so long an interval, the lock changes hands only where its holder lets go of it."""
    reads, begun, ran = READS * 2000, threading.Event(), threading.Event()

    def other() -> None:
        begun.wait()
        ran.set()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=other).start()
        begun.set()
        assert any(index.seed(reads) and ran.is_set() for _ in range(100))
    finally:
        sys.setswitchinterval(interval)


def test_a_forked_process_uses_its_parents_index(index: Index) -> None:
    expected = seeds_of(index, READS[0])
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    child = context.Process(target=lambda: results.put(seeds_of(index, READS[0])))
    child.start()
    child.join()
    assert child.exitcode == 0
    assert results.get() == expected != []


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_gets_the_index_and_returns_seeds(index: Index, method: str) -> None:
    with multiprocessing.get_context(method).Pool(2) as pool:
        found = pool.starmap(seeds_of, [(index, read) for read in READS])
    assert found == [seeds_of(index, read) for read in READS]


def test_a_pickle_notices_another_index_at_its_path(tmp_path: Path) -> None:
    path = tmp_path / "graph.gsi"
    build(GFA, path)
    pickled = pickle.dumps(Index(path))
    build(GFA, path)
    assert pickle.loads(pickled).order == 256
    build(GFA, path, order=32)
    with pytest.raises(InputError, match="another index has replaced"):
        pickle.loads(pickled)
