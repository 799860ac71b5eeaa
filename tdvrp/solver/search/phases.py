"""The search's outline: serve every order, take vehicles away, make stops punctual, then cut the cost."""

from dataclasses import replace

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft, jobs_with, joined, left_out, only
from tdvrp.solver.kernels.day import COST, FLEET, PUNCTUALITY, Day, Indexes, Records
from tdvrp.solver.search.annealing import COLD, HOT, MOLTEN, WARM, Cooling, anneal_rounds
from tdvrp.solver.search.breeding import breed, population_size
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.insisting import PATIENCE, insist, is_hopeless
from tdvrp.solver.search.loosening import is_tight
from tdvrp.solver.search.overloading import anneal_tight_day
from tdvrp.solver.search.punctuality import drop_late_stops, narrowed
from tdvrp.solver.search.shrinking import least_vehicles, one_tour_fewer, shrink_in_parts

# The share of the budget by which each phase has ended, at the latest.
SERVED, IN_PARTS, SHRUNK, PUNCTUAL, BRED = 0.3, 0.55, 0.65, 0.96, 0.98
SHORT_PATIENCE, FIRST_PATIENCE = 0.02, 0.06
PATIENCE_FOR_MONEY = 0.1  # where vehicles are dear
SMALL_FLEET, TRIAL = 15, 0.03  # vehicles, and the share of the budget for trying one size of fleet
STARVED = 200  # with fewer iterations a job, annealing is the quicker cure for late stops
FEWEST_FOUNDERS, FEWEST_WHEN_TIGHT = 4, 8  # with fewer, one long annealing beats breeding


def improve(
    day: Day,
    solos: Records,
    start: Records,
    options: Options,
    budget: Budget,
    max_vehicles: int | None = None,
    *,
    shrinking: bool = True,
) -> tuple[Draft, int]:
    """The best plan found from this start, and the iterations that it took.

    Without `shrinking`, no tour is taken apart just to see whether the others have room for it.
    """
    with budget.workers() as spread:
        crew = Crew(day, solos, start, options, budget, spread, max_vehicles)
        _serve_all(crew, SERVED)
        if day.objective == PUNCTUALITY and day.priced:
            _anneal(crew, crew.best, 0.15, HOT)
        if day.under_way or (day.objective == COST and crew.replanning):
            shrinking = False
        fleets = _shrink_fleet(crew) if shrinking else [crew.best]
        too_late = crew.best.score.late > day.tolerated_late and not day.under_way
        lateness_is_next = day.objective == FLEET and too_late and not len(_unserved(crew))
        if lateness_is_next and crew.effort(1.0) > STARVED:
            drop_late_stops(crew, PUNCTUAL)
        # Annealing opens tours readily and closes them seldom, so money too is best sought from few.
        _cut_cost(crew, _cheaper_fleet(crew, fleets) if day.objective == COST else crew.best)
        crew.fill()
        return crew.best, sum(worker.iterations for worker in crew.workers)


def rescue(day: Day, solos: Records, start: Records, options: Options, budget: Budget) -> Draft:
    """Only as much search as it takes to serve what can be served, on one thread."""
    crew = Crew(day, solos, start, replace(options, threads=1), budget, map)
    _serve_all(crew, 0.6)
    if len(_unserved(crew)):
        _anneal(crew, crew.best, 1.0, HOT)
        crew.fill()
    return crew.best


def polish(
    day: Day,
    solos: Records,
    start: Records,
    options: Options,
    budget: Budget,
    max_vehicles: int | None = None,
) -> tuple[Draft, int]:
    """Anneal a good plan gently."""
    with budget.workers() as spread:
        crew = Crew(day, solos, start, options, budget, spread, max_vehicles)
        _anneal(crew, crew.best, 1.0, WARM)
        crew.fill()
        return crew.best, sum(worker.iterations for worker in crew.workers)


def _anneal(crew: Crew, start: Draft, share: float, hot: float) -> Draft:
    return anneal_rounds(crew, start, Cooling(crew.done, min(crew.done + share, 1.0), hot, COLD))


def _unserved(crew: Crew) -> Indexes:
    """The jobs left out for want of a vehicle."""
    day, absent = crew.day, left_out(crew.day, crew.best.steps)
    return absent[jobs_with(day, crew.solos["valid"] & (day.kinds["count"] > 0))[absent]]


