"""A problem as the arrays that the kernels read."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement, compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.model import Problem, Travel, Vehicle, Window
from tdvrp.model.travel import Matrix
from tdvrp.solver.draft import jobs_with
from tdvrp.solver.kernels import day as arrays
from tdvrp.solver.kernels.day import NEW_TRIP, NONE, Day, Records, Speeds, blank
from tdvrp.solver.kernels.layout import LINK, new_layout
from tdvrp.solver.kernels.single_tour import trace_tour, try_solos
from tdvrp.solver.loads import Load, may_carry

OBJECTIVES = {"fleet": arrays.FLEET, "punctuality": arrays.PUNCTUALITY, "cost": arrays.COST}
LEAST_RATE = 1e-9  # free kilometres would leave the search nothing to steer by
BLOCK = 200


class Trace(NamedTuple):
    """One tour's links in sequence, from the depot to the depot."""

    nodes: Records
    fault: int | None  # the first position that breaks a rule
    late: int
    early: int
    cost: float

    @property
    def lacks_a_road(self) -> bool:
        return bool(np.isinf(self.nodes["leg"][:-1] + self.nodes["drive"][:-1]).any())


class Encoding:
    """Job k is `loads[k]`, kind k is `vehicles[k]`, and window k is `windows[k]`."""

    def __init__(
        self, problem: Problem, loads: Sequence[Load], taken: Mapping[str, int] | None = None
    ) -> None:
        """`taken` counts, by code, the vehicles that are not available."""
        self.problem, self.loads = problem, loads
        self.jobs = {load: job for job, load in enumerate(loads)}
        self.vehicles = sorted(problem.vehicles, key=self._preference)
        self._owned = np.array([vehicle.count != 0 for vehicle in self.vehicles], bool)
        self.windows: list[Window | None] = []
        jobs, windows = self._encode_jobs()
        distance, free_time = (
            _without_loops(problem.travel.distance),
            _without_loops(problem.travel.free_time),
        )
        allowed = [[may_carry(problem, vehicle, load.order) for vehicle in self.vehicles] for load in loads]
        soft = (windows["earliest"] < windows["opens"]).any() or (windows["latest"] > windows["closes"]).any()
        kinds = _table(
            [self._encode_kind(v, (taken or {}).get(v.code, 0)) for v in self.vehicles], arrays.KIND
        )
        self.day = Day(
            jobs,
            windows,
            kinds,
            allowed=np.array(allowed, bool).reshape(len(loads), len(self.vehicles)),
            distance=distance,
            free_time=free_time,
            speeds=_encode_speeds(problem.travel),
            symmetric=_is_symmetric(distance) and (free_time is distance or _is_symmetric(free_time)),
            least_rate=float(kinds["distance_rate"].min(initial=np.inf)),
            loading=float(problem.depot.loading),
            time_rate=float(problem.rates.time),
            objective=OBJECTIVES[problem.objective],
            free_moves=0,
            priced=bool(soft or problem.rates.time > 0),
            staggered=bool((jobs["ready"] > problem.depot.opens).any()),
            thorough=False,
        )
        self._layout = new_layout(self.day, 1)

    @cached_property
    def solos(self) -> Records:
        solos = blank((len(self.windows), len(self.vehicles)), arrays.SOLO)
        try_solos(self.day, self._layout, blank(1, arrays.STEP), solos)
        return solos

    @cached_property
    def servable(self) -> NDArray[np.bool_]:
        """For each job, whether some vehicle of the depot could deliver it alone."""
        return jobs_with(self.day, self.solos["valid"] & self._owned)

    @cached_property
    def may_be_punctual(self) -> NDArray[np.bool_]:
        """The same, within a window."""
        solos = self.solos
        return jobs_with(
            self.day, solos["valid"] & (solos["late"] == 0) & (solos["early"] == 0) & self._owned
        )

    @cached_property
    def reachable(self) -> set[str]:
        """The references of the orders that have a servable load."""
        return {load.order.reference for load in compress(self.loads, self.servable)}

    def trace(self, steps: Records) -> Trace:
        nodes = blank(len(steps) + int((steps["way"][1:] == NEW_TRIP).sum()) + 2, LINK)
        fault = trace_tour(self.day._replace(thorough=True, priced=True), self._layout, steps, nodes)
        tour = self._layout.tours[0]
        return Trace(
            nodes,
            None if fault == NONE else fault,
            int(tour["late"]),
            int(tour["early"]),
            float(tour["cost"]),
        )

    def _preference(self, vehicle: Vehicle) -> tuple[float, ...]:
        """The constructions take the first kind that will do, so the roomiest come first."""
        begins, ends = self.problem.shift(vehicle)
        hours = min(ends - begins, vehicle.max_duty)
        return -vehicle.capacity, -vehicle.volume, len(vehicle.skills), -hours, vehicle.fixed_cost

    def _encode_jobs(self) -> tuple[Records, Records]:
        problem, jobs = self.problem, []
        windows: list[tuple[float, ...]] = []
        priorities = sorted({load.order.priority for load in self.loads}, reverse=True)
        levels = {priority: level for level, priority in enumerate(priorities)}
        at_site = Counter(load.order.site for load in self.loads)
        for job, load in enumerate(self.loads):
            order, first = load.order, len(windows)
            aims: Sequence[Window | None] = sorted(problem.windows(order) or ())
            for window in aims or [None]:
                nominal = window or Window(problem.depot.opens, problem.depot.closes)
                widened = problem.widened(order, window) if window else nominal
                windows.append((job, widened.opens, nominal.opens, nominal.closes, widened.closes))
                self.windows.append(window)
            times = order.service, problem.customer(order).service, order.ready_at
            rates = problem.early_rate(order), problem.late_rate(order)
            jobs.append(
                (
                    order.site,
                    levels[order.priority],
                    first,
                    len(windows),
                    NONE,
                    at_site[order.site] > 1,
                    load.quantity,
                    load.volume,
                    *times,
                    *rates,
                )
            )
        return _table(jobs, arrays.JOB), _table(windows, arrays.WINDOW)

    def _encode_kind(self, vehicle: Vehicle, taken: int) -> tuple[float, ...]:
        enough = max(len(self.loads), 1)
        break_after = vehicle.break_after if vehicle.break_length > 0 else math.inf
        return (
            enough if vehicle.count is None else min(vehicle.count - taken, enough),
            min(vehicle.max_trips or enough, enough),
            min(vehicle.max_duty, break_after) < math.inf,
            _with_rounding(vehicle.capacity),
            _with_rounding(vehicle.capacity),
            _with_rounding(vehicle.volume),
            *self.problem.shift(vehicle),
            vehicle.max_duty,
            break_after,
            vehicle.break_length,
            vehicle.fixed_cost,
            max(self.problem.distance_rate(vehicle), LEAST_RATE),
        )


