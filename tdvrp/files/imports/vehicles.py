"""A fleet list."""

import sqlalchemy as sa

from tdvrp.files.imports.job import Job
from tdvrp.files.imports.merge import Batch
from tdvrp.store import tables


def prepare(job: Job) -> list[Batch]:
    table = job.table
    codes = job.codes("code")
    fleet = job.connection.execute(sa.select(tables.vehicles))
    stored = {vehicle.code: vehicle.depot for vehicle in fleet}
    depots = job.row_depots(codes, stored, may_move=True)
    job.require_together("break_after_minutes", "break_minutes")
    starts, ends = job.clock_range("shift_starts", "shift_ends", depots)
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start is not None and start == end:
            table.reject(
                index, "shift_ends", "the shift ends as it starts. Empty both for the depot's hours."
            )
    job.reject_repeats("code", codes, "code")

    columns = (
        table.columns | {"code": codes, "depot": depots} | job.intervals(shift_starts=starts, shift_ends=ends)
    )
    return [Batch("vehicles", ("code",), job.good_rows(columns))]
