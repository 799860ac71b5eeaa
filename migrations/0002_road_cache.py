"""The road engine's cache, and the sites that it cannot use."""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "road_cache"
down_revision = "tables"


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "road_cache")
