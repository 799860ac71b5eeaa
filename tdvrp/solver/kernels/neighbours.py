"""Which jobs lie near each other."""

import numpy as np

from tdvrp.solver.kernels.compiler import entry, inlined
from tdvrp.solver.kernels.day import Day, Indexes, Records

READY = 3.0
WAITING = 0.5  # what time between two windows counts, against driving
STRANGERS = 10.0  # how many times as far a job seems if no vehicle may carry both


@inlined
def _strangeness(day: Day, job: int, other: int) -> float:
    """The less likely it is that the other's vehicle may carry the job, the farther off the other seems."""
    kinds = shared = 0
    for kind in range(len(day.kinds)):
        kinds += day.allowed[other, kind]
        shared += day.allowed[other, kind] and day.allowed[job, kind]
    return float(np.sqrt(kinds / shared)) if shared else STRANGERS


@entry
def find_neighbours(day: Day, keys: Records, neighbours: Indexes, first: int, end: int) -> None:
    """List each job's nearest jobs, itself first. Windows and vehicles that do not match add to the way."""
    size = neighbours.shape[1]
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
            key = (key + WAITING * max(apart - key, 0.0)) * _strangeness(day, job, other)
            key *= (
                READY
                if max(there.ready - closes, here.ready - day.windows[there.end_window - 1].latest)
                + day.free_time[0, here.site]
                > 0
                else 1.0
            )
            key = -np.inf if other == job else key
            if count == size and not key < keys[size - 1]:
                continue
            count = min(count + 1, size)
            place = count - 1
            while place and key < keys[place - 1]:
                keys[place], neighbours[job, place] = keys[place - 1], neighbours[job, place - 1]
                place -= 1
            keys[place], neighbours[job, place] = key, other
