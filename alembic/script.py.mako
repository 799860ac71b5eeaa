"""${message}"""

from alembic import op

from tdvrp.store.sql import run_scripts

revision = "${up_revision}"
down_revision = "${down_revision}"


def upgrade() -> None:
    run_scripts(op.get_bind(), __file__, "${up_revision}")