def _serve_all(crew: Crew, until: float) -> None:
    """Insist on one priority after another, for as long as everything above it is served."""
    levels = crew.day.jobs["level"]
    if levels.any() and len(_unserved(crew)) and not (crew.replanning or crew.day.under_way):
        crew.fill(joined([]))
    while len(unserved := _unserved(crew)) and crew.within(until):
        level, served = levels[unserved].min(), crew.best.steps["job"]
        members = np.union1d(served[levels[served] <= level], unserved[levels[unserved] == level])
        steps = only(crew.best.steps, members)
        closest = insist(crew, crew.day, steps, members, crew.max_vehicles, until, PATIENCE)
        crew.fill(closest.steps)
        if len(closest.steps) < len(members):
            return


def _shrink_fleet(crew: Crew) -> list[Draft]:
    """Take tours away for as long as their jobs fit in the others. Returns the plans, the smallest last."""
    draft, served = crew.best, np.sort(crew.best.steps["job"])
    day = narrowed(crew) if crew.day.objective == PUNCTUALITY else crew.day
    least, patience = least_vehicles(day, served), FIRST_PATIENCE
    if day.objective == COST:
        patience = PATIENCE_FOR_MONEY if crew.vehicles_are_dear else SHORT_PATIENCE
    fleets = [draft := shrink_in_parts(crew, day, draft, IN_PARTS)]
    while draft.score.vehicles > least and crew.within(SHRUNK):
        tours = one_tour_fewer(day, draft.steps)
        closest = insist(crew, day, joined(tours), served, len(tours), SHRUNK, patience, optional=True)
        if len(closest.steps) == len(served):
            fleets.append(draft := closest)
            crew.offer(draft.steps)
        elif is_hopeless(len(served) - len(closest.steps), len(served)):
            break
        elif patience == FIRST_PATIENCE:
            # The hard part begins. Tidy up first, so that a search that is stopped has a good plan.
            _anneal(crew, crew.best, 0.02, WARM)
            draft, patience = crew.best if day.objective == FLEET else draft, PATIENCE
            served = np.sort(draft.steps["job"])
        else:
            break
    if crew.best.score.late:
        _anneal(crew, crew.best, 0.02, WARM)
    return fleets


def _cheaper_fleet(crew: Crew, fleets: list[Draft]) -> Draft:
    """Saving a small fleet's last vehicle may cost more than it gains, and no heat would bring it back."""
    if len(fleets) == 1 or fleets[-1].score.vehicles > SMALL_FLEET or not crew.vehicles_are_dear:
        return fleets[-1]
    tried = []
    for draft in fleets[-2:]:
        cooling = Cooling(crew.done, crew.done + TRIAL, MOLTEN, COLD, max_vehicles=draft.score.vehicles)
        tried.append(anneal_rounds(crew, crew.offer(draft.steps), cooling))
    return min(tried, key=lambda draft: draft.rank(crew.day))


def _fewest_founders(day: Day, start: Draft, tight: bool) -> float:
    """Founders go without overloading. Long tours with reloads are too seldom alike to make up for it."""
    if not tight:
        return FEWEST_FOUNDERS
    stops_a_tour = len(start.steps) / max(start.score.vehicles, 1)
    return max(FEWEST_WHEN_TIGHT, stops_a_tour) if day.reloading else FEWEST_WHEN_TIGHT


def _cut_cost(crew: Crew, start: Draft) -> None:
    began, before = crew.done, crew.workers[0].iterations
    start = _anneal(crew, start, 0.015, WARM)
    crew.leg = crew.cost_of_a_leg()
    if not crew.within(1.0):
        return
    ahead = (crew.workers[0].iterations - before) * (1 - crew.done) / max(crew.done - began, 1e-9)
    tight = is_tight(crew, start)
    if crew.replanning and not len(_unserved(crew)):
        _anneal(crew, crew.best, 1.0, WARM)
    elif (
        crew.day.under_way
        or len(_unserved(crew))
        or crew.max_vehicles < len(crew.jobs)
        or not len(start.steps)
    ):
        _anneal(crew, crew.best, 1.0, HOT)
    elif population_size(crew, ahead) >= _fewest_founders(crew.day, start, tight):
        breed(crew, ahead, BRED)
        _anneal(crew, crew.best, 1.0, WARM)
    elif tight:
        anneal_tight_day(crew, start)
    else:
        _anneal(crew, start, 1.0, HOT)
