"""The method `search`: serve every order, take vehicles away, make stops punctual, then cut the cost."""

import math

import numpy as np

from tdvrp.model import Options
from tdvrp.model.problem import ON_TIME
from tdvrp.solver.annealing import anneal_rounds
from tdvrp.solver.budget import Budget
from tdvrp.solver.crew import Crew, K
from tdvrp.solver.draft import Draft, joined, left_out, tours_of
from tdvrp.solver.insisting import insist
from tdvrp.solver.kernels.day import COST, FLEET, PUNCTUALITY, Day, Indexes, Records

FOUND = [0.0]
# The shares of the budget by which each phase has ended.
SERVED, SETTLED, SHRUNK, PUNCTUAL = 0.3, 0.15, 0.65, 0.75


def improve(
    day: Day,
    solos: Records,
    start: Records,
    options: Options,
    budget: Budget,
    max_vehicles: int | None = None,
) -> tuple[Draft, int]:
    """The best plan found from this start, and the iterations that it took."""
    with budget.workers() as spread:
        crew = Crew(day, solos, start, options, budget, spread, budget.threads, max_vehicles)
        _serve_all(crew, SERVED)
        if day.objective == PUNCTUALITY and day.priced:
            anneal_rounds(crew, crew.done + SETTLED)
        if day.objective != COST:
            _shrink_fleet(crew)
        if day.objective == FLEET and crew.best.score.late and K("narrow", 1):
            _drop_late_stops(crew)
        anneal_rounds(crew, 1.0)
        crew.fill()
        return crew.best, sum(worker.iterations for worker in crew.workers)


def rescue(day: Day, solos: Records, start: Records, options: Options, budget: Budget) -> Draft:
    """Only as much search as it takes to serve what can be served."""
    crew = Crew(day, solos, start, options, budget, map, 1, None)
    _serve_all(crew, 0.6)
    if len(_unserved(crew)):
        anneal_rounds(crew, 1.0)
        crew.fill()
    return crew.best


def _unserved(crew: Crew) -> Indexes:
    """The jobs left out for want of a vehicle."""
    day, absent = crew.day, left_out(crew.day, crew.best.steps)
    possible = (crew.solos["valid"] & (day.kinds["count"] > 0)).any(axis=1)
    return absent[np.isin(absent, day.windows["job"][possible])]


def _serve_all(crew: Crew, until: float) -> None:
    """Insist on one priority after another, for as long as everything above it is served."""
    levels = crew.day.jobs["level"]
    if levels.any() and len(_unserved(crew)):
        crew.fill(joined([]))
    while len(unserved := _unserved(crew)) and crew.within(until):
        level, steps = levels[unserved].min(), crew.best.steps
        members = np.union1d(steps["job"][levels[steps["job"]] <= level], unserved[levels[unserved] == level])
        closest = insist(crew, crew.day, _only(steps, members), members, crew.max_vehicles, until, SERVED)
        crew.fill(closest.steps)
        if len(closest.steps) < len(members):
            return


def _only(steps: Records, jobs: Indexes) -> Records:
    """The steps of these jobs. A trip or tour that loses its first stop begins at the next."""
    kept = np.flatnonzero(np.isin(steps["job"], jobs))
    remaining = steps[kept]
    if len(kept):
        remaining["way"] = np.maximum.reduceat(steps["way"][: kept[-1] + 1], np.append(0, kept[:-1] + 1))
    return remaining


def _shrink_fleet(crew: Crew) -> None:
    draft, members = crew.best, np.sort(crew.best.steps["job"])
    day = _narrowed(crew, *_missed(crew)) if crew.day.objective == PUNCTUALITY else crew.day
    least = _least_vehicles(day, members)
    while draft.score.vehicles > least and crew.within(K("fleet", SHRUNK)):
        tours = tours_of(draft.steps)
        tours.pop(min(range(len(tours)), key=lambda index: _worth(day, tours[index])))
        closest = insist(crew, day, joined(tours), members, len(tours), K("fleet", SHRUNK), K("pat", 0.3))
        if len(closest.steps) < len(members):
            break
        FOUND[0] = crew.done
        draft = closest
        crew.offer(draft.steps)


def _worth(day: Day, tour: Records) -> tuple[bool, int]:
    """Which tour to give up first: a short one, and not one with a job that no other kind may carry."""
    return bool((day.allowed[tour["job"]].sum(axis=1) == 1).any()), len(tour)


def _least_vehicles(day: Day, members: Indexes) -> int:
    """A bound from the goods to carry, and from the time that serving them takes."""
    kinds, jobs = day.kinds[day.kinds["count"] > 0], day.jobs[members]
    hours = np.minimum(kinds["ends"] - kinds["begins"], kinds["max_duty"])
    needs = (
        (jobs["quantity"].sum(), kinds["capacity"] * kinds["max_trips"]),
        (jobs["volume"].sum(), kinds["volume"] * kinds["max_trips"]),
        ((jobs["service"] + jobs["visit"] * ~jobs["has_company"]).sum(), hours),
    )
    return max(1, *(math.ceil(need / offered.max() - 1e-9) for need, offered in needs if need > 0), 1)


def _missed(crew: Crew) -> tuple[Indexes, Indexes]:
    """The late jobs of the best plan, and the early ones."""
    worker, jobs = crew.workers[0], crew.best.steps["job"]
    worker.load(crew.day._replace(priced=True), crew.best.steps, crew.jobs)
    links = worker.search.current.links[jobs]
    return jobs[links["ideal"] > links["closes"] + ON_TIME], jobs[links["ideal"] < links["opens"] - ON_TIME]


def _narrowed(crew: Crew, may_be_late: Indexes, may_be_early: Indexes) -> Day:
    """The day with every other window made hard."""
    windows = crew.day.windows.copy()
    for jobs, wide, narrow in ((may_be_late, "latest", "closes"), (may_be_early, "earliest", "opens")):
        windows[wide] = np.where(np.isin(windows["job"], jobs), windows[wide], windows[narrow])
    return crew.day._replace(windows=windows)


def _drop_late_stops(crew: Crew) -> None:
    """Forbid some late stops and insist on serving them all the same: fewer at once when that fails."""
    solos, day, members = crew.solos, crew.day, np.sort(crew.best.steps["job"])
    avoidable = day.windows["job"][(solos["valid"] & (solos["late"] == 0)).any(axis=1)]
    until, at_once = min(crew.done + K("lateshare", 0.3), PUNCTUAL), len(members)
    anneal_rounds(crew, crew.done + K("settle", 0.03), quickly=True)
    while crew.within(until):
        late, _ = _missed(crew)
        forbidden = crew.workers[0].random.permutation(np.intersect1d(late, avoidable))[:at_once]
        if not len(forbidden):
            return
        narrowed = _narrowed(crew, np.setdiff1d(late, forbidden), members)
        closest = insist(
            crew, narrowed, crew.best.steps, members, crew.best.score.vehicles, until, K("lpat", 0.1)
        )
        if len(closest.steps) == len(members):
            crew.offer(closest.steps)
        else:
            at_once = max(len(forbidden) // 2, 1)
            _serve_late(crew, closest, members, until)


def _serve_late(crew: Crew, closest: Draft, members: Indexes, until: float) -> None:
    """What could not be served on time may fit in late."""
    absent = np.setdiff1d(members, closest.steps["job"])
    late, _ = _missed(crew)
    if len(absent) < len(late):
        again = insist(
            crew, crew.day, closest.steps, members, crew.best.score.vehicles, until, 0.02, priced=True
        )
        crew.offer(again.steps)
