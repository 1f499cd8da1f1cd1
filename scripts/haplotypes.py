"""The segments and paths of an index, for the scripts that check coverage."""

import re
import subprocess
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from sequencer import COMPLEMENTS

Step = tuple[str, bool]
"""A segment's name, and whether it is reversed."""


@dataclass
class Graph:
    segments: dict[str, str] = field(default_factory=dict)
    paths: dict[str, list[Step]] = field(default_factory=dict)
    """By PanSN name, where the graph has one."""

    @classmethod
    def export(cls, graphseed: str, index: str) -> "Graph":
        graph = cls()
        gfa = subprocess.check_output([graphseed, "export", "--haplotypes", index], text=True)
        for kind, name, *fields in map(str.split, gfa.splitlines()):
            if kind == "S":
                graph.segments[name] = fields[0]
            elif kind == "P":
                graph.paths[name] = [(step[:-1], step[-1] == "-") for step in fields[0].split(",")]
            elif kind == "W":
                steps = re.findall("([<>])([^<>]+)", fields[4])
                name = "#".join([name, *fields[:3]])
                graph.paths[name] = [(segment, sign == "<") for sign, segment in steps]
        return graph

    def spell(self, path: str) -> str:
        steps = ((self.segments[segment], reverse) for segment, reverse in self.paths[path])
        return "".join(it[::-1].translate(COMPLEMENTS) if back else it for it, back in steps)

    def haplotypes(self) -> dict[str, list[str]]:
        """The paths of each haplotype, such as `HG002#1`."""
        paths: dict[str, list[str]] = {}
        for path in self.paths:
            sample, *others = path.split("#")
            number = others[0] if len(others) > 1 else "0"
            paths.setdefault(f"{sample}#{number}" if others else sample, []).append(path)
        return paths

    def segment_counts(self, paths: list[str]) -> Counter[str]:
        return Counter(segment for path in paths for segment, _ in self.paths[path])

    def gfa(self, paths: list[str]) -> str:
        """The graph of only these paths, with the segments and links that they take."""
        signs = {path: [it + "+-"[back] for it, back in self.paths[path]] for path in paths}
        links = {link: None for it in signs.values() for link in pairwise(it)}
        lines = [f"S\t{it}\t{self.segments[it]}" for it in self.segment_counts(paths)]
        lines += [f"L\t{a[:-1]}\t{a[-1]}\t{b[:-1]}\t{b[-1]}\t0M" for a, b in links]
        lines += [f"P\t{path}\t{','.join(steps)}\t*" for path, steps in signs.items()]
        return "\n".join([*lines, ""])
