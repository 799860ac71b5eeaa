from random import Random

import pytest

from tdvrp.model import SpeedProfile

RUSH_HOUR = SpeedProfile((0, 60, 120), (1, 0.5, 2))


@pytest.mark.parametrize(
    ("leaves", "free_time", "arrives"),
    [(0, 30, 30), (50, 20, 80), (50, 60, 130), (-20, 10, -10), (500, 10, 505), (60, 0, 60)],
)
def test_speed_changes_on_the_way(leaves, free_time, arrives):
    assert RUSH_HOUR.arrival(leaves, free_time) == arrives
    assert RUSH_HOUR.departure(arrives, free_time) == leaves
    assert RUSH_HOUR.covered(leaves, arrives) == free_time


def test_leaving_later_never_means_arriving_sooner():
    random = Random(0)
    departures = sorted(random.uniform(-50, 200) for _ in range(500))
    arrivals = [RUSH_HOUR.arrival(leaves, 45) for leaves in departures]
    assert arrivals == sorted(arrivals)
