"""What the search does to be quick, held to what it would find without."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town, with_every_rule
from tdvrp.files.instances import Instance, Node, Rules, problem_from
from tdvrp.model import Options, Vehicle
from tdvrp.solver import solve
from tdvrp.solver.search import crew, worker


def long_tours_at_their_limit(seed):
    day = problem_from(town(70, seed), RUSH_HOURS)
    van = replace(day.vehicles[0], max_duty=520, break_after=100, break_length=30)
    return replace(day, vehicles=(van,), rates=replace(day.rates, time=1.0))


def without_windows(seed):
    instance = town(70, seed)
    depot, *stops = instance.nodes
    closes = (1500.0, 700.0, 400.0)[seed % 3]
    nodes = (replace(depot, closes=closes), *(replace(stop, opens=0, closes=closes) for stop in stops))
    return problem_from(replace(instance, nodes=nodes), Rules(speeds="2a", objective="cost"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "day_of",
    [
        long_tours_at_their_limit,
        without_windows,
        lambda seed: with_every_rule(problem_from(town(70, seed), RUSH_HOURS), seed),
    ],
)
def test_every_plan_that_the_search_accepts_holds_and_scores_the_same_when_timed_afresh(day_of, seed):
    run_batch, looked_at = worker.Worker.run_batch, []

    def checked(self, terms):
        run_batch(self, terms)
        held = self.current
        copy = worker.Worker(self.day, copied(self.search), self.random, 1, self._budget)
        afresh = copy.load(self.day, held.steps, np.sort(held.steps["job"]))
        looked_at.append(len(held.steps))
        assert len(afresh.steps) == len(held.steps)
        assert afresh.score == pytest.approx(held.score)

    with patch.object(worker.Worker, "run_batch", checked):
        solve(day_of(seed), Options(iterations=3000, threads=1, seed=seed))
    assert len(looked_at) > 100


def copied(arrays):
    return type(arrays)(*(copied(each) if isinstance(each, tuple) else each.copy() for each in arrays))


def test_a_stop_is_sought_first_beside_those_that_could_share_its_vehicle():
    nodes = [Node("0", (0, 0), closes=999), *(Node(str(x), (50 + x, 0), 1, closes=999) for x in range(1, 10))]
    day, cold = problem_from(Instance("street", tuple(nodes), capacity=9)), frozenset({"cold"})
    orders = [replace(each, pinned_vehicle="van" if each.site % 2 else "reefer") for each in day.orders]
    day = replace(day, vehicles=(Vehicle("van", 9), Vehicle("reefer", 9, skills=cold)), orders=tuple(orders))
    with patch.object(crew, "new_search", wraps=crew.new_search) as new_search:
        solve(day, Options(iterations=10, threads=1))
    kernel_day, _, neighbours, _ = new_search.call_args.args
    sites = kernel_day.jobs["site"][neighbours]
    assert [row[:5].tolist() for row in sites if row[0] == 1] == [[1, 3, 5, 7, 9]]


@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_of_large_trucks_gives_way_to_small_ones_that_cost_less_for_their_room(seed):
    """One truck holds as much as three vans and costs a little more, so no single step is a gain."""
    nodes = [Node("0", (0, 0), closes=1e6)]
    nodes += [Node(str(n), (n % 12 - 5.5, n // 12 - 4.5), 1, closes=1e6) for n in range(1, 121)]
    day = problem_from(Instance("grid", tuple(nodes), capacity=60), Rules(objective="cost"))
    truck = Vehicle("truck", 60, max_trips=1, fixed_cost=360)
    day = replace(day, vehicles=(truck, Vehicle("van", 20, max_trips=1, fixed_cost=100)))
    plan = solve(day, Options(iterations=10_000, threads=1, seed=seed))
    assert [route.vehicle for route in plan.routes] == ["van"] * 6


def test_dear_vehicles_that_windows_fill_before_goods_do_are_never_made_to_seem_cheap():
    day = problem_from(town(60), Rules(single_trip=True, objective="cost"))
    sizes = [Vehicle(f"holds {room}", room, max_trips=1, fixed_cost=room) for room in (1000, 900)]
    with patch.object(worker, "anneal", wraps=worker.anneal) as anneal:
        solve(replace(day, vehicles=tuple(sizes)), Options(iterations=2000, threads=1))
    assert {call.args[2].refund for call in anneal.call_args_list} == {0}
