"""What the search does to be quick, held to what it would find without."""

from dataclasses import replace
from unittest.mock import patch

import numba
import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town, with_every_rule
from tdvrp.files.instances import Instance, Node, Rules, problem_from
from tdvrp.model import Options, Rates, Vehicle
from tdvrp.solver import solve
from tdvrp.solver.kernels.compiler import entry
from tdvrp.solver.kernels.day import SAME_TRIP
from tdvrp.solver.kernels.gaps import keep_open, list_all, list_open_near
from tdvrp.solver.search import crew, phases, worker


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


def without_drivers_rules(seed):
    day = with_every_rule(problem_from(town(70, seed), RUSH_HOURS), seed)
    free = {"max_duty": np.inf, "break_after": np.inf, "lunch_length": 0.0, "lunch_until": np.inf}
    return replace(day, vehicles=tuple(replace(vehicle, **free) for vehicle in day.vehicles))


def paid_by_the_hour(seed, stops=70):
    rules = Rules(
        speeds=("2a", "3b", "3c", "3d")[seed % 4], objective="cost", rates=Rates(distance=0, time=1)
    )
    return problem_from(town(stops, seed), rules)


@pytest.mark.parametrize("seed", range(16))
def test_the_search_prices_a_duty_from_its_best_beginning_as_the_exact_timing_does(seed):
    with patch.object(phases, "_cut_cost", wraps=phases._cut_cost) as cut_cost:
        plan = solve(paid_by_the_hour(seed, 30), Options(iterations=200, threads=1))
    assert cut_cost.call_args.args[0].best.score.cost == pytest.approx(plan.summary.cost, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "day_of",
    [
        paid_by_the_hour,
        long_tours_at_their_limit,
        without_windows,
        without_drivers_rules,
        lambda seed: with_every_rule(problem_from(town(70, seed), RUSH_HOURS), seed),
    ],
)
def test_every_plan_that_the_search_accepts_holds_and_scores_the_same_when_timed_afresh(day_of, seed):
    run_batch, looked_at = worker.Worker.run_batch, []

    def checked(self, *arguments):
        run_batch(self, *arguments)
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


@entry
def listed_gaps(day, search, window, near):
    if near:
        return list_open_near(day, search, day.windows[window], 1, near)
    return keep_open(day, search, day.windows[window], list_all(day, search))


@pytest.mark.parametrize("seed", range(3))
def test_the_short_lists_have_every_gap_that_takes_a_stop_and_few_others(seed):
    problem, near = without_drivers_rules(seed), 30
    # Some vehicles are faster than the roads, and each road is slower one way.
    vehicles = (replace(problem.vehicles[0], speed_factor=1.3), *problem.vehicles[1:])
    times = problem.travel.free_time
    travel = replace(
        problem.travel, free_time=times * np.random.default_rng(seed).uniform(1, 1.2, times.shape)
    )
    with patch.object(phases, "_cut_cost", wraps=phases._cut_cost) as cut_cost:
        solve(replace(problem, vehicles=vehicles, travel=travel), Options(iterations=300, threads=1))
    planners = cut_cost.call_args.args[0]
    day, planner, plan = planners.day, planners.workers[0], planners.best.steps
    search, fitting, listed = planner.search, 0, 0
    for position in np.flatnonzero(plan["way"] == SAME_TRIP):
        step, rest = plan[position].copy(), np.delete(plan, position)
        if len(planner.load(day, rest, planners.jobs).steps) < len(rest):
            continue
        of_all = set(search.gaps[: listed_gaps(day, search, int(step["window"]), 0)].tolist())
        of_near = set(search.gaps[: listed_gaps(day, search, int(step["window"]), near)].tolist())
        neighbours = search.neighbours[step["job"], 1 : near + 1]
        beside = {*neighbours.tolist(), *search.trial.links["previous"][neighbours].tolist()}
        listed += len(of_all)
        for index, before in enumerate(rest["job"].tolist()):
            step["kind"] = rest["kind"][index]
            if len(planner.load(day, np.insert(rest, index + 1, step), planners.jobs).steps) == len(plan):
                fitting += 1
                assert before in of_all
                assert before in of_near or before not in beside
    assert len(plan) / 2 < fitting <= listed < len(plan) ** 2 / 2


@entry
def entry_at(numbers, index):
    return numbers[index]


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")
def test_the_checked_kernels_refuse_a_negative_index_since_it_does_not_count_from_the_end():
    assert entry_at(np.arange(3), 2) == 2
    with pytest.raises(IndexError):
        entry_at(np.arange(3), -1)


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
