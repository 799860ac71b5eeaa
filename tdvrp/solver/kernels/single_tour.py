"""Entry points that look at one tour at a time, in a layout's first slot."""

import numpy as np

from tdvrp.solver.kernels.compiler import entry, inlined
from tdvrp.solver.kernels.day import NONE, Day, Figures, Records
from tdvrp.solver.kernels.driver import Driver, go_on, stay
from tdvrp.solver.kernels.layout import Layout, first_reload, lay_tour, open_tour
from tdvrp.solver.kernels.patience import find_schedule
from tdvrp.solver.kernels.schedule import WORST, refresh, work_out
from tdvrp.solver.kernels.weighing import weigh


@inlined
def _lay(day: Day, layout: Layout, kind: int, steps: Records) -> None:
    if len(steps):
        lay_tour(day, layout, 0, steps, 0, len(steps), first_reload(day, layout))
    else:
        open_tour(day, layout, 0, kind)


@entry
def trace_tour(
    day: Day, layout: Layout, kind: int, steps: Records, choosing: bool, nodes: Records
) -> tuple[int, int]:
    """Copy a tour's timed links into `nodes`. Returns their number, and the position at fault or NONE.

    With `choosing`, each step is first aimed at the window that suits the sequence best.
    """
    links, tour = layout.links, layout.tours[0]
    _lay(day, layout, kind, steps)
    if choosing:
        weigh(day, links, tour)
        find_schedule(day, layout, tour, WORST, True)
        for step in steps:
            step.window = links[step.job].window
    fault = work_out(day, layout, tour, True, True, False, False)
    node, count, position = tour.first, 0, NONE
    while True:
        nodes[count] = links[node]
        if node == fault:
            position = count
        count += 1
        if node == tour.last:
            return count, position
        node = links[node].next


@entry
def follow(
    day: Day,
    layout: Layout,
    kind_index: int,
    nodes: Records,
    lunch_by: float,
    arrivals: Figures,
    starts: Figures,
) -> tuple[int, float]:
    """Drive traced nodes with `starts` as floors, and fill in the times.

    Returns how many of the layout's rests it took, and the driving after the last break.
    """
    kind = day.kinds[kind_index]
    driver = Driver(starts[0], kind.driven, lunch_by, 0)
    for index in range(len(nodes)):
        if index:
            driver = go_on(day.speeds, kind, layout.rests, nodes[index - 1], 0, driver)
        arrivals[index] = driver.now
        driver = stay(
            kind, layout.rests, driver, max(starts[index], nodes[index].earliest), nodes[index].hold
        )
        starts[index] = driver.now
    return min(driver.rests, len(layout.rests)), driver.driven


@entry
def try_solos(day: Day, layout: Layout, steps: Records, solos: Records) -> None:
    """Fill in how each window fares alone on each kind of vehicle."""
    tour = layout.tours[0]
    for window in range(len(day.windows)):
        link = layout.links[day.windows[window].job]
        for kind in range(len(day.kinds)):
            solo = solos[window, kind]
            solo.valid, solo.miss = False, np.inf
            if day.allowed[day.windows[window].job, kind]:
                steps[0].window, steps[0].kind = window, kind
                _lay(day, layout, kind, steps)
                solo.valid = refresh(day, layout, tour, False) == NONE
                solo.late, solo.early, solo.cost = tour.late, tour.early, tour.cost
            if solo.valid:
                solo.miss = max(link.ideal - link.closes, link.opens - link.ideal, 0.0) if day.priced else 0.0
