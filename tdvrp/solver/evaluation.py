"""Timing and pricing routes that were made by hand."""

from collections.abc import Sequence
from dataclasses import replace

from tdvrp.model import Order, Plan, Problem, Route, Unserved, summarise
from tdvrp.model.verify import faults
from tdvrp.solver.compiling import compile_kernels
from tdvrp.solver.encoding import Encoding
from tdvrp.solver.loads import Load, loads_of
from tdvrp.solver.reasons import explain
from tdvrp.solver.routes import places_by_order, steps_of
from tdvrp.solver.timing import time_tour


def evaluate(problem: Problem, routes: Sequence[Route]) -> tuple[Plan, list[str]]:
    """The routes as a plan, and the rules that they break. Orders that they do not list are unserved."""
    compile_kernels(searching=False)
    found = list(dict.fromkeys(_untimeable(problem, routes)))
    trips: list[dict[int, list[Load]]] = [{} for _ in routes]
    placed = _placed_loads(problem, routes)
    for (number, trip, _), load in sorted(placed.items()):
        trips[number].setdefault(trip, []).append(load)
    encoding = Encoding(problem, list(placed.values()))
    tours = []
    for route, loads in zip(routes, trips, strict=True):
        if loads and route.vehicle in problem.vehicles_by_code:
            steps = steps_of(encoding, route.vehicle, list(loads.values()))
            if encoding.trace(steps).lacks_a_road:
                found.append(
                    f"A tour of vehicle {route.vehicle} has a leg with no road, so it cannot be timed."
                )
            else:
                tour = time_tour(encoding, steps, by_hand=True)
                tours.append(replace(tour, locked=replace(tour.route, locked=True) in problem.current))
    served = {stop.order.reference for tour in tours for stop in tour.stops}
    unserved = _unlisted(problem, [order for order in problem.orders if order.reference not in served])
    kept = {tour.route for tour in tours}
    notices = tuple(
        f"Locked tour {number} on vehicle {route.vehicle} is not among these routes, which replace it."
        for number, route in enumerate(problem.current, 1)
        if route.locked and route not in kept
    )
    plan = Plan(tuple(tours), unserved, summarise(problem, tours, unserved), notices=notices)
    return plan, found + faults(problem, plan)


def _untimeable(problem: Problem, routes: Sequence[Route]) -> list[str]:
    found = []
    for route in routes:
        if route.vehicle not in problem.vehicles_by_code:
            found.append(f"Vehicle {route.vehicle} is not an active vehicle of depot {problem.depot.code}.")
        for reference in (reference for trip in route.trips for reference in trip):
            order = problem.orders_by_reference.get(reference)
            if order is None:
                found.append(f"Order {reference} is not an order of this depot and day.")
            elif obstacle := problem.customer(order).obstacle:
                found.append(f"Order {reference} cannot be delivered. {obstacle.detail}")
    return found


def _placed_loads(problem: Problem, routes: Sequence[Route]) -> dict[tuple[int, ...], Load]:
    """A splittable order that is listed several times is cut as usual, or else by the room on each trip."""
    placed: dict[tuple[int, ...], Load] = {}
    for reference, places in places_by_order(problem, routes).items():
        order, room = problem.orders_by_reference[reference], sum(place.room for place in places)
        if problem.customer(order).obstacle:
            continue
        shares = [load.share for load in loads_of(problem, order)]
        if not order.splittable or len(places) == 1:
            shares = [1.0] * len(places)
        elif len(shares) != len(places) or any(
            share > place.room + 1e-12 for share, place in zip(shares, places, strict=True)
        ):
            shares = [place.room / room if places[-1].room else 1 / len(places) for place in places]
        placed.update((place[1:], Load(order, share)) for place, share in zip(places, shares, strict=True))
    return placed


def _unlisted(problem: Problem, orders: list[Order]) -> tuple[Unserved, ...]:
    encoding = Encoding(problem, [load for order in orders for load in loads_of(problem, order)])
    return tuple(
        Unserved(
            order, "no_vehicle", "The routes made by hand leave it out. Add it to one, or plan the day again."
        )
        if order.reference in encoding.reachable
        else explain(problem, order, reachable=False)
        for order in orders
    )
