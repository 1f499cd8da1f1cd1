"""What the module returns: plain values. All but a batch compare and pickle without an index."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._native import Seeds


class InputError(ValueError):
    """A graph, variant, read or index file cannot be used. The message says why."""


class Position(NamedTuple):
    """One base of the graph, on one strand. `str` gives `>name:offset` or `<name:offset`."""

    segment: str
    """The name that the input gave to the segment."""
    reverse: bool
    offset: int
    """From 0, along the orientation: reverse offset 0 is the segment's last base."""

    def __str__(self) -> str:
        return f"{'<' if self.reverse else '>'}{self.segment}:{self.offset}"


class Support(NamedTuple):
    """What the graph's paths say of one position of a seed."""

    stretches: int
    """How many stretches of the paths spell the seed from there."""
    carriers: list[str] | None
    """With `carriers`, the haplotypes that have one."""


@dataclass(slots=True)
class Seed:
    """A maximal exact match of a read, or with `reseed` a stretch of one."""

    read: int
    """The read's rank in its batch."""
    start: int
    end: int
    count: int
    """The number of distinct positions where a walk that spells the seed starts."""
    reseed: bool
    positions: list[Position]
    """Those positions in order, or as many as `max_hits` allows."""
    walks: list[list[Position]] | None
    """With `walks`, for each position: where a walk that spells the seed enters each segment."""
    support: int | None
    """With `support`, `carriers` or `haplotypes`, how many stretches of the paths spell it."""
    carriers: list[str] | None
    """With `carriers`, the haplotypes that have such a stretch, in the order of the input."""
    position_support: list[Support] | None
    """Those two for each listed position, if there is `support`."""


class Batch(NamedTuple):
    """Some consecutive reads of a file. A seed's `read` is a rank in both lists."""

    names: list[str]
    sequences: list[str]
    seeds: "Seeds"


class Coordinate(NamedTuple):
    """A visit of the reference to the first base of a seed."""

    contig: str
    offset: int
    """From 0, along the contig's forward strand."""
    reverse: bool
    """Whether the seed runs leftwards from there."""
    spelled: bool
    """Whether the reference spells the whole seed from there."""


class BuildSummary(NamedTuple):
    """What a build did."""

    warnings: list[str]
    """What was odd about the input, such as VCF records that could not be used."""
    thinned_regions: int
    """The regions where walks had to be dropped. With none, all seeds are exact."""
    thinned_bases: int
    bytes: int
    """The size of the file."""
