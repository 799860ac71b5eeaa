"""The kernels that deal with one stop, held to those that go over its whole tour."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.days import RUSH_HOURS, town, with_every_rule
from tdvrp.files.instances import problem_from
from tdvrp.model import Options
from tdvrp.solver import solve
from tdvrp.solver.kernels.compiler import entry
from tdvrp.solver.kernels.day import NONE
from tdvrp.solver.kernels.gaps import add_former_gaps
from tdvrp.solver.kernels.layout import link_after, unlink
from tdvrp.solver.kernels.weighing import weigh, weigh_stop
from tdvrp.solver.search import phases
from tdvrp.solver.search.loosening import with_roomier_trips

TOTALS = ("stops", "moved", "distance", "cost", "overload", "idle")
PEAKS = ("peak_before", "peak_after", "bulk_before", "bulk_after")


@entry
def take_out(day, layout, job):
    tour = layout.tours[layout.links[job].tour]
    unlink(day, layout.links, job)
    weigh(day, layout.links, tour)


@entry
def put_back(day, layout, job, in_full):
    links = layout.links
    before = links[links[job].previous]
    tour, replaced = layout.tours[before.tour], before.leg
    link_after(day, links, links[job].previous, job)
    weighed = not in_full and weigh_stop(day, links, tour, job, before.leg + links[job].leg - replaced)
    if not weighed:
        weigh(day, links, tour)
    return weighed


@entry
def former_gaps(day, search, job):
    search.tally[0].scan += 1
    return add_former_gaps(day, search, job, 0)


def planned(seed, collecting=True):
    """A day with every rule, and a search that holds a plan for it. Many of its trips count as overloaded."""
    problem = with_every_rule(problem_from(town(60, seed), RUSH_HOURS), seed)
    if not collecting:
        problem = replace(problem, orders=tuple(replace(order, collect=0) for order in problem.orders))
    with patch.object(phases, "_cut_cost", wraps=phases._cut_cost) as cut_cost:
        solve(problem, Options(iterations=300, threads=1, seed=seed))
    crew = cut_cost.call_args.args[0]
    day = with_roomier_trips(crew.day)
    day.kinds["full"] /= 2
    crew.workers[0].load(day, crew.best.steps, crew.jobs)
    return day, crew.workers[0].search


def nodes_of(layout, slot):
    nodes = [int(layout.tours[slot]["head"])]
    while (node := int(layout.links[nodes[-1]]["next"])) != layout.tours[slot]["tail"]:
        nodes.append(node)
    return nodes


def figures(day, layout, slot):
    links = layout.links[nodes_of(layout, slot)]
    depots, reloads = links[~links["is_stop"]], day.kinds["max_trips"][layout.tours[slot]["kind"]] > 1
    return np.concatenate(
        [
            [layout.tours[slot][name] for name in TOTALS],
            *(depots[name] for name in ("load", "volume", "room", "earliest")),
            *(links[name] for name in ("drive", *("load", "volume") * int(reloads), *PEAKS * day.collecting)),
        ]
    )


@pytest.mark.parametrize("collecting", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_weighing_a_new_stop_gives_what_weighing_its_tour_does(seed, collecting):
    day, search = planned(seed, collecting)
    layout, quick = search.trial, 0
    for job, slot in enumerate(layout.links["tour"][: len(day.jobs)].tolist()):
        if slot != NONE and layout.tours[slot]["stops"] > 1:
            found = []
            for in_full in (False, True):
                take_out(day, layout, job)
                quick += put_back(day, layout, job, in_full)
                found.append(figures(day, layout, slot))
            assert found[0] == pytest.approx(found[1]), job
    assert quick > len(day.jobs) / 2


@pytest.mark.parametrize("seed", range(3))
def test_each_stop_of_a_string_that_was_taken_out_is_offered_the_gap_that_it_left(seed):
    day, search = planned(seed)
    slot = int(search.trial.tours["stops"].argmax())
    nodes = nodes_of(search.trial, slot)
    first = next(at for at in range(len(nodes)) if max(nodes[at : at + 3]) < len(day.jobs))
    for job in nodes[first : first + 3]:
        take_out(day, search.trial, job)
    for job in nodes[first : first + 3]:
        assert search.gaps[: former_gaps(day, search, job)].tolist() == [nodes[first - 1]]
