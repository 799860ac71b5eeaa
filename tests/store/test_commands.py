"""A dispatcher's morning at the command line."""

import json

import pytest

SEARCH = ("--method", "search", "--iterations", "300", "--threads", "1")


def tour_of(sql, reference):
    return sql(f"""
        SELECT vehicle, locked, array_agg(reference ORDER BY trip_no, stop_no) FROM dispatch_sheet
        GROUP BY tour_no, vehicle, locked HAVING bool_or(reference = '{reference}')
    """)


def test_plan_stores_what_it_prints(sql, run_day):
    sql("UPDATE orders SET quantity = 1400 WHERE reference = 'O6'")
    [plan] = json.loads(run_day("plan", "--json").stdout)
    assert (plan["method"], plan["summary"]["vehicles"], plan["summary"]["unserved"]) == ("mt", 1, 1)
    assert plan["unserved"][0]["reason"] == "over_capacity"
    assert plan["tours"][0]["departs_at"] == "2099-01-13T06:10:00+01:00"
    assert json.loads(run_day("show", "--json").stdout) == [plan]
    assert sql("SELECT status, plan_id FROM runs") == [("succeeded", plan["id"])]


def test_names_stay_text_on_the_terminal(sql, run_day):
    sql("UPDATE customers SET name = '[bold]Tom[/] :smile:' || chr(27) || '[2J' WHERE code = 'C1'")
    run_day("plan")
    shown = run_day("show").stdout
    assert "[bold]Tom[/] :smile:" in shown
    assert "\x1b" not in shown


def test_one_depots_failure_does_not_stop_the_next(sql, run_day):
    sql("""
        INSERT INTO depots (code, latitude, longitude, timezone, opens, closes)
        VALUES ('HUGE', 50, 4, 'UTC', '06:00', '18:00');
        INSERT INTO customers (code, depot) VALUES ('H', 'HUGE');
        INSERT INTO orders SELECT n, 'H', '2099-01-13', 1 FROM generate_series(1, 12001) AS n;
    """)
    assert "HUGE 2099-01-13 was not planned" in run_day("plan", exits=2).stderr
    assert sql("SELECT depot FROM current_plans") == [("YARD",)]


def test_cancelling_every_order_empties_the_plan(sql, run_day):
    run_day("plan")
    sql("UPDATE orders SET cancelled = true")
    run_day("plan")
    assert sql("SELECT vehicles, order_count FROM current_plans") == [(0, 0)]


@pytest.mark.parametrize(
    ("args", "exits", "words"),
    [
        (("plan", "--date", "2099-01-14"), 0, "No active depot has orders for 2099-01-14"),
        (("plan", "--date", "13/01/2099"), 2, "Write it like 2027-01-12"),
        (("plan", "--depot", "YART"), 2, "Did you mean YARD?"),
        (("plan", "--date", "2099-01-13", "--time-limit", "nan"), 2, "time limit must be"),
        (("show",), 1, "There is no plan for tomorrow"),
        (("show", "--plan", "7"), 2, "There is no plan 7"),
        (("diff", "1", "--depot", "YARD"), 2, "Leave out --date and --depot"),
    ],
)
def test_a_command_with_nothing_to_do_says_why(sql, yard, run_cli, args, exits, words):
    result = run_cli(*args)
    assert (result.exit_code, result.stdout) == (exits, "")
    assert words in result.stderr
    assert sql("SELECT count(*) FROM runs") == [(0,)]


@pytest.fixture
def by_hand(run_day, tmp_path):
    def evaluate(rows, *flags, exits=0):
        sheet = tmp_path / "routes.csv"
        sheet.write_text("\n".join(["vehicle,tour,trip,order", *rows.split()]))
        return run_day("evaluate", sheet, *flags, exits=exits)

    return evaluate


ZIGZAG = "van,a,1,O1 van,a,1,O6 van,a,1,O2 van,b,1,O3 van,b,1,O4 van,b,2,O5"


def test_evaluate_prices_routes_beside_the_current_plan_and_stores_nothing(sql, run_day, by_hand):
    run_day("plan")
    verdict = json.loads(by_hand(ZIGZAG, "--json").stdout)
    assert (verdict["summary"]["km"], verdict["summary"]["vehicles"]) == (8 * (12 + 8 + 10), 2)
    assert (verdict["broken_rules"], verdict["current"]["vehicles"]) == ([], 1)
    assert "Current " in by_hand(ZIGZAG).stdout
    assert sql("SELECT method FROM plans") == [("mt",)]


def test_an_exported_plan_is_read_back_with_its_own_depot_and_day(run_day, run_cli, tmp_path):
    run_day("plan")
    run_day("export", "--out", tmp_path / "plan.csv")
    verdict = json.loads(run_cli("evaluate", tmp_path / "plan.csv", "--json").stdout)
    assert (verdict["broken_rules"], verdict["summary"]["cost"]) == ([], verdict["current"]["cost"])
    assert "not 2099-01-14" in run_cli("evaluate", tmp_path / "plan.csv", "--date", "2099-01-14").stderr


