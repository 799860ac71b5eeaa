"""Many rows in one statement."""

import json
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import Insert, insert


def insert_rows(table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> Insert:
    """The rows travel as one JSON value, however many they are. All have the columns of the first."""
    names = list(rows[0])
    document = sa.literal(json.dumps(rows, default=_as_text), sa.Text).cast(sa.JSON)
    source = sa.func.json_populate_recordset(sa.literal_column(f"NULL::{table.fullname}"), document)
    return insert(table).from_select(names, sa.select(source.table_valued(*names)))


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f} seconds"
    return str(value)
