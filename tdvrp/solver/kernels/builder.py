"""What a construction works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.solver.kernels.day import (
    SCORE,
    STEP,
    Day,
    Figures,
    Indexes,
    Records,
    blank,
    record,
)
from tdvrp.solver.kernels.layout import Layout, new_layout

# The vehicle being filled, as it stands after its last stop.
FRONT = record(
    steps="i8",
    first_step="i8",
    waiting="i8",
    vehicles="i8",
    kind="u4",
    job="u4",
    site="u4",
    trips="i4",
    period="i4",
    load="f8",
    volume="f8",
    done="f8",  # when the last order is handed over
    leaves="f8",
    returns="f8",
    closing="f8",
    last_loading="f8",  # the latest that the present trip could be loaded
    duty_left="f8",
)


class Candidates(NamedTuple):
    """Windows whose jobs are still to be placed. They lie in columns so that loops over them vectorise."""

    windows: Indexes
    sites: Indexes
    least_ways: Indexes  # earlier ways are known not to work at this step
    earliest: Figures
    latest: Figures
    last_start: Figures  # allowing for the way back
    quantity: Figures
    depot_distance: Figures
    depot_time: Figures
    distance: Figures  # from the front
    time: Figures
    bounds: Figures  # under the generalised cost of joining the present vehicle


class Builder(NamedTuple):
    solos: Records
    layout: Layout
    steps: Records
    candidates: Candidates
    placed: NDArray[np.bool_]
    front: Records


class Finished(NamedTuple):
    """The best finished plan of one weight vector."""

    steps: Records
    missing: NDArray[np.int64]
    score: Records
    length: NDArray[np.int64]


def new_builder(day: Day, solos: Records) -> Builder:
    jobs = len(day.jobs)
    candidates = Candidates(*np.zeros((3, len(day.windows)), np.uint32), *np.zeros((9, len(day.windows))))
    return Builder(
        solos, new_layout(day, 1), blank(jobs + 1, STEP), candidates, np.zeros(jobs, bool), blank(1, FRONT)
    )


def nothing_finished(day: Day, builder: Builder) -> Finished:
    missing = np.full_like(builder.layout.missing, len(day.jobs) + 1)
    return Finished(blank(len(day.jobs), STEP), missing, blank(1, SCORE), np.zeros(1, np.int64))
