import json
from datetime import UTC, datetime, timedelta

from tests.depots import FAR_DAY, TOMORROW, depot


def status(run_cli):
    result = run_cli("status", "--json")
    document = json.loads(result.stdout)
    assert result.exit_code == document["needs_person"]
    return {entry["depot"]: entry for entry in document["depots"]}


def concerns(run_cli):
    return {
        code: [(concern["kind"], concern["needs_person"]) for concern in entry["concerns"]]
        for code, entry in status(run_cli).items()
    }


def test_the_next_run_and_the_last_result(sql, run_cli):
    sql(depot() + "UPDATE depots SET timezone = 'Asia/Bangkok', plan_at = '22:00'")
    assert run_cli("plan", "--date", FAR_DAY).exit_code == 0
    before = datetime.now(UTC)
    entry = status(run_cli)["A"]
    next_run = datetime.fromisoformat(entry["next_run_at"])
    assert entry["next_run_at"].endswith("T22:00:00+07:00")
    assert before < next_run <= datetime.now(UTC) + timedelta(1)
    assert entry["next_day"] == str(next_run.date() + timedelta(1))
    assert (entry["last_run"]["day"], entry["last_run"]["status"]) == (FAR_DAY, "succeeded")
    assert f"{FAR_DAY} succeeded" in run_cli("status").stdout


def test_a_day_is_overdue_then_failed_then_fine(sql, run_cli):
    sql(depot(day=TOMORROW) + "UPDATE depots SET days_ahead = 2; ALTER TABLE plans ADD CHECK (false)")
    assert concerns(run_cli) == {"A": [("overdue", True)]}
    run_cli("scheduler", "--once")
    assert concerns(run_cli) == {"A": [("failed", True), ("overdue", True)]}
    sql("ALTER TABLE plans DROP CONSTRAINT plans_check")
    run_cli("plan")
    assert concerns(run_cli) == {"A": []}


def test_what_is_shown_and_what_needs_a_person(sql, run_cli):
    sql("".join(depot(code) for code in ("left", "stale", "asked", "silent", "never", "off")))
    sql(depot("missed", "current_date - 2") + "UPDATE orders SET quantity = 500 WHERE reference = 'left-1'")
    for code in ("left", "stale"):
        run_cli("plan", "--depot", code, "--date", FAR_DAY)
    sql(f"""
        UPDATE vehicles SET capacity = 99 WHERE depot = 'stale';
        SELECT request_plan('asked', '{FAR_DAY}');
        UPDATE tdvrp_queue.procrastinate_events SET at = at - interval '1 hour';
        INSERT INTO runs (depot, delivery_date, heartbeat_at) VALUES ('silent', '{FAR_DAY}', '2020-01-01');
        UPDATE depots SET days_ahead = 0, plan_at = '22:00', active = code = 'never'
        WHERE code IN ('never', 'off');
    """)
    assert concerns(run_cli) == {
        "left": [("unserved", False)],
        "stale": [("stale", False)],
        "asked": [("overdue", True)],
        "silent": [("failed", True)],
        "never": [("never due", True)],
        "off": [],
        "missed": [("missed", False)],
    }
    sql("UPDATE audit SET changed_at = changed_at - interval '1 hour'")
    assert concerns(run_cli)["stale"] == [("stale", True)]
