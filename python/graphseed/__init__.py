"""Exact, fast seeding of sequencing reads against variation graphs.

    graphseed.build("graph.gfa", "graph.gsi")
    for seed in graphseed.Index("graph.gsi").seed(["GATTACAGATTACAGATTACA"]):
        print(seed.read, seed.start, seed.end, *seed.positions)

docs/python.md is the manual.
"""

from ._native import Graph, Index, Reference, Seeds, __version__, build
from ._values import Batch, BuildSummary, Coordinate, InputError, Position, Seed, Support

__all__ = [
    "Batch",
    "BuildSummary",
    "Coordinate",
    "Graph",
    "Index",
    "InputError",
    "Position",
    "Reference",
    "Seed",
    "Seeds",
    "Support",
    "__version__",
    "build",
]
