"""A customer list. A customer with several windows has a row for each."""

from typing import Any

from tdvrp.files.imports import places
from tdvrp.files.imports.job import Job, interval
from tdvrp.files.imports.merge import Batch
from tdvrp.files.sheets.times import DAY

_AS_READ = (
    "service_minutes",
    "tolerance",
    "max_early_minutes",
    "max_late_minutes",
    "early_cost_per_minute",
    "late_cost_per_minute",
)


def prepare(job: Job) -> list[Batch]:
    table = job.table
    codes = job.codes("code")
    known = places.known_customers(job, codes)
    depots = job.row_depots(codes, {code: place.depot for code, place in known.items()}, may_move=True)
    job.reject_depot_codes("code", codes)
    job.require_together("latitude", "longitude")
    job.require_together("window_opens", "window_closes")
    opens, closes = job.clock_range("window_opens", "window_closes", depots)

    columns = {"depot": depots, **places.place_columns(table)}
    columns |= {name: table.columns[name] for name in _AS_READ if name in table}
    customers = places.one_row_each(job, codes, columns)
    places.caution_positions(job, codes, depots, known)
    places.caution_backward_windows(job, codes, opens, closes)
    batches = [Batch("customers", ("code",), customers)]
    if "window_opens" in table or "weekday" in table:
        batches.append(_windows(job, codes, opens, closes))
    return batches


def _windows(job: Job, codes: list[str], opens: list[Any], closes: list[Any]) -> Batch:
    """The file's windows replace those its customers had. A weekday with no times is open all day."""
    good, weekdays = job.table.good(), job.table.column("weekday")
    windows = dict.fromkeys(
        (codes[k], weekday, interval(opens[k] or 0), interval(DAY if closes[k] is None else closes[k]))
        for k in good
        for weekday in weekdays[k] or (None,)
        if weekday or opens[k] is not None
    )
    key = ("customer", "weekday", "opens", "closes")
    columns = {name: [window[part] for window in windows] for part, name in enumerate(key)}
    # A customer with a skipped row keeps its old windows too: one of them may be the skipped one.
    whole = {codes[k] for k in good} - {codes[k] for k in job.table.faults}
    return Batch("time_windows", key, columns, replaces=("customer", sorted(whole)))
