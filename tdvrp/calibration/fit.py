"""Each period's factor, fitted to driven legs.

A leg's free-flow time is the sum over periods of factor times minutes spent there, so one that
crosses periods informs them all. The fit makes the logarithm of that sum over the free-flow
time small, under Tukey's biweight, which gives a leg far from the others no say.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from tdvrp.calibration.week import Vector, Week

MIN_LEGS = 10
HELD_OUT = 4  # one day in this many judges the fit
_TUKEY = 4.685  # in standard deviations; the usual width, which loses 5% of efficiency on clean data
_MAD_TO_DEVIATION = 1.4826
_LEAST_DEVIATION = 0.02
_PULL = 0.05  # in legs: holds a period to its first guess where the data say nothing
_ROUNDS = 25


class DrivenLeg(NamedTuple):
    day: date
    leaves: float  # minutes since Monday's midnight
    minutes: float
    free_minutes: float


class ArrivalError(NamedTuple):
    """Minutes between predicted and recorded arrivals, each leg timed from its recorded departure."""

    median: float
    mean: float


class Trial(NamedTuple):
    days: int
    legs: int
    before: ArrivalError
    after: ArrivalError


@dataclass(frozen=True, eq=False)
class Calibration:
    """`fitted` uses every day. The `trial` fits again without some days, and is judged on those."""

    old: Week
    fitted: Week
    legs_by_period: Vector
    is_fitted: Sequence[bool]
    outliers: int
    trial: Trial | None


def calibrate(old: Week, legs: Sequence[DrivenLeg], min_legs: int = MIN_LEGS) -> Calibration:
    fitted, support, outliers = _fit(old, legs, min_legs)
    days = sorted({leg.day for leg in legs})
    trial = None
    if len(days) > 1:
        held_out = set(days[::-HELD_OUT])
        judges = [leg for leg in legs if leg.day in held_out]
        without, _, _ = _fit(old, [leg for leg in legs if leg.day not in held_out], min_legs)
        trial = Trial(len(held_out), len(judges), arrival_error(old, judges), arrival_error(without, judges))
    return Calibration(old, fitted, support, (support >= min_legs).tolist(), outliers, trial)


def arrival_error(week: Week, legs: Sequence[DrivenLeg]) -> ArrivalError:
    profile = week.profile()
    misses = [abs(profile.arrival(leg.leaves, leg.free_minutes) - leg.leaves - leg.minutes) for leg in legs]
    return ArrivalError(float(np.median(misses)), float(np.mean(misses)))


def _fit(old: Week, legs: Sequence[DrivenLeg], min_legs: int) -> tuple[Week, Vector, int]:
    """The fitted week, how many legs bear on each period, and how many were outliers."""
    leaves, minutes, free = np.array([leg[1:] for leg in legs], float).T
    spent = old.minutes_in_periods(leaves, leaves + minutes)
    precision = 1 / np.hypot(1, 1 / free)  # times kept to the minute say little about a short leg
    first_guess = _medians(old, leaves, np.log(free / minutes))
    logs = first_guess.copy()
    for _ in range(_ROUNDS):
        shares = spent * np.exp(logs)
        covered = shares.sum(axis=1)
        shares /= covered[:, None]
        misfit = np.log(free / covered)
        trust = _biweight(misfit * precision)
        weighted = shares.T * (trust * precision**2)
        curvature = weighted @ shares + _PULL * np.eye(len(logs))
        step = np.linalg.solve(curvature, weighted @ misfit + _PULL * (first_guess - logs))
        logs += step.clip(-0.5, 0.5)
    support = np.round((trust > 0) @ shares)
    factors = np.where(support >= min_legs, np.exp(logs).round(3).clip(min=0.001), old.factors)
    return old.with_factors(factors), support, int(np.count_nonzero(trust == 0))


def _medians(week: Week, leaves: Vector, log_factors: Vector) -> Vector:
    """A start that outliers cannot drag: each period's median leg, or the week's where it has few."""
    periods = np.array([week.period_at(minute) for minute in leaves])
    own = (log_factors[periods == index] for index in range(len(week.periods)))
    overall = np.median(log_factors)
    return np.array([np.median(legs) if len(legs) >= 5 else overall for legs in own])


def _biweight(misfit: Vector) -> Vector:
    deviation = max(_MAD_TO_DEVIATION * float(np.median(np.abs(misfit))), _LEAST_DEVIATION)
    return np.maximum(1 - (misfit / (_TUKEY * deviation)) ** 2, 0) ** 2
