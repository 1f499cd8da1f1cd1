"""The example graph and its reads."""

from pathlib import Path

import pytest
from example import GFA

import graphseed


@pytest.fixture(scope="session")
def index(tmp_path_factory: pytest.TempPathFactory) -> graphseed.Index:
    path: Path = tmp_path_factory.mktemp("index") / "example.gsi"
    graphseed.build(GFA, path)
    return graphseed.Index(path)
