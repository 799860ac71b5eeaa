"""Wishes that rank after the objective's counts: a margin before windows close, even duties, a shorter day.

Each anneals the best plan on a changed day, whose windows are hard wherever that plan keeps them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.model import Options
from tdvrp.model.problem import ON_TIME
from tdvrp.solver.budget import Budget
from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import COST, Day, Figures, Records
from tdvrp.solver.search.annealing import Cooling, anneal_rounds
from tdvrp.solver.search.crew import Crew
from tdvrp.solver.search.punctuality import narrowed

MARGIN_SHARE, BALANCE_SHARE = 0.25, 0.2  # of the whole budget
WARM, COLD, FROZEN = 0.5, 0.03, 1e-9  # temperatures, in legs
MARGIN_PRICE, MARGIN_PRICE_UNDER_COST = 3.0, 50.0  # of losing a whole margin, in legs
BALANCE_ROUNDS, BALANCE_HEAT, FIRST_EVENING, MOST_EXTRA_DISTANCE = 12, 1.0, 15.0, 0.048
EVEN_ENOUGH = 0.02  # a gap of this share of the mean duty is worth no distance
TIME_SHARE_OF_COST = 1e-5  # small enough to decide only between plans that cost the same


class Refinements(NamedTuple):
    margin: float
    has_window: NDArray[np.bool_]  # for each of the day's windows, whether it is a customer's
    balance: bool
    shorter_day: float  # its share of the budget

    @property
    def shares(self) -> tuple[float, float, float]:
        return MARGIN_SHARE * (self.margin > 0), BALANCE_SHARE * self.balance, self.shorter_day


def refine(
    day: Day,
    solos: Records,
    start: Records,
    wishes: Refinements,
    options: Options,
    budget: Budget,
    max_vehicles: int | None,
) -> tuple[Draft, int]:
    """The refined plan, whose score is not the true one, and the iterations that it took."""
    margin_ends, balance_ends, _ = np.cumsum(wishes.shares) / sum(wishes.shares)
    with budget.workers() as spread:
        crew = Crew(day, solos, start, options, budget, spread, max_vehicles)
        if wishes.margin > 0:
            _aim_for_margin(crew, wishes, margin_ends)
        if wishes.balance and crew.best.score.vehicles > 1:
            _even_out(crew, balance_ends)
        if wishes.shorter_day:
            _shorten(crew)
        return crew.best, sum(worker.iterations for worker in crew.workers)


def _aim_for_margin(crew: Crew, wishes: Refinements, until: float) -> None:
    """Windows close early by the margin, with their true ends as limits: "late" is short of the margin."""
    day = narrowed(crew)
    windows, jobs = day.windows.copy(), day.jobs.copy()
    on_time = wishes.has_window & (windows["latest"] <= windows["closes"] + ON_TIME)
    windows["closes"][on_time] = np.maximum(windows["closes"] - wishes.margin, windows["opens"])[on_time]
    price = MARGIN_PRICE_UNDER_COST if day.objective == COST else MARGIN_PRICE
    jobs["late_rate"][windows["job"][on_time]] = price * crew.leg / wishes.margin
    tolerated = len(jobs) if crew.replanning else 0
    day = day._replace(windows=windows, jobs=jobs, priced=True, tolerated_late=tolerated)
    if crew.turn_to(day, crew.best.steps):
        anneal_rounds(crew, crew.best, Cooling(crew.done, until, WARM, COLD))


def _even_out(crew: Crew, until: float) -> None:
    """Price long duties ever higher while the distance allows, and keep the plan with the smallest gap."""
    day = narrowed(crew)._replace(priced=True, timed=True)
    day.windows["opens"] = day.windows["earliest"]  # no duty grows only to make an early stop less early
    if not crew.turn_to(day, crew.best.steps):
        return
    crew.max_vehicles = min(crew.max_vehicles, crew.best.score.vehicles)
    duties, distance = _duties_and_distance(crew)
    best, best_day, least_gap = crew.best.steps, day, float(np.ptp(duties))
    if least_gap <= EVEN_ENOUGH * duties.mean():
        return
    # At first, moving a stop from the longest duty to the shortest is worth so many legs.
    evening = FIRST_EVENING * crew.leg * len(best) / (2 * duties.sum() * least_gap)
    longest, began, factor = distance * (1 + MOST_EXTRA_DISTANCE), crew.done, 3.0
    for done in range(1, BALANCE_ROUNDS + 1):
        # Below the mean, duty is free: a short tour can take on a whole trip, but is not paid for idling.
        uneven = day._replace(evening=float(evening), even_duty=float(duties.mean()))
        crew.turn_to(uneven, crew.best.steps)
        ends = began + (until - began) * done / BALANCE_ROUNDS
        anneal_rounds(crew, crew.best, Cooling(crew.done, ends, BALANCE_HEAT, COLD))
        duties, distance = _duties_and_distance(crew)
        if distance > longest:
            evening, factor = evening / 4, max(factor**0.5, 1.5)
            continue
        evening *= factor
        if np.ptp(duties) < least_gap:
            best, best_day, least_gap = crew.best.steps, uneven, float(np.ptp(duties))
    crew.turn_to(best_day, best)


def _duties_and_distance(crew: Crew) -> tuple[Figures, float]:
    tours = crew.best_tours()
    return tours["duty"], float(tours["distance"].sum())


def _shorten(crew: Crew) -> None:
    """Where time is free, give it a slight price."""
    day, before, (duties, _) = crew.day, crew.best, _duties_and_distance(crew)
    if day.evening or not duties.sum() > 0:
        return
    rate = TIME_SHARE_OF_COST * max(before.score.cost, crew.leg) / float(duties.sum())
    if crew.turn_to(day._replace(time_rate=rate, priced=True, timed=True), before.steps):
        anneal_rounds(crew, crew.best, Cooling(crew.done, 1.0, FROZEN, FROZEN))
        crew.turn_to(day, crew.best.steps)
        crew.consider(before._replace(score=before.score._replace(cost=before.score.cost * (1 + 1e-11))))
