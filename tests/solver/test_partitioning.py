"""Putting a plan together from the tours of others."""

from collections import Counter
from dataclasses import replace
from random import Random
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import Rules, problem_from
from tdvrp.model import Options
from tdvrp.solver import solve
from tdvrp.solver.search import partitioning, stock
from tdvrp.solver.search.partitioning import Partitioning, Pieces

JOBS = 12


def some_tours(seed):
    """Each is its jobs, its kind and its weight. Some have the same jobs on both kinds."""
    random, tours = Random(seed), {}
    for _ in range(random.randint(15, 70)):
        jobs = frozenset(random.sample(range(JOBS), random.randint(1, 5)))
        for kind in random.choice([(0,), (1,), (0, 1)]):
            tours[jobs, kind] = len(jobs) + random.choice([2, random.uniform(1, 3)])
    fleet = [random.randint(1, 4), random.randint(1, 4), random.choice([4, np.inf])]
    return [(*named, weight) for named, weight in tours.items()], fleet


def every_choice(tours, fleet, left=frozenset(range(JOBS)), taken=()):
    if not left:
        kinds = Counter(tours[index][1] for index in taken)
        if all(used <= most for used, most in zip((kinds[0], kinds[1], len(taken)), fleet, strict=True)):
            yield frozenset(taken)
        return
    for index, (jobs, _, _) in enumerate(tours):
        if min(left) in jobs and jobs <= left:
            yield from every_choice(tours, fleet, left - jobs, (*taken, index))


def choices_offered(tours, fleet, to_beat, accepting=True):
    jobs, kinds, weights = zip(*tours, strict=True)
    ends = np.cumsum([0, *map(len, jobs)])
    pieces = Pieces(
        np.array([job for each in jobs for job in each]), ends, np.array(kinds), np.array(weights)
    )
    search, offered = Partitioning(pieces, JOBS, np.array(fleet), to_beat, np.random.default_rng(0)), []
    while not search.settled:
        _, chosen = search.step()
        if chosen is not None:
            offered.append(frozenset(chosen.tolist()))
            if accepting:
                search.accept(chosen)
    return offered


def weight_of(tours, choice):
    return sum(tours[index][2] for index in choice)


@pytest.mark.parametrize("pivots_a_step", [3, partitioning.PIVOTS_A_STEP])
def test_the_lightest_choice_is_that_of_brute_force(pivots_a_step):
    solvable = 0
    for seed in range(120):
        tours, fleet = some_tours(seed)
        valid = set(every_choice(tours, fleet))
        with patch.dict(partitioning.OPTIONS, simplex_iteration_limit=pivots_a_step):
            offered = choices_offered(tours, fleet, 100.0)
        assert set(offered) <= valid, seed
        assert bool(offered) == bool(valid), seed
        if valid:
            solvable += 1
            least = min(weight_of(tours, choice) for choice in valid)
            assert weight_of(tours, offered[-1]) == pytest.approx(least), seed
            assert not choices_offered(tours, fleet, least), seed
    assert 30 < solvable < 120


def test_a_choice_that_is_turned_down_does_not_end_the_search():
    days = [some_tours(seed) for seed in range(30)]
    turned_down, accepted = (
        sum(len(choices_offered(*day, 100.0, accepting)) for day in days) for accepting in (False, True)
    )
    assert turned_down > accepted


SMALL_TRUCKS = problem_from(town(70), Rules(capacity=60, objective="cost"))
DAYS = {
    "whole tours, by time": replace(problem_from(town(70), RUSH_HOURS), objective="cost"),
    "trips": SMALL_TRUCKS,
    "trips of few trucks": replace(SMALL_TRUCKS, vehicles=(replace(SMALL_TRUCKS.vehicles[0], count=7),)),
}


@pytest.mark.parametrize("name", DAYS)
def test_a_plan_from_the_stock_serves_everybody_and_costs_less_than_the_best(name):
    better_plan, gains = stock.Stock.better_plan, []

    def watched(self, worker, until):
        crew, steps = self._crew, better_plan(self, worker, until)
        if steps is not None:
            plan = worker.load(crew.day, steps, crew.jobs)
            gains.append((len(plan.steps), crew.best.score.cost - plan.score.cost))
        return steps

    with patch.object(stock.Stock, "better_plan", watched), patch.object(stock, "packed", wraps=stock.packed):
        for seed in range(3):
            solve(DAYS[name], Options(iterations=140_000, threads=1, seed=seed))
        assert stock.packed.called == name.startswith("trips")
    assert gains
    assert all(served == 70 and gain > 0 for served, gain in gains)
