"""Runs that take turns, stale plans, and the way into the queue."""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "nightly"
down_revision = "analyst_views"


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "depot_clock", "day_inputs", "stale_plans", "runs", "queue")
