"""One small stored day whose every figure can be checked by eye. It has no input rows at all.

Tour 1, TRUCK:  load 07:00, A1 at 08:00 after a wait, B2 at 08:30 (12 late), back 09:00,
                break to 09:45, load 10:00, C3 at 10:40 (5 early), back 11:10.
Tour 2, VAN:    load 08:00, D4 at 08:50 (no window), back 09:30.
Unserved:       E5.
"""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tdvrp.store import tables

DAY = date(2027, 1, 12)
NAMES = {"A": "ร้านป้าสมศรี", "B": "<b>Tom & Co</b>", "C": "=1+1", "D": "</script><img src=x>", "E": "Far Farm"}
PLACES = {"A": (13.76, 100.52), "B": (13.78, 100.56), "C": (13.72, 100.55), "D": (13.74, 100.46)}

TOURS = """
tour_no vehicle departs_at returns_at km capacity volume_capacity trip_count stop_count delivered
1       TRUCK   07:20      11:10      30 100      10              2          3          140
2       VAN     08:20      09:30      12 50       -               1          1          12.5
"""
DUTIES = """
duty_minutes loading_minutes driving_minutes waiting_minutes service_minutes break_minutes
250          40              100             35              30              45
90           20              60              0               10              0
"""
TRIPS = """
tour_no trip_no loads_at departs_at returns_at km load load_volume
1       1       07:00    07:20      09:00      18 90   6
1       2       10:00    10:20      11:10      12 50   2
2       1       08:00    08:20      09:30      12 12.5 1
"""
STOPS = """
tour_no trip_no stop_no reference quantity arrives_at starts_at departs_at window_opens_at window_closes_at
1       1       1       A1        60       07:40      08:00     08:10      08:00           09:00
1       1       2       B2        30       08:30      08:30     08:40      07:00           08:18
1       2       1       C3        50       10:40      10:40     10:50      10:45           12:00
2       1       1       D4        12.5     08:50      08:50     09:00      -               -
"""
PENALTIES = """
tour_no trip_no stop_no reference kind  minutes amount cause         served_at
1       1       2       B2        late  12      24     saves_vehicle 08:30
1       2       1       C3        early 5       5      unavoidable   10:40
"""
BREAKS = """
tour_no starts_at ends_at
1       09:00     09:45
"""
SPEEDS = """
starts_at ends_at factor
05:00     08:00   1
08:00     10:00   0.5
10:00     20:00   1
"""


def store_day(engine, day=DAY, *, depot="BKK", timezone="Asia/Bangkok", current=True, later=0, **changes):
    """`later` moves the whole day by so many hours of the wall clock. Returns the plan's id."""
    names, places = changes.get("names", NAMES), changes.get("places", PLACES)

    def moment(clock):
        return datetime.combine(day, time.fromisoformat(clock), ZoneInfo(timezone)) + timedelta(hours=later)

    def cell(word):
        if word[0].isdigit():
            return moment(word) if ":" in word else float(word)
        return None if word == "-" else word

    def rows(text):
        head, *lines = (line.split() for line in text.strip().splitlines())
        return [dict(zip(head, map(cell, line), strict=True)) for line in lines]

    def named(row):
        code = row["reference"][0]
        return row | {"customer": code, "customer_name": names[code]}

    def placed(row):
        latitude, longitude = places.get(row["reference"][0], (None, None))
        return named(row) | {"latitude": latitude, "longitude": longitude, "address": "1 Main Road"}

    depot_at = places.get("depot", (13.75, 100.5))
    speeds = [
        row | {edge: row[edge].isoformat() for edge in ("starts_at", "ends_at")} for row in rows(SPEEDS)
    ]
    head = {
        "depot": depot,
        "delivery_date": day,
        "is_current": current,
        "timezone": timezone,
        "method": "mt",
        "depot_name": "Main depot",
        "depot_latitude": depot_at[0],
        "depot_longitude": depot_at[1],
        "unserved": 1,
        "vehicles": 2,
        "late": 1,
        "early": 1,
        "stop_count": 4,
        "order_count": 5,
        "km": 42,
        "minutes": 300,
        "penalty": 29,
        "cost": 71,
        "speeds": speeds,
    }
    tours = [tour | duty for tour, duty in zip(rows(TOURS), rows(DUTIES), strict=True)]
    left_out = {"reference": "E5", "reason": "over_capacity", "detail": "Needs 140; the largest carries 100."}
    parts = {
        tables.tours: [tour | {"vehicle": changes.get("vehicle", tour["vehicle"])} for tour in tours],
        tables.trips: rows(TRIPS),
        tables.stops: [placed(row) for row in rows(STOPS)],
        tables.penalties: [named(row) | {"hour": row["served_at"].hour} for row in rows(PENALTIES)],
        tables.breaks: rows(BREAKS),
        tables.unserved: [placed(left_out)],
    }
    with engine.begin() as connection:
        plan_id = connection.scalar(tables.plans.insert().returning(tables.plans.c.id), head)
        for table, content in parts.items():
            connection.execute(table.insert(), [row | {"plan_id": plan_id} for row in content])
    return plan_id
