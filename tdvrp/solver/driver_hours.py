"""Schedules that keep a driver's limits: placing breaks, and fitting the duty."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tdvrp.model import Break, Vehicle
from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.day import QUICK_SLACK, SLACK
from tdvrp.solver.service_times import Node, best_starts, latest_starts

ALLOWED_OVERRUN = 1.5 * SLACK


class Schedule(NamedTuple):
    arrivals: list[float]
    starts: list[float]
    breaks: list[Break]


class Merit(NamedTuple):
    overrun: float
    late: int
    early: int
    cost: float
    tardiness: float  # of equal schedules, the earliest


def just_in_time(nodes: Sequence[Node], depots: Sequence[int], starts: Sequence[float]) -> list[float]:
    """Wait at the depot, not at each trip's first gate."""
    moved = list(starts)
    for position in depots[:-1]:
        later = nodes[position].start_for(starts[position + 1])
        if later > starts[position] + QUICK_SLACK:
            moved[position] = later
    return moved


def drive(nodes: Sequence[Node], vehicle: Vehicle, floors: Sequence[float]) -> Schedule:
    """Start nothing before its floor, and halt at the driving limit. A long enough wait is a break."""
    limit = vehicle.break_after if vehicle.break_length > 0 else math.inf
    arrivals, starts = [floors[0]], [floors[0]]
    rests: list[tuple[float, Break]] = []  # each with the driving that led up to it
    driven = 0.0
    for node, floor in zip(nodes, [*floors[1:-1], -math.inf], strict=False):
        leaves, ahead = starts[-1] + node.hold, node.drive
        arrives = node.profile.arrival(leaves, ahead)
        while driven + (arrives - leaves) > limit + QUICK_SLACK and leaves < nodes[-1].latest:
            halts = leaves + limit - driven
            ahead -= node.profile.covered(leaves, halts)
            leaves, driven = halts + vehicle.break_length, 0.0
            rests.append((limit, Break(halts, leaves)))
            arrives = node.profile.arrival(leaves, ahead)
        driven += arrives - leaves
        arrivals.append(arrives)
        starts.append(max(arrives, floor))
        if limit < math.inf and starts[-1] - arrives >= vehicle.break_length - 2 * QUICK_SLACK:
            rests.append((driven, Break(arrives, arrives + vehicle.break_length)))
            driven = 0.0
    return Schedule(arrivals, starts, _needed(rests, driven, limit))


def _needed(rests: Sequence[tuple[float, Break]], final_stretch: float, limit: float) -> list[Break]:
    """A long wait is listed as a break only if the driving limit relies on it."""
    needed, driven = [], 0.0
    for (before, rest), (after, _) in pairwise([*rests, (final_stretch, None)]):
        driven += before
        if rest and driven + after > limit:
            needed.append(rest)
            driven = 0.0
    return needed


def best_regulated(
    nodes: Sequence[Node],
    depots: Sequence[int],
    vehicle: Vehicle,
    time_rate: float,
    wishes: Sequence[list[float]],
) -> Schedule:
    """The best of a few schedules, for a tour whose breaks or duty limit spoil the exact one.

    The `wishes` are starts worth trying. The earliest schedule is tried too, and always keeps the rules.
    """

    def merit(schedule: Schedule) -> Merit:
        return _merit(nodes, vehicle, time_rate, schedule.starts)

    def variants(floors: Sequence[float]) -> Iterator[Schedule]:
        schedule = drive(nodes, vehicle, floors)
        for moved in dict.fromkeys((len(depots), 2)):
            yield drive(nodes, vehicle, just_in_time(nodes, depots[:moved], schedule.starts))
        yield schedule

    earliest = drive(nodes, vehicle, [node.soonest for node in nodes])
    # Starts that already allow for a break would leave a needless wait should the break move.
    from_windows = [
        max(node.earliest, min(node.opens, start)) for node, start in zip(nodes, wishes[-1], strict=True)
    ]
    tried = [
        [wishes[-1][0], *from_windows[1:]],
        *_around_breaks(nodes, vehicle, time_rate, earliest, wishes),
        *wishes,
        earliest.starts,
    ]
    best = min(
        (schedule for floors in dict.fromkeys(map(tuple, tried)) for schedule in variants(floors)), key=merit
    )
    for position, node in enumerate(nodes):
        if best.starts[position] < node.opens - ON_TIME:
            waiting = [*best.starts[:position], node.opens, *best.starts[position + 1 :]]
            best = min(best, drive(nodes, vehicle, waiting), key=merit)
    return best


def _around_breaks(
    nodes: Sequence[Node],
    vehicle: Vehicle,
    time_rate: float,
    earliest: Schedule,
    wishes: Sequence[list[float]],
) -> Iterator[list[float]]:
    """The exact starts, were each break to stay on the leg where the earliest schedule has it."""
    rested, ends = list(nodes), nodes[-1].latest
    for rest in earliest.breaks:
        leg = bisect_right(earliest.starts, rest.starts) - 1
        rested[leg] = replace(rested[leg], hold=rested[leg].hold + vehicle.break_length)
    free = best_starts(rested, time_rate, (-math.inf, math.inf), ends)
    yield free
    if free[-1] - free[0] > vehicle.max_duty:
        for begins in {*(wish[0] for wish in wishes), free[0], latest_starts(rested, math.inf, ends)[0]}:
            yield best_starts(rested, time_rate, (begins, begins), min(begins + vehicle.max_duty, ends))


def _merit(nodes: Sequence[Node], vehicle: Vehicle, time_rate: float, starts: Sequence[float]) -> Merit:
    duty = starts[-1] - starts[0]
    overrun, late, early, cost = duty - vehicle.max_duty, 0, 0, time_rate * duty
    for node, start in zip(nodes, starts, strict=True):
        overrun = max(overrun, node.earliest - start)
        if start > node.closes + ON_TIME:
            overrun = max(overrun, start - node.latest)
            late, cost = late + 1, cost + node.late_rate * (start - node.closes)
        elif start < node.opens - ON_TIME:
            early, cost = early + 1, cost + node.early_rate * (node.opens - start)
    return Merit(
        max(overrun, ALLOWED_OVERRUN),
        late,
        early,
        round(cost, 7),
        round(sum(starts[position] for position, node in enumerate(nodes) if not node.at_depot), 6),
    )
