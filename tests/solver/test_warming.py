"""A second process helps to compile, and the plan never depends on it."""

import gc
import sys

import pytest

from benchmarks.days import RUSH_HOURS, town
from tdvrp import warming
from tdvrp.files.instances import problem_from
from tdvrp.model import Options, Progress
from tdvrp.solver import compiling, solve
from tdvrp.solver.kernels.anneal import anneal


@pytest.fixture
def helpers(monkeypatch):
    """Those that were started, on a machine with two cores and an empty cache."""
    started, start = [], warming.start_helper
    monkeypatch.setattr(warming, "usable_cores", lambda: 2)
    monkeypatch.setattr(warming, "compile_kernels", lambda _, on_miss: on_miss(Progress("compiling")))
    monkeypatch.setattr(warming, "start_helper", lambda: started.append(start()) or started[-1])
    return started


def test_the_search_loop_is_compiled_ahead_for_the_types_that_a_search_gives_it():
    solve(problem_from(town(30), RUSH_HOURS), Options(iterations=3000, threads=1))
    compiling.call_search_loop()
    assert len(anneal.signatures) == 1


def test_compiling_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    compiling.plan_one_order(True)
    assert gc.get_threshold() == before


def test_the_helper_finds_this_package_and_not_the_working_folder(tmp_path, monkeypatch):
    compiling.compile_kernels()
    (tmp_path / "numba.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert warming.start_helper().wait() == 0


def test_a_miss_is_announced_and_its_helper_is_gone_afterwards(helpers):
    reports = []
    warming.warm_up("search", reports.append)
    assert [report.phase for report in reports] == ["compiling"]
    assert [helper.returncode is None for helper in helpers] == [False]


def test_a_construction_needs_no_helper_and_one_core_has_no_room_for_one(helpers, monkeypatch):
    warming.warm_up("mt")
    monkeypatch.setattr(warming, "usable_cores", lambda: 1)
    warming.warm_up("search")
    assert helpers == []


def test_a_helper_that_cannot_start_is_done_without(helpers, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    warming.warm_up()
    assert helpers == [None]
