"""tdvrp tradeoff"""

from datetime import date, timedelta
from typing import Any

import click

from tdvrp.cli.day_flags import as_of_flag, date_flag, depot_flag
from tdvrp.cli.documents import print_json
from tdvrp.cli.printing import print_table
from tdvrp.cli.showing import FIGURE_COLUMNS, FIGURES, figure
from tdvrp.cli.solving import solver_flags, watching
from tdvrp.nightly.planning import depot_options
from tdvrp.settings import load_settings
from tdvrp.solver import tradeoff
from tdvrp.store.reading.day import read_day
from tdvrp.store.reading.depot_days import one_day
from tdvrp.store.results import plan_rows
from tdvrp.store.server.database import connect
from tdvrp.warming import warm_up


@click.command("tradeoff")
@date_flag
@depot_flag("the only one that has orders")
@as_of_flag
@solver_flags
def command(
    day: date | None, depot: str | None, as_of: timedelta | None, flags: dict[str, Any], as_json: bool
) -> None:
    """Show what each further vehicle would buy, from the least fleet up. Nothing is stored."""
    settings = load_settings()
    engine = connect(settings, create=False)
    with engine.connect() as connection:
        depot, day = one_day(connection, depot, day)
    today = read_day(engine, depot, day, settings.roads, as_of=as_of)
    options = depot_options(settings.planner, today.depot, flags)
    with watching(f"{depot} {day}") as watch:
        warm_up("search", watch.on_progress)
        plans = tradeoff(today.problem, options, on_progress=watch.on_progress, stop=watch.stop)
    heads = [plan_rows.head(today, plan, options) for plan in plans]
    sizes = [{name: head[name] for name in FIGURES} for head in heads]
    for notice in today.notices:
        click.echo(f"Notice: {notice}", err=True)
    if as_json:
        print_json(sizes)
        return
    print_table(
        f"{depot}, {day}: the best plan found for each fleet size",
        [*FIGURE_COLUMNS, ">Change"],
        [
            (*map(figure, size.values()), figure(size["cost"] - smaller["cost"], "+") if smaller else None)
            for size, smaller in zip(sizes, [None, *sizes], strict=False)
        ],
    )
    unavoidable = sum(stop.cause == "unavoidable" for tour in plans[-1].tours for stop in tour.stops)
    if unavoidable:
        click.echo(f"Late or early stops that no fleet could avoid: {unavoidable:,}.")
