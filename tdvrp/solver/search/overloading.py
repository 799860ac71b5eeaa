"""Cutting the cost of a tight day: anneal with overload, work it off, and put the best tours together."""

import numpy as np

from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import COST
from tdvrp.solver.search.annealing import COLD, HOT, WARM, Cooling, anneal_rounds, is_shared, relieve
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.insisting import PATIENCE, insist
from tdvrp.solver.search.loosening import is_easily_relieved
from tdvrp.solver.search.stock import choose_tours
from tdvrp.solver.search.worker import Glimpse

# Overloading's share of the time, its first and last heat, and the share of tours overloaded at first.
BOLD, GENTLE = (0.85, 3.2, 0.25, 0.35), (0.7, 1.5, 0.1, 0.3)
SPOILED = 1.04  # a plan that has grown so much dearer by losing its overload needs heat again
CHOOSING, MOST_JOBS_TO_CHOOSE = 0.04, 1200  # the former is a share of the time


def anneal_tight_day(crew: Crew, start: Draft) -> None:
    choosing = len(crew.jobs) <= MOST_JOBS_TO_CHOOSE and not is_shared(crew, start)
    glimpses: list[Glimpse] | None = [] if choosing else None
    cooled = 1 - CHOOSING * (1 - crew.done) if choosing else 1.0
    overloaded = _anneal_overloading(crew, start, cooled, glimpses)
    valid = _without_overload(crew, overloaded, cooled)
    heat = HOT if valid.score.cost > SPOILED * overloaded.score.cost else WARM
    anneal_rounds(crew, valid, Cooling(crew.done, cooled, heat, COLD), glimpses)
    if choosing:
        choose_tours(crew, glimpses or [], cooled + 0.9 * (1 - cooled))
        anneal_rounds(crew, crew.best, Cooling(crew.done, 1.0, COLD, COLD))


def _anneal_overloading(crew: Crew, start: Draft, until: float, glimpses: list[Glimpse] | None) -> Draft:
    share, hot, cold, overloading = BOLD if is_easily_relieved(crew.day, start) else GENTLE
    cooling = Cooling(crew.done, _after(crew, share, until), hot, cold, overloading)
    return anneal_rounds(crew, start if crew.day.objective == COST else crew.best, cooling, glimpses)


def _without_overload(crew: Crew, overloaded: Draft, until: float) -> Draft:
    """A valid plan, with time to spare: the best so far, if all else fails."""
    steps = relieve(crew, overloaded, _after(crew, 0.3, until)).steps
    served = np.sort(overloaded.steps["job"])
    vehicles = crew.max_vehicles if crew.day.objective == COST else crew.best.score.vehicles
    valid = insist(crew, crew.day, steps, served, vehicles, _after(crew, 0.6, until), PATIENCE)
    return valid if len(valid.steps) == len(served) else crew.best


def _after(crew: Crew, share: float, until: float) -> float:
    return crew.done + share * (until - crew.done)
