"""Speeds by hour and weekday, as factors or in km/h."""

from typing import Any

from tdvrp.files.imports.job import Job, interval
from tdvrp.files.imports.merge import Batch
from tdvrp.files.sheets.times import DAY
from tdvrp.model.errors import require

MAX_FACTOR = 5  # anything above is surely km/h or a percentage

Period = tuple[str, int | None, float]  # profile, weekday, minute at which it starts


def prepare(job: Job) -> list[Batch]:
    table, request = job.table, job.request
    require(
        not (request.profile and len(set(table.column("profile")) - {None}) > 1),
        f"{table.place()} names several profiles. Leave out --profile.",
    )
    named = [request.profile or code or table.path.stem.strip() for code in table.column("profile")]
    factors = _periods(job, named, _factors(job))
    profiles = sorted({profile for profile, _, _ in factors})
    for profile in profiles:
        weekdays = {weekday for code, weekday, _ in factors if code == profile}
        if None not in weekdays and (lacking := sorted(set(range(1, 8)) - weekdays)):
            listed = ", ".join(map(str, lacking))
            job.notes.append(
                f"Warning: {profile} has no rows for weekdays {listed}: the period before lasts."
            )
    batches = profile_batches(factors)
    if request.depot and profiles:
        require(len(profiles) == 1, f"{table.place()} names several profiles. Leave out --depot.")
        batches.append(Batch("depots", ("code",), {"code": [request.depot], "speed_profile": profiles}))
    elif profiles:
        job.notes.append(f"Stored as {', '.join(profiles)}. With --depot CODE, that depot also drives by it.")
    return batches


def profile_batches(factors: dict[Period, float]) -> list[Batch]:
    """The profiles, with these periods in place of those they had."""
    profiles = sorted({profile for profile, _, _ in factors})
    columns: dict[str, list[Any]] = {
        "profile": [profile for profile, _, _ in factors],
        "weekday": [weekday for _, weekday, _ in factors],
        "starts": [interval(starts) for _, _, starts in factors],
        "factor": list(factors.values()),
    }
    return [
        Batch("speed_profiles", ("code",), {"code": profiles}),
        Batch("speed_periods", ("profile", "weekday", "starts"), columns, replaces=("profile", profiles)),
    ]


def _factors(job: Job) -> list[Any]:
    table = job.table
    factors, speeds = table.column("factor"), table.column("kmh")
    in_kmh = [speed for factor, speed in zip(factors, speeds, strict=True) if factor is None and speed]
    require(
        bool(in_kmh) or job.request.free_flow_kmh is None,
        f"{table.place()} gives factors, which need no --free-flow. Leave it out.",
    )
    free_flow = _free_flow(job, max(in_kmh)) if in_kmh else 1.0
    for index, (factor, speed) in enumerate(zip(factors, speeds, strict=True)):
        if factor is None and speed is None:
            table.reject(index, "factor" if "factor" in table else "kmh", "it is empty. Fill it in.")
        elif factor is not None and factor > MAX_FACTOR:
            message = f"{factor:g} is no factor: 1 is free flow and 0.5 half. For km/h, add --map kmh=HEADER."
            table.reject(index, "factor", message)
    pairs = zip(factors, speeds, strict=True)
    return [factor or (speed and max(round(speed / free_flow, 6), 1e-6)) for factor, speed in pairs]


def _free_flow(job: Job, fastest: float) -> float:
    request = job.request
    if request.free_flow_kmh:
        speed, source = request.free_flow_kmh, "as --free-flow says"
    elif request.estimate_kmh:
        speed, source = request.estimate_kmh, "the speed of estimated legs; --free-flow sets another"
    else:
        speed, source = fastest, "the file's fastest; --free-flow sets another"
    job.notes.append(f"Factor 1 is {speed:g} km/h, {source}.")
    return speed


def _periods(job: Job, profiles: list[str], factors: list[float]) -> dict[Period, float]:
    table = job.table
    periods: dict[Period, float] = {}
    row_of: dict[Period, int] = {}
    ends: list[Period] = []
    for index, row in table.rows():
        days = row.get("weekday", (None,))
        own = [(profiles[index], weekday, row["starts"].minutes) for weekday in days]
        if row["starts"].minutes >= DAY:
            table.reject(index, "starts", "a period starts from 00:00 to 23:59. Write midnight as 0.")
        elif repeated := [row_of[period] for period in own if period in row_of]:
            table.reject(index, "starts", f"row {repeated[0]} has the same weekday and start. Keep one.")
        else:
            periods |= dict.fromkeys(own, factors[index])
            row_of |= dict.fromkeys(own, table.numbers[index])
            if end := row.get("ends"):
                minute = end.minutes + (end.minutes % 30 >= 29) * (30 - end.minutes % 30)  # 08:59 means 09:00
                ends += [(profiles[index], weekday, minute % DAY) for weekday in days]
    if gaps := [end for end in ends if end not in periods]:
        job.notes.append(
            f"Where a period ends and none starts, as at {interval(gaps[0][2])}, free flow follows."
        )
    return periods | dict.fromkeys(gaps, 1.0)
