"""Solomon's format: a name, the fleet's size and capacity, then a row a node."""

import re
from collections.abc import Iterable
from pathlib import Path

from tdvrp.files.instances.instance import Instance, Node
from tdvrp.files.instances.lines import Line
from tdvrp.model import MAX_ORDERS, InputError

ROW = "number, x, y, demand, ready time, due date and service time"
NUMERIC = re.compile(r"[-+]?\.?\d[\d.,]*(\s|$)")
LABELLED = re.compile(r"(?:VEHICLES?\s+)?(NUMBER|CAPACITY)[\s:]+(\d\S*)", re.IGNORECASE)


def read_solomon(path: Path, lines: Iterable[Line]) -> Instance:
    name: str | None = None
    vehicles: int | None = None
    capacity: float | None = None
    nodes: dict[str, Node] = {}
    for line in lines:
        cells = line.cells
        if line.text.upper() == "EOF":
            break
        if nodes or (NUMERIC.match(line.text) and capacity is not None):
            _add_node(nodes, line)
        elif labelled := LABELLED.fullmatch(line.text):
            if labelled[1].upper() == "NUMBER":
                vehicles = line.whole(labelled[2], "the number of vehicles", least=0)
            else:
                capacity = line.figure(labelled[2], "the capacity", least=0)
        elif len(cells) == 2 and NUMERIC.match(line.text):
            vehicles = line.whole(cells[0], "the number of vehicles", least=0)
            capacity = line.figure(cells[1], "the capacity", least=0)
        elif len(cells) == 7 and all(map(NUMERIC.match, cells)):
            raise line.error("the fleet is missing. Above the nodes, put its size and capacity, like 25 200.")
        elif line.number > 100:
            break
        else:
            name = name or line.text
    if capacity is None or not nodes:
        raise InputError(
            f"{path} is in neither Solomon's format nor VRPLIB's. Solomon's has a line with the number of "
            f"vehicles and their capacity, then a row for each node: {ROW}, with spaces between. "
            "For a list of orders, use tdvrp import."
        )
    named = name is not None and not name.upper().startswith("VEHICLE")
    return Instance(name if name and named else path.stem, tuple(nodes.values()), capacity, vehicles)


def _add_node(nodes: dict[str, Node], line: Line) -> None:
    if len(line.cells) != 7:
        raise line.error(f"the row has {len(line.cells)} values. It needs 7: {ROW}.")
    number, x, y, demand, opens, closes, service = line.cells
    node = Node(
        label=str(line.whole(number, "the node's number")),
        position=(line.figure(x, "x"), line.figure(y, "y")),
        demand=line.figure(demand, "the demand", least=0),
        opens=line.figure(opens, "the ready time"),
        closes=line.figure(closes, "the due date"),
        service=line.figure(service, "the service time", least=0),
    )
    if node.closes < node.opens:
        raise line.error(f"the due date {closes} is before the ready time {opens}. Swap or correct them.")
    if node.label in nodes:
        raise line.error(f"node {node.label} is listed twice. Give each its own number.")
    if not nodes and node.demand:
        raise line.error(
            f"the first node is the depot, but it has a demand of {demand}. Put the depot first."
        )
    if len(nodes) > MAX_ORDERS:
        raise line.error(f"the file has more than {MAX_ORDERS:,} customers, which is the limit. Divide it.")
    nodes[node.label] = node
