"""The constructions' kernel: append the job of least generalised cost, and look ahead with that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.model.options import Weights
from tdvrp.solver.kernels.compiler import entry, inlined, kernel, whole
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
    Figures,
    Indexes,
    Record,
    Records,
    Score,
    blank,
    record,
)
from tdvrp.solver.kernels.driving import period_at, reach
from tdvrp.solver.kernels.layout import Layout, first_reload, lay_tour, new_layout, with_tour
from tdvrp.solver.kernels.ranking import compare_missing, is_better
from tdvrp.solver.kernels.schedule import refresh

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
    period="i4",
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


class Candidates(NamedTuple):
    """Windows whose jobs are still to be placed. They lie in columns so that loops over them vectorise."""

    windows: Indexes
    sites: Indexes
    least_ways: Indexes  # earlier ways are known not to work at this step
    earliest: Figures
    latest: Figures
    last_start: Figures  # allowing for the way back
    quantity: Figures
    depot_distance: Figures
    depot_time: Figures
    distance: Figures  # from the front
    time: Figures
    bounds: Figures  # under the generalised cost of joining the present vehicle


class Builder(NamedTuple):
    solos: Records
    layout: Layout
    steps: Records
    candidates: Candidates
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
    candidates = Candidates(*np.zeros((3, len(day.windows)), np.uint32), *np.zeros((9, len(day.windows))))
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
    arrives = reach(day, origin, job.site, front.period, leaves)
    starts = max(arrives, window.earliest)
    if way != NEW_TOUR:
        if starts > window.latest + QUICK_SLACK:
            return np.inf
        returns = reach(day, job.site, 0, front.period, starts + job.service + job.visit)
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
def _least_cost(weights: Weights, candidates: Candidates, index: int, distance: float, free: float, arrives: float) -> float:
    """A bound under `_cost`, given one under the arrival."""
    starts = max(arrives, candidates.earliest[index])
    slack = min(weights.time, weights.urgency) * (candidates.latest[index] - starts)
    bound: float = weights.distance * distance + weights.time * (starts - free) + slack
    return bound if starts <= candidates.last_start[index] else np.inf


@inlined
def _set_bounds(day: Day, builder: Builder, weights: Weights, room: float, reloads: bool) -> int:
    """Bound every candidate by driving at the day's best speed, and return the most promising."""
    front, candidates, pace = builder.front[0], builder.candidates, day.speeds.least_pace
    site, done, leaves, waiting = front.site, front.done, front.leaves, front.waiting
    returns = front.returns if reloads else np.inf
    distances, times = day.distance[site], day.free_time[site]
    for index in range(waiting):
        candidates.distance[index] = distances[candidates.sites[index]]
        candidates.time[index] = times[candidates.sites[index]]
    for index in range(waiting):
        free = done if candidates.sites[index] == site else leaves
        arrives = free + pace * candidates.time[index]
        onward = _least_cost(weights, candidates, index, candidates.distance[index], free, arrives)
        arrives = returns + day.loading + pace * candidates.depot_time[index]
        reload = _least_cost(weights, candidates, index, candidates.depot_distance[index], returns, arrives)
        candidates.bounds[index] = min(onward if candidates.quantity[index] <= room else np.inf, reload)
    least, promising = np.inf, 0
    for index in range(waiting):
        least = min(least, candidates.bounds[index])
    while promising < waiting - 1 and candidates.bounds[promising] != least:
        promising += 1
    return promising


@inlined
def _drop(front: Record, candidates: Candidates, index: int) -> None:
    last = front.waiting = front.waiting - 1
    for numbers in (candidates.windows, candidates.sites, candidates.least_ways):
        numbers[index] = numbers[last]
    candidates.earliest[index], candidates.latest[index] = candidates.earliest[last], candidates.latest[last]
    candidates.last_start[index], candidates.quantity[index] = candidates.last_start[last], candidates.quantity[last]
    candidates.depot_distance[index] = candidates.depot_distance[last]
    candidates.depot_time[index] = candidates.depot_time[last]


@inlined
def _first_kind(builder: Builder, window: int) -> int:
    for kind in range(len(builder.layout.spare)):
        if builder.layout.spare[kind] and builder.solos[window, kind].valid:
            return kind
    return NONE


@inlined
def _first_way(day: Day, builder: Builder, weights: Weights, index: int, last_way: int, reloads: bool) -> Choice:
    front, candidates = builder.front[0], builder.candidates
    window = candidates.windows[index]
    may_join = candidates.bounds[index] < np.inf and day.allowed[day.windows[window].job, front.kind]
    for way in range(max(whole(candidates.least_ways[index]), SAME_TRIP if may_join else NEW_TOUR), last_way + 1):
        kind = _first_kind(builder, window) if way == NEW_TOUR else whole(front.kind)
        if kind != NONE and (way != NEW_TRIP or reloads):
            cost = _cost(day, weights, front, day.windows[window], way, kind)
            if cost < np.inf:
                return Choice(cost, index, way, kind)
    return Choice(np.inf, NONE, NO_WAY, 0)


