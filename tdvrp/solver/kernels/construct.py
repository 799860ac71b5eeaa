"""The constructions' kernel: append the job of least generalised cost, and look ahead with that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.model.options import Weights
from tdvrp.solver.kernels.compiler import entry, inlined, kernel
from tdvrp.solver.kernels.day import (
    FLEET,
    NEW_TOUR,
    NEW_TRIP,
    NO_WAY,
    NONE,
    QUICK_SLACK,
    SAME_TRIP,
    STEP,
    Day,
    Record,
    Records,
    Score,
    blank,
    record,
)
from tdvrp.solver.kernels.driving import reach
from tdvrp.solver.kernels.layout import Layout, lay_tour, new_layout, with_tour
from tdvrp.solver.kernels.ranking import compare_missing, is_better
from tdvrp.solver.kernels.schedule import refresh

# A window whose job is still to be placed. Ways before `least_way` are known not to work now.
CANDIDATE = record(
    window="u4", job="u4", site="u4", least_way="i4", earliest="f8", latest="f8", quantity="f8"
)
# The vehicle being filled, as it stands after its last stop.
FRONT = record(
    steps="i8",
    first_step="i8",
    waiting="i8",
    vehicles="i8",
    kind="u4",
    job="u4",
    site="u4",
    trips="i4",
    load="f8",
    volume="f8",
    done="f8",  # when the last order is handed over
    leaves="f8",
    returns="f8",
    closing="f8",
    last_loading="f8",  # the latest that the present trip could be loaded
    duty_left="f8",
)
BEST = record(steps="i8", vehicles="i8", late="i8", early="i8", moved="i8", cost="f8")


class Builder(NamedTuple):
    solos: Records
    layout: Layout
    steps: Records
    candidates: Records
    placed: NDArray[np.bool_]
    front: Records


class Finished(NamedTuple):
    """The best finished plan of one weight vector."""

    steps: Records
    missing: NDArray[np.int64]
    best: Records


class Choice(NamedTuple):
    cost: float
    candidate: int
    way: int
    kind: int


def new_builder(day: Day, solos: Records) -> Builder:
    jobs = len(day.jobs)
    candidates = blank(len(day.windows), CANDIDATE)
    return Builder(
        solos, new_layout(day, 1), blank(jobs + 1, STEP), candidates, np.zeros(jobs, bool), blank(1, FRONT)
    )


def nothing_finished(day: Day, builder: Builder) -> Finished:
    missing = np.full_like(builder.layout.missing, len(day.jobs) + 1)
    return Finished(blank(len(day.jobs), STEP), missing, blank(1, BEST))


@inlined
def _cost(day: Day, weights: Weights, front: Record, window: Record, way: int, kind_index: int) -> float:
    """The generalised cost of joining in one way, or infinity if that way does not work."""
    job, kind = day.jobs[window.job], day.kinds[kind_index]
    origin, room = 0, kind.capacity - job.quantity
    if way == SAME_TRIP:
        origin, room = front.site, room - front.load
        if room < 0 or front.volume + job.volume > kind.volume or job.ready > front.last_loading:
            return np.inf
        free = leaves = front.done if job.site == origin else front.leaves
    else:
        free = front.returns if way == NEW_TRIP else kind.begins
        leaves = max(free, job.ready) + day.loading
    arrives = reach(day, origin, job.site, leaves)
    starts = max(arrives, window.earliest)
    if way != NEW_TOUR:
        if starts > window.latest + QUICK_SLACK:
            return np.inf
        returns = reach(day, job.site, 0, starts + job.service + job.visit)
        if returns > front.closing + QUICK_SLACK or day.distance[job.site, 0] == np.inf:
            return np.inf
        if returns - free - (starts - arrives) - max(job.ready - free, 0.0) > front.duty_left:
            return np.inf
    cost: float = (
        weights.distance * day.distance[origin, job.site]
        + weights.time * (starts - free)
        + weights.urgency * (window.latest - arrives)
        + (weights.room * room if room < np.inf else 0.0)
        + weights.early * max(window.opens - starts, 0.0)
        + weights.late * max(starts - window.closes, 0.0)
    )
    return cost + weights.new_vehicle if way == NEW_TOUR else cost


@inlined
def _least_cost(weights: Weights, candidate: Record, distance: float, free: float) -> float:
    """A bound under `_cost` that needs no travel time."""
    starts = max(free, candidate.earliest)
    slack = candidate.latest - starts
    bound = weights.distance * distance + weights.time * (starts - free)
    return bound + min(weights.time, weights.urgency) * slack if slack >= -QUICK_SLACK else np.inf


@kernel
def _cheapest(day: Day, builder: Builder, weights: Weights) -> Choice:
    """Ties go to the job listed first."""
    front, candidates, spare = builder.front[0], builder.candidates, builder.layout.spare
    kind = day.kinds[front.kind]
    room = kind.capacity - front.load if front.vehicles else -1.0
    reloads = front.vehicles > 0 and front.trips < kind.max_trips
    best, best_window = Choice(np.inf, NONE, NO_WAY, 0), 0
    # New vehicles are priced in a second round, and only if one could win.
    for last_way in range(NEW_TRIP, NO_WAY):
        if last_way == NEW_TOUR and best.cost < weights.new_vehicle:
            break
        for index in range(front.waiting):
            candidate = candidates[index]
            if last_way == NEW_TRIP:
                onward = _least_cost(weights, candidate, day.distance[front.site, candidate.site], front.done)
                reload = _least_cost(weights, candidate, day.distance[0, candidate.site], front.returns)
                bound = min(onward if candidate.quantity <= room else np.inf, reload if reloads else np.inf)
                if not bound - 1e-7 < best.cost:
                    continue
            window = day.windows[candidate.window]
            for way in range(candidate.least_way, last_way + 1):
                chosen = front.kind
                if way == NEW_TOUR:
                    chosen = 0
                    while chosen < len(spare) and not (
                        spare[chosen] and builder.solos[candidate.window, chosen].valid
                    ):
                        chosen += 1
                    if chosen == len(spare):
                        continue
                elif not (front.vehicles and day.allowed[candidate.job, chosen]) or (
                    way == NEW_TRIP and not reloads
                ):
                    continue
                cost = _cost(day, weights, front, window, way, chosen)
                if cost < np.inf:
                    if cost < best.cost or (cost == best.cost and candidate.window < best_window):
                        best, best_window = Choice(cost, index, way, chosen), candidate.window
                    break
    return best


@inlined
def _needs_full_check(day: Day, kind: int) -> bool:
    regulated: bool = day.kinds[kind].regulated
    return regulated or day.staggered


@kernel
def _holds(day: Day, builder: Builder, first: int, end: int) -> bool:
    lay_tour(day, builder.layout, 0, builder.steps, first, end)
    return refresh(day, builder.layout.links, builder.layout.tours[0]) == NONE


@inlined
def _advance(day: Day, builder: Builder) -> None:
    """Move the front over the next step."""
    front = builder.front[0]
    step = builder.steps[front.steps]
    job, kind = day.jobs[step.job], day.kinds[step.kind]
    if step.way == NEW_TOUR:
        front.first_step, front.kind, front.trips, front.returns = front.steps, step.kind, 0, kind.begins
        front.closing, front.last_loading, front.duty_left = kind.ends, np.inf, np.inf
        front.vehicles += 1
        builder.layout.spare[step.kind] -= 1
    if step.way != SAME_TRIP:
        front.site, front.load, front.volume, front.leaves = 0, 0.0, 0.0, front.returns + day.loading
        front.trips += 1
    arrives = reach(day, front.site, job.site, front.done if job.site == front.site else front.leaves)
    front.job, front.site = step.job, job.site
    front.load += job.quantity
    front.volume += job.volume
    front.done = max(arrives, day.windows[step.window].earliest) + job.service
    front.leaves = front.done + job.visit
    front.returns = reach(day, job.site, 0, front.leaves)
    front.steps += 1
    builder.placed[step.job] = True
    builder.layout.missing[job.level] -= 1


@inlined
def _follow_full_check(day: Day, builder: Builder) -> None:
    """Take the front's times from the tour that `_holds` has just timed."""
    front, links, tour = builder.front[0], builder.layout.links, builder.layout.tours[0]
    kind, last = day.kinds[front.kind], links[front.job]
    front.done = last.start + day.jobs[front.job].service
    front.leaves = last.start + last.hold
    front.returns = links[tour.tail].start
    front.last_loading = links[last.trip].deadline
    if kind.regulated:
        front.closing = min(kind.ends, links[tour.head].deadline + kind.max_duty)
        front.duty_left = kind.max_duty - tour.busy + front.returns - front.done


