"""`tdvrp solve`: plan a benchmark file, with no database."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from tdvrp.cli.printing import print_plan
from tdvrp.cli.solving import solver_flags, watching
from tdvrp.files.instances import Rules, plan_document, problem_from, read_instance
from tdvrp.model import Objective, Rates
from tdvrp.settings import load_settings


def _amount(_context: click.Context, _flag: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise click.BadParameter(f"give a number of 0 or more, not {value:g}.")
    return value


def _amount_flag(name: str, default: float | None, text: str) -> Callable[[Any], Any]:
    return click.option(name, type=float, default=default, show_default=True, callback=_amount, help=text)


@click.command("solve")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--speeds",
    default="1",
    show_default=True,
    help="One of Figliozzi's profiles, 1a to 3d, or speeds over equal periods, like 1,2,1.5,2,1.",
)
@_amount_flag("--tolerance", 0, "The share of its length by which a window may be missed.")
@click.option("--single-trip", is_flag=True, help="Vehicles do not reload.")
@_amount_flag("--capacity", None, "What a vehicle carries. Default: the file's.")
@_amount_flag("--loading-time", None, "Time to load before each trip. Default: the depot's service time.")
@_amount_flag("--cost-distance", 1, "Cost of a unit of distance.")
@_amount_flag("--cost-time", 0, "Cost of a unit of a tour's duration.")
@_amount_flag("--cost-early", 1, "Cost of a unit of earliness.")
@_amount_flag("--cost-late", 1, "Cost of a unit of lateness.")
@click.option(
    "--objective",
    type=click.Choice(get_args(Objective)),
    default="fleet",
    show_default=True,
    help="fleet ranks vehicles, then late and early stops, then cost. punctuality puts late and early "
    "stops first. cost ranks by cost alone, and keeps to the file's fleet.",
)
@solver_flags
def command(
    file: Path,
    flags: dict[str, Any],
    as_json: bool,
    cost_distance: float,
    cost_time: float,
    cost_early: float,
    cost_late: float,
    **rules: Any,
) -> None:
    """Plan a Solomon or VRPLIB file, with no database."""
    options = load_settings().planner.options(**flags)
    instance = read_instance(file)
    rates = Rates(cost_distance, cost_time, cost_early, cost_late)
    problem = problem_from(instance, Rules(rates=rates, **rules))
    for note in instance.notes:
        click.echo(note, err=True)
    with watching(instance.name) as watch:
        from tdvrp.solver import solve  # Numba is slow to load, and bad input need not wait for it

        plan = solve(problem, options, on_progress=watch.on_progress, stop=watch.stop)
    for notice in plan.notices:
        click.echo(notice, err=True)
    if as_json:
        click.echo(json.dumps(plan_document(plan)))
    else:
        print_plan(problem, plan)
