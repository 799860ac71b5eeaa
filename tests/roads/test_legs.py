import math
import random
import threading

import numpy as np
import pytest
import sqlalchemy as sa

from tdvrp.roads import Site, check_roads, great_circle_km
from tdvrp.roads.network import blocks
from tdvrp.settings import RoadSettings
from tests.roads.engines import grid_metres


def city(count, seed=0):
    rng = random.Random(seed)
    return [
        Site(f"S{k}", round(rng.uniform(13.6, 13.9), 5), round(rng.uniform(100.4, 100.7), 5))
        for k in range(count)
    ]


def grid_km(sites):
    return np.array([[grid_metres(a.position, b.position) / 1000 for b in sites] for a in sites])


def legs_asked(engine):
    asked = [leg for request in engine.asked for leg in request]
    engine.asked.clear()
    return asked


def problems(engine):
    with engine.connect() as connection:
        return connection.scalars(sa.text("SELECT problem FROM tdvrp.road_problems ORDER BY code")).all()


def test_a_degree_along_the_equator_and_over_the_date_line():
    assert great_circle_km(0, [0, 179.5], 0, [1, -179.5]) == pytest.approx([111.195] * 2, abs=1e-3)


def test_a_stated_road_holds_in_its_own_direction_and_the_rest_is_estimated(find_legs, store_sites):
    sites = [Site("D", 0, 0), Site("A", 0, 1), Site("by roads"), Site("lost")]
    store_sites(sites, [("D", "A", 7, 9), ("D", "by roads", 1, 2), ("by roads", "D", 3, 4), ("A", "A", 5, 5)])
    found = find_legs(sites, detour_factor=2, speed_kmh=30)
    assert (found.km[0, 1], found.minutes[0, 1], found.km[2, 0], found.km[1, 1]) == (7, 9, 3, 0)
    assert (found.km[1, 0], found.minutes[1, 0]) == pytest.approx((222.39, 444.78), abs=0.01)
    assert (found.estimated, found.km[1, 2], found.notices) == (1, math.inf, ())
    assert {site: obstacle.reason for site, obstacle in found.obstacles.items()} == {3: "no_location"}


def test_blocks_cover_any_missing_legs_within_the_limit():
    rng = np.random.default_rng(0)
    for _ in range(100):
        size, limit = rng.integers(1, 30), rng.integers(2, 20)
        missing = rng.random((size, size)) < rng.random((size, 1)) ** 3
        left = missing.copy()
        for origins, destinations in blocks(missing, limit):
            assert len({*origins, *destinations}) <= limit
            left[np.ix_(origins, destinations)] = False
        assert not left.any()


def test_a_second_night_asks_nothing_and_a_new_or_moved_customer_a_row_and_a_column(find_legs, stand_in):
    stand_in.limit = 10
    settings = {"osrm_url": stand_in.url, "table_size": 10}
    sites = city(23)
    first = find_legs(sites, **settings)
    assert first.km == pytest.approx(grid_km(sites), rel=1e-6)
    assert first.minutes == pytest.approx(grid_km(sites) * 100 / 60, rel=1e-6)
    assert (len(legs_asked(stand_in)), first.estimated) == (23 * 22, 0)

    assert np.array_equal(find_legs(sites, **settings).km, first.km)
    fewer = [sites[0], *sites[:10:-1], sites[12]._replace(code="same door")]
    assert find_legs(fewer, **settings).km == pytest.approx(grid_km(fewer), rel=1e-6)
    assert legs_asked(stand_in) == []

    for changed in ([*sites, Site("new", 13.5, 100.5)], [*sites[:-1], sites[-1]._replace(latitude=13.55)]):
        assert find_legs(changed, **settings).km == pytest.approx(grid_km(changed), rel=1e-6)
        assert len(legs_asked(stand_in)) == 2 * (len(changed) - 1)


def test_nights_with_different_customers_always_get_the_engines_legs(find_legs, stand_in):
    rng, (depot, *customers) = random.Random(2), city(30)
    for _ in range(6):
        sites = [depot, *rng.sample(customers, 12)]
        found = find_legs(sites, osrm_url=stand_in.url, table_size=8)
        assert found.km == pytest.approx(grid_km(sites), rel=1e-6)


def test_an_engine_with_a_lower_limit_is_asked_in_smaller_blocks(find_legs, stand_in):
    stand_in.limit = 7
    assert find_legs(city(12), osrm_url=stand_in.url).km == pytest.approx(grid_km(city(12)), rel=1e-6)


