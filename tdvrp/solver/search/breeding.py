"""When the budget is ample: anneal several plans, and go on from crosses between them.

One long annealing settles on the first good arrangement of tours that it meets. Crosses try others,
and now and then a plan is put together from the best tours of them all.
"""

import math
from typing import NamedTuple

import numpy as np

from tdvrp.solver.draft import Draft, joined, tours_of, vehicles_in
from tdvrp.solver.kernels.day import COST, NONE, SAME_TRIP, Day, Records
from tdvrp.solver.search.annealing import Cooling, cool
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.crossing import REGION, crossed
from tdvrp.solver.search.insisting import prepare, press
from tdvrp.solver.search.packing import packed, trips_stand_alone, unpacked, without_reloads
from tdvrp.solver.search.stock import Stock
from tdvrp.solver.search.worker import Glimpse, Worker

FOUNDING = 0.35  # the founders' share of the iterations
LARGEST_POPULATION, SURVIVORS = 24, 3
CROWDING = 2.5  # more time goes partly to more founders, and partly to better ones
FOUNDER_HEAT, CHILD_HEAT, TOUCH_UP_HEAT, COOL = 3.0, 0.9, 0.3, 0.05
FOUNDER_EFFORT, CHILD_EFFORT = 150, 90  # iterations for each job, at the least
CHOICES, CHOOSING = 3, 0.03  # how often tours are chosen from the stock, and the budget's share for each time
FLEET_STEPS = (-1, 0, 0, 0, 1)  # under `cost`, a founder's vehicles against the best plan's
TWINS_DIFFER_BY = 0.2  # of their legs
MISFITS = 3  # trips are bred apart until so many more children have not fitted in the fleet than have


class Member(NamedTuple):
    rank: tuple[float, ...]
    draft: Draft
    before: Records  # the job that precedes each job


class Child(NamedTuple):
    draft: Draft
    glimpse: Glimpse
    on_the_way: list[Glimpse]
    fitted: bool = True  # if its trips were annealed apart, whether the fleet had time for them all


def population_size(crew: Crew, iterations: float) -> int:
    """How many founders the threads can afford with so many iterations each."""
    jobs = len(crew.jobs)
    affordable = FOUNDING * iterations * len(crew.workers) / (max(FOUNDER_EFFORT, jobs) * jobs)
    return int(min(affordable, CROWDING * math.sqrt(affordable), LARGEST_POPULATION))


