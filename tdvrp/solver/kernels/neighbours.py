"""Which jobs lie near each other."""

import numpy as np

from tdvrp.solver.kernels.compiler import entry, inlined
from tdvrp.solver.kernels.day import Day, Indexes, Record, Records

# What time between two windows counts against driving: more where duty has a cost or a limit.
FREE_WAITING, DEAR_WAITING = 0.2, 0.5
OTHER_TRIP, OTHER_VEHICLE = 3.0, 10.0  # how many times as far a job seems if the two cannot share one


@inlined
def _too_late_for(day: Day, waiting: Record, job: Record) -> bool:
    """Whether a trip that waits for the one job's goods would miss the other."""
    return bool(waiting.ready + day.free_time[0, job.site] > day.windows[job.end_window - 1].latest)


@inlined
def _strangeness(day: Day, job: int, other: int) -> float:
    """The less likely it is that the other's trip may take the job, the farther off the other seems."""
    here, there, kinds, shared = day.jobs[job], day.jobs[other], 0, 0
    for kind in range(len(day.kinds)):
        kinds += day.allowed[other, kind]
        shared += day.allowed[other, kind] and day.allowed[job, kind]
    if not shared:
        return OTHER_VEHICLE
    apart = _too_late_for(day, here, there) or _too_late_for(day, there, here)
    return float(np.sqrt(kinds / shared)) * (OTHER_TRIP if apart else 1.0)


@entry
def find_neighbours(day: Day, keys: Records, neighbours: Indexes, first: int, end: int) -> None:
    """List each job's nearest jobs, itself first. Windows and vehicles that do not match add to the way."""
    size, waiting = neighbours.shape[1], DEAR_WAITING if day.screened else FREE_WAITING
    for job in range(first, end):
        here = day.jobs[job]
        opens, closes = day.windows[here.first_window].earliest, day.windows[here.end_window - 1].latest
        count = 0
        for other in range(len(day.jobs)):
            there = day.jobs[other]
            key = day.free_time[here.site, there.site]
            if count == size and not key < keys[size - 1] and other != job:
                continue
            apart = max(
                day.windows[there.first_window].earliest - closes - here.service - here.visit,
                opens - day.windows[there.end_window - 1].latest - there.service - there.visit,
            )
            key = (key + waiting * max(apart - key, 0.0)) * _strangeness(day, job, other)
            key = -np.inf if other == job else key
            if count == size and not key < keys[size - 1]:
                continue
            count = min(count + 1, size)
            place = count - 1
            while place and key < keys[place - 1]:
                keys[place], neighbours[job, place] = keys[place - 1], neighbours[job, place - 1]
                place -= 1
            keys[place], neighbours[job, place] = key, other
