"""The phases that only a large day, full trucks or an ample budget set off."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import Rules, problem_from
from tdvrp.model import Options, Rates, Route, rank
from tdvrp.solver import methods, solve
from tdvrp.solver.search import annealing, breeding, insisting, overloading, phases, punctuality, shrinking


def watching(module, name):
    return patch.object(module, name, wraps=getattr(module, name))


def full_trucks(stops):
    day = problem_from(town(stops), Rules(single_trip=True))
    capacity = round(sum(order.quantity for order in day.orders) / (stops / 10) / 0.97)
    return replace(day, vehicles=(replace(day.vehicles[0], capacity=capacity),))


@pytest.mark.parametrize("threads", [1, 2])
def test_full_trucks_pass_through_overload_to_a_better_valid_plan(threads):
    day, options = full_trucks(400), Options(iterations=20_000, threads=threads)
    with watching(overloading, "relieve") as relieve, watching(annealing, "divide") as divide:
        plan = solve(day, options)
    assert relieve.called
    assert divide.called == (threads > 1)
    assert max(trip.load for tour in plan.tours for trip in tour.trips) <= day.vehicles[0].capacity
    assert rank(day, plan) < rank(day, solve(day, replace(options, iterations=1000)))
    assert plan.tours == solve(day, options).tours


@pytest.mark.parametrize("objective", ["fleet", "punctuality", "cost"])
def test_breeding_repeats_and_beats_a_short_search(objective):
    day = replace(problem_from(town(40), RUSH_HOURS), objective=objective)
    options = Options(iterations=120_000, threads=2)  # enough founders even if the first plan is tight
    with watching(phases, "breed") as breed:
        plan = solve(day, options)
    assert breed.called
    assert rank(day, plan) < rank(day, solve(day, replace(options, iterations=50)))
    assert plan.tours == solve(day, options).tours


@pytest.mark.parametrize(("fixed_cost", "capped"), [(0, False), (1000, True)])
def test_where_time_is_paid_for_only_dear_vehicles_are_rationed_while_breeding(fixed_cost, capped):
    day = problem_from(town(20), Rules(speeds="2a", objective="cost", rates=Rates(distance=0, time=1)))
    day = replace(day, vehicles=(replace(day.vehicles[0], fixed_cost=fixed_cost),))
    with watching(breeding, "press") as press:
        solve(day, Options(iterations=45_000, threads=1))
    assert {call.args[2] < len(day.orders) for call in press.call_args_list} == {capped}


@pytest.mark.parametrize(("tours", "trips", "bred"), [(6, 1, True), (2, 1, True), (2, 3, False)])
def test_a_tight_day_is_bred_unless_its_tours_are_long_and_reload(tours, trips, bred):
    day = problem_from(town(30), Rules(single_trip=trips == 1, tolerance=50.0, objective="cost"))
    capacity = sum(order.quantity for order in day.orders) / tours / trips / 0.97
    day = replace(day, depot=replace(day.depot, closes=5000.0), rates=Rates(early=0, late=0))
    day = replace(day, vehicles=(replace(day.vehicles[0], capacity=capacity, count=tours),))
    with (
        patch.object(phases, "population_size", return_value=10),
        patch.object(phases, "breed") as breed,
        watching(phases, "anneal_tight_day") as anneal,
    ):
        solve(day, Options(iterations=3000, threads=1))
    assert (breed.called, anneal.called) == (bred, not bred)


def test_threads_take_tours_from_their_own_parts_of_a_large_day():
    day = replace(problem_from(town(800), RUSH_HOURS), objective="punctuality")  # starts with many to spare
    options, fleets = Options(iterations=20_000, threads=2), []

    def in_parts(crew, kernel_day, draft, until):
        smaller = shrinking.shrink_in_parts(crew, kernel_day, draft, until)
        fleets.append((draft.score.vehicles, smaller.score.vehicles))
        return smaller

    with patch.object(phases, "shrink_in_parts", in_parts):
        plan = solve(day, options)
    before, after = fleets[-1]
    assert after < before
    assert plan.summary.unserved == 0
    assert plan.tours == solve(day, options).tours


@pytest.mark.parametrize("threads", [1, 2])
def test_late_stops_go_while_every_order_stays_and_no_vehicle_is_added(threads):
    day, options = problem_from(town(500), RUSH_HOURS), Options(iterations=30_000, threads=threads)
    drafts = []

    def drop_late_stops(crew, until):
        before = crew.best
        punctuality.drop_late_stops(crew, until)
        drafts.append((before, crew.best))

    with (
        patch.multiple(phases, drop_late_stops=drop_late_stops, STARVED=0),
        watching(punctuality, "divide") as divide,
    ):
        plan, again = solve(day, options), solve(day, options)
    before, after = drafts[-1]
    assert after.score.late < before.score.late
    assert after.score.vehicles <= before.score.vehicles
    assert len(after.steps) == len(day.orders)
    assert divide.called == (threads > 1)
    assert plan.tours == again.tours


@pytest.mark.parametrize(("effort_to_melt", "melts"), [(1000, 1), (25, 2)])
def test_a_late_plan_is_melted_again_only_with_time_to_spare_and_never_ends_later(effort_to_melt, melts):
    anneal_lateness, lates = punctuality._anneal_lateness, []

    def watched(crew, until, warmth, enough):
        anneal_lateness(crew, until, warmth, enough)
        lates.append(crew.best.score.late)

    with (
        patch.multiple(punctuality, _anneal_lateness=watched, EFFORT_TO_MELT=effort_to_melt),
        patch.object(phases, "STARVED", 0),
    ):
        plan = solve(problem_from(town(200), RUSH_HOURS), Options(iterations=60_000, threads=1))
    assert len(lates) == 1 + melts
    assert [*lates, plan.summary.late] == sorted([*lates, plan.summary.late], reverse=True)


def test_a_short_fleet_spends_its_budget_on_unserved_orders_before_late_ones():
    day = problem_from(town(120), RUSH_HOURS)
    day = replace(day, vehicles=(replace(day.vehicles[0], count=3),))
    with patch.object(phases, "STARVED", 0), watching(phases, "drop_late_stops") as drop_late_stops:
        summary = solve(day, Options(iterations=4000, threads=1)).summary
    assert summary.unserved
    assert summary.late
    assert not drop_late_stops.called


def test_progress_counts_locked_tours():
    day = problem_from(town(40), RUSH_HOURS)
    day = replace(day, current=(Route(day.vehicles[0].code, (("1",),), locked=True),))
    reports = []
    plan = solve(day, Options("mt", threads=1), on_progress=reports.append)
    assert all(report.vehicles >= plan.summary.vehicles for report in reports if report.phase != "compiling")
    alone = solve(replace(day, orders=day.orders[:2]), Options("mt"), on_progress=reports.append)
    assert reports[-1].vehicles == alone.summary.vehicles == 2


@pytest.mark.parametrize(("fixed_cost", "smallest_wins"), [(150, False), (100_000, True)])
def test_under_cost_the_cheaper_of_the_last_two_fleets_goes_on(fixed_cost, smallest_wins):
    day = problem_from(town(36), replace(RUSH_HOURS, tolerance=8.0, objective="cost"))
    day = replace(day, rates=replace(day.rates, late=4.0))
    day = replace(day, vehicles=(replace(day.vehicles[0], fixed_cost=fixed_cost),))
    with watching(phases, "_cheaper_fleet") as choosing, watching(phases, "_cut_cost") as cutting:
        solve(day, Options(iterations=10_000, threads=1))
    larger, smallest = (draft.score.vehicles for draft in choosing.call_args.args[1][-2:])
    assert cutting.call_args.args[1].score.vehicles == (smallest if smallest_wins else larger)


def test_a_fleet_that_is_far_too_small_is_soon_given_up():
    day, tries = problem_from(town(70), RUSH_HOURS), []

    def insist(crew, kernel_day, steps, members, *others, **named):
        began, closest = crew.done, insisting.insist(crew, kernel_day, steps, members, *others, **named)
        tries.append((len(members) - len(closest.steps), crew.done - began))
        return closest

    with patch.object(phases, "insist", insist):
        solve(day, Options(iterations=30_000, threads=1))
    [(absent, spent)] = [each for each in tries if each[0]]
    assert absent > len(day.orders) / 10
    assert spent < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_a_fleet_that_looks_hopeless_at_first_gets_a_fair_try(seed):
    """The seventh vehicle's stops are over a tenth of this day, and find their places slowly."""
    day, attempts = problem_from(town(200, 1), RUSH_HOURS), []

    def watched(crew, day, steps, members, vehicles, *others, **named):
        before = crew.workers[0].iterations
        closest = insisting.insist(crew, day, steps, members, vehicles, *others, **named)
        if insisting.is_hopeless(len(members) - len(closest.steps), len(members)):
            attempts.append((vehicles, crew.workers[0].iterations - before))
        return closest

    with patch.object(phases, "insist", watched), patch.object(phases, "drop_late_stops"):
        solve(day, Options(iterations=60_000, threads=1, seed=seed))
    assert not [each for each in attempts if each[0] >= 6 or each[1] < 10 * len(day.orders)]


def test_no_time_is_held_back_for_splitting_when_the_construction_only_ran_out_of_one_kind():
    day = problem_from(town(60), RUSH_HOURS)
    van, cold = day.vehicles[0], frozenset({"cold"})
    day = replace(
        day,
        vehicles=(replace(van, code="reefer", count=1, capacity=400, skills=cold), van),
        customers=[
            replace(each, skills=cold) if n % 5 == 0 else each for n, each in enumerate(day.customers)
        ],
        orders=[replace(order, splittable=True) for order in day.orders],
    )
    with watching(methods, "rescue") as rescue, watching(methods, "_polished") as polished:
        plan = solve(day, Options(iterations=20_000, threads=1))
    assert rescue.called
    assert not polished.called
    assert plan.summary.unserved == 0
