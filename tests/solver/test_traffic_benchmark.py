"""The benchmark of traffic is only as good as its driver."""

from dataclasses import replace

import pytest

from benchmarks.traffic import Driver, at_mean_speed
from tdvrp.model import Options, SpeedProfile
from tdvrp.solver import evaluate, solve
from tests.days import random_day, route, six_customers


def times(tour):
    return [*(time for stop in tour.stops for time in (stop.arrives, stop.starts)), tour.returns]


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_made_with_the_true_speeds_is_driven_as_planned(seed):
    day = random_day(seed, 12, {"zones", "breaks", "shared_visits", "ready_at"})
    tours = solve(day, Options("mt", look_ahead=1, threads=1)).tours
    assert tours
    for tour in tours:
        assert times(Driver(day, tour).drive()) == pytest.approx(times(tour), abs=1e-4)


def test_a_plan_made_at_the_mean_speed_falls_behind_in_the_rush_hour():
    day = six_customers()
    day = replace(day, travel=replace(day.travel, profiles=(SpeedProfile((0, 200), (0.25, 1.75)),)))
    [planned] = evaluate(at_mean_speed(day), [route("ab")])[0].tours
    assert times(planned) == pytest.approx([20, 20, 35, 35, 60])
    driven = Driver(day, planned).drive()
    assert times(driven) == pytest.approx([50, 50, 95, 95, 180])
    assert [stop.lateness for stop in driven.stops] == pytest.approx([0, 5])
