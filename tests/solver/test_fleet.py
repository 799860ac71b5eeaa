"""The rules of a real fleet and its orders, one at a time on the six customers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tdvrp.model import METHODS, Obstacle, Options, Order, Rates, SpeedProfile, Travel, Vehicle, Window
from tdvrp.solver import solve
from tests.days import along_a_road, six_customers, with_customers, with_orders, with_van

DAY = six_customers()
COLD = frozenset({"cold"})


@pytest.fixture(params=METHODS)
def plan_for(request):
    options = Options(request.param, iterations=300 if request.param == "search" else None, threads=1)
    return lambda day: solve(day, options)


def stops_of(plan, reference):
    return [(tour, stop) for tour in plan.tours for stop in tour.stops if stop.order.reference == reference]


def with_vehicle(day, vehicle):
    return replace(day, vehicles=(*day.vehicles, vehicle))


def cut_off(site):
    legs = DAY.travel.distance.copy()
    legs[:, site] = math.inf
    return replace(DAY, travel=Travel(legs, legs))


@pytest.mark.parametrize(
    ("day", "reason", "figures"),
    [
        (with_van(with_orders(DAY, "c", quantity=1400), capacity=1000), "over_capacity", ["1,400", "1,000"]),
        (with_van(with_orders(DAY, "c", volume=9), volume=8), "over_capacity", ["9", "8"]),
        (with_orders(DAY, "c", window=Window(5, 20)), "unreachable", ["40"]),
        (with_orders(DAY, "c", window=Window(390, 395)), "unreachable", ["400"]),
        (with_orders(DAY, "c", ready_at=300), "unreachable", ["300"]),
        (cut_off(3), "unreachable", ["road"]),
        (with_customers(DAY, "C", windows=()), "closed", ["window"]),
        (with_customers(DAY, "C", skills=COLD), "no_skill", ["cold"]),
        (with_customers(DAY, "C", obstacle=Obstacle("no_location", "Place C.")), "no_location", ["Place C."]),
        (with_orders(DAY, "c", pinned_vehicle="lorry"), "no_vehicle", ["lorry"]),
        (
            with_vehicle(with_orders(DAY, "c", pinned_vehicle="bike"), Vehicle("bike", 5)),
            "no_vehicle",
            ["bike"],
        ),
    ],
)
def test_an_impossible_order_says_why_and_the_rest_is_planned(plan_for, day, reason, figures):
    [entry] = plan_for(day).unserved
    assert (entry.order.reference, entry.reason) == ("c", reason)
    assert all(figure in entry.detail for figure in figures), entry.detail


@pytest.mark.parametrize(
    "day",
    [
        with_orders(DAY, "b", pinned_vehicle="truck"),
        with_orders(DAY, "b", quantity=35),
        with_van(with_orders(DAY, "b", volume=2), volume=1),
        with_customers(DAY, "B", skills=COLD),
    ],
    ids=["pin", "weight", "volume", "skill"],
)
def test_an_order_goes_on_the_only_vehicle_that_can_take_it(plan_for, day):
    plan = plan_for(with_vehicle(day, Vehicle("truck", 40, count=1, skills=COLD, fixed_cost=500)))
    assert not plan.unserved
    assert [tour.vehicle.code for tour, _ in stops_of(plan, "b")] == ["truck"]


def test_the_only_cold_truck_is_kept_for_the_order_that_needs_it(plan_for):
    day = with_orders(with_customers(DAY, "F", skills=COLD), "f", quantity=60)
    plan = plan_for(with_vehicle(day, Vehicle("truck", 60, count=1, max_trips=1, skills=COLD)))
    assert not plan.unserved


def test_a_higher_priority_comes_before_any_number_of_lower_ones(plan_for):
    plan = plan_for(with_van(with_orders(DAY, "f", quantity=30, priority=1), count=1, max_trips=1))
    assert {(entry.order.reference, entry.reason) for entry in plan.unserved} == {
        (reference, "no_vehicle") for reference in "abcde"
    }


def test_a_large_order_goes_in_as_few_loads_as_it_can(plan_for):
    day = with_vehicle(with_orders(DAY, "d", quantity=110, volume=11, splittable=True), Vehicle("truck", 40))
    loads = [stop for _, stop in stops_of(plan_for(day), "d")]
    assert len(loads) == 3
    assert (sum(stop.quantity for stop in loads), sum(stop.volume for stop in loads)) == pytest.approx(
        (110, 11)
    )


def test_an_order_is_split_by_volume_too(plan_for):
    day = with_van(with_orders(DAY, "d", volume=25, splittable=True), volume=10)
    assert len(stops_of(plan_for(day), "d")) == 3


def test_a_split_order_uses_a_van_once_the_only_truck_is_full(plan_for):
    day = six_customers(orders=(Order("d", 4, 100, splittable=True),))
    plan = plan_for(with_vehicle(day, Vehicle("truck", 70, count=1, max_trips=1)))
    assert sorted(stop.quantity for _, stop in stops_of(plan, "d")) == pytest.approx([30, 70])


def test_a_split_order_goes_whole_or_not_at_all(plan_for):
    plan = plan_for(with_van(with_orders(DAY, "d", quantity=100, splittable=True), count=3, max_trips=1))
    assert [entry.order.reference for entry in plan.unserved] == ["d"]


def test_orders_for_one_customer_share_a_visit(plan_for):
    [tour] = plan_for(six_customers(orders=tuple(Order(name, 1, 10, service=1) for name in "xyz"))).tours
    assert [(stop.starts, stop.departs) for stop in tour.stops] == [(20, 21), (21, 22), (22, 28)]


def test_tenths_fill_a_vehicle_exactly(plan_for):
    day = with_van(with_orders(DAY, "abcdef", quantity=0.1, volume=0.1), capacity=0.3, volume=0.3)
    assert sum(len(tour.trips) for tour in plan_for(day).tours) == 2


def test_a_trip_waits_for_its_goods(plan_for):
    [tour] = plan_for(six_customers(orders=(Order("d", 4, 10, ready_at=200),))).tours
    assert tour.departs == 210


def test_duty_counts_from_the_loading_and_not_from_the_depots_opening(plan_for):
    [tour] = plan_for(with_van(six_customers(orders=DAY.orders[3:]), max_duty=85)).tours
    assert (tour.departs, tour.returns) == pytest.approx((140, 215))


@pytest.mark.parametrize(
    ("day", "unserved"),
    [
        (six_customers(orders=()), 0),
        (six_customers(orders=(), customers=(), travel=along_a_road()), 0),
        (six_customers(vehicles=()), 6),
        (with_van(DAY, count=0), 6),
        (with_van(DAY, count=10**9, max_trips=10**9, capacity=math.inf), 0),
        (with_van(DAY, capacity=0), 6),
        (with_van(with_orders(DAY, "abcdef", splittable=True), capacity=0), 6),
        (with_van(with_orders(DAY, "abcdef", quantity=0), capacity=0, volume=0), 0),
        (with_van(DAY, shift_starts=500), 6),
        (with_van(DAY, max_duty=0), 6),
        (with_van(DAY, break_after=5, break_length=0), 0),
        (with_orders(DAY, "a", quantity=1e12, splittable=True), 1),
        (with_orders(DAY, "a", priority=2**31 - 1), 0),
        (six_customers(rates=Rates(0, 0, 0, 0), objective="cost"), 0),
        (six_customers(rates=Rates(1e9, 1e9, 1e9, 1e9)), 0),
        (six_customers(tolerance=1000), 0),
        (
            six_customers(orders=(Order("x", 1, 1), Order("y", 1, 1)), travel=Travel(*np.full((2, 7, 7), 9))),
            0,
        ),
        (six_customers(orders=(Order("x", 1, 1, service=1e300),)), 1),
        (with_van(DAY, break_after=0.5, break_length=0.5), 0),
        (with_van(DAY, break_after=15, break_length=1e9), 6),
        (replace(DAY, travel=replace(DAY.travel, profiles=(SpeedProfile((0, 100), (1, 1e-9)),))), 3),
        (six_customers(travel=along_a_road(0, 0, 0, 0, 0, 0)), 0),
        (six_customers(travel=Travel(np.full((7, 7), math.inf), np.full((7, 7), math.inf))), 6),
        (with_customers(DAY, "ABCDEF", windows=None, service=0), 0),
    ],
)
def test_odd_days(plan_for, day, unserved):
    assert plan_for(day).summary.unserved == unserved
