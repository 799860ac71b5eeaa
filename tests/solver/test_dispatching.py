"""The dispatcher stays in charge: locks, planning again, routes made by hand, causes and the trade-off."""

from dataclasses import replace

import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import problem_from
from tdvrp.model import METHODS, Options, Order, Window
from tdvrp.solver import evaluate, solve, tradeoff
from tests.days import route, six_customers, with_customers, with_orders, with_van

DAY = six_customers()
SEARCH = Options(iterations=500, threads=1)
# One van is 5 late at its second stop, and two vans are on time.
TWO_SIDES = with_customers(
    six_customers(orders=(Order("a", 1, 10), Order("d", 4, 10))),
    "AD",
    windows=(Window(20, 40),),
    tolerance=0.5,
)


def by(method):
    return SEARCH if method == "search" else Options(method, threads=1)


def causes(plan):
    return [stop.cause for tour in plan.tours for stop in tour.stops if stop.cause]


@pytest.mark.parametrize("method", METHODS)
def test_a_locked_tour_keeps_its_vehicle_and_sequence(method):
    wasteful = route("a f d", locked=True)
    plan = solve(replace(DAY, current=(wasteful,)), by(method))
    assert wasteful in plan.routes
    assert (plan.notices, plan.unserved) == ((), ())


@pytest.mark.parametrize("method", METHODS)
def test_a_locked_tour_uses_up_its_vehicle(method):
    plan = solve(with_van(replace(DAY, current=(route("a", locked=True),)), count=1), by(method))
    assert (plan.summary.vehicles, plan.summary.unserved) == (1, 5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("day", "lock"),
    [
        (with_orders(DAY, "b", quantity=20), route("abc", locked=True)),
        (with_orders(DAY, "c", window=Window(40, 41)), route("abc", locked=True)),
        (DAY, route("abz", locked=True)),
        (DAY, route("abc", "sold", locked=True)),
    ],
    ids=["overloaded", "too late", "order cancelled", "vehicle gone"],
)
def test_a_lock_that_cannot_hold_is_reported_and_its_orders_are_served(method, day, lock):
    plan = solve(replace(day, current=(lock,)), by(method))
    [notice] = plan.notices
    assert lock.vehicle in notice
    assert not plan.unserved


def moved(before, after):
    """How many orders are not with the larger part of their former tour."""
    old, new = (
        [{stop.order.reference for stop in tour.stops} for tour in plan.tours] for plan in (before, after)
    )
    return sum(len(tour) - max(len(tour & other) for other in new) for tour in old)


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_one_more_order_moves_few_of_the_others(seed):
    day = problem_from(town(201, seed), RUSH_HOURS)
    before = solve(replace(day, orders=day.orders[:200]), Options(iterations=20_000, threads=1))
    for again in range(1, 8):
        after = solve(replace(day, current=before.routes), Options(iterations=3000, threads=1, seed=again))
        assert not after.unserved
        assert moved(before, after) < 10


def test_planning_again_moves_orders_to_save_a_vehicle():
    plan = solve(replace(DAY, current=(route("abc"), route("def"))), SEARCH)
    assert plan.summary.vehicles == 1


def test_routes_made_by_hand_are_timed_and_priced():
    plan, broken = evaluate(DAY, [route("abc"), route("d ef")])
    assert broken == []
    assert (plan.method, plan.summary.vehicles, plan.summary.cost) == ("manual", 2, 140)


def test_routes_made_by_hand_are_told_what_they_break():
    _, broken = evaluate(DAY, [route("abcd"), route("ef")])
    assert broken == ["Vehicle van (tour 1), trip 1 carries 40; its capacity is 30."]
    _, broken = evaluate(DAY, [route("def abc")])
    assert len(broken) == 3
    assert all("the latest allowed is" in sentence for sentence in broken)


def test_two_loads_of_an_order_on_one_trip_share_its_room():
    day = six_customers(orders=(Order("a", 1, 45, splittable=True), Order("b", 2, 10)))
    plan, broken = evaluate(day, [route("aba"), route("a")])
    assert broken == []
    assert [tour.trips[0].load for tour in plan.tours] == pytest.approx([28, 27])


def test_a_window_that_no_vehicle_could_meet():
    assert causes(solve(with_orders(DAY, "c", window=Window(0, 38)), SEARCH)) == ["unavoidable"]


def test_a_window_given_up_to_save_a_vehicle():
    assert causes(solve(TWO_SIDES, SEARCH)) == ["saves_vehicle"]


def test_a_window_missed_by_hand():
    assert causes(evaluate(TWO_SIDES, [route("ad")])[0]) == ["set_by_hand"]


def test_the_tradeoff_runs_from_the_least_fleet_to_the_one_with_no_penalty():
    plans = tradeoff(TWO_SIDES, SEARCH)
    assert [(plan.summary.vehicles, plan.summary.late) for plan in plans] == [(1, 1), (2, 0)]


def test_the_tradeoff_ends_where_only_unavoidable_penalties_are_left():
    plans = tradeoff(with_orders(DAY, "c", window=Window(0, 38)), SEARCH)
    assert causes(plans[-1]) == ["unavoidable"]
    assert len(plans) <= 2
