"""Cooling a plan in rounds. Threads share a large day between them, and race each other on a small one."""

import math
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from tdvrp.solver.draft import Draft, joined, left_out, merged, tours_of, vehicles_in
from tdvrp.solver.kernels.day import COST, Day, Indexes, Records
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.loosening import loosened, mean_load, used_room
from tdvrp.solver.search.worker import Glimpse, Worker

ROUNDS = 60
JOBS_TO_SHARE, TOURS_TO_SHARE = 150, 6  # for each thread
HOT, WARM, COLD = 2.0, 0.3, 0.03  # temperatures, in legs
# Below this temperature the tours hardly change, so the rest takes only a short time.
SETTING, QUENCH_SHARE = 0.12, 0.12
MOLTEN, WORTH_A_GLIMPSE = 1.0, 0.6
# A plan that melts pays at first only for the room that it uses, so that its mix of vehicles can change.
FIRST_REFUND, REFUNDS_END, WELL_FILLED = 0.9, 0.6, 0.8
GLIMPSES_A_COOLING, GLIMPSES_A_BUDGET = 100, 2000  # whichever gives more


class Cooling(NamedTuple):
    """A stretch of the budget, and its first and last temperatures in legs.

    `overloading` is the share of tours that may be overloaded at first. A price steers it down to none.
    """

    begins: float
    ends: float
    hot: float
    cold: float
    overloading: float = 0.0
    max_vehicles: int | None = None

    def temperature(self, cooled: float) -> float:
        if not self.cold < SETTING < self.hot / 2:
            return float(self.hot * (self.cold / self.hot) ** cooled)
        return math.exp(np.interp(cooled, (0, 1 - QUENCH_SHARE, 1), np.log((self.hot, SETTING, self.cold))))


def cool(
    crew: Crew, worker: Worker, cooling: Cooling, pauses: float, glimpses: list[Glimpse] | None = None
) -> None:
    terms = crew.terms(cooling.hot)._replace(max_vehicles=cooling.max_vehicles or crew.max_vehicles)
    if cooling.overloading:
        worker.overload_price = worker.overload_price or 2 * crew.leg / mean_load(crew.day)
        vehicles = int(worker.search.trial.spare.sum() + worker.search.scores["vehicles"][0])
        terms = terms._replace(vehicle=0.0, relief=0.15, max_vehicles=vehicles)
    span = cooling.ends - cooling.begins
    refund = FIRST_REFUND if cooling.hot > MOLTEN and _sizes_matter(crew) else 0.0
    next_glimpse = 0.0
    while worker.within(pauses):
        before = worker.done
        cooled = (before - cooling.begins) / span
        temperature = cooling.temperature(cooled)
        terms = terms._replace(
            temperature=temperature * crew.leg,
            overload=worker.overload_price,
            refund=refund * max(1 - cooled / REFUNDS_END, 0.0),
        )
        worker.run_batch(terms)
        if glimpses is not None and temperature < WORTH_A_GLIMPSE and cooled >= next_glimpse:
            glimpses.append(worker.glimpse(terms))
            next_glimpse = cooled + 1 / max(GLIMPSES_A_COOLING, GLIMPSES_A_BUDGET * span)
        if cooling.overloading:
            step = min(30 * (worker.done - before) / span, 0.5)
            too_many = worker.overloaded > cooling.overloading * (1 - cooled)
            worker.overload_price *= math.exp(step if too_many else -step)


def _sizes_matter(crew: Crew) -> bool:
    """Where time fills the vehicles before goods do, a refund would open tours that never close again."""
    several_sizes = len(np.unique(crew.day.kinds["capacity"])) > 1
    return crew.day.objective == COST and several_sizes and used_room(crew.day, crew.best) > WELL_FILLED


