"""Using a fit, refusing one, and taking it back."""

import re

import pytest

from tdvrp.calibration import save
from tdvrp.calibration.in_use import read_in_use
from tdvrp.model import SpeedProfile, TdvrpError
from tests.calibration.fleet import MONDAY, Fleet, Planner

STATE = (
    "SELECT * FROM depots",
    "SELECT * FROM customers ORDER BY code",
    "SELECT from_zone, to_zone, profile FROM zone_speeds ORDER BY 1, 2",
    "SELECT weekday, starts, factor FROM speed_periods WHERE profile = 'city' ORDER BY 1, 2",
    "SELECT * FROM eta_ranges ORDER BY 2, 3",
    "SELECT * FROM calibrations ORDER BY id",
)


@pytest.fixture
def fleet(sql, engine):
    fleet = Fleet(own_service={"C3": 30}, centre_speeds=SpeedProfile(factors=(0.4,)), stops=16)
    fleet.set_up(sql, engine).drive(engine, range(12))
    sql("""
        INSERT INTO speed_profiles VALUES ('city');
        INSERT INTO speed_periods VALUES ('city', NULL, '08:00', 0.9), ('city', NULL, '10:00', 1);
        UPDATE depots SET speed_profile = 'city';
    """)
    return fleet


@pytest.fixture
def state(sql):
    return lambda: [sql(statement) for statement in STATE]


@pytest.fixture
def calibrate(run_cli):
    def run(*flags, exit_code=0):
        result = run_cli("calibrate", *flags)
        assert result.exit_code == exit_code, result.output
        return result.output

    return run


def test_each_undo_brings_back_what_was_in_use_before(fleet, engine, state, calibrate):
    states = [state()]
    assert "Nothing was stored" in calibrate() and state() == states[0]
    calibrate("--use", "--save", "city", "--replace")
    states.append(state())
    assert all(old != new for old, new in zip(*states, strict=True))
    fleet.own_service, fleet.service, fleet.centre_speeds = {"C7": 40}, 14, None
    fleet.drive(engine, range(12, 24))
    calibrate("--use", "--from", "2024-04-17")
    assert all(old != new for old, new in zip(states[1], state(), strict=True) if old != states[1][3])

    for before in reversed(states):
        calibrate("--undo")
        assert state() == before
    assert "no calibration to undo" in calibrate("--undo", exit_code=1)


def test_what_an_operator_types_outlasts_new_fits_and_undoing(fleet, sql, calibrate):
    sql("UPDATE depots SET leg_minutes = 0")
    calibrate("--use")
    sql("""
        UPDATE depots SET service_factor = 1.25;
        UPDATE customers SET stop_minutes = 11 WHERE code = 'C3';
        UPDATE eta_ranges SET late_minutes = 30;
    """)
    typed = """
        SELECT leg_minutes, d.service_factor, c.stop_minutes, (SELECT min(late_minutes) FROM eta_ranges)
        FROM depots d, customers c WHERE c.code = 'C3'
    """
    assert calibrate("--use", "--force").count("typed, so kept") == 2
    assert sql(typed) == [(0, 1.25, 11, 30)]
    calibrate("--undo")
    assert "stay as they are: 3" in calibrate("--undo")
    assert sql(typed) == [(0, 1.25, 11, 30)]

    sql(
        "UPDATE depots SET leg_minutes = NULL; "
        "UPDATE customers SET (stop_minutes, service_factor) = (NULL, NULL)"
    )
    calibrate("--use")
    [(leg_minutes, _, stop_minutes, _)] = sql(typed)
    assert leg_minutes > 1 and stop_minutes > 20


def test_undoing_follows_renames(fleet, sql, calibrate):
    calibrate("--use")
    sql("""
        UPDATE depots SET code = 'HOME';
        UPDATE customers SET code = 'mill' WHERE code = 'C3';
        UPDATE speed_profiles SET code = 'town' WHERE code = 'city';
    """)
    assert "drives by town" in calibrate("--undo")
    assert sql("SELECT count(leg_minutes), (SELECT count(stop_minutes) FROM customers) FROM depots") == [
        (0, 0)
    ]


def test_a_fit_that_the_latest_days_prove_worse_needs_force(sql, engine, state, calibrate):
    fleet = Fleet(service=15, stops=12).set_up(sql, engine).drive(engine, range(9))
    fleet.service, fleet.leg_minutes, fleet.speeds = 5, 0, SpeedProfile()
    fleet.drive(engine, range(9, 12))
    before = state()
    said = calibrate("--use", "--save", "slow", exit_code=1)
    assert "from 2024-04-12, left out of the fit (days: 3, runs: 9" in said and "--force" in said
    assert state() == before and not sql("SELECT * FROM speed_profiles")

    calibrate("--range-only", "--use")
    assert [old == new for old, new in zip(before, state(), strict=True)] == [True] * 4 + [False] * 2
    calibrate("--use", "--force")
    assert Planner(sql, engine).service("C0") > 10