@inlined
def _restart(day: Day, builder: Builder, steps: Records, kept: int) -> None:
    front, layout = builder.front[0], builder.layout
    front.steps = front.waiting = front.vehicles = 0
    for kind in range(len(day.kinds)):
        layout.spare[kind] = day.kinds[kind].count
    for level in range(len(layout.missing)):
        layout.missing[level] = 0
    for job in range(len(day.jobs)):
        builder.placed[job] = False
        layout.missing[day.jobs[job].level] += 1
    for index in range(kept):
        builder.steps[index] = steps[index]
        _advance(day, builder)
    if kept and _needs_full_check(day, front.kind):
        _holds(day, builder, front.first_step, front.steps)
        _follow_full_check(day, builder)
    for index in range(len(day.windows)):
        window = day.windows[index]
        if not builder.placed[window.job]:
            candidate, order = builder.candidates[front.waiting], day.jobs[window.job]
            candidate.window, candidate.job, candidate.site = index, window.job, order.site
            candidate.earliest, candidate.latest = window.earliest, window.latest
            candidate.quantity, candidate.least_way = order.quantity, SAME_TRIP
            front.waiting += 1


@inlined
def _append(day: Day, builder: Builder, weights: Weights, passed_over: int) -> bool:
    """Append the cheapest job but for `passed_over` cheaper ones. False if there is none."""
    front, candidates = builder.front[0], builder.candidates
    step, barred = builder.steps[front.steps], False
    while True:
        choice = _cheapest(day, builder, weights)
        if choice.candidate == NONE:
            return False
        candidate = candidates[choice.candidate]
        step.job, step.window, step.way, step.kind = candidate.job, candidate.window, choice.way, choice.kind
        step.home = NONE
        checked = _needs_full_check(day, choice.kind)
        first = front.steps if choice.way == NEW_TOUR else front.first_step
        if checked and not _holds(day, builder, first, front.steps + 1):
            candidate.least_way = choice.way + 1
        elif passed_over:
            candidate.least_way = NO_WAY
            passed_over -= 1
        else:
            break
        barred = True
    _advance(day, builder)
    if checked:
        _follow_full_check(day, builder)
    front.waiting -= 1
    candidates[choice.candidate] = candidates[front.waiting]
    if barred or day.jobs[step.job].end_window - day.jobs[step.job].first_window > 1:
        for index in range(front.waiting - 1, -1, -1):
            candidates[index].least_way = SAME_TRIP
            if candidates[index].job == step.job:
                front.waiting -= 1
                candidates[index] = candidates[front.waiting]
    return True


