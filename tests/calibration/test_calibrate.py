import csv
import random
from datetime import date, datetime, time, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest
import sqlalchemy as sa

from tdvrp.calibration import DrivenLeg, Week, calibrate
from tdvrp.calibration.driven import driven_pairs
from tdvrp.calibration.week import DAY
from tdvrp.roads import great_circle_km
from tdvrp.store import tables
from tdvrp.store.bulk import insert_rows

MONDAY = date(2027, 3, 1)  # New York's clocks change on the 14th
FREE_FLOW = Week.of([])
RUSH_HOURS = Week.of([(None, 0, 1), (None, 420, 0.4), (None, 540, 0.8), (None, 960, 0.5), (None, 1140, 1)])


def drive(profile, leaves, free_minutes, rng, noise=0.15, outliers=0.05):
    minutes = (profile.arrival(leaves, free_minutes) - leaves) * max(rng.gauss(1, noise), 0.3)
    return minutes + (rng.uniform(20, 60) if rng.random() < outliers else 0)


def month(truth, legs_a_day, free_minutes, rng, **mishaps):
    profile, legs = truth.profile(), []
    for day in (MONDAY + timedelta(days) for days in range(28)):
        for _ in range(legs_a_day):
            leaves, free = day.weekday() * DAY + rng.uniform(360, 1140), rng.uniform(*free_minutes)
            legs.append(DrivenLeg(day, leaves, drive(profile, leaves, free, rng, **mishaps), free))
    return legs


def test_exact_legs_that_all_cross_periods_give_the_exact_factors():
    legs = month(RUSH_HOURS, 40, (60, 120), random.Random(0), noise=0, outliers=0)
    result = calibrate(RUSH_HOURS.with_factors([1] * 5), legs)
    assert result.fitted.factors == pytest.approx(RUSH_HOURS.factors, rel=0.01)
    assert result.trial.after.mean < 0.01 * result.trial.before.mean


def test_a_lunch_stop_in_every_third_noon_leg_is_shrugged_off():
    legs = month(RUSH_HOURS, 100, (3, 15), random.Random(0), outliers=0)
    at_noon = [k for k, leg in enumerate(legs) if 720 <= leg.leaves % DAY < 780]
    for k in at_noon[::3]:
        legs[k] = legs[k]._replace(minutes=legs[k].minutes + 45)
    fitted = calibrate(FREE_FLOW.hourly(), legs).fitted
    assert fitted.factors[fitted.period_at(730)] == pytest.approx(0.8, rel=0.05)


def test_a_period_with_too_few_legs_keeps_its_factor():
    legs = [DrivenLeg(MONDAY, 430 + k, 10, 3) for k in range(20)] + [DrivenLeg(MONDAY, 600, 10, 3)] * 3
    result = calibrate(RUSH_HOURS, legs)
    assert result.fitted.factors.tolist() == [1, 0.3, 0.8, 0.5, 1]
    assert result.trial is None


def test_the_days_that_judge_the_fit_are_not_in_it():
    legs = [DrivenLeg(MONDAY + timedelta(day), 600, 20 if day == 3 else 10, 5) for day in range(4)] * 20
    trial = calibrate(FREE_FLOW, legs).trial
    assert (trial.days, trial.before.median, trial.after.median) == (1, 15, 10)


def test_legs_follow_the_driven_sequence_and_never_span_a_stop_with_no_record():
    def pairs(*arrivals):
        stops = [
            SimpleNamespace(tour_no=1, trip_no=1, stop_no=k, customer=k, arrived_at=at, departed_at=at)
            for k, at in enumerate(arrivals, 1)
        ]
        return [(left.stop_no, reached.stop_no) for left, reached in driven_pairs(stops)]

    assert pairs(10, 30, 20) == [(1, 3), (3, 2)]
    assert pairs(10, None, 30, 40) == [(3, 4)]


