"""What `tdvrp calibrate` says."""

import calendar
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

import click
import numpy as np

from tdvrp.calibration.history import Driven
from tdvrp.calibration.in_use import InUse
from tdvrp.calibration.learning import Judgement, Learnt
from tdvrp.calibration.legs import Legs
from tdvrp.calibration.replay import Range
from tdvrp.calibration.save import Undone
from tdvrp.calibration.times import Driver, Times
from tdvrp.files.imports.job import interval

_CUSTOMERS_SHOWN = 5
_MINUTES_AHEAD = (10, 30, 60, 120, 240)


def echo(lines: Sequence[str]) -> None:
    for line in lines:
        click.echo(line)


def records(driven: Driven) -> list[str]:
    lines = []
    if (legs := driven.legs) is not None:
        first, last = (date.fromordinal(int(day)) for day in (legs.day.min(), legs.day.max()))
        clear = int(legs.is_clear.sum())
        lines.append(f"{clear:,} legs driven from {first} to {last}, from {driven.records:,} records.")
        if untimed := int(np.count_nonzero(np.isnan(legs.dwell) & legs.is_clear)):
            lines.append(f"In {untimed:,} of them service was not timed, so only stop-to-stop time counts.")
    for why, count in driven.left_out.most_common():
        lines.append(f"Left out: {count:,}{' of the' * (count == 1)} records that {why}.")
    return lines if driven.left_out or not lines else [*lines, "No record was left out."]


def other_profiles(times: Times, legs: Legs, fitted: str | None) -> list[str]:
    counts: Counter[str | None] = Counter()
    for pair, count in zip(legs.zone_pairs, np.bincount(legs.zone_pair).tolist(), strict=True):
        counts[times.profile_of(pair)] += count
    return [
        f"Left out of the speeds: {count:,} legs that drive by {code}. "
        f"To fit those, add --profile {shlex.quote(code)}."
        for code, count in counts.items()
        if code and code != fitted
    ]


def speeds(learnt: Learnt, old_name: str | None, min_legs: int) -> list[str]:
    lines = [
        f"{learnt.outliers:,} legs were far from the usual, and have almost no say in the speeds. "
        f"The old speeds are {old_name or 'free flow'}.",
        "",
        f"{'days':<12}{'from':<7}{'legs':>7}{'old':>8}{'new':>8}",
    ]
    for old, new, legs in zip(learnt.old.periods, learnt.new.periods, learnt.legs_by_period, strict=True):
        if legs:
            figures = f"{legs:>7,.0f}{old.factor:>8.3f}{new.factor:>8.3f}"
            remark = "" if legs >= min_legs else "  kept"
            lines.append(f"{_weekdays(old.weekdays):<11} {interval(old.starts):<7}{figures}{remark}")
    if kept := int(np.count_nonzero(learnt.legs_by_period < min_legs)):
        lines.append(
            f"{kept} of the {len(learnt.old.periods)} periods keep the old factor: under {min_legs} legs."
        )
    return [*lines, ""]


def _weekdays(weekdays: tuple[int, ...]) -> str:
    names = [calendar.day_abbr[weekday - 1] for weekday in weekdays]
    is_run = len(names) > 1 and weekdays[-1] - weekdays[0] == len(names) - 1
    return f"{names[0]}-{names[-1]}" if is_run else ",".join(names)


def times(in_use: InUse, learnt: Times, legs: Legs) -> list[str]:
    lines = [*_zones(in_use, learnt, legs), f"{'column of depots':<26}{'old':>8}{'new':>8}"]
    old, new = (each.shape._asdict() | each.service._asdict() for each in (in_use.times, learnt))
    for name in old:
        remark = "  typed, so kept" if name in in_use.held else ""
        lines.append(f"{name:<26}{old[name]:>8.2f}{new[name]:>8.2f}{remark}")
    return [*lines, *_customers(in_use, learnt, legs), ""]


