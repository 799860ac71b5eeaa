"""Views for analysts: penalties, fleet use, and the day as driven."""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "analyst_views"
down_revision = "day_views"


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "penalty_views", "fleet_views")
