"""Benchmark files, in Solomon's format or VRPLIB's."""

from itertools import chain, islice
from pathlib import Path

from tdvrp.files.instances.instance import Instance, Node
from tdvrp.files.instances.lines import read_lines
from tdvrp.files.instances.result import plan_document
from tdvrp.files.instances.rules import PROFILES, Rules, parse_speeds, problem_from
from tdvrp.files.instances.solomon import read_solomon
from tdvrp.files.instances.vrplib import is_vrplib, read_vrplib

__all__ = [
    "PROFILES",
    "Instance",
    "Node",
    "Rules",
    "parse_speeds",
    "plan_document",
    "problem_from",
    "read_instance",
]


def read_instance(path: Path | str) -> Instance:
    """The format is told from the file's first lines, not from its name."""
    path = Path(path)
    lines = read_lines(path)
    head = list(islice(lines, 30))
    read = read_vrplib if any(map(is_vrplib, head)) else read_solomon
    return read(path, chain(head, lines))
