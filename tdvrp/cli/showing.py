"""A stored plan as tables for a terminal."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import click
import sqlalchemy as sa

from tdvrp.cli.printing import plain, print_table
from tdvrp.store.plans import StoredPlan

FIGURES = {
    "unserved": "Unserved",
    "vehicles": "Vehicles",
    "late": "Late",
    "early": "Early",
    "km": "Km",
    "minutes": "Minutes",
    "penalty": "Penalty",
    "cost": "Cost",
}
FIGURE_COLUMNS = [f">{title}" for title in FIGURES.values()]


def figure(value: float, sign: str = "") -> str:
    """Large figures go without decimals, so that a row of totals fits 80 columns."""
    decimals = 0 if isinstance(value, int) or abs(value) >= 1000 else 2
    return f"{value:{sign}z,.{decimals}f}"


def figures(head: Mapping[str, Any]) -> list[str]:
    return [figure(head[name]) for name in FIGURES]


def comparison(
    old_name: str, old: Mapping[str, Any], new_name: str, new: Mapping[str, Any]
) -> list[list[str]]:
    """The figures of two rows of `plans`, and their difference."""
    change = [figure(new[name] - old[name], "+") for name in FIGURES]
    return [[old_name, *figures(old)], [new_name, *figures(new)], ["Change", *change]]


def print_stored(plan: StoredPlan, *, with_stops: bool) -> None:
    """What needs attention comes last, with the totals, where it stays in view."""
    print_parts(plan, with_stops=with_stops)
    head = plan.head
    state = "" if head.is_current else ", superseded"
    print_table(
        f"{head.depot}, {head.delivery_date:%A} {head.delivery_date}: plan {head.id} ({head.method}{state})",
        [">Orders", *FIGURE_COLUMNS],
        [(figure(head.order_count), *figures(head._asdict()))],
    )


def print_parts(plan: StoredPlan, *, with_stops: bool) -> None:
    if with_stops:
        _print_stops(plan)
    _print_tours(plan)
    _print_penalties(plan)
    print_table(
        "Unserved",
        ["Order", "Customer", "Reason", "What would fix it"],
        [(row.reference, _customer(row), row.reason, row.detail) for row in plan.unserved],
    )
    for notice in plan.head.notices:
        click.echo(f"Notice: {plain(notice)}\n")


def _customer(row: sa.Row[Any]) -> str:
    return str(row.customer_name or row.customer)


def _between(plan: StoredPlan, starts: datetime | None, ends: datetime | None) -> str:
    return f"{plan.clock.label(starts)}-{plan.clock.label(ends)}" if starts and ends else ""


def _print_tours(plan: StoredPlan) -> None:
    print_table(
        "Tours",
        [">Tour", "Vehicle", "On the road", ">Trips", ">Stops", ">Load", ">Km", "Breaks"],
        [
            (
                tour.tour_no,
                _vehicle(tour),
                _between(plan, tour.departs_at, tour.returns_at),
                tour.trip_count,
                tour.stop_count,
                f"{tour.delivered:,.10g}",
                f"{tour.km:,.1f}",
                " ".join(_between(plan, rest.starts_at, rest.ends_at) for rest in plan.breaks_of(tour)),
            )
            for tour in plan.tours
        ],
    )


def _vehicle(tour: sa.Row[Any]) -> str:
    return f"{tour.vehicle} (locked)" if tour.locked else str(tour.vehicle)


def _print_stops(plan: StoredPlan) -> None:
    def events(tour: sa.Row[Any]) -> Iterator[tuple[Any, ...]]:
        for rest in plan.breaks_of(tour):
            yield rest.starts_at, None, None, f"Break until {plan.clock.label(rest.ends_at)}"
        for trip in plan.trips_of(tour):
            yield trip.departs_at, trip.trip_no, None, "Leave the depot", f"{trip.load:,.10g}"
            for stop in plan.stops_of(trip):
                penalty = plan.penalty_of(stop)
                yield (
                    stop.starts_at,
                    None,
                    stop.reference,
                    _customer(stop),
                    f"{stop.quantity:,.10g}",
                    _between(plan, stop.window_opens_at, stop.window_closes_at),
                    penalty and _miss(penalty),
                )
            yield trip.returns_at, None, None, "Back at the depot"

    for tour in plan.tours:
        in_time = sorted(events(tour), key=lambda event: event[0].astimezone(UTC))
        print_table(
            f"Tour {tour.tour_no}: {_vehicle(tour)}",
            ["Time", ">Trip", "Order", "Where", ">Load", "Window", "Missed by"],
            [(plan.clock.label(moment), *cells) for moment, *cells in in_time],
        )


def _miss(penalty: sa.Row[Any]) -> str:
    return f"{max(penalty.minutes, 0.1):,.1f} min {penalty.kind}"


def _print_penalties(plan: StoredPlan) -> None:
    print_table(
        "Penalties",
        [">Tour", "Order", "Customer", "Missed by", ">Amount", "Cause"],
        [
            (
                row.tour_no,
                row.reference,
                _customer(row),
                _miss(row),
                figure(row.amount),
                (row.cause or "").replace("_", " "),
            )
            for row in plan.penalties
        ],
    )
