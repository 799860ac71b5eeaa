"""What a vehicle may carry, and to whom."""

from collections.abc import Iterator

from tdvrp.model.plan import Tour
from tdvrp.model.problem import Order, Problem, Vehicle
from tdvrp.model.verify.figures import amount, exceeds


def load_faults(problem: Problem, tour: Tour, name: str) -> Iterator[str]:
    vehicle = tour.vehicle
    if vehicle.max_trips is not None and len(tour.trips) > vehicle.max_trips:
        yield f"{name} makes {len(tour.trips)} trips; its limit is {vehicle.max_trips}."
    for number, trip in enumerate(tour.trips, 1):
        where = f"{name}, trip {number}"
        if not trip.stops:
            yield f"{where} has no stops."
        if exceeds(trip.load, vehicle.capacity):
            yield f"{where} carries {amount(trip.load)}; its capacity is {amount(vehicle.capacity)}."
        if exceeds(trip.volume, vehicle.volume):
            yield f"{where} carries a volume of {amount(trip.volume)}; it holds {amount(vehicle.volume)}."
        for stop in trip.stops:
            for refusal in _refusals(problem, vehicle, stop.order):
                yield f"{where}: order {stop.order.reference} {refusal}"


def _refusals(problem: Problem, vehicle: Vehicle, order: Order) -> Iterator[str]:
    customer = problem.customer(order)
    if customer.obstacle:
        yield f"cannot be delivered. {customer.obstacle.detail}"
    if problem.windows(order) == ():
        yield f"is for customer {customer.code}, who is closed that day."
    if lacking := customer.skills - vehicle.skills:
        yield f"needs {', '.join(sorted(lacking))}, which the vehicle lacks."
    if order.pinned_vehicle not in (None, vehicle.code):
        yield f"is pinned to vehicle {order.pinned_vehicle}."
