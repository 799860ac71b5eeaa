"""Driving a tour whose driver has rules to keep: breaks, lunch and a limit on duty."""

from typing import NamedTuple

import numpy as np

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, QUICK_SLACK, SLACK, Day, Record, Speeds
from tdvrp.solver.kernels.driver import NO_LUNCH, Driver, go_on, lunch_deadline, stay
from tdvrp.solver.kernels.driving import arrival, period_at
from tdvrp.solver.kernels.layout import Layout

# What no start comes before: its widened window, its window unless that makes another late, or its `ideal`.
EARLIEST, PUNCTUAL, WISHED = 0, 1, 2
# What a drive writes down: nothing, each `ideal` and `pause`, or each `start` too.
NOTHING, IDEALS, STARTS = 0, 1, 2
# A tour without waits may fit its duty at a quieter hour. Only short ones are worth the scan.
SHORT_TOUR = 6
DUTY_SCAN_STEPS = 48


class Choices(NamedTuple):
    """With a floor under each start, these decide a schedule."""

    begins: float
    lunch_by: float
    rest_at: int  # a node at which the driver takes a break


class Drive(NamedTuple):
    fault: int  # the first node that starts too late
    late: int
    returns: float
    waited: float
    chosen: Choices
    better: Choices  # a wait made longer, which would spare a halt


@inlined
def floor_of(link: Record, floors: int) -> float:
    floor: float = link.earliest
    if floors == PUNCTUAL:
        floor = max(floor, min(link.opens, link.due))
    elif floors == WISHED:
        floor = max(floor, link.ideal)
    return floor


@inlined
def duty_cost(day: Day, kind: Record, duty: float) -> float:
    """Convex, so that it gives both overtime and an even share of work."""
    uneven = max(duty - day.even_duty, 0.0)
    cost: float = kind.overtime_rate * max(duty - kind.paid, 0.0) + day.evening * uneven * uneven
    return cost


@inlined
def duty_overload(day: Day, kind: Record, duty: float) -> float:
    overload: float = day.duty_load * max(duty - kind.full_duty, 0.0)
    return overload


@inlined
def note_work(tour: Record, kind: Record, holds: float, driving: float, returns: float) -> None:
    """From the time at nodes and on the road: the least duty, and the driving left in the last stint."""
    stints = kind.driven + driving + (holds if kind.counts_work else 0.0)
    breaks = max(np.ceil(stints / kind.break_after - SLACK) - 1, 0.0)
    lunch = kind.lunch_length if returns > kind.lunch_until and tour.lunch_by != NO_LUNCH else 0.0
    tour.stint = (breaks + 1) * kind.break_after - stints
    resting = max(breaks * kind.break_length if breaks else 0.0, lunch)
    tour.busy = kind.on_duty + holds + driving + resting
    tour.next_rest = max((breaks + 1) * kind.break_length - resting, 0.0)


@kernel
def drive(
    speeds: Speeds,
    layout: Layout,
    tour: Record,
    kind: Record,
    choices: Choices,
    floors: int,
    writes: int,
) -> Drive:
    links, rests, node, link = layout.links, layout.rests, tour.first, layout.links[tour.first]
    driver = Driver(choices.begins, kind.driven, choices.lunch_by, 0)
    fault, late, period, waited, halted, holds, driving = NONE, 0, 0, 0.0, 0.0, 0.0, 0.0
    short_wait, rest_at, lunch_by, longest_wait = NONE, NONE, choices.lunch_by, 0.0
    while True:
        before, link, arrived = link, links[node], driver
        floor = floor_of(link, floors)
        unhindered = max(arrived.now, floor)
        driver = stay(
            kind,
            rests,
            arrived,
            max(floor, arrived.now + kind.break_length) if node == choices.rest_at else floor,
            link.hold,
        )
        start = driver.now
        period = period_at(speeds, period, start)
        if writes != NOTHING:
            link.ideal, before.pause = start, halted + (start - unhindered)
        if writes == STARTS:
            link.start, link.period = start, period
        if unhindered > arrived.now:
            waited += unhindered - arrived.now
            short_wait = node if driver.driven > 0 else NONE
            soonest = max(arrived.now, kind.lunch_from)
            if driver.lunch_by != NO_LUNCH and start - soonest > longest_wait:
                lunch_by, longest_wait = soonest, start - soonest
        late += start > link.closes + ON_TIME
        if fault == NONE and not start <= link.latest + SLACK:
            fault = node
        if node == tour.last:
            break
        started, halted = driver, 0.0
        driver = go_on(speeds, kind, rests, link, period, driver)
        for index in range(started.rests, driver.rests):
            halted += rests[index].ends - rests[index].starts
            if rest_at == NONE:
                rest_at = short_wait
        holds += link.hold
        driving += driver.now - start - link.hold - halted
        node = link.next
    if writes != NOTHING:
        link.pause, tour.lunch_by = 0.0, choices.lunch_by
    if writes == STARTS:
        note_work(tour, kind, holds, driving, start)
    return Drive(fault, late, start, waited, choices, Choices(choices.begins, lunch_by, rest_at))


@inlined
def _merit(run: Drive) -> tuple[bool, int, float]:
    return run.fault != NONE, run.late, run.returns


@inlined
def _first_wait(speeds: Speeds, layout: Layout, tour: Record) -> float:
    """At the first stop. Leaving later by so much changes nothing else."""
    head = layout.links[tour.head]
    arrives = arrival(speeds, head.profile, head.period, head.ideal + head.hold, head.drive)
    wait: float = layout.links[head.next].ideal - arrives - head.pause
    return wait


@kernel
def drive_regulated(speeds: Speeds, layout: Layout, tour: Record, kind: Record, floors: int) -> Drive:
    """Drive from the first moment that keeps the duty within its limit."""
    first, writes = layout.links[tour.first], STARTS if floors == EARLIEST else IDEALS
    begins = first.earliest if floors == EARLIEST else first.start
    patient = floors == EARLIEST and tour.stops <= SHORT_TOUR
    for _ in range(DUTY_SCAN_STEPS if patient else 3):
        plain = Choices(begins, lunch_deadline(kind, begins), NONE)
        run = drive(speeds, layout, tour, kind, plain, floors, writes)
        longest = begins - kind.on_duty + kind.max_duty
        leaves_later = 0 < run.returns - longest <= _first_wait(speeds, layout, tour)
        troubled = run.fault != NONE or ((run.late > 0 or run.returns > longest) and not leaves_later)
        if troubled and run.better != plain:
            rested = drive(speeds, layout, tour, kind, run.better, floors, NOTHING)
            if _merit(rested) < _merit(run):
                run = drive(speeds, layout, tour, kind, run.better, floors, writes)
        excess = run.returns - longest
        if run.fault != NONE or excess <= QUICK_SLACK:
            return run
        if kind.running:
            break
        if run.waited < excess - QUICK_SLACK:
            if not patient or (speeds.steady and kind.break_after == np.inf and kind.lunch_until == NO_LUNCH):
                break
            excess = max(min(excess, run.waited), (kind.ends - kind.begins) / DUTY_SCAN_STEPS)
        begins += excess
    return Drive(whole(tour.last), 0, np.inf, 0.0, run.chosen, run.better)