def _table(rows: Sequence[tuple[float, ...]], dtype: np.dtype[np.void]) -> Records:
    return np.array(rows, dtype).view(np.recarray)


def _with_rounding(limit: float) -> float:
    """Room for the error in adding up quantities such as 0.1 and 0.2."""
    return limit * (1 + 2e-13) + 1e-10


def _is_symmetric(matrix: Matrix) -> bool:
    """Compared in blocks, which is quick and needs little memory."""
    blocks = [slice(first, first + BLOCK) for first in range(0, len(matrix), BLOCK)]
    pairs = combinations_with_replacement(blocks, 2)
    return all(np.array_equal(matrix[rows, columns], matrix[columns, rows].T) for rows, columns in pairs)


def _without_loops(matrix: Matrix) -> Matrix:
    """A matrix whose diagonal is zero. A read-only one is copied too, or it would be compiled for anew."""
    if matrix.diagonal().any() or not matrix.flags.writeable:
        matrix = matrix.copy()
        np.fill_diagonal(matrix, 0.0)
    return matrix


def _encode_speeds(travel: Travel) -> Speeds:
    profiles = travel.profiles if travel.zones else travel.profiles[:1]
    changes = {
        start
        for profile in profiles
        for start, before, after in zip(
            profile.starts[1:], profile.factors, profile.factors[1:], strict=False
        )
        if before != after
    }
    edges = [-math.inf, *sorted(changes), math.inf]
    periods = blank((len(profiles), len(edges) - 1), arrays.PERIOD)
    periods["starts"], periods["ends"] = edges[:-1], edges[1:]
    for row, profile in zip(periods["factor"], profiles, strict=True):
        row[:] = np.take(profile.factors, np.searchsorted(profile.starts[1:], edges[:-1], side="right"))
    periods["pace"] = 1 / periods["factor"]
    return Speeds(
        steady=bool((periods["factor"] == 1).all()),
        zoned=len(profiles) > 1,
        least_pace=float(periods["pace"].min()),
        periods=periods,
        zones=np.array(travel.zones, np.uint32),
        zone_profiles=np.array(travel.zone_profiles, np.uint32),
    )
