"""The constructions' kernel: append the job of least generalised cost, and look ahead with that."""

import numpy as np

from tdvrp.model.options import Weights
from tdvrp.solver.kernels.builder import Builder, Candidates, Finished
from tdvrp.solver.kernels.compiler import entry, inlined
from tdvrp.solver.kernels.day import (
    FLEET,
    NEW_TOUR,
    NO_WAY,
    NONE,
    QUICK_SLACK,
    SAME_TRIP,
    Day,
    Record,
    Records,
    Score,
)
from tdvrp.solver.kernels.driving import period_at, reach
from tdvrp.solver.kernels.joining import cheapest
from tdvrp.solver.kernels.layout import first_reload, lay_tour, with_tour
from tdvrp.solver.kernels.ranking import compare_missing, is_better, read_score, write_score
from tdvrp.solver.kernels.schedule import keeps_rules, refresh


@inlined
def _drop(front: Record, candidates: Candidates, index: int) -> None:
    last = front.waiting = front.waiting - 1
    for numbers in (candidates.windows, candidates.sites, candidates.least_ways):
        numbers[index] = numbers[last]
    candidates.earliest[index], candidates.latest[index] = candidates.earliest[last], candidates.latest[last]
    candidates.last_start[index], candidates.quantity[index] = (
        candidates.last_start[last],
        candidates.quantity[last],
    )
    candidates.depot_distance[index] = candidates.depot_distance[last]
    candidates.depot_time[index] = candidates.depot_time[last]


@inlined
def _holds(day: Day, builder: Builder, first: int, end: int) -> bool:
    lay_tour(day, builder.layout, 0, builder.steps, first, end, first_reload(day, builder.layout))
    return keeps_rules(day, builder.layout, builder.layout.tours[0])


@inlined
def _advance(day: Day, builder: Builder) -> None:
    """Move the front over the next step."""
    front = builder.front[0]
    step = builder.steps[front.steps]
    job, kind = day.jobs[step.job], day.kinds[step.kind]
    if step.way == NEW_TOUR:
        front.first_step, front.kind, front.trips, front.returns = front.steps, step.kind, 0, kind.opens
        front.closing, front.last_loading, front.duty_left = kind.ends, np.inf, np.inf
        front.vehicles += 1
        builder.layout.spare[step.kind] -= 1
    if step.way != SAME_TRIP:
        front.site, front.load, front.volume, front.leaves = 0, 0.0, 0.0, front.returns + day.loading
        front.trips += 1
    leaves = front.done if job.site == front.site else front.leaves
    arrives = reach(day, front.site, job.site, front.period, leaves, kind.pace)
    front.job, front.site = step.job, job.site
    front.load += job.quantity
    front.volume += job.volume
    front.done = max(arrives, day.windows[step.window].earliest) + job.service
    front.leaves = front.done + job.visit
    front.returns = reach(day, job.site, 0, front.period, front.leaves, kind.pace)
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
    if links[tour.tail].site == 0:
        front.returns = links[tour.tail].start
    else:
        front.returns = reach(day, last.site, 0, front.period, front.leaves, kind.pace)
    front.last_loading = links[last.trip].deadline
    if kind.regulated:
        front.closing = min(kind.ends, links[tour.first].deadline + kind.max_duty)
        front.duty_left = kind.max_duty - tour.busy + links[tour.last].start - front.done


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
    if kept and not day.kinds[front.kind].plain:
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
            way_back = 0.0 if day.varied else day.speeds.least_pace * day.free_time[order.site, 0]
            back = order.service + order.visit + way_back
            candidates.last_start[place] = min(window.latest, closing - back) + QUICK_SLACK
            front.waiting += 1


@inlined
def _append(day: Day, builder: Builder, weights: Weights, passed_over: int) -> bool:
    """Append the cheapest job but for `passed_over` cheaper ones. False if there is none."""
    front, candidates = builder.front[0], builder.candidates
    step, barred = builder.steps[front.steps], False
    while True:
        choice = cheapest(day, builder, weights)
        if choice.candidate == NONE:
            return False
        step.window, step.way, step.kind = candidates.windows[choice.candidate], choice.way, choice.kind
        step.job, step.home = day.windows[step.window].job, NONE
        checked = not day.kinds[choice.kind].plain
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
    layout, best, length = builder.layout, finished.score[0], builder.front[0].steps
    order = compare_missing(layout.missing, finished.missing)
    if order > 0 or (order == 0 and day.objective == FLEET and builder.front[0].vehicles > best.vehicles):
        return
    score, first = Score(0, 0, 0, 0, 0.0), 0
    while first < length:
        first = lay_tour(day, layout, 0, builder.steps, first, length, first_reload(day, layout))
        refresh(day, layout, layout.tours[0], False)
        score = with_tour(score, layout.tours, 0, 1)
    held = read_score(best)
    if order < 0 or is_better(day.objective, 0, score, held):
        finished.length[0] = length
        write_score(best, score)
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
        if kept > finished.length[0]:
            return
        _restart(day, builder, finished.steps, kept)
        while _append(day, builder, weights, passed_over):
            passed_over = 0
        if not passed_over:
            _keep_if_better(day, builder, finished)
