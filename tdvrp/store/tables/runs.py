"""Attempts to plan a depot's day."""

import sqlalchemy as sa

from tdvrp.store.tables.columns import Moment, choice, column, delivery_date, metadata, row_id

runs = sa.Table(
    "runs",
    metadata,
    row_id("Number of the run. A later run has a higher one."),
    column("depot", sa.Text, "Code of the depot. It follows a rename.", required=True),
    delivery_date(required=True),
    choice(
        "status", ("running", "succeeded", "failed"), "running, succeeded or failed.", default="'running'"
    ),
    column("started_at", Moment, "Moment when the run started.", default="now()"),
    column("finished_at", Moment, "Moment when it ended. Null while it runs."),
    column(
        "plan_id",
        sa.BigInteger,
        "The plan that it stored. Null if it stored none, or the plan was pruned.",
        sa.ForeignKey("plans.id", name="plan_id_must_be_in_plans", ondelete="SET NULL"),
    ),
    column("error", sa.Text, "Why it failed."),
    sa.Index("runs_by_depot_day", "depot", "delivery_date"),
    sa.Index("runs_by_plan", "plan_id"),
    comment="One row for each attempt to plan a depot's day.",
)
