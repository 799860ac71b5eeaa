from dataclasses import replace
from random import Random

import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import Rules, problem_from
from tdvrp.model import Options, SpeedProfile, Weights
from tdvrp.solver import solve
from tests.days import route, six_customers, with_van
from tests.solver.plain_construction import PlainConstruction, hooked


def random_town(seed):
    """Its lengths are not whole numbers, so that ties are rare. Every third one has a slow zone."""
    random = Random(seed)
    rules = Rules(
        random.choice(("1", "2a", "3b")), random.choice((0, 0.1, 0.5)), capacity=random.choice((40, 90))
    )
    day = problem_from(town(random.randint(6, 12), seed), rules)
    if seed % 3:
        return day
    travel = replace(
        day.travel,
        profiles=(*day.travel.profiles, SpeedProfile((0, 200, 300), (1, 0.6, 0.9))),
        zones=tuple(random.randint(0, 1) for _ in range(day.travel.sites)),
        zone_profiles=((0, 1), (0, 1)),
    )
    return replace(day, travel=travel)


def sites_of(plan):
    return sorted(
        tuple(site for trip in tour.trips for site in (0, *(stop.order.site for stop in trip.stops)))
        for tour in plan.tours
    )


def check_against_plain(seed, method):
    random, day = Random(seed), random_town(seed)
    weights = tuple(Weights(*(random.random() for _ in range(6))) for _ in range(2))
    width = random.randint(1, 4)
    plan = solve(day, Options(method, look_ahead=width, weights=weights, threads=1))
    plain = PlainConstruction(day, reloads=method == "mt")
    # Plans are compared by score, since the same trips on other vehicles, or driven backwards, can tie.
    assert plain.score(sites_of(plan)) == pytest.approx(
        plain.score(plain.best_plan(weights, width)), abs=1e-6
    )


@pytest.mark.parametrize("method", ["st", "mt"])
@pytest.mark.parametrize("seed", range(20))
def test_the_kernels_build_what_the_plain_version_builds(seed, method):
    check_against_plain(seed, method)


@pytest.mark.parametrize("method", ["st", "st-gh", "mt"])
def test_the_plan_is_the_same_whatever_the_thread_count(method):
    day = problem_from(town(30), replace(RUSH_HOURS, capacity=60))
    one, *more = (solve(day, Options(method, threads=threads)).tours for threads in (1, 2, 5))
    assert more == [one, one]


def test_reloading_and_hooking_save_a_van():
    day = six_customers()
    assert set(solve(day, Options("st")).routes) == {route("abc"), route("def")}
    assert solve(day, Options("mt")).routes == (route("abc def"),)
    assert solve(day, Options("st-gh")).routes == (route("abc def"),)
    assert solve(with_van(day, max_trips=1), Options("st-gh")).summary.vehicles == 2


@pytest.mark.parametrize("seed", range(10))
def test_hooking_leaves_no_pair_that_could_be_joined(seed):
    day = problem_from(town(25, seed), replace(RUSH_HOURS, capacity=40))
    day = replace(day, rates=replace(day.rates, time=0.1))
    apart, joined = (solve(day, Options(method, look_ahead=1)) for method in ("st", "st-gh"))
    assert sorted(trip for each in joined.routes for trip in each.trips) == sorted(
        each.trips[0] for each in apart.routes
    )
    assert len(hooked(joined, day.depot.loading)) == len(joined.tours) < len(apart.tours)
