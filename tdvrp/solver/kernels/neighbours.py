"""Which jobs lie near each other."""

import numpy as np

from tdvrp.solver.kernels.compiler import entry
from tdvrp.solver.kernels.day import Day, Indexes, Records


@entry
def find_neighbours(day: Day, keys: Records, neighbours: Indexes, first: int, end: int) -> None:
    """List each job's nearest jobs, itself first. Windows that clash or lie far apart add to the way."""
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
            key = -np.inf if other == job else key + 0.2 * max(apart - key, 0.0)
            if count == size and not key < keys[size - 1]:
                continue
            count = min(count + 1, size)
            place = count - 1
            while place and key < keys[place - 1]:
                keys[place], neighbours[job, place] = keys[place - 1], neighbours[job, place - 1]
                place -= 1
            keys[place], neighbours[job, place] = key, other