def _zones(in_use: InUse, learnt: Times, legs: Legs) -> Iterator[str]:
    rows = {pair: code for pair, code in learnt.zone_profiles.items() if pair not in in_use.typed_zones}
    for (origin, destination), code in rows.items():
        own = legs.take(learnt.drives_by(code, legs))
        driver = Driver(learnt, own)
        factor = driver.free.sum() / max(np.sum(driver.arrivals(own.starts) - own.starts), 1e-9)
        yield (
            f"From {origin or 'any zone'} to {destination or 'any zone'}, {len(own):,} legs get speeds of "
            f"their own, with a mean factor of {factor:.3f}."
        )
    if rows:
        yield ""


def _customers(in_use: InUse, learnt: Times, legs: Legs) -> Iterator[str]:
    typed = in_use.typed_customers
    if typed:
        yield f"{len(typed):,} customers keep the stop_minutes and service_factor that were typed."
    own = learnt.own.keys() - typed
    if not own:
        return
    visited = np.concatenate([legs.origin, legs.destination])
    ends = np.maximum(np.bincount(visited), 1)
    old, new = (
        np.bincount(visited, np.concatenate(each.service_minutes(legs))) / ends
        for each in (in_use.times, learnt)
    )
    yield f"{len(own):,} customers get a service time of their own. The largest changes, in minutes a visit:"
    numbers = [k for k in np.argsort(-np.abs(new - old)) if legs.customers[k] in own]
    for k in numbers[:_CUSTOMERS_SHOWN]:
        yield f"  {legs.customers[k]:<24}{old[k]:>8.1f}{new[k]:>8.1f}"


def ranges(rows: Sequence[Range], in_use: InUse) -> list[str]:
    if in_use.are_ranges_typed:
        return ["The range in eta_ranges was typed, so it is kept. To learn it, delete the depot's rows.", ""]
    if not rows:
        return ["There are too few runs to learn a range for etas from.", ""]
    lines = [
        "Four arrivals in five come at most so many minutes early/late:",
        f"{'minutes ahead':<18}" + "".join(f"{ahead:>10}" for ahead in _MINUTES_AHEAD),
    ]
    for since, own in groupby(rows, lambda row: row.since):
        aheads, early, late = np.array([row[1:] for row in own]).T
        cells = [
            f"{np.interp(ahead, aheads, early):.0f}/{np.interp(ahead, aheads, late):.0f}"
            for ahead in _MINUTES_AHEAD
            if ahead <= max(aheads[-1], _MINUTES_AHEAD[0])
        ]
        lines.append(f"{f'  since {since}':<18}" + "".join(f"{cell:>10}" for cell in cells))
    return [*lines, ""]


def trial(judgement: Judgement | None) -> list[str]:
    if judgement is None:
        return ["With one day there is none to leave out, so the arrival error cannot be judged."]
    which = (
        "which the times in use and the fit have both seen" if judgement.is_seen else "left out of the fit"
    )
    lines = [
        f"Arrival error along whole runs from {judgement.first_day}, {which} "
        f"(days: {judgement.days}, runs: {judgement.runs:,}, legs: {judgement.legs:,}):"
    ]
    for label, error in (("before", judgement.before), ("after", judgement.after)):
        length = f"{abs(error.too_long):.1%} too {'long' if error.too_long > 0 else 'short'}"
        lines.append(
            f"  {label:<7} median {error.median:.2f} min, mean {error.mean:.2f} min, "
            f"9 in 10 within {error.ninetieth:.1f} min; runs {length}"
        )
    if judgement.after.mean >= judgement.before.mean:
        lines.append("The fit is no better than the old speeds.")
    return lines


def undone(result: Undone) -> list[str]:
    row = result.calibration
    lines = [
        f"The calibration of {row.created_at.astimezone():%Y-%m-%d %H:%M} is undone. "
        f"Depot {row.depot} drives by {result.profile or 'free flow'}."
    ]
    if result.edits_kept:
        lines.append(f"Values edited since then stay as they are: {result.edits_kept:,}.")
    return lines
