"""The record of edits to inputs, which triggers keep."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from tdvrp.store.tables.columns import Moment, choice, column, metadata, row_id

audit = sa.Table(
    "audit",
    metadata,
    row_id("Number of the edit. A later edit has a higher one."),
    column("changed_at", Moment, "Moment of the statement that made it.", default="statement_timestamp()"),
    column("changed_by", sa.Text, "Database role that made it.", required=True),
    column("table_name", sa.Text, "Table that was edited.", required=True),
    choice("operation", ("insert", "update", "delete"), "insert, update or delete.", required=True),
    column("before", JSONB, "The row as it was. Null for an insert."),
    column("after", JSONB, "The row as it became. Null for a delete."),
    sa.Index("audit_by_time", "changed_at"),
    comment="Every edit to an input table but roads, one row for each row edited.",
)
