"""Turning a tour's steps into a timed `Tour`, with its breaks."""

import math
from dataclasses import replace

from tdvrp.model import Stop, Tour, Trip, Vehicle
from tdvrp.model.plan import Cause
from tdvrp.solver.driver_hours import Schedule, best_regulated, drive, just_in_time
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.kernels.day import QUICK_SLACK, Records
from tdvrp.solver.service_times import Node, best_starts


def time_tour(encoding: Encoding, steps: Records, by_hand: bool = False) -> Tour:
    """The best schedule for this sequence. One that breaks a rule is timed as well as it can be."""
    vehicle, links = encoding.vehicles[steps["kind"][0]], encoding.trace(steps).nodes
    nodes = _nodes(encoding, links)
    depots = [position for position, site in enumerate(links["site"].tolist()) if site == 0]
    time_rate = encoding.problem.rates.time
    best = best_starts(nodes, time_rate, (-math.inf, math.inf), nodes[-1].latest)
    schedule = drive(nodes, vehicle, just_in_time(nodes, depots, best))
    if schedule.breaks or schedule.starts[-1] - schedule.starts[0] > vehicle.max_duty + QUICK_SLACK:
        schedule = best_regulated(nodes, depots, vehicle, time_rate, [best, links["ideal"].tolist()])
    return _tour(encoding, vehicle, links, schedule, by_hand)


def _nodes(encoding: Encoding, links: Records) -> list[Node]:
    problem, nodes = encoding.problem, []
    fields = links[
        ["site", "window", "start", "earliest", "opens", "closes", "latest", "hold", "drive", "profile"]
    ].tolist()
    jobs = encoding.day.windows["job"]
    for site, window, start, earliest, opens, closes, latest, hold, free_time, profile in fields:
        order = encoding.loads[jobs[window]].order if site else None
        rates = (problem.early_rate(order), problem.late_rate(order)) if order else (0.0, 0.0)
        nodes.append(
            Node(
                not site,
                start,
                earliest,
                opens,
                closes,
                latest,
                *rates,
                hold,
                free_time,
                problem.travel.profiles[profile],
            )
        )
    return nodes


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
    if not encoding.may_be_punctual[job]:
        return "unavoidable"
    if by_hand:
        return "set_by_hand"
    return "saves_cost" if encoding.problem.objective == "cost" else "saves_vehicle"