def test_fitting_the_same_days_again_changes_next_to_nothing(fleet, sql, engine, calibrate):
    calibrate("--use")
    first = Planner(sql, engine)
    assert "have both seen" in calibrate("--use")
    again = Planner(sql, engine)
    assert again.service("C3") == pytest.approx(first.service("C3"), abs=0.3)
    assert again.arrival("C0", "C2", 500) == pytest.approx(first.arrival("C0", "C2", 500), abs=1)
    fleet.drive(engine, range(12, 13))
    assert "left out of the fit (days: 1," in calibrate()


def test_save_alone_stores_speeds_and_nothing_else(fleet, sql, state, calibrate):
    before = state()
    calibrate("--save", "measured")
    assert state() == before
    assert sql("SELECT count(*), max(factor) < 0.8 FROM speed_periods WHERE profile = 'measured'") == [
        (2, True)
    ]
    assert "add --replace" in calibrate("--save", "measured", exit_code=2)


def test_a_typed_zone_profile_is_fitted_by_name(sql, engine, calibrate):
    Fleet(leg_minutes=0, centre_speeds=SpeedProfile(factors=(0.4,))).set_up(sql, engine).drive(
        engine, range(4)
    )
    sql(
        "INSERT INTO speed_profiles VALUES ('core'); "
        "INSERT INTO zone_speeds VALUES ('centre', 'centre', 'core')"
    )
    assert "add --profile core" in calibrate()
    calibrate("--profile", "core", "--save", "core", "--replace")
    [(factor,)] = sql("SELECT avg(factor) FROM speed_periods WHERE profile = 'core' AND factor <> 1")
    assert factor == pytest.approx(0.4, rel=0.05)


def test_an_edit_during_the_fit_is_not_overwritten(fleet, sql, engine):
    with engine.connect() as connection:
        before = read_in_use(connection, "D")
    sql("UPDATE depots SET leg_minutes = 7")
    with pytest.raises(TdvrpError, match="edited meanwhile"):
        save.use(
            engine,
            before,
            before.without_learnt("new"),
            [],
            days=(MONDAY, MONDAY),
            judgement=None,
            replace=False,
        )
    assert sql("SELECT leg_minutes, speed_profile FROM depots") == [(7, "city")]


def left_out(said):
    lines = re.findall(r"Left out: (\d+)(?: of the)? records that (.*?)[.:,]", said)
    return {why: int(count) for count, why in lines}


def test_every_record_that_is_left_out_is_counted_with_its_reason(sql, engine, calibrate):
    Fleet("arrival", stops=10, trucks=9).set_up(sql, engine).drive(engine, range(1))
    assert "81 legs" in (said := calibrate()) and "No record was left out" in said
    sql("""
        UPDATE actuals SET vehicle = NULL WHERE reference LIKE '0-%';
        UPDATE actuals SET arrived_at = arrived_at - interval '1 year' WHERE reference = '1-9';
        UPDATE actuals SET vehicle = 'bike' WHERE reference = '2-9';
        DELETE FROM orders WHERE reference = '3-4';
        INSERT INTO customers (code, depot) VALUES ('nowhere', 'D');
        UPDATE orders SET customer = 'nowhere' WHERE reference = '4-9';
        UPDATE actuals SET arrived_at = arrived_at + interval '9 hours' WHERE reference = '5-9';
        INSERT INTO vehicles (code, depot, capacity, count) VALUES ('T6', 'D', 5, 1), ('van', 'D', 100, 2);
        UPDATE actuals SET arrived_at = arrived_at + interval '70 minutes' WHERE reference ~ '^6-[5-9]';
        UPDATE actuals SET vehicle = 'van' WHERE reference ~ '^[78]';
    """)
    counts = left_out(calibrate())
    assert counts.pop("mix several vehicles of one kind") >= 17
    assert counts == {
        "have no vehicle": 10,
        "have a time that is not on their day": 1,
        "are the only stop of their vehicle's day": 1,
        "have no order": 2,
        "have no position or no road": 1,
        "come many hours after the stop before": 1,
        "follow a reload at the depot": 1,
    }


@pytest.mark.parametrize("days", [1, 2])
@pytest.mark.parametrize("times", ["arrived_at", "date_trunc('day', arrived_at) + '09:00'"])
def test_a_handful_of_records_or_ones_with_no_time_between_give_no_crash(sql, engine, run_cli, days, times):
    Fleet("arrival", stops=2, trucks=1).set_up(sql, engine).drive(engine, range(days))
    sql(f"UPDATE actuals SET arrived_at = {times}")
    result = run_cli("calibrate", "--use", "--force")
    assert result.exit_code == 0 and "nan" not in result.output