def breed(crew: Crew, iterations: float, until: float) -> None:
    size = population_size(crew, iterations)
    generations = -(-size // len(crew.workers))
    founding = (1 - crew.done) * FOUNDING / generations
    raising = max(CHILD_EFFORT * min(len(crew.best.steps), REGION) / iterations, 1 / 600) * (1 - crew.done)
    founded, brood = crew.done + founding * generations, _Brood(crew, size, founding, raising)
    choices_due = np.linspace(founded, until - CHOOSING - 2 * raising, CHOICES).tolist()
    while crew.within(until):
        if generations > 0 or len(brood.members) < 2:
            children = crew.each(brood.found)
        elif choices_due and crew.done >= choices_due[0]:
            del choices_due[0]
            brood.stock.sort()
            children = crew.each(brood.choose)
        else:
            children = crew.each(brood.cross)
        for child in filter(None, children):
            brood.admit(child)
        generations -= 1
        # The weakest drop out as the end nears, so that the effort goes to plans that can still win.
        brood.members.sort(key=lambda member: member.rank)
        del brood.members[max(round(size * (until - crew.done) / (until - founded)), SURVIVORS) :]


class _Brood:
    """The population, and three ways in which a thread makes a child. Each gives None if it fails."""

    def __init__(self, crew: Crew, size: int, founding: float, raising: float) -> None:
        self._crew, self._size, self._founding, self._raising = crew, size, founding, raising
        self._served = np.sort(crew.best.steps["job"])
        # Where waits are paid for, a tour more may well be the cheaper way, and annealing finds how many.
        self._any_fleet = crew.day.objective == COST and crew.day.time_rate > 0 and not crew.vehicles_are_dear
        self._patience = MISFITS if trips_stand_alone(crew.day) else 0
        self.members, self.stock = [_member(crew, crew.best)], Stock(crew, self._served)

    def found(self, worker: Worker) -> Child | None:
        crew, nothing = self._crew, joined([])
        vehicles, cooling = crew.best.score.vehicles, _from_now(worker, self._founding, FOUNDER_HEAT)
        if self._patience:
            return self._raise_apart(worker, nothing, nothing, cooling)
        if self._any_fleet:
            vehicles = crew.max_vehicles
        elif crew.day.objective == COST:
            step = int(worker.random.choice(FLEET_STEPS))
            vehicles = max(vehicles + step, 1)
            # Heat opens tours that cooling does not close, so only a founder that is to grow may open any.
            cooling = cooling._replace(max_vehicles=vehicles if step <= 0 else None)
        return self._raise(crew.day, worker, nothing, nothing, vehicles, cooling)

    def cross(self, worker: Worker) -> Child | None:
        crew, cooling = self._crew, _from_now(worker, self._raising, CHILD_HEAT)
        one, other = (
            self.members[index].draft for index in worker.random.choice(len(self.members), 2, False)
        )
        if self._patience:
            region, rest = crossed(
                without_reloads(crew.day), worker, unpacked(one.steps), unpacked(other.steps)
            )
            return self._raise_apart(worker, region, rest, cooling)
        vehicles = one.score.vehicles if crew.day.objective == COST else crew.best.score.vehicles
        vehicles = crew.max_vehicles if self._any_fleet else vehicles
        return self._raise(
            crew.day, worker, *crossed(crew.day, worker, one.steps, other.steps), vehicles, cooling
        )

    def choose(self, worker: Worker) -> Child | None:
        steps = self.stock.better_plan(worker, worker.done + CHOOSING)
        return None if steps is None else self._touch_up(worker, steps)

    def admit(self, child: Child) -> None:
        """A child competes with the member most like it, if that is a near twin, which keeps them varied."""
        self.stock.add(child.glimpse, child.on_the_way)
        self._crew.consider(child.draft)
        if self._patience:
            self._patience = min(self._patience + (1 if child.fitted else -1), 3 * MISFITS)
        members, newcomer = self.members, _member(self._crew, child.draft)
        apart = [int((member.before != newcomer.before).sum()) for member in members]
        rival = int(np.argmin(apart))
        if apart[rival] > TWINS_DIFFER_BY * len(newcomer.before):
            if len(members) < self._size:
                members.append(newcomer)
                return
            rival = max(range(len(members)), key=lambda index: members[index].rank)
        if newcomer.rank < members[rival].rank:
            members[rival] = newcomer

    def _raise(
        self, day: Day, worker: Worker, steps: Records, rest: Records, vehicles: int, cooling: Cooling
    ) -> Child | None:
        """Place every job that is not in the `rest` of the plan, and anneal those."""
        crew, members, taken = self._crew, np.setdiff1d(self._served, rest["job"]), vehicles_in(day, rest)
        free = day.kinds["count"] - taken
        prepare(worker, day, steps, members, free, priced=day.objective == COST)
        if press(crew, worker, vehicles - int(taken.sum()), cooling.begins, cooling.ends):
            return None
        worker.load(day, worker.current.steps, members, free)
        ends = min(max(cooling.ends, worker.done + (cooling.ends - cooling.begins) / 2), 1.0)
        on_the_way: list[Glimpse] = []
        cool(crew, worker, cooling._replace(begins=worker.done, ends=ends), ends, on_the_way)
        draft = worker.load(day, joined([rest, worker.best.steps]), crew.jobs)
        return Child(draft, worker.glimpse(crew.terms(0.0)), on_the_way)

    def _raise_apart(self, worker: Worker, steps: Records, rest: Records, cooling: Cooling) -> Child | None:
        """With a vehicle for each trip, which is quicker and freer. The trips are shared out afterwards."""
        crew = self._crew
        child = self._raise(without_reloads(crew.day), worker, steps, rest, len(crew.jobs), cooling)
        if not child:
            return None
        draft = worker.load(crew.day, packed(crew.day, worker, tours_of(child.draft.steps)), crew.jobs)
        if len(draft.steps) == len(self._served):
            return child._replace(draft=draft)
        mended = self._touch_up(worker, draft.steps)
        return (mended or child._replace(draft=draft))._replace(fitted=False)

    def _touch_up(self, worker: Worker, steps: Records) -> Child | None:
        cooling = _from_now(worker, self._raising, TOUCH_UP_HEAT)
        return self._raise(self._crew.day, worker, steps, joined([]), len(self._served), cooling)


def _from_now(worker: Worker, share: float, heat: float) -> Cooling:
    return Cooling(worker.done, worker.done + share, heat, COOL)


def _member(crew: Crew, draft: Draft) -> Member:
    before, jobs = np.full(len(crew.jobs), NONE), draft.steps["job"]
    before[jobs] = np.where(draft.steps["way"] == SAME_TRIP, np.roll(jobs, 1).astype(int), NONE)
    return Member(draft.rank(crew.day), draft, before)
