"""Inputs, outputs, and the triggers that guard them."""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "tables"
down_revision = None


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "inputs", "input_rules", "audit", "outputs", "output_rules")
