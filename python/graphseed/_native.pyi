import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, final, type_check_only

from numpy.typing import NDArray
from typing_extensions import Self, Unpack

from ._values import Batch, BuildSummary, Coordinate, Position, Seed

__all__ = ["Graph", "Index", "Reference", "Seeds", "__version__", "build", "run_command"]
__version__: str

_File: TypeAlias = str | os.PathLike[str]

@type_check_only
class _BuildOptions(TypedDict, total=False):
    vcfs: Sequence[_File]
    skip_wrong_ref: bool
    node_ids: bool
    no_haplotypes: bool
    order: int
    max_walks: int
    exact: bool
    sample_period: int
    compact: bool
    max_memory: int | None
    temp_dir: _File | None
    threads: int

@type_check_only
class _SeedOptions(TypedDict, total=False):
    min_length: int
    max_count: int | None
    max_hits: int | None
    max_seeds: int | None
    reseed: bool
    walks: bool

@type_check_only
class _FileOptions(_SeedOptions, total=False):
    pairing: Literal["single", "paired", "interleaved"]
    reference: _File | None
    threads: int

def build(graph: _File, index: _File, **options: Unpack[_BuildOptions]) -> BuildSummary: ...
def run_command(args: Sequence[str]) -> int: ...

@final
class Index:
    def __new__(cls, path: _File, verify: bool = True, threads: int = 0) -> Self: ...
    def __getnewargs__(self) -> tuple[Path, bool]: ...
    @property
    def path(self) -> Path: ...
    @property
    def order(self) -> int: ...
    def find(self, pattern: str | bytes) -> list[Position]: ...
    def seed(self, reads: Iterable[str | bytes], **options: Unpack[_SeedOptions]) -> Seeds: ...
    def seed_files(
        self, file: _File, /, *more: _File, **options: Unpack[_FileOptions]
    ) -> Iterator[Batch]: ...
    def graph(self) -> Graph: ...
    def reference(self, *paths: str) -> Reference: ...

@final
class Seeds:
    def __len__(self) -> int: ...
    def __getitem__(self, rank: int, /) -> Seed: ...
    def __iter__(self) -> Iterator[Seed]: ...
    def of_read(self, read: int) -> list[Seed]: ...
    @property
    def dropped(self) -> dict[str, int]: ...
    def columns(self) -> dict[str, NDArray[Any]]: ...
    def position_columns(self) -> dict[str, NDArray[Any]]: ...

@final
class Graph:
    def segments(self) -> list[str]: ...
    def segment_len(self, segment: str) -> int: ...
    def base(self, position: Position) -> str: ...
    def flip(self, position: Position) -> Position: ...
    def successors(self, position: Position) -> list[Position]: ...
    def predecessors(self, position: Position) -> list[Position]: ...

@final
class Reference:
    def coordinates(self, position: Position, letters: str | bytes) -> list[Coordinate]: ...
