"""Entry points that look at one tour at a time."""

from tdvrp.solver.kernels.compiler import entry
from tdvrp.solver.kernels.day import NONE, Day, Records
from tdvrp.solver.kernels.layout import Layout, first_reload, lay_tour
from tdvrp.solver.kernels.schedule import refresh


@entry
def trace_tour(day: Day, layout: Layout, steps: Records, nodes: Records) -> int:
    """Copy a tour's timed links into `nodes`, in sequence. Returns the position at fault, or NONE."""
    lay_tour(day, layout, 0, steps, 0, len(steps), first_reload(day, layout))
    tour = layout.tours[0]
    fault = refresh(day, layout.links, tour)
    node, position = tour.head, NONE
    for index in range(len(nodes)):
        nodes[index] = layout.links[node]
        if node == fault:
            position = index
        node = layout.links[node].next
    return position


@entry
def try_solos(day: Day, layout: Layout, steps: Records, solos: Records) -> None:
    """Fill in how each window fares alone on each kind of vehicle."""
    tour = layout.tours[0]
    for window in range(len(day.windows)):
        for kind in range(len(day.kinds)):
            steps[0].window, steps[0].kind = window, kind
            lay_tour(day, layout, 0, steps, 0, len(steps), first_reload(day, layout))
            solo = solos[window, kind]
            solo.valid = refresh(day, layout.links, tour) == NONE
            solo.late, solo.early, solo.cost = tour.late, tour.early, tour.cost
