import psycopg
import pytest

from tests.depots import FAR_DAY, TOMORROW, depot

EVERYONE = {"operator", "analyst", "planner"}
MAY = {
    "UPDATE orders SET quantity = 1": {"operator"},
    "INSERT INTO customers VALUES ('new', 'A')": {"operator"},
    "UPDATE depots SET code = 'B'": {"operator"},
    "DELETE FROM vehicles": {"operator"},
    "INSERT INTO roads VALUES ('A', 'A1', 1, 1)": {"operator"},
    "UPDATE tours SET locked = true": {"operator"},
    f"SELECT request_plan('A', '{FAR_DAY}')": {"operator", "planner"},
    f"SELECT enqueue('A', '{FAR_DAY}', 'due')": {"planner"},
    "SELECT dequeue(1)": {"planner"},
    "UPDATE plans SET is_current = false": {"planner"},
    "DELETE FROM plans": {"planner"},
    "UPDATE runs SET error = 'x'": {"planner"},
    "UPDATE plans SET cost = 0": set(),
    "UPDATE tours SET km = 0": set(),
    "DELETE FROM stops": set(),
    "DELETE FROM audit": set(),
    "TRUNCATE orders": set(),
    "DROP VIEW stale_plans": set(),
    "CREATE TABLE tdvrp.mine ()": set(),
}


@pytest.fixture
def roles(sql, run_cli):
    sql(depot())
    assert run_cli("plan", "--date", FAR_DAY).exit_code == 0
    assert [run_cli("db", "roles").exit_code for _ in range(2)] == [0, 0]


def allowed(sql, statement):
    def may(role):
        try:
            sql(f"BEGIN; SET LOCAL ROLE tdvrp_{role}; {statement}")
        except psycopg.errors.InsufficientPrivilege:
            return False
        finally:
            sql("ROLLBACK")
        return True

    return set(filter(may, EVERYONE))


def test_what_each_role_may_do_and_is_refused(sql, roles):
    assert {statement: allowed(sql, statement) for statement in MAY} == MAY
    names = sql("SELECT table_name FROM information_schema.tables WHERE table_schema = 'tdvrp'")
    assert len(names) > 30
    assert allowed(sql, ";".join(f"TABLE {name}" for (name,) in names)) == EVERYONE


def test_commands_under_each_login(sql, roles, run_cli, database_url, monkeypatch):
    for role in EVERYONE:
        assert run_cli("db", "login", f"the_{role}", "--role", role, input="secret\n").exit_code == 0
    sql(depot("B", TOMORROW))

    def run(role, *words):
        monkeypatch.setenv("TDVRP_DATABASE_URL", database_url.replace("postgres@", f"the_{role}@"))
        return run_cli(*words)

    assert run("planner", "scheduler", "--once").stdout == "Runs: 1 succeeded, 0 failed.\n"
    assert run("planner", "plan").exit_code == run("planner", "prune", "--older-than", 0).exit_code == 0
    assert run("analyst", "status").exit_code == run("analyst", "show").exit_code == 0
    for role, command in (("analyst", "plan"), ("operator", "plan"), ("operator", "worker")):
        result = run(role, command)
        assert (result.exit_code, "role" in result.stderr) == (1, True)


def test_a_login_changes_role_but_a_strangers_is_left_alone(sql, run_cli):
    for role in ("operator", "analyst"):
        assert run_cli("db", "login", "moved", "--role", role, input="secret\n").exit_code == 0
    assert sql("SELECT roleid::regrole::text FROM pg_auth_members WHERE member = 'moved'::regrole") == [
        ("tdvrp_analyst",)
    ]
    assert run_cli("db", "login", "postgres", "--role", "analyst", input="secret\n").exit_code == 2
    assert run_cli("db", "login", "blank", "--role", "analyst", input="\n").exit_code == 2
