"""Putting a plan together from the tours of others."""

from collections import Counter
from dataclasses import replace
from random import Random
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.days import town
from tdvrp.files.instances import Rules, problem_from
from tdvrp.model import Options, rank
from tdvrp.solver import solve
from tdvrp.solver.search import breeding, partitioning, phases, stock
from tdvrp.solver.search.annealing import Cooling, cool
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
    for seed in range(60):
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
    assert 15 < solvable < 60


def test_a_choice_that_is_turned_down_does_not_end_the_search():
    days = [some_tours(seed) for seed in range(30)]
    turned_down, accepted = (
        sum(len(choices_offered(*day, 100.0, accepting)) for day in days) for accepting in (False, True)
    )
    assert turned_down > accepted


SMALL_TRUCKS = problem_from(town(70), Rules(capacity=60, objective="cost"))


def with_trucks(count, **changes):
    return replace(SMALL_TRUCKS, vehicles=(replace(SMALL_TRUCKS.vehicles[0], count=count, **changes),))


@pytest.mark.parametrize(
    ("day", "by_trips"),
    [
        (problem_from(town(70), Rules(capacity=120, single_trip=True, objective="cost")), False),
        (problem_from(town(70), Rules(capacity=120, single_trip=True, speeds="2a", tolerance=0.1)), False),
        (SMALL_TRUCKS, True),
    ],
)
def test_the_tours_of_many_poor_plans_make_a_better_one(day, by_trips):
    plans = []

    def breed(crew, iterations, until):
        [worker], start = crew.workers, crew.best
        shelves = stock.Stock(crew, crew.jobs)
        for _ in range(25):
            worker.load(crew.day, start.steps, crew.jobs)
            seen, ends = [], worker.done + 0.005
            cool(crew, worker, Cooling(worker.done, ends, 3.0, 0.1), ends, seen)
            shelves.add(worker.glimpse(crew.terms(0.0)), seen)
            crew.consider(worker.best)
        shelves.sort()
        before = crew.best.rank(crew.day)
        steps = shelves.better_plan(worker, 1.0)
        if steps is not None:
            plans.append((before, crew.offer(steps).rank(crew.day)))

    with (
        patch.multiple(phases, breed=breed, FEWEST_FOUNDERS=0, FEWEST_WHEN_TIGHT=0),
        patch.object(stock, "packed", wraps=stock.packed) as packed,
    ):
        for seed in range(4):
            solve(day, Options(iterations=20_000, threads=1, seed=seed))
    assert packed.called == by_trips
    assert plans
    assert all(after < before for before, after in plans)


@pytest.mark.parametrize(
    ("day", "all_fit"),
    [(with_trucks(20), True), (with_trucks(6), False), (with_trucks(10, max_trips=2), False)],
)
def test_trips_are_bred_apart_only_while_the_fleet_has_time_for_them(day, all_fit):
    admit, fitted = breeding._Brood.admit, []

    def watched(brood, child):
        fitted.append(child.fitted)
        admit(brood, child)

    options = Options(iterations=100_000, threads=2)
    with patch.object(breeding._Brood, "admit", watched):
        plan = solve(day, options)
    assert len(fitted) > 10
    assert all(fitted) == all_fit
    assert plan.summary.unserved == 0
    assert rank(day, plan) < rank(day, solve(day, replace(options, iterations=1000)))
    assert plan.tours == solve(day, options).tours