def test_routes_that_break_a_rule_are_not_adopted(sql, by_hand):
    overloaded = ZIGZAG.replace("b,1,O3", "a,1,O3")
    assert "120" in by_hand(overloaded).stdout.partition("break these rules")[2]
    assert "Nothing was stored" in by_hand(overloaded, "--adopt", exits=2).stderr
    assert "row 3" in by_hand(ZIGZAG.replace("O6", "O66"), "--adopt", exits=2).stderr
    assert "lists no stop" in by_hand("", "--adopt", exits=2).stderr
    assert sql("SELECT count(*) FROM plans") == [(0,)]


@pytest.mark.parametrize("flags", [(), (*SEARCH, "--fresh")])
def test_a_locked_tour_is_kept_until_it_cannot_be(sql, run_day, by_hand, flags):
    by_hand(ZIGZAG, "--adopt")
    sql("UPDATE tours SET locked = true WHERE tour_no = 1")
    run_day("plan", *flags)
    assert tour_of(sql, "O1") == [("van", True, ["O1", "O6", "O2"])]
    sql("UPDATE orders SET quantity = 90 WHERE reference = 'O6'")
    assert "Notice: " in run_day("plan", *flags).stdout
    assert sql("SELECT unserved, notices::text ILIKE '%lock%' FROM current_plans") == [(0, True)]


def test_starting_over_names_a_broken_lock_by_its_own_number(sql, run_day, by_hand):
    by_hand(ZIGZAG, "--adopt")
    sql("UPDATE tours SET locked = tour_no = 2; UPDATE orders SET quantity = 90 WHERE reference = 'O3'")
    assert "Notice: Locked tour 2 " in run_day("plan", *SEARCH, "--fresh").stdout


def test_adopting_routes_keeps_a_lock_or_says_that_it_is_gone(sql, by_hand):
    by_hand(ZIGZAG, "--adopt")
    sql("UPDATE tours SET locked = true")
    by_hand(ZIGZAG.replace("b,2,O5", "b,1,O5"), "--adopt")
    assert [tour_of(sql, reference)[0][1] for reference in ("O1", "O5")] == [True, False]
    assert sql("SELECT cardinality(notices) FROM current_plans") == [(1,)]


def test_a_pin_holds_or_is_reported(sql, run_day):
    sql("""
        INSERT INTO vehicles (code, depot, capacity) VALUES ('bike', 'YARD', 30);
        UPDATE orders SET pinned_vehicle = 'bike' WHERE reference = 'O2';
    """)
    run_day("plan")
    assert tour_of(sql, "O2")[0][0] == "bike"
    sql("UPDATE vehicles SET active = false WHERE code = 'bike'")
    [plan] = json.loads(run_day("plan", "--json").stdout)
    assert [(row["reference"], "bike" in row["detail"]) for row in plan["unserved"]] == [("O2", True)]


def test_diff_names_each_change_and_ignores_tour_numbers(sql, run_day, by_hand):
    def changed():
        [comparison] = json.loads(run_day("diff", "--json", "--minutes", "600").stdout)
        return {change["reference"]: change["kind"] for change in comparison["changes"]}

    by_hand(ZIGZAG, "--adopt")
    assert "no earlier plan" in run_day("diff", exits=2).stderr
    by_hand("van,b,1,O3 van,b,1,O4 van,b,2,O5 van,a,1,O1 van,a,1,O6 van,a,1,O2", "--adopt")
    assert "No order changed." in run_day("diff").stdout
    sql("""
        UPDATE orders SET cancelled = true WHERE reference = 'O2';
        UPDATE orders SET quantity = 20 WHERE reference = 'O1';
        INSERT INTO orders VALUES ('O7', 'C1', '2099-01-13', 5);
    """)
    by_hand("van,a,1,O1 van,a,1,O7 van,a,1,O6 van,a,2,O5 van,b,1,O4 van,b,1,O3", "--adopt")
    assert changed() == {"O7": "added", "O2": "removed", "O5": "moved", "O1": "resized", "O4": "resequenced"}


def test_tradeoff_shows_what_a_second_van_buys_and_stores_nothing(sql, run_day):
    sql("""
        DELETE FROM orders WHERE reference > 'O2';
        UPDATE orders SET quantity = 100, window_opens = '06:00', window_closes = '06:40';
        UPDATE depots SET tolerance = 1;
    """)
    sizes = json.loads(run_day("tradeoff", "--json", *SEARCH).stdout)
    assert [(size["vehicles"], size["late"]) for size in sizes] == [(1, 1), (2, 0)]
    assert sql("SELECT (SELECT count(*) FROM plans), count(*) FROM runs") == [(0, 0)]
