"""`tdvrp solve`: plan a benchmark file, with no database."""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from tdvrp.cli.printing import print_plan
from tdvrp.cli.solving import solver_flags, watching
from tdvrp.files.instances import (
    ROUNDINGS,
    Instance,
    Rules,
    plan_document,
    problem_from,
    read_instance,
    rules_for,
    solution_text,
)
from tdvrp.files.saving import save
from tdvrp.model import Objective
from tdvrp.model.errors import require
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
@click.option("--single-trip/--reload", help="With --single-trip, vehicles do not reload.")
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
@click.option(
    "--rounding",
    type=click.Choice(["none", *ROUNDINGS]),
    default="none",
    show_default=True,
    help="How each leg is rounded: round to the nearest whole number, trunc down to one, "
    "dimacs down to one decimal, exact to the nearest 0.001.",
)
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="Also write the plan as a .sol file."
)
@solver_flags
def command(file: Path, flags: dict[str, Any], as_json: bool, out: Path | None, **rules: Any) -> None:
    """Plan a Solomon, VRPLIB or JSON benchmark file, with no database.

    The file may be gzipped. One that describes its vehicles, has collections or has its own speeds is
    planned by the rules of its set, unless flags say otherwise.
    """
    options = load_settings().planner.options(**flags)
    instance = read_instance(file)
    if out:
        require(out.parent.is_dir(), f"There is no folder {out.parent}. Make it, or give --out another.")
        require(
            not (out.exists() and out.samefile(file)), f"--out would overwrite {file}. Name another file."
        )
    chosen = _rules(instance, rules)
    problem = problem_from(instance, chosen)
    for note in instance.notes:
        click.echo(note, err=True)
    if instance.own_rules:
        click.echo(f"The file is planned with {_as_flags(chosen)}.", err=True)
    with watching(instance.name) as watch:
        from tdvrp.solver import solve  # Numba is slow to load, and bad input need not wait for it
        from tdvrp.warming import warm_up

        warm_up(options.method, watch.on_progress)
        plan = solve(problem, options, on_progress=watch.on_progress, stop=watch.stop)
    for notice in plan.notices:
        click.echo(notice, err=True)
    if as_json:
        click.echo(json.dumps(plan_document(plan, instance)))
    else:
        print_plan(problem, plan)
    if out:
        save(out, solution_text(plan, instance).encode())


def _rules(instance: Instance, flags: dict[str, Any]) -> Rules:
    source = click.get_current_context().get_parameter_source
    typed = {name: value for name, value in flags.items() if source(name) is not ParameterSource.DEFAULT}
    rates = {name.removeprefix("cost_"): typed.pop(name) for name in list(typed) if name.startswith("cost_")}
    rules = rules_for(instance, **typed)
    return replace(rules, rates=replace(rules.rates, **rates))


def _as_flags(rules: Rules) -> str:
    return (
        f"--objective {rules.objective} {'--single-trip' if rules.single_trip else '--reload'} "
        f"--cost-distance {rules.rates.distance:g} --cost-time {rules.rates.time:g} "
        f"--rounding {rules.rounding}"
    )
