"""Routes made by hand: a sheet with a row for each stop, in the sequence in which it is driven."""

from collections import defaultdict
from datetime import date
from typing import Any

from tdvrp.files.sheets import Field, Layout, Table
from tdvrp.model import Problem, Route
from tdvrp.model.errors import require

ROUTES = Layout(
    "routes",
    (
        Field("vehicle", "code", ("vehicle code", "vehicle id", "truck", "van"), filled=True),
        Field("tour", "code", ("tour no", "tour number", "route", "route no", "driver")),
        Field("trip", "whole", ("trip no", "trip number", "run"), default=1),
        Field("stop", "number", ("stop no", "stop number", "sequence", "seq"), filled=True),
        Field(
            "order",
            "code",
            ("reference", "order reference", "order ref", "order no", "order number", "order id", "ref"),
            filled=True,
        ),
        Field("depot", "code", ("depot code",)),
        Field("delivery_date", "date", ("date",)),
    ),
    needs=(("vehicle",), ("order",)),
)


def depot_day_of(table: Table, depot: str | None, day: date | None) -> tuple[str | None, date | None]:
    """What the flags say, or else the sheet. A flag chooses among the rows of a sheet that has several."""

    def settle(field: str, flag: str, given: Any) -> Any:
        named = sorted({row[field] for _, row in table.rows() if row.get(field)})
        listed = ", ".join(map(str, named[:10]))
        if given is None:
            require(len(named) <= 1, f"The sheet has rows for {listed}. Choose one with {flag}.")
            return named[0] if named else None
        require(
            given in named or not named,
            f"The sheet is for {listed}, not {given}. To use it all the same, add --map {field}=",
        )
        return given

    return settle("depot", "--depot", depot), settle("delivery_date", "--date", day)


def routes_from(table: Table, problem: Problem, day: date) -> tuple[Route, ...]:
    """`tour` tells apart vehicles of one kind. Stops go by their numbers if they have any, else by row."""
    depot = problem.depot.code
    fleet = ", ".join(list(problem.vehicles_by_code)[:10]) or "none"
    tours: dict[tuple[str, str], dict[int, list[tuple[float, str]]]] = defaultdict(lambda: defaultdict(list))
    for index, row in table.rows():
        if row.get("depot") not in (None, depot) or row.get("delivery_date") not in (None, day):
            continue
        if row["vehicle"] not in problem.vehicles_by_code:
            table.reject(index, "vehicle", f'"{row["vehicle"]}" is not in service at {depot}. Use: {fleet}.')
        if row["order"] not in problem.orders_by_reference:
            table.reject(
                index,
                "order",
                f'{depot} has no order "{row["order"]}" on this day, or it is cancelled. Check --date.',
            )
        tours[row["vehicle"], row.get("tour", "")][row.get("trip", 1)].append(
            (row.get("stop", 0), row["order"])
        )
    table.raise_faults()
    require(bool(tours), f"{table.place()} lists no stop of {depot} on {day}. Add a row for each stop.")
    return tuple(
        Route(vehicle, tuple(_in_sequence(trips[number]) for number in sorted(trips)))
        for (vehicle, _), trips in tours.items()
    )


def _in_sequence(stops: list[tuple[float, str]]) -> tuple[str, ...]:
    return tuple(reference for _, reference in sorted(stops, key=lambda stop: stop[0]))
