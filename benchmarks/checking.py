"""No figure is reported for a plan that has not been checked."""

import argparse
import importlib.util
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from benchmarks.data import SHARED
from tdvrp.files.instances import Rules, plan_document
from tdvrp.model import Plan, Problem
from tdvrp.model.verify import faults


@cache
def _outside_checker() -> ModuleType:
    spec = importlib.util.spec_from_file_location("check_plan", SHARED / "check_plan.py")
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def outside_faults(path: Path, rules: Rules, plan: Plan) -> list[str]:
    """What check_plan.py, which shares no code with this project, finds in a plan for a Solomon file."""
    checker = _outside_checker()
    flags = argparse.Namespace(
        file=path,
        speeds=rules.speeds,
        tolerance=rules.tolerance,
        capacity=rules.capacity,
        loading_time=rules.loading_time,
        single_trip=rules.single_trip,
        cost_distance=rules.rates.distance,
        cost_time=rules.rates.time,
        cost_early=rules.rates.early,
        cost_late=rules.rates.late,
    )
    _, found = checker.check(checker.problem_from(flags), plan_document(plan))
    return list(found)


def all_faults(path: Path, rules: Rules, problem: Problem, plan: Plan) -> list[str]:
    in_solomons_format = path.parent.name in ("solomon", "homberger")
    return faults(problem, plan) + (outside_faults(path, rules, plan) if in_solomons_format else [])