def test_a_failed_request_is_tried_again(find_legs, stand_in):
    stand_in.mishaps = [(500, "oops"), (429, {"message": "slow down"})]
    found = find_legs(city(3), osrm_url=stand_in.url)
    assert (found.estimated, found.notices) == (0, ())


@pytest.mark.parametrize("mishap", ["hang", (200, "<html>"), (200, {"code": "Ok", "durations": [[0]]})])
def test_an_engine_that_hangs_or_talks_nonsense_is_down(find_legs, stand_in, mishap):
    stand_in.mishaps = [mishap]
    found = find_legs(city(3), osrm_url=stand_in.url, retries=0, timeout_seconds=0.2)
    assert (found.estimated, "is down" in found.notices[0]) == (6, True)


def test_with_the_engine_down_the_cache_serves_and_the_rest_is_estimated(find_legs, stand_in):
    sites, url = city(6), stand_in.url.replace("//", "//planner:secret@")
    find_legs(sites[:5], osrm_url=url)
    stand_in.is_down = True
    for address in (url, f"{url}/moved"):
        found = find_legs(sites, osrm_url=address)
        assert found.km[:5, :5] == pytest.approx(grid_km(sites[:5]), rel=1e-6)
        assert "10 of the 30 legs were estimated" in found.notices[0]
        assert "secret" not in found.notices[0]
    stand_in.is_down = False
    assert find_legs(sites, osrm_url=url).km == pytest.approx(grid_km(sites), rel=1e-6)


def test_answers_from_before_an_outage_are_kept(find_legs, stand_in):
    stand_in.mishaps = [None, None, (503, "gone")]
    found = find_legs(city(9), osrm_url=stand_in.url, table_size=4, retries=0)
    assert found.estimated == 72 - len(legs_asked(stand_in)) < 72
    find_legs(city(9), osrm_url=stand_in.url, table_size=4)
    assert len(legs_asked(stand_in)) == found.estimated


def test_a_stop_ends_the_asking(find_legs, stand_in):
    stop = threading.Event()
    stop.set()
    found = find_legs(city(3), stop, osrm_url=stand_in.url)
    assert (found.estimated, stand_in.asked, len(found.notices)) == (6, [], 1)


def test_points_off_the_roads_are_obstacles_and_problems_until_mended(
    find_legs, store_sites, stand_in, engine
):
    sites = city(5)
    store_sites(sites, [("S0", "S3", 1, 1), ("S3", "S0", 1, 1)])
    stand_in.snap_metres = {sites[1].position: 900, sites[3].position: 900}
    stand_in.islands = {sites[2].position}
    found = find_legs(sites, osrm_url=stand_in.url)
    assert {site: obstacle.reason for site, obstacle in found.obstacles.items()} == {
        1: "unreachable",
        2: "unreachable",
    }
    assert (found.km[4, 1], found.km[4, 3], found.km[0, 3]) == (math.inf, math.inf, 1)
    assert problems(engine) == [
        "Customer S1 is 900 m from the nearest road, and the limit is 500 m.",
        "Customer S2 has no road to it from the depot.",
    ]
    with engine.begin() as connection:
        connection.execute(sa.text("UPDATE tdvrp.customers SET latitude = 13.5 WHERE code = 'S2'"))
    assert len(problems(engine)) == 1
    check_roads(RoadSettings(osrm_url=stand_in.url, max_snap_metres=1000), engine)
    assert problems(engine) == []


def test_a_depot_off_the_roads_has_its_legs_estimated(find_legs, store_sites, stand_in, engine):
    sites = city(3)
    store_sites(sites)
    stand_in.snap_metres = {sites[0].position: 700}
    found = find_legs(sites, osrm_url=stand_in.url)
    assert (found.obstacles, found.estimated) == ({}, 4)
    assert found.notices[0].startswith(problems(engine)[0])


def test_someone_who_may_only_read_still_gets_the_engines_legs(find_legs, stand_in, engine):
    with engine.begin() as connection:
        connection.execute(sa.text("SET default_transaction_read_only = on"))
    for _ in range(2):
        assert find_legs(city(3), osrm_url=stand_in.url).km == pytest.approx(grid_km(city(3)), rel=1e-6)
        assert len(legs_asked(stand_in)) == 6