def anneal_rounds(
    crew: Crew, current: Draft, cooling: Cooling, glimpses: list[Glimpse] | None = None
) -> Draft:
    """Returns where the annealing ends. The crew sees its best plans: with overloading, only at the end.

    The `glimpses` are those of the first thread.
    """
    day, shared = _overloadable(crew) if cooling.overloading else crew.day, is_shared(crew, current)
    if not shared:
        crew.each(lambda worker: worker.load(day, current.steps, crew.jobs))
    bests = []
    while crew.within(cooling.ends):
        if shared:
            crew.each(lambda worker, part: worker.load(day, *part), divide(crew, day, current))
        # A lone thread has nobody to meet, and pauses only to report.
        length = 1 / ROUNDS if len(crew.workers) > 1 or crew.budget.on_progress else 1.0
        pauses = min(crew.done + length, cooling.ends)
        watching = [glimpses if worker is crew.workers[0] else None for worker in crew.workers]
        crew.each(partial(cool, crew), repeat(cooling), repeat(pauses), watching)
        currents = [worker.current for worker in crew.workers]
        bests = [worker.best for worker in crew.workers]
        current = merged(currents) if shared else min(currents, key=lambda draft: draft.rank(day))
        bests = [merged(bests)] if shared else bests
        for best in () if cooling.overloading else bests:
            crew.consider(best)
    for best in bests if cooling.overloading else ():
        crew.offer(best.steps)
    return current


def relieve(crew: Crew, draft: Draft, until: float) -> Draft:
    """Work off what overload is left, by passing it from tour to tour until one has room. Some may stay."""
    day, began = _overloadable(crew), crew.done
    price = max(worker.overload_price for worker in crew.workers)
    terms = crew.terms(0.2)._replace(vehicle=0.0, relief=1.0)

    def work(worker: Worker, pauses: float) -> bool:
        while worker.overloaded and worker.within(pauses):
            urgency = (worker.done - began) / (until - began)
            worker.run_batch(
                terms._replace(temperature=terms.temperature * 100**urgency, overload=price * 1000**urgency)
            )
        return not worker.overloaded

    crew.each(lambda worker: worker.load(day, draft.steps, crew.jobs))
    while crew.within(until):
        relieved = crew.each(partial(work, pauses=min(crew.done + 0.005, until)))
        if any(relieved):
            return crew.workers[relieved.index(True)].current
    return crew.workers[0].current


def _overloadable(crew: Crew) -> Day:
    """The day with roomier vehicles and, where vehicles count, none but those of the best plan."""
    day = loosened(crew)
    if crew.day.objective != COST:
        day.kinds["count"] = vehicles_in(crew.day, crew.best.steps)
    return day


def is_shared(crew: Crew, draft: Draft) -> bool:
    """Whether the plan is large enough for each thread to take a part."""
    threads = len(crew.workers)
    return (
        threads > 1
        and len(draft.steps) >= JOBS_TO_SHARE * threads
        and draft.score.vehicles >= TOURS_TO_SHARE * threads
        and crew.max_vehicles >= len(crew.jobs)
    )


def divide(crew: Crew, day: Day, draft: Draft) -> list[tuple[Records, Indexes, Records]]:
    """Cut the day in bands along a random direction: for each thread its tours, jobs and vehicles."""
    threads, tours, sites = len(crew.workers), tours_of(draft.steps), day.jobs["site"]
    one, other = crew.random.choice(sites, 2, replace=False)
    with np.errstate(invalid="ignore"):
        along = np.nan_to_num(day.free_time[one, sites] - day.free_time[other, sites], posinf=0, neginf=0)
    middles = np.array([along[tour["job"]].mean() for tour in tours])
    order = np.argsort(middles, kind="stable")
    sizes = np.array([len(tours[index]) for index in order])
    bands = (np.cumsum(sizes) - sizes / 2) * threads // sizes.sum()
    absent = left_out(day, draft.steps)
    absent_bands = bands[np.searchsorted(middles[order], along[absent]).clip(max=len(tours) - 1)]
    idle = day.kinds["count"] - vehicles_in(day, draft.steps)
    parts = []
    for band, turn in enumerate(crew.random.permutation(threads)):
        steps = joined(tours[index] for index in order[bands == band])
        members = np.concatenate([steps["job"], absent[absent_bands == band]])
        parts.append((steps, members, vehicles_in(day, steps) + (idle + turn) // threads))
    return parts