@inlined
def _keep_if_better(day: Day, builder: Builder, finished: Finished) -> None:
    layout, best, length = builder.layout, finished.best[0], builder.front[0].steps
    order = compare_missing(layout.missing, finished.missing)
    if order > 0 or (order == 0 and day.objective == FLEET and builder.front[0].vehicles > best.vehicles):
        return
    score, first = Score(0, 0, 0, 0, 0.0), 0
    while first < length:
        first = lay_tour(day, layout, 0, builder.steps, first, length)
        refresh(day, layout.links, layout.tours[0])
        score = with_tour(score, layout.tours, 0, 1)
    held = Score(best.vehicles, best.late, best.early, best.moved, best.cost)
    if order < 0 or is_better(day.objective, len(day.jobs), score, held):
        best.steps = length
        best.vehicles, best.late, best.early, best.moved, best.cost = score
        for index in range(length):
            finished.steps[index] = builder.steps[index]
        for level in range(len(layout.missing)):
            finished.missing[level] = layout.missing[level]


@entry
def look_ahead(
    day: Day, builder: Builder, weights: Weights, finished: Finished, width: int, first: int, end: int
) -> None:
    """Run the trials from `first` to `end`. Trial 0 is the plain greedy plan.

    Each later one keeps some steps of the best plan, takes the second cheapest job or a later one,
    and finishes greedily. The cheapest needs no trial: it leads to the best plan itself.
    """
    for trial in range(first, end):
        kept, passed_over = 0, 0
        if trial:
            kept, passed_over = (trial - 1) // (width - 1), (trial - 1) % (width - 1) + 1
        if kept > finished.best[0].steps:
            return
        _restart(day, builder, finished.steps, kept)
        while _append(day, builder, weights, passed_over):
            passed_over = 0
        if not passed_over:
            _keep_if_better(day, builder, finished)
