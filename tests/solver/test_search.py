import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import Rules, problem_from, read_instance
from tdvrp.model import METHODS, Options, Order, Travel, Window, rank
from tdvrp.solver import solve
from tests.days import route, six_customers, with_customers, with_orders, with_van

TOWN = problem_from(town(40), RUSH_HOURS)


def search(day, iterations=500, **options):
    return solve(day, Options(iterations=iterations, **{"threads": 1} | options))


def test_one_van_serves_the_six_customers():
    summary = search(six_customers()).summary
    assert (summary.unserved, summary.vehicles, summary.late, summary.early, summary.cost) == (
        0,
        1,
        0,
        0,
        120,
    )


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(threads):
    first, second = (search(TOWN, 2000, seed=7, threads=threads) for _ in range(2))
    assert first.tours == second.tours


def test_seeds_differ():
    assert len({search(TOWN, 100, seed=seed).routes for seed in range(4)}) > 1


def test_search_is_never_worse_than_its_start_and_soon_better():
    start, *later = (rank(TOWN, search(TOWN, iterations)) for iterations in (0, 1, 10, 100, 3000))
    assert all(ranked <= start for ranked in later)
    assert later[-1] < start


def test_a_best_known_plan_is_found(shared):
    day = problem_from(read_instance(shared / "data/solomon/C101.txt"), Rules(single_trip=True))
    summary = search(day, 5000).summary
    assert (summary.vehicles, round(summary.distance, 2)) == (10, 828.94)


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_before_the_start_still_gives_a_whole_plan(method):
    stop = threading.Event()
    stop.set()
    assert solve(TOWN, Options(method, time_limit=60), stop=stop).summary.unserved == 0


def test_a_stop_keeps_the_best_plan_so_far():
    stop, shown = threading.Event(), []

    def watch(progress):
        if progress.phase == "searching" and progress.vehicles:
            shown.append(progress.vehicles)
            stop.set()

    plan = solve(TOWN, Options(time_limit=60), on_progress=watch, stop=stop)
    assert plan.summary.unserved == 0
    assert plan.summary.vehicles <= shown[0]


@pytest.mark.parametrize("method", METHODS)
def test_the_shortest_time_limit_still_gives_a_whole_plan(method):
    assert solve(TOWN, Options(method, time_limit=1e-6)).summary.unserved == 0


def detour_day(direct):
    """The way to B by A takes 20, and the direct road takes `direct`."""
    legs = np.array([[0, 10, direct], [10, 0, 10], [10, 50, 0]], dtype=float)
    day = six_customers()
    day = replace(day, customers=day.customers[:2], orders=day.orders[:2], travel=Travel(legs, legs))
    return with_orders(day, "b", window=Window(30, 40))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("direct", [200, np.inf])
def test_an_order_that_is_reached_in_time_only_by_way_of_another(method, direct):
    options = Options(method, iterations=200 if method == "search" else None)
    assert solve(detour_day(direct), options).routes == (route("ab"),)


@pytest.mark.parametrize(
    ("objective", "fixed_cost", "vehicles", "late"),
    [("fleet", 0, 1, 1), ("punctuality", 100, 2, 0), ("cost", 0, 2, 0), ("cost", 100, 1, 1)],
)
def test_objectives(objective, fixed_cost, vehicles, late):
    """One van is late at its second stop, whichever that is."""
    day = six_customers(orders=(Order("a", 1, 10), Order("d", 4, 10)), objective=objective)
    day = with_customers(day, "AD", windows=(Window(20, 40),), tolerance=0.5, max_early=0)
    summary = search(with_van(day, fixed_cost=fixed_cost)).summary
    assert (summary.vehicles, summary.late) == (vehicles, late)
