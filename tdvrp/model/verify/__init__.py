"""The plain verifier: replays a plan against its problem, and shares no code with the solver."""

from tdvrp.model.plan import Plan
from tdvrp.model.problem import Problem
from tdvrp.model.verify.day import fleet_faults, lock_faults, order_faults, summary_faults
from tdvrp.model.verify.loads import load_faults
from tdvrp.model.verify.times import time_faults


def faults(problem: Problem, plan: Plan) -> list[str]:
    """A sentence for each rule that the plan breaks, and for each of its figures that is not so."""
    found = [*fleet_faults(problem, plan), *order_faults(problem, plan), *lock_faults(problem, plan)]
    replayable = True
    for number, tour in enumerate(plan.tours, 1):
        name = f"Vehicle {tour.vehicle.code} (tour {number})"
        if not tour.trips:
            found.append(f"{name} has no trips.")
        if tour.trips and all(1 <= stop.order.site <= len(problem.customers) for stop in tour.stops):
            found += load_faults(problem, tour, name)
            found += time_faults(problem, tour, name)
        else:
            replayable = False
    if replayable:
        found += summary_faults(problem, plan)
    return found
