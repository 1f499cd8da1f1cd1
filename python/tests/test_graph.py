"""Building an index, and stepping through its graph."""

import json
from pathlib import Path
from typing import Any

import pytest
from example import FASTQ, GFA, READS, TESTDATA, flags, rows

import graphseed
from graphseed import Index, Position

BUILDS: list[dict[str, Any]] = [
    {},
    {"order": 32, "sample_period": 4, "max_walks": 99},
    {"order": 128, "compact": True},
    {"no_haplotypes": True, "skip_wrong_ref": True, "exact": True},
]


@pytest.mark.parametrize("options", BUILDS)
def test_an_index_is_that_of_the_command(tmp_path: Path, options: dict[str, Any]) -> None:
    fasta, vcf = TESTDATA / "example.fa", TESTDATA / "example.vcf"
    ours, theirs = tmp_path / "ours.gsi", tmp_path / "theirs.gsi"
    summary = graphseed.build(fasta, str(ours), vcfs=[vcf], threads=1, **options)
    rows("index", fasta, "--vcf", vcf, "-o", theirs, *flags(options))
    assert ours.read_bytes() == theirs.read_bytes()
    assert (summary.bytes, summary.thinned_regions) == (ours.stat().st_size, 0)
    assert Index(ours).order == options.get("order", 256)


def test_a_small_index_keeps_its_order_when_asked_to_lower_it(tmp_path: Path) -> None:
    summary = graphseed.build(TESTDATA / "example.gfa", tmp_path / "a.gsi", lower_order=True)
    assert (Index(tmp_path / "a.gsi").order, summary.warnings) == (256, [])


def test_the_graph_has_the_segments_of_the_gfa(index: Index) -> None:
    graph = index.graph()
    lines = [line.split("\t") for line in GFA.read_text().splitlines()]
    segments = {fields[1]: fields[2] for fields in lines if fields[0] == "S"}
    assert graph.segments() == list(segments)
    for name, bases in segments.items():
        offsets = range(graph.segment_len(name))
        assert "".join(graph.base(Position(name, False, at)) for at in offsets) == bases
        assert graph.flip(Position(name, False, 0)) == Position(name, True, len(bases) - 1)


def test_a_seed_can_be_followed_from_its_position(index: Index) -> None:
    graph = index.graph()
    for seed in index.seed(READS):
        here = seed.positions[:1]
        for letter in READS[seed.read][seed.start + 1 : seed.end].upper():
            steps = [(at, to) for at in here for to in graph.successors(at)]
            assert all(at in graph.predecessors(to) for at, to in steps)
            here = [to for _, to in steps if graph.base(to) == letter]
            assert here


def test_coordinates_are_those_of_jsonl(index: Index) -> None:
    lines = [json.loads(line) for [line] in rows("seed", index.path, FASTQ, "--format=jsonl")]
    positions = [at for line in lines for seed in line["seeds"] for at in seed["positions"]]
    expected = [
        [(v["path"], v["offset"], v["strand"] == "-", v["spelled"]) for v in visits]
        for visits in (at.get("reference", []) for at in positions)
    ]
    reference = index.reference()
    found = [
        reference.coordinates(at, READS[seed.read][seed.start : seed.end])
        for seed in index.seed(READS)
        for at in seed.positions
    ]
    assert found == expected
    assert {visit.spelled for visits in found for visit in visits} == {False, True}
    with pytest.raises(ValueError, match="absent"):
        index.reference("absent")
