from dataclasses import replace
from itertools import product
from statistics import mean
from unittest.mock import patch

import pytest

from benchmarks.balance import gap
from benchmarks.days import town
from tdvrp.files.instances import Instance, Node, Rules, problem_from
from tdvrp.model import Options
from tdvrp.solver import methods, solve
from tdvrp.solver.draft import tours_of


def test_balance_halves_the_gap_between_duties_on_average_for_a_few_km():
    """The vans have room to spare, and so stops can change tours."""
    gaps = []
    for day, seed in product(range(3), range(7)):
        problem = problem_from(town(80, day), Rules(single_trip=True, capacity=240))
        options = Options(iterations=30_000, threads=1, seed=seed)
        without = solve(problem, options)
        with patch.object(methods, "_refined", wraps=methods._refined) as refined:
            balanced = solve(replace(problem, balance=True), options)
        uneven = refined.call_args.args[0]
        km = sum(uneven.encoding.trace(tour).cost for tour in tours_of(uneven.steps))
        gaps.append(gap(problem, balanced) / gap(problem, without))
        assert balanced.summary.distance < 1.05 * km
        assert balanced.summary.vehicles == without.summary.vehicles
        assert balanced.summary.late == without.summary.late
    assert max(gaps) < 1
    assert mean(gaps) <= 0.5


@pytest.mark.parametrize(("balance", "returns"), [(False, 200), (True, 70)])
def test_with_balance_no_driver_waits_only_to_be_less_early(balance, returns):
    nodes = (
        Node("0", (0, 0), closes=200),
        Node("morning", (10, 0), 1, opens=10, closes=10),
        Node("evening", (20, 0), 1, opens=250, closes=450),
    )
    problem = problem_from(Instance("day", nodes, capacity=9), Rules(tolerance=1, single_trip=True))
    [tour] = solve(replace(problem, balance=balance), Options(iterations=50, threads=1)).tours
    assert tour.returns == pytest.approx(returns)