@inlined
def _cheapest(day: Day, builder: Builder, weights: Weights) -> Choice:
    """Ties go to the job listed first."""
    front, candidates = builder.front[0], builder.candidates
    kind, waiting = day.kinds[front.kind], front.waiting
    reloads = front.vehicles > 0 and front.trips < kind.max_trips
    promising = _set_bounds(day, builder, weights, kind.capacity - front.load if front.vehicles else -1.0, reloads)
    best, best_window = Choice(np.inf, NONE, NO_WAY, 0), 0
    # New vehicles are priced in a second round, and only if one could win.
    for last_way in range(NEW_TRIP, NO_WAY):
        if waiting == 0 or (last_way == NEW_TOUR and best.cost < weights.new_vehicle):
            break
        index, turn = promising, 0
        while index < waiting:
            choice = _first_way(day, builder, weights, index, last_way, reloads)
            if (choice.cost, candidates.windows[index]) < (best.cost, best_window):
                best, best_window = choice, candidates.windows[index]
            while last_way != NEW_TOUR and turn < waiting:
                if candidates.bounds[np.uint64(turn)] < best.cost + 1e-7 and turn != promising:
                    break
                turn += 1
            index, turn = turn, turn + 1
    return best


@inlined
def _needs_full_check(day: Day, kind: int) -> bool:
    regulated: bool = day.kinds[kind].regulated
    return regulated or day.staggered


@kernel
def _holds(day: Day, builder: Builder, first: int, end: int) -> bool:
    lay_tour(day, builder.layout, 0, builder.steps, first, end, first_reload(day, builder.layout))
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
    arrives = reach(day, front.site, job.site, front.period, front.done if job.site == front.site else front.leaves)
    front.job, front.site = step.job, job.site
    front.load += job.quantity
    front.volume += job.volume
    front.done = max(arrives, day.windows[step.window].earliest) + job.service
    front.leaves = front.done + job.visit
    front.returns = reach(day, job.site, 0, front.period, front.leaves)
    front.period = period_at(day.speeds, front.period, front.leaves)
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
    closing = -np.inf
    for kind in range(len(day.kinds)):
        closing = max(closing, day.kinds[kind].ends)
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
            candidates, order, place = builder.candidates, day.jobs[window.job], front.waiting
            candidates.windows[place], candidates.sites[place] = index, order.site
            candidates.earliest[place], candidates.latest[place] = window.earliest, window.latest
            candidates.quantity[place], candidates.least_ways[place] = order.quantity, SAME_TRIP
            candidates.depot_distance[place] = day.distance[0, order.site]
            candidates.depot_time[place] = day.free_time[0, order.site]
            back = order.service + order.visit + day.speeds.least_pace * day.free_time[order.site, 0]
            candidates.last_start[place] = min(window.latest, closing - back) + QUICK_SLACK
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
        step.window, step.way, step.kind = candidates.windows[choice.candidate], choice.way, choice.kind
        step.job, step.home = day.windows[step.window].job, NONE
        checked = _needs_full_check(day, choice.kind)
        first = front.steps if choice.way == NEW_TOUR else front.first_step
        if checked and not _holds(day, builder, first, front.steps + 1):
            candidates.least_ways[choice.candidate] = choice.way + 1
        elif passed_over:
            candidates.least_ways[choice.candidate] = NO_WAY
            passed_over -= 1
        else:
            break
        barred = True
    _advance(day, builder)
    if checked:
        _follow_full_check(day, builder)
    _drop(front, candidates, choice.candidate)
    if barred or day.jobs[step.job].end_window - day.jobs[step.job].first_window > 1:
        for index in range(front.waiting - 1, -1, -1):
            candidates.least_ways[index] = SAME_TRIP
            if day.windows[candidates.windows[index]].job == step.job:
                _drop(front, candidates, index)
    return True


@inlined
def _keep_if_better(day: Day, builder: Builder, finished: Finished) -> None:
    layout, best, length = builder.layout, finished.best[0], builder.front[0].steps
    order = compare_missing(layout.missing, finished.missing)
    if order > 0 or (order == 0 and day.objective == FLEET and builder.front[0].vehicles > best.vehicles):
        return
    score, first = Score(0, 0, 0, 0, 0.0), 0
    while first < length:
        first = lay_tour(day, layout, 0, builder.steps, first, length, first_reload(day, layout))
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
