"""Synthetic reads with errors, for the scripts that make workloads."""

import gzip
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from random import Random
from typing import NamedTuple, TextIO

BASES = "ACGT"
COMPLEMENTS = str.maketrans(BASES, BASES[::-1])


class Sequencer(NamedTuple):
    length: int
    error_rate: float
    indel_share: float


SHORT = Sequencer(150, 0.005, 0)
HIFI = Sequencer(15_000, 0.001, 0.6)
NOISY = Sequencer(10_000, 0.05, 0.6)


def open_text(path: Path) -> TextIO:
    return gzip.open(path, "rt") if path.suffix == ".gz" else path.open()


def read_fasta(path: Path) -> Iterator[str]:
    """The sequences of a FASTA file, with N for each letter that is no base."""
    with open_text(path) as lines:
        if not lines.readline().startswith(">"):
            raise ValueError(f"{path} is not FASTA")
        for is_header, record in groupby(lines, lambda line: line.startswith(">")):
            if not is_header:
                letters = "".join(map(str.strip, record)).upper()
                yield letters.translate({ord(letter): "N" for letter in set(letters) - set(BASES)})


def misread(bases: str, sequencer: Sequencer, rng: Random) -> str:
    """`bases` with errors, the gaps between which are geometric."""
    parts: list[str] = []
    copied = 0
    while True:
        at = copied + int(math.log(1 - rng.random()) / math.log(1 - sequencer.error_rate))
        if at >= len(bases):
            return "".join([*parts, bases[copied:]])
        if rng.random() < sequencer.indel_share:
            insertion = bases[at] + rng.choice(BASES)
            error = rng.choice(("", insertion))
        else:
            error = rng.choice(BASES.replace(bases[at], ""))
        parts.append(bases[copied:at] + error)
        copied = at + 1


def draw_reads(haplotypes: Sequence[str], sequencer: Sequencer, rng: Random) -> Iterator[str]:
    """Reads without end."""
    while True:
        source = rng.choice(haplotypes)
        start = rng.randrange(len(source) - sequencer.length)
        bases = source[start : start + sequencer.length]
        if "N" in bases:
            continue
        is_reverse = rng.random() < 0.5
        yield misread(bases[::-1].translate(COMPLEMENTS) if is_reverse else bases, sequencer, rng)


def fastq(reads: Iterable[str]) -> Iterator[str]:
    for number, read in enumerate(reads):
        yield from (f"@r{number}", read, "+", "I" * len(read))
