"""The rules that a benchmark file leaves open, and the Problem that they make of it."""

import math
from dataclasses import dataclass, field

from tdvrp.files.instances.instance import Instance, Node
from tdvrp.model import (
    Customer,
    Depot,
    InputError,
    Objective,
    Order,
    Problem,
    Rates,
    SpeedProfile,
    Travel,
    Vehicle,
    Window,
)
from tdvrp.model.errors import require
from tdvrp.model.travel import Matrix

# M. Figliozzi (2012): speeds in five equal parts of the depot's hours.
PROFILES = {
    "1a": (1.0, 1.6, 1.05, 1.6, 1.0),
    "2a": (1.0, 2.0, 1.5, 2.0, 1.0),
    "3a": (1.0, 2.5, 1.75, 2.5, 1.0),
    "1b": (1.6, 1.0, 1.05, 1.0, 1.6),
    "2b": (2.0, 1.0, 1.5, 1.0, 2.0),
    "3b": (2.5, 1.0, 1.75, 1.0, 2.5),
    "1c": (1.6, 1.6, 1.05, 1.0, 1.0),
    "2c": (2.0, 2.0, 1.5, 1.0, 1.0),
    "3c": (2.5, 2.5, 1.75, 1.0, 1.0),
    "1d": (1.0, 1.0, 1.05, 1.6, 1.6),
    "2d": (1.0, 1.0, 1.5, 2.0, 2.0),
    "3d": (1.0, 1.0, 1.75, 2.5, 2.5),
}
MAX_PERIODS = 1440


def parse_speeds(text: str) -> tuple[float, ...]:
    """A profile's name, or speeds with commas between."""
    try:
        speeds = PROFILES.get(text.strip().lower()) or tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(
            f'Cannot read the speeds "{text}". Write them like 1,2,1.5,2,1 or name a profile: '
            f"{', '.join(PROFILES)}."
        ) from None
    require(all(0 < speed < math.inf for speed in speeds), f"Speeds must be numbers above 0, not {text}.")
    require(len(speeds) <= MAX_PERIODS, f"Give at most {MAX_PERIODS:,} speeds, not {len(speeds):,}.")
    return speeds


@dataclass(frozen=True)
class Rules:
    """The flags of `tdvrp solve`. A `capacity` or `loading_time` of None is the file's."""

    speeds: str = "1"
    tolerance: float = 0.0
    single_trip: bool = False
    capacity: float | None = None
    loading_time: float | None = None
    rates: Rates = field(default_factory=Rates)
    objective: Objective = "fleet"


def problem_from(instance: Instance, rules: Rules | None = None) -> Problem:
    """Node k is site k, with one order whose reference is k. Only `cost` keeps to the file's fleet."""
    rules = rules or Rules()
    speeds = parse_speeds(rules.speeds)
    home, *nodes = instance.nodes
    require(
        len(speeds) == 1 or home.closes < math.inf,
        f"{instance.name} gives the depot no hours, so they cannot be cut into periods. Give one speed.",
    )
    legs = instance.legs()
    loading = home.service if rules.loading_time is None else rules.loading_time
    closes = home.closes if home.closes < math.inf else _never(instance, legs, speeds[0], loading)
    period = (closes - home.opens) / len(speeds)
    vehicle = Vehicle(
        "vehicle",
        capacity=instance.capacity if rules.capacity is None else rules.capacity,
        count=instance.vehicles if rules.objective == "cost" else None,
        max_trips=1 if rules.single_trip else None,
    )
    return Problem(
        depot=Depot(home.opens, closes, loading, instance.name),
        vehicles=(vehicle,),
        customers=tuple(_customer(site, node) for site, node in enumerate(nodes, 1)),
        orders=tuple(
            Order(str(site), site, node.demand, ready_at=node.ready_at) for site, node in enumerate(nodes, 1)
        ),
        travel=Travel(
            legs, legs, (SpeedProfile(tuple(home.opens + k * period for k in range(len(speeds))), speeds),)
        ),
        tolerance=rules.tolerance,
        rates=rules.rates,
        objective=rules.objective,
    )


def _customer(site: int, node: Node) -> Customer:
    windows = (Window(node.opens, node.closes),) if node.closes < math.inf else None
    return Customer(str(site), windows, node.service)


def _never(instance: Instance, legs: Matrix, speed: float, loading: float) -> float:
    """A closing time that binds no plan: a single vehicle could make a trip for each customer."""
    longest = float(legs.max(initial=0.0, where=legs < math.inf))
    ready = max(0.0, *(node.ready_at for node in instance.nodes))
    return ready + 1 + sum(loading + 2 * longest / speed + node.service for node in instance.nodes)
