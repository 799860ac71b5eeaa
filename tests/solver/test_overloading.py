"""Loads and duties may pass their limits at a price, but no plan that does so is ever kept."""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import Rules, problem_from
from tdvrp.model import Options, rank
from tdvrp.solver import compile_kernels, evaluate, solve
from tdvrp.solver.search import annealing, loosening, overloading, stock
from tdvrp.solver.search.worker import Worker

LONGEST_DUTY = 260


@pytest.fixture(autouse=True)
def _compiled():
    """A process's first plan begins with a day of one order, which must not be watched."""
    compile_kernels()


def short_duties(objective, rules, stops=150, **driver):
    day = problem_from(town(stops), replace(rules, objective=objective, capacity=120))
    return replace(day, vehicles=(replace(day.vehicles[0], max_duty=LONGEST_DUTY, **driver),))


def solved_with(watch, day, options):
    """Calls `watch` with the worker after each batch in which duty has a price."""
    run_batch = Worker.run_batch

    def watched(worker, *arguments):
        run_batch(worker, *arguments)
        if worker.day.duty_load:
            watch(worker)

    with patch.object(Worker, "run_batch", watched):
        return solve(day, options)


def in_use(layout):
    return layout.tours[layout.tours["stops"] > 0]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", ["fleet", "punctuality", "cost"])
@pytest.mark.parametrize("driver", [{}, {"break_after": 100, "break_length": 15}], ids=["no rests", "breaks"])
def test_duties_pass_their_limit_on_the_way_to_a_better_valid_plan(objective, threads, driver, monkeypatch):
    monkeypatch.setattr(loosening, "MOSTLY", 0.0)  # however few of this search's duties are at their limit
    day, options = short_duties(objective, RUSH_HOURS, **driver), Options(iterations=8000, threads=threads)
    longest = []
    plan = solved_with(
        lambda worker: longest.append(in_use(worker.search.current)["duty"].max()), day, options
    )
    assert max(longest) > LONGEST_DUTY + 1
    assert plan.summary.unserved == 0
    assert not evaluate(day, [tour.route for tour in plan.tours])[1]
    assert rank(day, plan) < rank(day, solve(day, replace(options, iterations=200)))
    assert plan.tours == solve(day, options).tours


def test_overload_is_the_excess_of_goods_and_of_duty_and_the_best_plan_has_none():
    day, both = short_duties("cost", Rules(single_trip=True)), []

    def check(worker):
        layout, kind = worker.search.current, worker.day.kinds[0]
        tours = in_use(layout)
        slots = layout.links["tour"][: len(day.orders)]
        goods = [worker.day.jobs["quantity"][slots == slot].sum() for slot in np.unique(slots)]
        too_heavy = np.maximum(np.array(goods) - kind["full"], 0)
        too_long = np.maximum(tours["duty"] - LONGEST_DUTY, 0)
        assert tours["overload"] == pytest.approx(too_heavy + worker.day.duty_load * too_long, abs=1e-6)
        both.append(too_heavy.any() and too_long.any())

    def check_best(worker):
        check(worker)
        if not relieving.called:  # which starts from an overloaded plan
            assert not in_use(worker.search.best)["overload"].any()

    with patch.object(overloading, "relieve", wraps=annealing.relieve) as relieving:
        solved_with(check_best, day, Options(iterations=8000, threads=1))
    assert any(both)


def test_duties_that_are_far_from_their_limit_get_no_price():
    day, priced = short_duties("cost", RUSH_HOURS), []
    day = replace(day, vehicles=(replace(day.vehicles[0], max_duty=900, capacity=60),))
    with patch.object(overloading, "relieve", wraps=annealing.relieve) as relieving:
        solved_with(priced.append, day, Options(iterations=4000, threads=1))
    assert relieving.called
    assert not priced


def test_the_valid_tours_of_overloaded_plans_are_put_together_to_a_better_one():
    gains, overloaded = [], []

    def watched(crew, glimpses, until):
        overloaded.extend(glimpse for glimpse in glimpses if len(glimpse.steps) < len(crew.jobs))
        for glimpse in glimpses[::10]:
            loaded = crew.workers[0].load(crew.day, glimpse.steps, crew.jobs)
            assert len(loaded.steps) == len(glimpse.steps)
            assert loaded.score.cost == pytest.approx(glimpse.weights.sum())
        before = crew.best.score.cost
        stock.choose_tours(crew, glimpses, until)
        gains.append(before - crew.best.score.cost)

    with patch.object(overloading, "choose_tours", watched):
        for stops, seed in product((150, 200, 250, 300), range(3)):
            day = short_duties("cost", Rules(single_trip=True), stops)
            assert solve(day, Options(iterations=50_000, threads=1, seed=seed)).summary.unserved == 0
    assert overloaded
    assert len(gains) == 12 and min(gains) >= 0 and max(gains) > 0


@pytest.mark.parametrize("spoiled", [False, True])
def test_a_plan_that_is_spoiled_by_working_off_its_overload_is_melted_again(spoiled):
    day, firsts = short_duties("cost", Rules(single_trip=True)), []

    def overload(crew, start, *others):
        firsts.append(crew.best)
        return start._replace(score=start.score._replace(cost=start.score.cost * (0.9 if spoiled else 1.0)))

    with (
        patch.object(overloading, "_anneal_overloading", overload),
        patch.object(overloading, "anneal_rounds", wraps=annealing.anneal_rounds) as rounds,
    ):
        plan = solve(day, Options(iterations=4000, threads=1))
    assert rounds.call_args_list[0].args[2].hot == (annealing.HOT if spoiled else annealing.WARM)
    assert plan.summary.cost < firsts[0].score.cost
