"""Keeping the tours that a dispatcher has locked, or saying why not."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tdvrp.model import Problem, Route, Tour
from tdvrp.model.verify.loads import load_faults
from tdvrp.model.verify.times import time_faults
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.loads import Load
from tdvrp.solver.routes import loads_by_trip, steps_of
from tdvrp.solver.timing import time_tour


@dataclass
class Kept:
    tours: dict[int, Tour] = field(default_factory=dict)  # by their place in the plan in force
    loads: set[Load] = field(default_factory=set)
    vehicles: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)


def keep_locks(problem: Problem, loads: Sequence[Load]) -> Kept:
    kept = Kept()
    if not any(route.locked for route in problem.current):
        return kept
    encoding = Encoding(problem, loads)
    for number, (route, trips) in enumerate(
        zip(problem.current, loads_by_trip(problem, problem.current, loads), strict=True)
    ):
        if not route.locked:
            continue
        name = f"Locked tour {number + 1} on vehicle {route.vehicle}"
        outcome = _retime(encoding, route, trips, kept.vehicles[route.vehicle])
        if isinstance(outcome, str):
            kept.notices.append(
                f"{name} cannot hold, so it is unlocked and its orders are planned afresh. {outcome}"
            )
            continue
        gone = Counter(reference for trip in route.trips for reference in trip)
        gone -= Counter(stop.order.reference for stop in outcome.stops)
        if gone:
            kept.notices.append(
                f"{name} goes on without {', '.join(gone)}: cancelled, moved or no longer possible."
            )
        kept.tours[number] = outcome
        kept.loads.update(load for trip in trips for load in trip)
        kept.vehicles[route.vehicle] += 1
    return kept


def _retime(encoding: Encoding, route: Route, trips: list[list[Load]], taken: int) -> Tour | str:
    """The route as a locked tour, or the reason why it cannot be one."""
    vehicle = encoding.problem.vehicles_by_code.get(route.vehicle)
    if vehicle is None or (vehicle.count is not None and taken >= vehicle.count):
        return "The vehicle is no longer available."
    if not trips:
        return "None of its orders is left to deliver."
    steps = steps_of(encoding, route.vehicle, trips)
    if encoding.trace(steps).lacks_a_road:
        return "One of its legs has no road."
    tour = replace(time_tour(encoding, steps, by_hand=True), locked=True)
    name = f"Vehicle {route.vehicle}"
    faults = [*load_faults(encoding.problem, tour, name), *time_faults(encoding.problem, tour, name)]
    return " ".join(faults[:3]) or tour
