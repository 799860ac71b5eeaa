"""A day as the kernels see it. A *job* is an order, or one load of a split order."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from tdvrp.model.travel import Matrix

Records = NDArray[Any]
Record = Any
Figures = NDArray[np.float64]
Indexes = NDArray[np.uint32]

FLEET, PUNCTUALITY, COST = 0, 1, 2
SAME_TRIP, NEW_TRIP, NEW_TOUR, NO_WAY = 0, 1, 2, 3
NONE = -1
CACHE_LINE = 64

# Quick tests allow less rounding than the full check, so that what they admit always passes it.
QUICK_SLACK = 1e-9
SLACK = 5e-7


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def as_records(array: Records) -> Records:
    """Run as plain Python, the kernels need fields as attributes. That slows every other use of an array."""
    return array.view(np.recarray) if numba.config.DISABLE_JIT else array


def blank(size: int | tuple[int, int], dtype: np.dtype[Any]) -> Records:
    return as_records(np.zeros(size, dtype))


def in_cache_lines(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The record, padded to whole lines."""
    names = dtype.names or ()
    size = dtype.itemsize + -dtype.itemsize % CACHE_LINE
    return np.dtype(
        {"names": names, "formats": [dtype[name] for name in names], "itemsize": size}, align=True
    )


def blank_lines(size: int, dtype: np.dtype[Any]) -> Records:
    """Blank records, the first of which starts a cache line."""
    memory = np.zeros(size * dtype.itemsize + CACHE_LINE, np.uint8)
    first = -memory.ctypes.data % CACHE_LINE
    return as_records(memory[first : first + size * dtype.itemsize].view(dtype))


JOB = record(
    site="u4",
    level="u4",  # 0 is the highest priority
    first_window="u4",
    end_window="u4",
    home="i4",  # its tour in the plan in force
    home_kind="i4",
    has_company="?",  # whether another job goes to its site
    aboard="?",  # it is on a vehicle that has left the depot
    leads="?",  # that vehicle is on its way to it
    quantity="f8",
    volume="f8",
    service="f8",
    visit="f8",  # the customer's service time, paid on leaving the site
    ready="f8",
    early_rate="f8",
    late_rate="f8",
    collect="f8",
    collect_volume="f8",
)
WINDOW = record(job="u4", earliest="f8", opens="f8", closes="f8", latest="f8")
KIND = record(
    count="i4",
    max_trips="i4",
    regulated="?",  # it has a limit on duty, breaks or lunch
    plain="?",  # the quick tests decide every rule of it
    running="?",  # it is one vehicle that has begun its day, and `begins` is no choice
    loaded="?",  # its first trip is under way
    brings_back="?",  # that trip must end at the depot
    counts_work="?",  # loading and service count toward a break
    origin="u4",
    destination="u4",
    capacity="f8",
    full="f8",  # the true capacity, while the search is allowed to go past it at a price
    volume="f8",
    distance_rate="f8",
    pace="f8",  # the inverse of its speed factor
    begins="f8",  # when it may leave its origin
    opens="f8",  # when it may load
    ends="f8",
    max_duty="f8",
    full_duty="f8",  # the true limit while the search may go past it at a price, and else infinity
    max_distance="f8",
    break_after="f8",
    break_length="f8",
    lunch_length="f8",
    lunch_from="f8",
    lunch_until="f8",  # infinity if it needs no lunch
    fixed_cost="f8",
    room_rate="f8",  # the fixed cost for each unit of capacity, if it makes only one trip
    paid="f8",
    overtime_rate="f8",
    # What a running vehicle has behind it, and the goods that take up room on its first trip.
    on_duty="f8",
    driven="f8",
    held="f8",
    held_volume="f8",
)
PERIOD = record(starts="f8", ends="f8", factor="f8", pace="f8")
# The tour that serves one window's job and nothing else.
SOLO = record(valid="?", late="u1", early="u1", cost="f8", miss="f8")
SCORE = record(vehicles="i8", late="i8", early="i8", moved="i8", cost="f8")
# A plan is a list of steps: each job in driving order, with the way it joins the one before.
STEP = record(job="u4", window="u4", way="i4", kind="u4", home="i4")


class Speeds(NamedTuple):
    steady: bool  # free flow everywhere, all day
    zoned: bool
    least_pace: float
    periods: Records  # [profile, period], with the same periods in every profile
    zones: Indexes
    zone_profiles: Indexes


class Day(NamedTuple):
    jobs: Records
    windows: Records
    kinds: Records
    allowed: NDArray[np.bool_]  # [job, kind]
    distance: Matrix
    free_time: Matrix
    speeds: Speeds
    symmetric: bool
    least_rate: float  # for distance, of any kind
    loading: float
    time_rate: float
    objective: int
    priced: bool  # whether timing affects the objective
    timed: bool  # whether a tour's duty has a cost
    varied: bool  # whether some vehicle has a pace of its own, or begins or ends away from the depot
    collecting: bool
    screened: bool  # whether duty or the kind of vehicle rules out many gaps
    reloading: bool  # whether some kind may make several trips
    windowless: bool  # whether every stop may start at any time of the day
    lenient: bool  # whether some stop may start before its window
    under_way: bool  # whether some kind is running
    nowhere: int  # the site at which an open route ends, no way from any other
    tolerated_late: int = 0  # so many late stops are no reason to move a job from its home tour
    even_duty: float = 0.0  # duty beyond this costs `evening` times its square
    evening: float = 0.0
    duty_load: float = 0.0  # the overload that a minute past `full_duty` counts as
    filling: bool = False  # nothing is ruined: each absent job is offered every place
    patience: int = 0  # a tour of up to so many stops is timed in every way before it is refused
    exacting: bool = False  # and so is one that has a late or early stop


class Score(NamedTuple):
    vehicles: int
    late: int
    early: int
    moved: int
    cost: float
