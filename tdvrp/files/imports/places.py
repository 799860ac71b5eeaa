"""What order lists and customer lists share: addresses, positions, and windows that look wrong."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from tdvrp.files.imports.job import Job, interval
from tdvrp.files.sheets import Table
from tdvrp.files.sheets.layout import quoted
from tdvrp.roads.estimate import great_circle_km
from tdvrp.store import tables

FAR_KM = 50  # a position is suspect beyond this, if it is also well beyond most of the others
FAR_TIMES_MOST = 4
FAR_WHATEVER_KM = 1000
_ADDRESS_PARTS = ("address", "house_number", "postcode", "city")


class Known(NamedTuple):
    depot: str
    latitude: float | None
    longitude: float | None


def is_any(column: sa.ColumnElement[Any], codes: Sequence[str | None]) -> sa.ColumnElement[bool]:
    """`IN` for any number of codes, as one parameter."""
    lines = "\n".join(filter(None, codes))  # a code holds no line break, and an array is slow to send
    return column.in_(sa.select(sa.func.unnest(sa.func.string_to_array(lines, "\n"))))


def known_customers(job: Job, codes: Sequence[str | None]) -> dict[str, Known]:
    c = tables.customers.c
    found = job.connection.execute(
        sa.select(c.code, c.depot, c.latitude, c.longitude).where(is_any(c.code, codes))
    )
    return {code: Known(depot, latitude, longitude) for code, depot, latitude, longitude in found.all()}


def place_columns(table: Table) -> dict[str, list[Any]]:
    """The sheet's columns for `customers`, with the parts of an address joined."""
    names = ("name", "address", "latitude", "longitude", "zone", "skills")
    columns = {name: table.columns[name] for name in names if name in table}
    if any(part in table for part in _ADDRESS_PARTS[1:]):
        columns["address"] = [
            ", ".join(filter(None, (" ".join(filter(None, pair)) for pair in (parts[:2], parts[2:])))) or None
            for parts in zip(*map(table.column, _ADDRESS_PARTS), strict=True)
        ]
    return columns


def one_row_each(job: Job, codes: Sequence[str], columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Each customer once, with the first value that its good rows give. Rows must agree on the position."""
    table = job.table
    rows_of: dict[str, list[int]] = {}
    for index in table.good():
        rows_of.setdefault(codes[index], []).append(index)
    merged = {name: [values[rows[0]] for rows in rows_of.values()] for name, values in columns.items()}
    disputes = []
    for number, (code, rows) in enumerate(rows_of.items()):
        for index in rows[1:]:
            for name, values in columns.items():
                value, kept = values[index], merged[name][number]
                if kept is None or (value and not kept and name not in ("latitude", "longitude")):
                    merged[name][number] = value
                elif name in ("latitude", "longitude", "depot") and value not in (None, kept):
                    message = f"an earlier row gives {quoted(code)} the {name} {kept}. Correct one of them."
                    table.reject(index, name, message)
                elif value and value != kept:
                    disputes.append((index, f"{quoted(code)} keeps the {name} {quoted(str(kept))}"))
    job.caution("another value for a customer than an earlier row. The earlier one is kept.", disputes)
    return {"code": list(rows_of), **merged}


def caution_positions(job: Job, codes: Sequence[str], depots: Sequence[str], known: dict[str, Known]) -> None:
    table = job.table
    latitudes, longitudes = table.column("latitude"), table.column("longitude")
    good = table.good()
    unplaced = (k for k in good if latitudes[k] is None)
    job.caution(
        "a customer with no position. Its orders go unserved until it has one, or stated roads.",
        (
            (k, quoted(codes[k]))
            for k in unplaced
            if codes[k] not in known or known[codes[k]].latitude is None
        ),
    )
    placed = [k for k in good if latitudes[k] is not None]
    if not placed:
        return
    homes = {code: (depot.latitude, depot.longitude) for code, depot in job.depots.items()}
    north, east = (np.array([column[k] for k in placed]) for column in (latitudes, longitudes))
    home_north, home_east = np.array([homes[depots[k]] for k in placed]).T
    km = great_circle_km(north, east, home_north, home_east)
    swapped_km = great_circle_km(east, north, home_north, home_east)
    most = float(np.quantile(km, 0.75, method="lower"))
    far = np.flatnonzero(km > min(max(FAR_KM, FAR_TIMES_MOST * most), FAR_WHATEVER_KM))
    job.caution(
        "a position implausibly far from the depot. Check the geocodes.",
        (
            (
                placed[n],
                f"{quoted(codes[placed[n]])} at {north[n]:.5f}, {east[n]:.5f} is {km[n]:,.0f} km away"
                + ("; latitude and longitude look swapped" if swapped_km[n] < km[n] / 10 else ""),
            )
            for n in far
        ),
    )


def caution_backward_windows(job: Job, names: Sequence[str], opens: list[Any], closes: list[Any]) -> None:
    job.caution(
        "a window that closes before it opens. It runs past midnight; if it was typed backwards, correct it.",
        (
            (k, f"{quoted(names[k])} {interval(opens[k])}-{interval(closes[k])}")
            for k in job.table.good()
            if opens[k] is not None and closes[k] is not None and closes[k] < opens[k]
        ),
    )
