"""A stored plan, as tables for a terminal or as JSON."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import click
import sqlalchemy as sa

from tdvrp.cli.printing import plain, print_table
from tdvrp.store.day_rows import Rows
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


def print_json(document: object) -> None:
    click.echo(json.dumps(document, default=lambda value: value.isoformat()))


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


def _grouped(rows: Rows, *keys: str) -> dict[tuple[int, ...], list[sa.Row[Any]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(getattr(row, key) for key in keys)].append(row)
    return groups


def _customer(row: sa.Row[Any]) -> str:
    return str(row.customer_name or row.customer)


def _between(plan: StoredPlan, starts: datetime | None, ends: datetime | None) -> str:
    return f"{plan.clock.label(starts)}-{plan.clock.label(ends)}" if starts and ends else ""


def _print_tours(plan: StoredPlan) -> None:
    breaks = _grouped(plan.breaks, "tour_no")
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
                " ".join(_between(plan, rest.starts_at, rest.ends_at) for rest in breaks[tour.tour_no,]),
            )
            for tour in plan.tours
        ],
    )


def _vehicle(tour: sa.Row[Any]) -> str:
    return f"{tour.vehicle} (locked)" if tour.locked else str(tour.vehicle)


def _print_stops(plan: StoredPlan) -> None:
    missed = {(row.tour_no, row.trip_no, row.stop_no): _miss(row) for row in plan.penalties}
    trips, breaks = _grouped(plan.trips, "tour_no"), _grouped(plan.breaks, "tour_no")
    stops = _grouped(plan.stops, "tour_no", "trip_no")

    def events(tour_no: int) -> Iterator[tuple[Any, ...]]:
        for rest in breaks[tour_no,]:
            yield rest.starts_at, None, None, f"Break until {plan.clock.label(rest.ends_at)}"
        for trip in trips[tour_no,]:
            yield trip.departs_at, trip.trip_no, None, "Leave the depot", f"{trip.load:,.10g}"
            for stop in stops[tour_no, trip.trip_no]:
                yield (
                    stop.starts_at,
                    None,
                    stop.reference,
                    _customer(stop),
                    f"{stop.quantity:,.10g}",
                    _between(plan, stop.window_opens_at, stop.window_closes_at),
                    missed.get((tour_no, trip.trip_no, stop.stop_no)),
                )
            yield trip.returns_at, None, None, "Back at the depot"

    for tour in plan.tours:
        in_time = sorted(events(tour.tour_no), key=lambda event: event[0].astimezone(UTC))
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


def plan_document(plan: StoredPlan) -> dict[str, Any]:
    """The plan's rows under their column names, nested as tours, trips and stops."""
    trips, breaks = _grouped(plan.trips, "tour_no"), _grouped(plan.breaks, "tour_no")
    stops = _grouped(plan.stops, "tour_no", "trip_no")

    def fields(row: sa.Row[Any], without: Sequence[str] = ("plan_id",)) -> dict[str, Any]:
        return {
            name: value.astimezone(plan.clock.zone) if isinstance(value, datetime) else value
            for name, value in row._asdict().items()
            if name not in without
        }

    def tour_document(tour: sa.Row[Any]) -> dict[str, Any]:
        return fields(tour) | {
            "breaks": [fields(rest) for rest in breaks[tour.tour_no,]],
            "trips": [
                fields(trip) | {"stops": [fields(stop) for stop in stops[trip.tour_no, trip.trip_no]]}
                for trip in trips[tour.tour_no,]
            ],
        }

    totals = [*FIGURES, "seconds"]
    return fields(plan.head, without=totals) | {
        "summary": {name: getattr(plan.head, name) for name in totals},
        "tours": [tour_document(tour) for tour in plan.tours],
        "penalties": [fields(row) for row in plan.penalties],
        "unserved": [fields(row) for row in plan.unserved],
    }
