"""A second process helps to compile, and the plan never depends on it."""

import sys
from unittest.mock import patch

from benchmarks.days import RUSH_HOURS, town
from tdvrp.files.instances import problem_from
from tdvrp.model import Options
from tdvrp.solver import compiling, solve
from tdvrp.solver.kernels.anneal import anneal


def test_the_search_loop_is_compiled_ahead_for_the_types_that_a_search_gives_it():
    solve(problem_from(town(30), RUSH_HOURS), Options(iterations=3000, threads=1))
    compiling._call_search_loop()
    assert len(anneal.signatures) == 1


def test_the_helper_finds_this_package_and_not_the_working_folder(tmp_path, monkeypatch):
    compiling.compile_kernels()
    (tmp_path / "numba.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert compiling._start_helper().wait() == 0


def test_many_misses_start_one_helper_which_is_gone_afterwards():
    reports, helpers, start = [], [], compiling._start_helper
    miss = compiling._CacheMiss(reports.append, wants_help=True)
    with patch.object(compiling, "_start_helper", lambda: helpers.append(start()) or helpers[-1]):
        miss.on_start(None)
        miss.on_start(None)
        miss.dismiss_helper()
        miss.on_start(None)
    assert [report.phase for report in reports] == ["compiling"]
    assert [helper.poll() is None for helper in helpers] == [False]


def test_a_helper_that_cannot_start_is_done_without(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    assert compiling._start_helper() is None