def store_month(connection, truth, trucks):
    """Plans in which each truck calls at shops from 06:00 to 20:00, and the actuals of driving them."""
    rng, profile, zone = random.Random(1), truth.profile(), ZoneInfo("America/New_York")
    shops = [(f"S{k}", rng.uniform(40.72, 40.76), rng.uniform(-74.01, -73.97)) for k in range(40)]
    free = [[float(great_circle_km(*a[1:], *b[1:])) * 1.3 * 60 / 40 for b in shops] for a in shops]
    rows = {name: [] for name in ("plans", "tours", "trips", "stops", "actuals")}
    for plan_id, day in enumerate((MONDAY + timedelta(days) for days in range(30)), 1):
        midnight = datetime.combine(day, time(), zone)
        rows["plans"].append({"id": plan_id, "depot": "NYC", "delivery_date": day, "method": "mt"})
        for tour_no in range(1, trucks + 1):
            tour = {"plan_id": plan_id, "tour_no": tour_no, "departs_at": midnight, "returns_at": midnight}
            rows["tours"].append(tour | {"vehicle": "van"})
            rows["trips"].append(tour | {"trip_no": 1})
            minute, shop, stop_no = 360, 0, 0
            while minute < 1200:
                stop_no += 1
                arrives, departs = (midnight + timedelta(minutes=at) for at in (minute, minute + 5))
                reference, (code, latitude, longitude) = f"{tour_no}-{stop_no}", shops[shop]
                rows["stops"].append(
                    {
                        "plan_id": plan_id,
                        "tour_no": tour_no,
                        "trip_no": 1,
                        "stop_no": stop_no,
                        "reference": reference,
                    }
                    | {"customer": code, "latitude": latitude, "longitude": longitude}
                    | dict.fromkeys(("arrives_at", "starts_at", "departs_at"), midnight)
                )
                rows["actuals"].append(
                    {
                        "reference": reference,
                        "delivery_date": day,
                        "arrived_at": arrives,
                        "departed_at": departs,
                    }
                )
                following = (shop + rng.randrange(1, 40)) % 40
                minute += 5 + drive(profile, day.weekday() * DAY + minute + 5, free[shop][following], rng)
                shop = following
    for name, values in rows.items():
        connection.execute(insert_rows(getattr(tables, name), values))


def stored_week(connection, profile):
    periods = connection.execute(
        sa.select(tables.speed_periods).where(tables.speed_periods.c.profile == profile)
    )
    return Week.of((row.weekday, row.starts.total_seconds() / 60, row.factor) for row in periods)


def test_a_month_at_manhattans_speeds_gives_the_daytime_factors_back(shared, run_cli, engine):
    speeds = shared / "data" / "speeds" / "manhattan.csv"
    run_cli(
        "init", "--depot", "NYC", "--lat", 40.74, "--lon", -74, "--timezone", "America/New_York", "--no-fleet"
    )
    assert "no driven legs" in run_cli("calibrate").stderr
    assert run_cli("import", "speeds", speeds).exit_code == 0
    with engine.begin() as connection:
        store_month(connection, stored_week(connection, "manhattan"), trucks=6)

    assert "Nothing was stored" in run_cli("calibrate", "--from", "2027-03-29").stdout
    assert run_cli("calibrate", "--from", "2027-03-29", "--save", "manhattan").exit_code == 2
    said = run_cli("calibrate", "--save", "learnt", "--use").stdout
    before, after = (float(line.split()[2]) for line in said.splitlines() if "median" in line)
    assert after < before / 4
    with engine.connect() as connection:
        learnt = stored_week(connection, "learnt")
        assert connection.scalar(sa.select(tables.depots.c.speed_profile)) == "learnt"
    for row in csv.DictReader(speeds.read_text().splitlines()):
        hour = int(row["hour"])
        factor = learnt.factors[learnt.period_at((5 * DAY if row["day"] == "Sat-Sun" else 0) + hour * 60)]
        if 6 <= hour < 20:
            assert factor * 40 == pytest.approx(float(row["road_speed_kmh"]), rel=0.05)
        elif hour < 6:
            assert factor == 1
