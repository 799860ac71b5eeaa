"""The four methods, as steps from an encoded day to an untimed plan."""

import math

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.constructing.construction import construct
from tdvrp.solver.constructing.hooking import hook
from tdvrp.solver.draft import Draft, left_out, tours_of, vehicles_in
from tdvrp.solver.kernels.day import NONE, Day, Records
from tdvrp.solver.outcome import Outcome
from tdvrp.solver.preparing.encoding import Encoding
from tdvrp.solver.search import Refinements, improve, polish, refine, rescue
from tdvrp.solver.splitting import Splitting

CONSTRUCTION_SHARE = 0.02  # of a search's time
PAIRS_PER_ITERATION, LEAST_PAIRS = 40, 3e7  # much the same, under a budget of iterations
SERVING_SHARE, SPLITTING_SHARE = 0.05, 0.15
SHORTER_DAY_JOBS, SHORTER_DAY_SHARES = 1.0, (0.003, 0.1)  # ties are rare on a large day
SETTING_UP_SECONDS = 6e-5  # for each job, before a search makes its first move
LEAST_MAIN_SHARE = 0.35
NO_SEARCH = Options(iterations=0, threads=1)  # with which polishing only scores a plan, and fills it


def plan_loads(
    start: Outcome, options: Options, budget: Budget, max_vehicles: int | None, share: float
) -> Outcome:
    """`start` is the plan in force, which may be empty. A search takes this `share` of the budget."""
    if not start.encoding.day.kinds["count"].any():
        return start
    splitting = Splitting(start, options, budget)
    splittable = any(order.splittable for order in start.encoding.problem.orders)
    if options.method != "search":
        outcome = _constructed(start, options, budget) if start.encoding.loads else start
        outcome = splitting.settle(outcome) if splittable else outcome
        return outcome if start.encoding.day.under_way else _on_cheapest_vehicles(outcome)
    # When a vehicle has gone, its orders move, and the other tours are left alone.
    shrinking = max_vehicles is not None or not (start.steps["home"] == NONE).any()
    start, wishes = _first_plan(start, options, budget), _refinements(start.encoding)
    if wishes.shorter_day * budget.seconds < SETTING_UP_SECONDS * len(start.encoding.loads):
        wishes = wishes._replace(shorter_day=0.0)
    if splittable and start.absent and shrinking:
        # A construction may run out of a kind of vehicle, and leave out loads for which there is room.
        brief = budget.portion(share * SERVING_SHARE, options)
        start = start._replace(
            steps=rescue(start.encoding.day, start.encoding.solos, start.steps, *brief).steps
        )
        share *= 1 - SERVING_SHARE
    in_doubt = splittable and splitting.may_lack_room(start)
    for_margin, for_balance, for_shorter_day = wishes.shares
    # Where no clock runs, these come on top of the budget, so that they never cost a vehicle or a late stop.
    on_top = (for_margin + for_balance) * (budget.seconds == math.inf)
    extras = SPLITTING_SHARE * in_doubt, for_margin + for_balance - on_top + for_shorter_day
    main = max(1 - sum(extras), LEAST_MAIN_SHARE)
    for_main, for_splits, for_wishes = (share * part / (main + sum(extras)) for part in (main, *extras))
    outcome = _search(start, *budget.portion(for_main, options), max_vehicles, shrinking)
    if splittable:
        outcome = splitting.settle(outcome)
    if in_doubt:
        polished = _polished(outcome, *budget.portion(for_splits, options), max_vehicles)
        outcome = min(splitting.without_parts(polished), outcome, key=splitting.unserved)
    if (for_wishes or on_top) and len(outcome.steps):
        outcome = _refined(outcome, *budget.portion(for_wishes + on_top, options), max_vehicles)
    return outcome


def afresh(outcome: Outcome, options: Options, budget: Budget) -> tuple[Draft, Draft, int]:
    """The plan's score, that of the best found with orders free to change tours, and the iterations."""
    encoding = outcome.encoding
    jobs = encoding.day.jobs.copy()
    jobs["home"] = NONE
    day = encoding.day._replace(jobs=jobs, tolerated_late=0)
    kept, _ = polish(day, encoding.solos, outcome.steps, NO_SEARCH, budget)
    free, iterations = improve(day, encoding.solos, outcome.steps, options, budget)
    return kept, free, iterations


def _first_plan(start: Outcome, options: Options, budget: Budget) -> Outcome:
    """The plan in force, or else a construction."""
    encoding = start.encoding
    if len(start.steps) or encoding.day.under_way or not encoding.loads:
        return start
    if options.iterations is None:
        share, pairs = CONSTRUCTION_SHARE, math.inf
    else:
        share, pairs = 0.5, max(PAIRS_PER_ITERATION * options.iterations, LEAST_PAIRS)
    return Outcome(encoding, construct(encoding.day, encoding.solos, options, budget, share, pairs).steps)


