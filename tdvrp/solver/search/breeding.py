"""When the budget is ample: anneal several plans, and go on from crosses between them.

One long annealing settles on the first good arrangement of tours that it meets. Crosses try others,
and now and then a plan is put together from the best tours of them all.
"""

import math
from typing import NamedTuple

import numpy as np

from tdvrp.solver.draft import Draft, joined, only, tours_of, vehicles_in
from tdvrp.solver.kernels.day import COST, NONE, SAME_TRIP, Indexes, Records
from tdvrp.solver.search.annealing import Cooling, cool
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.insisting import prepare, press
from tdvrp.solver.search.stock import Stock
from tdvrp.solver.search.worker import Glimpse, Worker

FOUNDING = 0.35  # the founders' share of the iterations
LARGEST_POPULATION, SURVIVORS = 24, 3
CROWDING = 2.5  # more time goes partly to more founders, and partly to better ones
FOUNDER_HEAT, CHILD_HEAT, CHOICE_HEAT, COOL = 3.0, 0.9, 0.3, 0.05
CHOICES, CHOOSING = 6, 0.03  # how often tours are chosen from the stock, and the budget's share for each time
FOUNDER_EFFORT, CHILD_EFFORT = 100, 40  # iterations for each job, at the least
REGION = 120  # a child is annealed around its graft, in tours with about so many jobs
TIES = 15
FLEET_STEPS = (-1, 0, 0, 0, 1)  # under `cost`, a founder's vehicles against the best plan's
TWINS_DIFFER_BY = 0.1  # of their legs


class Member(NamedTuple):
    rank: tuple[float, ...]
    draft: Draft
    before: Records  # the job that precedes each job


class Child(NamedTuple):
    draft: Draft
    glimpse: Glimpse
    on_the_way: list[Glimpse]


def population_size(crew: Crew, iterations: float) -> int:
    """How many founders the threads can afford with so many iterations each."""
    jobs = len(crew.jobs)
    affordable = FOUNDING * iterations * len(crew.workers) / (max(FOUNDER_EFFORT, jobs) * jobs)
    return int(min(affordable, CROWDING * math.sqrt(affordable), LARGEST_POPULATION))


