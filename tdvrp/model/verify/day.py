"""Rules that span tours: the fleet's size, every order's fate, locks and the summary."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from tdvrp.model.plan import Plan, Stop
from tdvrp.model.problem import Order, Problem, Vehicle
from tdvrp.model.verify.figures import amount, differs


def fleet_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    for vehicle, used in Counter(tour.vehicle for tour in plan.tours).items():
        if problem.vehicles_by_code.get(vehicle.code) != vehicle:
            yield f"Vehicle {vehicle.code} is not in the depot's fleet."
        elif vehicle.count is not None and used > vehicle.count:
            yield f"The plan uses {used} of vehicle {vehicle.code}; the depot has {vehicle.count}."


def order_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    stops: dict[Order, list[Stop]] = defaultdict(list)
    for tour in plan.tours:
        for stop in tour.stops:
            stops[stop.order].append(stop)
    left_out = Counter(entry.order for entry in plan.unserved)
    for order in (*stops, *left_out):
        if problem.orders_by_reference.get(order.reference) != order:
            yield f"Order {order.reference} is not one of the day's orders."
    for order in problem.orders:
        if order in stops and order in left_out:
            yield f"Order {order.reference} is both delivered and listed as unserved."
        elif order in stops:
            yield from _delivery_faults(problem, order, stops[order])
        elif order not in left_out:
            yield f"Order {order.reference} is neither delivered nor listed as unserved."
        elif left_out[order] > 1:
            yield f"Order {order.reference} is listed as unserved {left_out[order]} times."


def _delivery_faults(problem: Problem, order: Order, stops: list[Stop]) -> Iterator[str]:
    name = f"Order {order.reference}"
    if len(stops) > 1:
        if not order.splittable:
            yield f"{name} is delivered {len(stops)} times, and is not splittable."
            return
        for vehicle in problem.vehicles:
            if _takes_whole(problem, vehicle, order):
                yield f"{name} is split in {len(stops)}, though vehicle {vehicle.code} can carry it whole."
                break
    for measure, ordered, parts in (
        ("quantity", order.quantity, [stop.quantity for stop in stops]),
        ("volume", order.volume, [stop.volume for stop in stops]),
    ):
        if min(parts) < 0:
            yield f"{name} has a load with a {measure} of {amount(min(parts))}."
        elif differs(sum(parts), ordered):
            yield f"{name} has a {measure} of {amount(ordered)}, and {amount(sum(parts))} is delivered."


def _takes_whole(problem: Problem, vehicle: Vehicle, order: Order) -> bool:
    return (
        vehicle.count != 0
        and order.pinned_vehicle in (None, vehicle.code)
        and problem.customer(order).skills <= vehicle.skills
        and order.quantity <= vehicle.capacity
        and order.volume <= vehicle.volume
    )


def lock_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    """A dispatcher may override a lock by hand. The planner must keep it, or say why it cannot."""
    if plan.method == "manual":
        return
    locked = Counter(route for route in problem.current if route.locked)
    for route in locked - Counter(tour.route for tour in plan.tours if tour.trips):
        if not any(route.vehicle in notice for notice in plan.notices):
            orders = ", ".join(reference for trip in route.trips for reference in trip)
            yield f"The locked tour of vehicle {route.vehicle} ({orders}) is changed, and no notice says why."


def summary_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    totals = dict.fromkeys(
        ("late", "early", "distance", "duration", "earliness", "lateness", "penalty", "cost"), 0.0
    )
    for tour in plan.tours:
        totals["distance"] += tour.distance
        totals["duration"] += tour.returns - tour.departs
        totals["cost"] += tour.vehicle.fixed_cost + problem.distance_rate(tour.vehicle) * tour.distance
        for stop in tour.stops:
            totals["late"] += stop.lateness > 0
            totals["early"] += stop.earliness > 0
            totals["lateness"] += stop.lateness
            totals["earliness"] += stop.earliness
            totals["penalty"] += stop.lateness * problem.late_rate(stop.order)
            totals["penalty"] += stop.earliness * problem.early_rate(stop.order)
    totals["cost"] += totals["penalty"] + problem.rates.time * totals["duration"]
    totals |= {"unserved": len(plan.unserved), "vehicles": len(plan.tours)}
    for name, total in totals.items():
        stated = getattr(plan.summary, name)
        # A total can only be NaN after a leg with no road, which has its own sentence.
        if not math.isnan(total) and differs(stated, total):
            yield f"The summary gives {name} as {amount(stated)}; the tours add up to {amount(total)}."
