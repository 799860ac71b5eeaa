"""A plan as tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tdvrp.model import Plan, Problem, Stop, penalty

CONTROLS = dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], " ")


def plain(text: str) -> str:
    """Users' text without control characters, which a terminal would obey."""
    return text.translate(CONTROLS)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells are plain text, never markup. A column whose name starts with > is aligned right."""
    table = Table(
        title=Text(plain(title), "bold"), title_justify="left", box=box.SIMPLE_HEAD, collapse_padding=True
    )
    for column in columns:
        table.add_column(
            Text(plain(column.lstrip(">"))), justify="right" if column[:1] == ">" else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("" if cell is None else plain(str(cell))) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 120
    if table.row_count:
        console.print(table)


def print_plan(problem: Problem, plan: Plan) -> None:
    """The summary comes last, where it stays in view after a long plan."""
    _print_trips(problem, plan)
    _print_penalties(problem, plan)
    print_table(
        "Unserved",
        ["Order", "Reason", "What would fix it"],
        [(entry.order.reference, entry.reason, entry.detail) for entry in plan.unserved],
    )
    summary = plan.summary
    print_table(
        f"{problem.depot.code}, planned by {plan.method} in {plan.seconds:.1f} s",
        [
            ">Unserved",
            ">Vehicles",
            ">Trips",
            ">Late",
            ">Early",
            ">Distance",
            ">Duration",
            ">Penalty",
            ">Cost",
        ],
        [
            (
                summary.unserved,
                summary.vehicles,
                sum(len(tour.trips) for tour in plan.tours),
                summary.late,
                summary.early,
                *(f"{x:,.2f}" for x in (summary.distance, summary.duration, summary.penalty, summary.cost)),
            )
        ],
    )


def _print_trips(problem: Problem, plan: Plan) -> None:
    print_table(
        "Trips",
        [">Tour", ">Trip", ">Departs", ">Returns", ">Load", ">Distance", "Stops"],
        [
            (
                tour_no if trip_no == 1 else None,
                trip_no,
                problem.clock(trip.departs),
                problem.clock(trip.returns),
                f"{trip.load:,.10g}",
                f"{trip.distance:,.1f}",
                " ".join(stop.order.reference for stop in trip.stops),
            )
            for tour_no, tour in enumerate(plan.tours, 1)
            for trip_no, trip in enumerate(tour.trips, 1)
        ],
    )


def _print_penalties(problem: Problem, plan: Plan) -> None:
    print_table(
        "Penalties",
        [">Tour", "Order", "Window", ">Starts", "Missed by", ">Amount", "Cause"],
        [
            (
                tour_no,
                stop.order.reference,
                f"{problem.clock(stop.window.opens)} to {problem.clock(stop.window.closes)}",
                problem.clock(stop.starts),
                _miss(stop),
                f"{penalty(problem, stop):,.2f}",
                (stop.cause or "").replace("_", " "),
            )
            for tour_no, tour in enumerate(plan.tours, 1)
            for stop in tour.stops
            if stop.window and (stop.lateness or stop.earliness)
        ],
    )


def _miss(stop: Stop) -> str:
    return f"{stop.lateness:,.2f} late" if stop.lateness else f"{stop.earliness:,.2f} early"