def _search(
    start: Outcome, options: Options, budget: Budget, max_vehicles: int | None, shrinking: bool
) -> Outcome:
    encoding, steps = start.encoding, start.steps
    if not encoding.loads:
        return start
    best, iterations = improve(
        encoding.day, encoding.solos, steps, options, budget, max_vehicles, shrinking=shrinking
    )
    return Outcome(encoding, best.steps, iterations)


def _polished(outcome: Outcome, options: Options, budget: Budget, max_vehicles: int | None) -> Outcome:
    encoding = outcome.encoding
    if not encoding.loads:
        return outcome
    best, iterations = polish(encoding.day, encoding.solos, outcome.steps, options, budget, max_vehicles)
    return Outcome(encoding, best.steps, outcome.iterations + iterations)


def _refinements(encoding: Encoding) -> Refinements:
    problem, day = encoding.problem, encoding.day
    has_window = np.array([window is not None for window in encoding.windows], bool)
    waits = has_window.any() or (day.jobs["ready"] > problem.depot.opens).any()
    time_is_not_distance = (
        day.jobs["has_company"].any() or day.loading > 0 or day.free_time is not day.distance
    )
    shorter_day = 0.0
    if (waits or time_is_not_distance or day.varied) and not day.time_rate:
        shorter_day = min(
            max(SHORTER_DAY_JOBS / max(len(day.jobs), 1), SHORTER_DAY_SHARES[0]), SHORTER_DAY_SHARES[1]
        )
    return Refinements(problem.margin * bool(has_window.any()), has_window, problem.balance, shorter_day)


def _refined(outcome: Outcome, options: Options, budget: Budget, max_vehicles: int | None) -> Outcome:
    """Absent loads are left out meanwhile, so that none takes the place of a split order's."""
    placed = outcome.with_loads(sorted(outcome.placed, key=outcome.encoding.jobs.__getitem__))
    encoding, wishes = placed.encoding, _refinements(placed.encoding)
    if not any(wishes.shares):
        return outcome
    best, iterations = refine(
        encoding.day, encoding.solos, placed.steps, wishes, options, budget, max_vehicles
    )
    refined = Outcome(encoding, best.steps, outcome.iterations + iterations)
    # A schedule that was found under narrower windows is, rarely, not found again under the true ones.
    if len(best.steps) < len(placed.steps) or not refined.holds:
        return outcome
    if not outcome.absent:
        return refined
    whole = refined.with_loads(outcome.encoding.loads)
    filled, _ = polish(whole.encoding.day, whole.encoding.solos, whole.steps, NO_SEARCH, budget, max_vehicles)
    return whole._replace(steps=filled.steps)


def _constructed(start: Outcome, options: Options, budget: Budget) -> Outcome:
    """The constructions know nothing of a short fleet, priorities or a day under way. A brief search does."""
    encoding, day = start.encoding, start.encoding.day
    if day.under_way:
        return start.rescued(options, budget)
    unlimited = all(kind.count is None for kind in encoding.workday.kinds)
    share = 1.0 if unlimited and options.method != "st-gh" else 0.85  # the rest is for hooking and rescue
    steps = construct(
        day if options.method == "mt" else _single_trips(day), encoding.solos, options, budget, share
    ).steps
    outcome = Outcome(encoding, hook(encoding, steps, budget) if options.method == "st-gh" else steps)
    if encoding.servable[left_out(day, outcome.steps)].any():
        outcome = outcome.rescued(options, budget)
    if any(load.planned for load in outcome.absent):
        return min(outcome, start.rescued(options, budget), key=_missing)
    return outcome


def _missing(outcome: Outcome) -> list[int]:
    levels = outcome.encoding.day.jobs["level"]
    absent = left_out(outcome.encoding.day, outcome.steps)
    return list(np.bincount(levels[absent], minlength=levels.max() + 1))


def _on_cheapest_vehicles(outcome: Outcome) -> Outcome:
    """The constructions fill the roomiest vehicles. Move each tour to a spare one that does it for less."""
    encoding = outcome.encoding
    spare = encoding.day.kinds["count"] - vehicles_in(encoding.day, outcome.steps)
    for tour in tours_of(outcome.steps) if len(spare) > 1 else ():
        spare[tour["kind"][0]] += 1
        offers: list[tuple[float, ...]] = []
        for kind in dict.fromkeys([tour["kind"][0], *np.flatnonzero(spare)]):
            tour["kind"] = kind
            trace = encoding.trace(tour, patient=not offers)
            offers.append((trace.fault is not None, trace.late, trace.early, trace.cost, len(offers), kind))
        tour["kind"] = min(offers)[-1]
        spare[tour["kind"][0]] -= 1
    return outcome


def _single_trips(day: Day) -> Day:
    kinds: Records = day.kinds.copy()
    kinds["max_trips"] = 1
    return day._replace(kinds=kinds)
