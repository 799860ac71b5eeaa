import pytest
import sqlalchemy as sa


@pytest.fixture
def rows(engine):
    def rows(sql):
        with engine.begin() as connection:
            connection.execute(sa.text("SET LOCAL search_path = tdvrp; SET LOCAL timezone = 'UTC'"))
            return [tuple(row) for row in connection.execute(sa.text(sql))]

    return rows


@pytest.fixture
def load(run_cli, tmp_path):
    """Imports a text as a file, into a database with the depot BKK."""
    place = ["--latitude", 13.75, "--longitude", 100.5, "--timezone", "Asia/Bangkok"]
    assert run_cli("init", "--depot", "BKK", *place, "--capacity", 100).exit_code == 0

    def load(kind, text, *flags, exit_code=0):
        path = tmp_path / f"{kind}.csv"
        path.write_text(text, encoding="utf-8")
        result = run_cli("import", kind, path, *flags)
        assert result.exit_code == exit_code, result.output
        return result

    return load
