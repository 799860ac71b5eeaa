"""A fitted week into `speed_profiles`."""

import sqlalchemy as sa

from tdvrp.calibration.week import WEEKDAYS, Week
from tdvrp.files.imports.merge import Batch, merge
from tdvrp.files.imports.run import editing
from tdvrp.files.imports.speeds import profile_batches
from tdvrp.model.errors import require
from tdvrp.store import tables


def save_week(database: sa.Engine, week: Week, name: str, *, replace: bool, for_depot: str | None) -> None:
    batches = profile_batches(
        {
            (name, weekday, period.starts): period.factor
            for period in week.periods
            for weekday in ((None,) if period.weekdays == WEEKDAYS else period.weekdays)
        }
    )
    if for_depot:
        batches.append(Batch("depots", ("code",), {"code": [for_depot], "speed_profile": [name]}))
    with editing(database) as connection:
        is_taken = connection.scalar(sa.select(sa.exists().where(tables.speed_profiles.c.code == name)))
        require(replace or not is_taken, f"The profile {name} exists. Give another name, or add --replace.")
        for batch in batches:
            merge(connection, batch)