def breed(crew: Crew, iterations: float, until: float) -> None:
    size, served = population_size(crew, iterations), np.sort(crew.best.steps["job"])
    generations = -(-size // len(crew.workers))
    founding = (1 - crew.done) * FOUNDING / generations
    raising = max(CHILD_EFFORT * min(len(served), REGION) / iterations, 1 / 600) * (1 - crew.done)
    founded = crew.done + founding * generations
    population, stock = [_member(crew, crew.best)], Stock(crew, served)
    choices_due = np.linspace(founded, until - CHOOSING - 2 * raising, CHOICES).tolist()

    def found(worker: Worker) -> Child | None:
        vehicles, max_vehicles = crew.best.score.vehicles, None
        if crew.day.objective == COST:
            step = int(worker.random.choice(FLEET_STEPS))
            vehicles = max(vehicles + step, 1)
            # Heat opens tours that cooling does not close, so only a founder that is to grow may open any.
            max_vehicles = vehicles if step <= 0 else None
        cooling = Cooling(worker.done, worker.done + founding, FOUNDER_HEAT, COOL, max_vehicles=max_vehicles)
        return _raise(crew, worker, joined([]), joined([]), served, vehicles, cooling)

    def cross(worker: Worker) -> Child | None:
        one, other = (population[index].draft for index in worker.random.choice(len(population), 2, False))
        region, rest = _crossed(crew, worker, one, other)
        vehicles = one.score.vehicles if crew.day.objective == COST else crew.best.score.vehicles
        members = np.setdiff1d(served, rest["job"])
        cooling = Cooling(worker.done, worker.done + raising, CHILD_HEAT, COOL)
        return _raise(crew, worker, region, rest, members, vehicles, cooling)

    def choose(worker: Worker) -> Child | None:
        steps = stock.better_plan(worker, worker.done + CHOOSING)
        if steps is None:
            return None
        cooling = Cooling(worker.done, worker.done + raising, CHOICE_HEAT, COOL)
        return _raise(crew, worker, steps, joined([]), served, len(served), cooling)

    while crew.within(until):
        way = found if generations > 0 or len(population) < 2 else cross
        if way is cross and choices_due and crew.done >= choices_due[0]:
            way, choices_due = choose, choices_due[1:]
            stock.sort()
        for child in filter(None, crew.each(way)):
            stock.add(child.glimpse, child.on_the_way)
            crew.consider(child.draft)
            _admit(population, _member(crew, child.draft), size)
        generations -= 1
        # The weakest drop out as the end nears, so that the effort goes to plans that can still win.
        population.sort(key=lambda member: member.rank)
        del population[max(round(size * (until - crew.done) / (until - founded)), SURVIVORS) :]


def _raise(
    crew: Crew,
    worker: Worker,
    steps: Records,
    rest: Records,
    members: Indexes,
    vehicles: int,
    cooling: Cooling,
) -> Child | None:
    """Place the members, leaving the `rest` of the plan alone, and anneal. None if they do not fit."""
    taken = vehicles_in(crew.day, rest)
    free = crew.day.kinds["count"] - taken
    prepare(worker, crew.day, steps, members, free)
    if press(crew, worker, vehicles - int(taken.sum()), cooling.begins, cooling.ends):
        return None
    worker.load(crew.day, worker.current.steps, members, free)
    ends = min(max(cooling.ends, worker.done + (cooling.ends - cooling.begins) / 2), 1.0)
    on_the_way: list[Glimpse] = []
    cool(crew, worker, cooling._replace(begins=worker.done, ends=ends), ends, on_the_way)
    draft = worker.load(crew.day, joined([rest, worker.best.steps]), crew.jobs)
    return Child(draft, worker.glimpse(crew.terms(0.0)), on_the_way)


def _crossed(crew: Crew, worker: Worker, one: Draft, other: Draft) -> tuple[Records, Records]:
    """One plan with a few neighbouring tours of the other in place of those most like them.

    Returns the tours in and around the graft, and the rest.
    """
    day, own, foreign = crew.day, tours_of(one.steps), tours_of(other.steps)
    nearness = day.free_time[worker.random.choice(day.jobs["site"]), day.jobs["site"]]
    first = min(foreign, key=lambda tour: nearness[tour["job"]].min())
    ties = _ties(worker, first)
    foreign.sort(key=lambda tour: (tour is not first, -ties[tour["job"]].mean()))
    most = max(int(len(foreign) * min(REGION / len(other.steps), 1) / 2), 1)
    graft = joined(foreign[: (count := worker.random.integers(1, most + 1))])
    grafted = np.isin(crew.jobs, graft["job"])
    ties = _ties(worker, graft)
    own.sort(
        key=lambda tour: (
            -grafted[tour["job"]].mean(),
            -ties[tour["job"]].mean() * worker.random.uniform(1, 2),
        )
    )
    spare = day.kinds["count"] - vehicles_in(day, graft)
    region, rest, size = [], [], len(graft)
    for tour in own[count:]:
        spare[tour["kind"][0]] -= 1
        if spare[tour["kind"][0]] < 0:
            continue
        if size < REGION or grafted[tour["job"]].any():
            region.append(tour)
            size += len(tour)
        else:
            rest.append(tour)
    return joined([graft, only(joined(region), crew.jobs[~grafted])]), joined(rest)


def _ties(worker: Worker, steps: Records) -> Records:
    """For each job, how many of these have it among their nearest."""
    neighbours = worker.search.neighbours
    return np.bincount(neighbours[steps["job"], :TIES].ravel(), minlength=len(neighbours))


def _member(crew: Crew, draft: Draft) -> Member:
    before, jobs = np.full(len(crew.jobs), NONE), draft.steps["job"]
    before[jobs] = np.where(draft.steps["way"] == SAME_TRIP, np.roll(jobs, 1).astype(int), NONE)
    return Member(draft.rank(crew.day), draft, before)


def _admit(population: list[Member], child: Member, size: int) -> None:
    """A child competes with the member most like it, if that is a near twin, which keeps them varied."""
    apart = [int((member.before != child.before).sum()) for member in population]
    rival = int(np.argmin(apart))
    if apart[rival] > TWINS_DIFFER_BY * len(child.before):
        if len(population) < size:
            population.append(child)
            return
        rival = max(range(len(population)), key=lambda index: population[index].rank)
    if child.rank < population[rival].rank:
        population[rival] = child
