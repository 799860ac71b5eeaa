"""An order list, with the customers that it carries."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa

from tdvrp.files.imports import order_days, places
from tdvrp.files.imports.job import Job
from tdvrp.files.imports.merge import Batch
from tdvrp.files.imports.order_customers import check_customers, customer_field, drop_depot_row, kept_apart
from tdvrp.files.sheets.layout import quoted
from tdvrp.store import tables

_AS_READ = ("quantity", "volume", "service_minutes", "priority", "splittable", "pinned_vehicle", "cancelled")


def prepare(job: Job) -> list[Batch]:
    table = job.table
    job.require_together("latitude", "longitude")
    drop_depot_row(job)
    source = customer_field(job)
    customers = job.codes(source)
    known = places.known_customers(job, customers)
    is_by_reference = source == "reference" and "latitude" in table
    stored = {} if is_by_reference else {code: place.depot for code, place in known.items()}
    depots = job.row_depots(customers, stored, may_move=False)
    days = order_days.delivery_dates(job, depots)
    opens, closes = order_days.windows(job, depots)
    ready = [time and time.minutes for time in job.wall_times("ready_at", depots)]
    references = job.codes("reference") if "reference" in table else _numbered(job, customers, days)
    if is_by_reference and (apart := kept_apart(job, customers, days, depots, known)) != customers:
        customers, known = apart, places.known_customers(job, apart)

    details = places.place_columns(table)
    if "skills" in details:  # an empty cell erases nothing
        details["skills"] = [skills or None for skills in details["skills"]]
    check_customers(job, source, customers, known, may_create=bool(details))
    _check_pins(job, depots)
    _check_references(job, references, days, depots)
    carried = places.one_row_each(job, customers, {"depot": depots, **details})
    places.caution_positions(job, customers, depots, known)
    places.caution_backward_windows(job, references, opens, closes)

    orders = job.good_rows(
        {"reference": references, "delivery_date": days, "customer": customers}
        | {name: table.columns[name] for name in _AS_READ if name in table}
        | job.intervals(window_opens=opens, window_closes=closes, ready_at=ready)
    )
    if "quantity" not in table:
        job.notes.append("With no quantity, each new order counts as 1. --map quantity=HEADER names one.")
    order_days.note_days(job, orders["delivery_date"])
    return [
        Batch("customers", ("code",), carried, {"skills": "{}"}, keeps_filled=True),
        Batch("orders", ("delivery_date", "reference"), orders, {"quantity": 1}),
    ]


def _numbered(job: Job, customers: Sequence[str], days: Sequence[date]) -> list[str]:
    job.notes.append(
        "No column is an order's reference, so the customer's code serves, with /2 for a second."
    )
    seen = Counter[tuple[str, date]]()
    references = []
    for key in zip(customers, days, strict=True):
        seen[key] += 1
        references.append(key[0] if seen[key] == 1 else f"{key[0]}/{seen[key]}")
    return references


def _check_pins(job: Job, depots: Sequence[str]) -> None:
    if "pinned_vehicle" in job.table:
        fleet = {(row.code, row.depot) for row in job.connection.execute(sa.select(tables.vehicles))}
        for index, pin in enumerate(job.table.columns["pinned_vehicle"]):
            if pin and depots[index] and (pin, depots[index]) not in fleet:
                message = f"depot {depots[index]} has no vehicle {quoted(pin)}. Correct or empty the cell."
                job.table.reject(index, "pinned_vehicle", message)


def _check_references(
    job: Job, references: Sequence[str], days: Sequence[date], depots: Sequence[str]
) -> None:
    """References are unique in a day across depots, and one depot's list must not take another's orders."""
    keys = list(zip(references, days, strict=True))
    job.reject_repeats("reference", keys, "reference and date")
    o, c = tables.orders.c, tables.customers.c
    stored = sa.select(o.reference, o.delivery_date, c.depot).join(tables.customers)
    stored = stored.where(o.delivery_date.in_(set(days) - {None}))
    if len(own := set(depots) - {""}) == 1:
        stored = stored.where(c.depot != own.pop())
    depot_of = {(reference, day): depot for reference, day, depot in job.connection.execute(stored)}
    for index, key in enumerate(keys if depot_of else ()):
        if depots[index] and depot_of.get(key, depots[index]) != depots[index]:
            message = f"depot {depot_of[key]} has {quoted(key[0])} that day. Keep them apart with --prefix."
            job.table.reject(index, "reference", message)
