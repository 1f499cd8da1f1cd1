"""The files of testdata/, and the command to compare with."""

import subprocess
import sys
from pathlib import Path

TESTDATA = Path(__file__).parents[2] / "testdata"
GFA, FASTQ = TESTDATA / "example.gfa", TESTDATA / "example.fq"
NAMES = [line[1:].split()[0] for line in FASTQ.read_text().splitlines()[::4]]
READS = FASTQ.read_text().splitlines()[1::4]


def run(*args: object) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-m", "graphseed", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def rows(*args: object) -> list[list[str]]:
    """The columns of each line that the command prints, but for a header."""
    done = run(*args)
    assert done.returncode == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines() if not line.startswith("#")]


def flags(options: dict[str, object]) -> list[str]:
    """The command's flags for keyword arguments."""
    endings = {key: "" if value is True else f"={value}".lower() for key, value in options.items()}
    return [f"--{key.replace('_', '-')}{ending}" for key, ending in endings.items()]
