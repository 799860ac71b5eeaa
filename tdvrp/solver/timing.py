"""Turning a tour's steps into a timed `Tour`, with its breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tdvrp.model import Break, Stop, Tour, Trip, Vehicle, summarise
from tdvrp.model.plan import Cause
from tdvrp.model.problem import ON_TIME
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.kernels.day import QUICK_SLACK, SLACK, Records
from tdvrp.solver.service_times import Node, best_starts, latest_starts


class Schedule(NamedTuple):
    arrivals: list[float]
    starts: list[float]
    breaks: list[Break]


def time_tour(encoding: Encoding, steps: Records, by_hand: bool = False) -> Tour:
    """The best schedule for this sequence. One that breaks a rule is timed as well as it can be."""
    vehicle, links = encoding.vehicles[steps["kind"][0]], encoding.trace(steps).nodes
    nodes = _nodes(encoding, links)
    depots = [position for position, site in enumerate(links["site"].tolist()) if site == 0]
    best = best_starts(nodes, encoding.problem.rates.time, (-math.inf, math.inf), nodes[-1].latest)
    plain = _drive(nodes, vehicle, _just_in_time(nodes, depots, best))
    if not plain.breaks and plain.starts[-1] - plain.starts[0] <= vehicle.max_duty + QUICK_SLACK:
        return _tour(encoding, vehicle, links, plain, by_hand)

    def rank(schedule: Schedule) -> tuple[float, ...]:
        starts = schedule.starts
        overrun = max(start - node.latest for start, node in zip(starts, nodes, strict=True))
        overrun = max(overrun, starts[-1] - starts[0] - vehicle.max_duty)
        summary = summarise(encoding.problem, [_tour(encoding, vehicle, links, schedule, by_hand)])
        return max(overrun, 1.5 * SLACK), summary.late, summary.early, round(summary.cost, 7)

    schedules = [plain]
    for floors in _alternatives(encoding, nodes, vehicle, links["ideal"].tolist(), best):
        schedule = _drive(nodes, vehicle, floors)
        first_only = _just_in_time(nodes, depots[:2], schedule.starts)
        for moved in (_just_in_time(nodes, depots, schedule.starts), first_only):
            schedules.append(_drive(nodes, vehicle, moved))
        schedules.append(schedule)
    return _tour(encoding, vehicle, links, min(schedules, key=rank), by_hand)


def _nodes(encoding: Encoding, links: Records) -> list[Node]:
    problem, nodes = encoding.problem, []
    fields = links[
        ["site", "window", "start", "opens", "closes", "latest", "hold", "drive", "profile"]
    ].tolist()
    jobs = encoding.day.windows["job"]
    for site, window, start, opens, closes, latest, hold, drive, profile in fields:
        order = encoding.loads[jobs[window]].order if site else None
        rates = (problem.early_rate(order), problem.late_rate(order)) if order else (0.0, 0.0)
        nodes.append(
            Node(start, opens, closes, latest, *rates, hold, drive, problem.travel.profiles[profile])
        )
    return nodes


def _alternatives(
    encoding: Encoding, nodes: Sequence[Node], vehicle: Vehicle, ideal: list[float], best: list[float]
) -> Iterator[list[float]]:
    """Starts to try when breaks or the duty limit spoil the best ones. The last always keeps the rules."""
    soonest = [node.soonest for node in nodes]
    if vehicle.max_duty < math.inf:
        for begins in (best[0], ideal[0], latest_starts(nodes, math.inf, nodes[-1].latest)[0]):
            ends = min(begins + vehicle.max_duty, nodes[-1].latest)
            yield best_starts(nodes, encoding.problem.rates.time, (begins, begins), ends)
    yield ideal
    driven = _drive(nodes, vehicle, ideal)
    waits = sum(driven.starts) - sum(driven.arrivals)
    for delay in (waits, waits - vehicle.break_length, waits * 0.75, waits * 0.5, waits * 0.25):
        if delay > 0:
            yield [ideal[0] + delay, *ideal[1:]]
    # Wait for as many windows as the rest of the tour can afford, from the first stop on.
    floors, late = soonest, _late(nodes, soonest)
    for position, node in enumerate(nodes):
        if floors[position] < node.opens:
            starts = _drive(nodes, vehicle, [*floors[:position], node.opens, *floors[position + 1 :]]).starts
            in_time = all(start <= other.latest + SLACK for start, other in zip(starts, nodes, strict=True))
            if in_time and _late(nodes, starts) == late and starts[-1] - starts[0] <= vehicle.max_duty:
                floors = starts
    yield floors
    yield soonest


def _late(nodes: Sequence[Node], starts: Sequence[float]) -> int:
    return sum(start > node.closes + ON_TIME for node, start in zip(nodes, starts, strict=True))


def _just_in_time(nodes: Sequence[Node], depots: Sequence[int], starts: Sequence[float]) -> list[float]:
    """Wait at the depot, not at each trip's first gate."""
    moved = list(starts)
    for position in depots[:-1]:
        later = nodes[position].start_for(starts[position + 1])
        if later > starts[position] + QUICK_SLACK:
            moved[position] = later
    return moved


def _drive(nodes: Sequence[Node], vehicle: Vehicle, floors: Sequence[float]) -> Schedule:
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


def _tour(encoding: Encoding, vehicle: Vehicle, links: Records, schedule: Schedule, by_hand: bool) -> Tour:
    trips: list[Trip] = []
    stops: list[Stop] = []
    departs = distance = 0.0
    fields = links[["site", "window", "hold", "leg"]].tolist()
    jobs = encoding.day.windows["job"]
    for (site, window, hold, leg), arrives, start in zip(
        fields, schedule.arrivals, schedule.starts, strict=True
    ):
        if site:
            job = int(jobs[window])
            load = encoding.loads[job]
            stop = Stop(
                load.order, load.quantity, load.volume, arrives, start, start + hold, encoding.windows[window]
            )
            if stop.earliness or stop.lateness:
                stop = replace(stop, cause=_cause(encoding, job, by_hand))
            stops.append(stop)
            distance += leg
        else:
            if stops:
                trips.append(Trip(departs, arrives, distance, tuple(stops)))
            stops, departs, distance = [], start + hold, leg
    return Tour(vehicle, tuple(trips), tuple(schedule.breaks))


def _cause(encoding: Encoding, job: int, by_hand: bool) -> Cause:
    """A miss is unavoidable if a vehicle with nothing else to do would miss too."""
    jobs, exists = encoding.day.jobs, [vehicle.count != 0 for vehicle in encoding.vehicles]
    solos = encoding.solos[jobs["first_window"][job] : jobs["end_window"][job], exists]
    if not (solos["valid"] & (solos["late"] == 0) & (solos["early"] == 0)).any():
        return "unavoidable"
    if by_hand:
        return "set_by_hand"
    return "saves_cost" if encoding.problem.objective == "cost" else "saves_vehicle"
