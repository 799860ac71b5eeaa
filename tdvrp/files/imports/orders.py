"""An order list, with the customers that it carries."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from tdvrp.files.imports import places
from tdvrp.files.imports.job import Job, interval, pick
from tdvrp.files.imports.merge import Batch
from tdvrp.files.imports.places import Known, is_any
from tdvrp.files.sheets.layout import quoted
from tdvrp.files.sheets.times import DAY
from tdvrp.files.sheets.values import MAX_CODE
from tdvrp.store import tables
from tdvrp.store.depot_days import tomorrow

_AS_READ = ("quantity", "volume", "service_minutes", "priority", "splittable", "pinned_vehicle", "cancelled")


def prepare(job: Job) -> list[Batch]:
    table = job.table
    job.require_together("latitude", "longitude")
    _drop_depot_row(job)
    source = _customer_field(job)
    customers = job.codes(source)
    known = places.known_customers(job, customers)
    is_by_reference = source == "reference" and "latitude" in table
    depots = [
        job.depot_of(
            k, code, known[code].depot if code in known and not is_by_reference else None, may_move=False
        )
        if code
        else ""
        for k, code in enumerate(customers)
    ]
    opens, closes = job.clock_range("window_opens", "window_closes", depots)
    days = _delivery_dates(job, depots, opens, closes)
    references = job.codes("reference") if "reference" in table else _numbered(job, customers, days)
    if is_by_reference:
        apart = _kept_apart(job, customers, days, depots, known)
        if apart != customers:
            customers, known = apart, places.known_customers(job, apart)
    details = places.place_columns(table)
    _check_customers(job, source, customers, known, may_create=bool(details))
    _check_pins(job, depots)
    _check_references(job, references, days, depots)
    ready = [time and time.minutes for time in job.wall_times("ready_at", depots)]

    if "skills" in details:
        details["skills"] = [skills or None for skills in details["skills"]]
    carried = places.one_row_each(job, customers, {"depot": depots, **details})
    places.caution_positions(job, customers, depots, known)
    places.caution_backward_windows(job, references, opens, closes)
    if "quantity" not in table:
        job.notes.append(
            "No column is a quantity, so each new order counts as 1. --map quantity=HEADER names one."
        )
    good = table.good()
    _note_days(job, pick(days, good))

    columns = {"reference": references, "delivery_date": days, "customer": customers}
    columns |= {name: table.columns[name] for name in _AS_READ if name in table}
    for name, minutes in (("window_opens", opens), ("window_closes", closes), ("ready_at", ready)):
        if name in table:
            columns[name] = list(map(interval, minutes))
    orders = {name: pick(values, good) for name, values in columns.items()}
    return [
        Batch("customers", ("code",), carried, {"skills": "{}"}, keeps_filled=True),
        Batch("orders", ("delivery_date", "reference"), orders, {"quantity": 1}),
    ]


def _drop_depot_row(job: Job) -> None:
    """Routing data often starts with the depot itself, as stop 0 with nothing to deliver."""
    table = job.table
    if not table.numbers or "latitude" not in table or table.column("quantity")[0]:
        return
    codes = {str(table.column(name)[0]).casefold() for name in ("reference", "customer", "name")}
    if codes & {"0", "depot", *(code.casefold() for code in job.depots)}:
        job.notes.append(f"Row {table.numbers[0]} is taken as the depot itself, and is no order.")
        table.drop_first_row()


def _customer_field(job: Job) -> str:
    table = job.table
    if "customer" in table:
        return "customer"
    name = "reference" if "reference" in table and ("latitude" in table or "name" not in table) else "name"
    job.notes.append(
        f"No column is a customer's code, so the {name} serves as one. --map customer=HEADER names one."
    )
    for index, code in enumerate(table.columns[name] if name == "name" else ()):
        if not code or "\n" in code or len(code) > MAX_CODE:
            table.reject(index, name, "it serves as the customer's code. Give a short name on one line.")
    return name


def _delivery_dates(job: Job, depots: Sequence[str], opens: list[Any], closes: list[Any]) -> list[Any]:
    """A row's own date, else --date, else its window's, else tomorrow. A window on the next day moves on."""
    table, flagged = job.table, job.request.day
    tomorrows = {code: tomorrow(depot.timezone) for code, depot in job.depots.items()}
    days, sources = [], Counter[str]()
    rows = zip(*map(table.column, ("delivery_date", "window_opens", "window_closes")), strict=True)
    for index, (own, start, end) in enumerate(rows):
        windows_day = (start and start.day) or (end and end.day)
        days.append(own or flagged or windows_day or tomorrows.get(depots[index]))
        if own and not windows_day and not flagged:
            continue
        if own and windows_day and windows_day - own == timedelta(1):
            opens[index], closes[index] = (
                None if m is None else m + DAY for m in (opens[index], closes[index])
            )
        elif own and windows_day and windows_day != own:
            table.reject(
                index, "window_opens", f"it is on {windows_day}, and the order on {own}. Correct one."
            )
        elif own and flagged and own != flagged:
            sources["keep their own date: --date is for rows with none"] += 1
        elif not own and flagged and windows_day not in (None, flagged):
            sources["have a window on another day: only its time of day is used"] += 1
        elif not own and not flagged and "delivery_date" in table and not windows_day:
            table.reject(
                index, "delivery_date", "it is empty. Fill it in, or give such rows a day with --date."
            )
        elif not own and not flagged:
            whose = "their window's day" if windows_day else "tomorrow"
            sources[f"have no date, and are for {whose}. --date sets another"] += 1
    job.notes += [f"{count:,} of the orders {what}." for what, count in sources.items()]
    return days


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


def _kept_apart(
    job: Job, codes: Sequence[str], days: Sequence[date], depots: Sequence[str], known: dict[str, Known]
) -> list[str]:
    """Lists that count from 1 each day mean another place by "1". Other days' customers must not move."""
    o = tables.orders.c
    spans = sa.select(o.customer, sa.func.min(o.delivery_date), sa.func.max(o.delivery_date))
    found = job.connection.execute(spans.where(is_any(o.customer, list(known))).group_by(o.customer))
    days_of = {code: {first, last} for code, first, last in found}
    place_of = dict(known)
    apart = list(codes)
    latitudes, longitudes = job.table.columns["latitude"], job.table.column("longitude")
    for k in job.table.good():
        here = Known(depots[k], latitudes[k], longitudes[k])
        there = place_of.setdefault(codes[k], here)
        is_taken = there.depot != here.depot or days_of.setdefault(codes[k], {days[k]}) != {days[k]}
        if codes[k] in job.depots or (is_taken and there != here):
            apart[k] = f"{codes[k]}@{days[k]}"
    if example := next((new for new, old in zip(apart, codes, strict=True) if new != old), None):
        job.notes.append(
            f"Where a reference already names another place, its customer is coded like {example}."
        )
    return apart


def _check_customers(
    job: Job, source: str, customers: Sequence[str], known: dict[str, Known], *, may_create: bool
) -> None:
    for index, code in enumerate(customers):
        if code in job.depots:
            job.table.reject(
                index, source, f"{quoted(code)} is a depot's code. Use another, or add a --prefix."
            )
        elif code and not may_create and code not in known:
            message = (
                f"there is no customer {quoted(code)}. Import it first, or add its position to this list."
            )
            job.table.reject(index, source, message)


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


def _note_days(job: Job, days: Sequence[date]) -> None:
    if days and min(days) == max(days):
        job.notes.append(f"The orders are for {days[0]}. To plan them: tdvrp plan --date {days[0]}")
    elif days:
        job.notes.append(f"The orders are for {len(set(days)):,} days, from {min(days)} to {max(days)}.")
