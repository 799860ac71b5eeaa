"""The dispatcher's views: current_plans, dispatch_sheet and data_problems."""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "day_views"
down_revision = "road_cache"


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "day_views", "data_problems")
