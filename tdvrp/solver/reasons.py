"""Why an order is left out, and what would fix it."""

import math
from dataclasses import replace

from tdvrp.model import Obstacle, Order, Problem, Unserved, Vehicle
from tdvrp.model.verify.figures import amount
from tdvrp.solver.loads import MAX_LOADS, carriers, loads_of, share_carried


def explain(problem: Problem, order: Order, reachable: bool) -> Unserved:
    """`reachable` says whether a vehicle with nothing else to do could deliver it."""
    unpinned = replace(order, pinned_vehicle=None)
    obstacle = (
        problem.customer(order).obstacle
        or _closed(problem, order)
        or _no_carrier(problem, unpinned)
        or _broken_pin(problem, order)
        or (None if reachable or not loads_of(problem, order) else _out_of_reach(problem, order))
        or _fleet_is_busy(problem, order)
    )
    return Unserved(order, obstacle.reason, obstacle.detail)


def _closed(problem: Problem, order: Order) -> Obstacle | None:
    if problem.windows(order) != ():
        return None
    return Obstacle(
        "closed",
        f"Customer {problem.customer(order).code} takes no deliveries on this day. "
        "Move the order to another day, or give it a window of its own.",
    )


def _no_carrier(problem: Problem, order: Order) -> Obstacle | None:
    if all(vehicle.count == 0 for vehicle in problem.vehicles):
        return Obstacle(
            "no_vehicle", f"Depot {problem.depot.code} has 0 vehicles. Add one, or make one active."
        )
    vehicles = carriers(problem, order)
    if not vehicles:
        skills = ", ".join(sorted(problem.customer(order).skills))
        return Obstacle(
            "no_skill",
            f"It needs a vehicle with {skills}, and none has all of that. Add one, or drop a skill.",
        )
    return _too_large(
        order,
        vehicles,
        "the largest vehicle" + (" that may take it" if len(vehicles) < len(problem.vehicles) else ""),
    )


def _too_large(order: Order, vehicles: list[Vehicle], called: str) -> Obstacle | None:
    best = max(vehicles, key=lambda vehicle: share_carried(order, vehicle.capacity, vehicle.volume))
    share = share_carried(order, best.capacity, best.volume)
    if share == 1 or (order.splittable and share * MAX_LOADS >= 1):
        return None
    heaviest = max(vehicle.capacity for vehicle in vehicles)
    if order.quantity > heaviest:
        shortfall = f"It needs {amount(order.quantity)}; {called} carries {amount(heaviest)}."
    else:
        room = max(vehicle.volume for vehicle in vehicles if vehicle.capacity >= order.quantity)
        shortfall = f"It needs a volume of {amount(order.volume)}; {called} holds {amount(room)}."
    remedy = (
        f"An order goes in at most {MAX_LOADS} loads: check it" if order.splittable else "Make it splittable"
    )
    return Obstacle("over_capacity", f"{shortfall} {remedy}, or add a larger vehicle.")


def _broken_pin(problem: Problem, order: Order) -> Obstacle | None:
    if order.pinned_vehicle is None:
        return None
    vehicle, pin = (
        problem.vehicles_by_code.get(order.pinned_vehicle),
        f"It is pinned to {order.pinned_vehicle}",
    )
    if vehicle is None or vehicle.count == 0:
        return Obstacle(
            "no_vehicle", f"{pin}, which is not an active vehicle of this depot. Change or clear the pin."
        )
    if lacking := problem.customer(order).skills - vehicle.skills:
        return Obstacle(
            "no_vehicle", f"{pin}, which lacks {', '.join(sorted(lacking))}. Change or clear the pin."
        )
    if too_large := _too_large(order, [vehicle], vehicle.code):
        return Obstacle("no_vehicle", f"{pin}; change or clear the pin. {too_large.detail}")
    return None


def _large_enough(problem: Problem, order: Order) -> list[Vehicle]:
    return [
        v
        for v in carriers(problem, order)
        if order.splittable or share_carried(order, v.capacity, v.volume) == 1
    ]


def _out_of_reach(problem: Problem, order: Order) -> Obstacle:
    travel, site = problem.travel, order.site
    if math.inf in (
        travel.length(0, site),
        travel.length(site, 0),
        travel.arrival(0, site, 0),
        travel.arrival(site, 0, 0),
    ):
        return Obstacle(
            "unreachable", "No road leads there and back. Check the customer's position, or state its roads."
        )
    vehicles = _large_enough(problem, order)
    _, detail = max(_first_hurdle(problem, order, vehicle) for vehicle in vehicles)
    pin = f"It is pinned to {order.pinned_vehicle}. " if order.pinned_vehicle else ""
    return Obstacle("unreachable", pin + detail)


def _first_hurdle(problem: Problem, order: Order, vehicle: Vehicle) -> tuple[tuple[int, float], str]:
    """What stops this vehicle from making the delivery alone, after how near it comes."""
    clock, travel = problem.clock, problem.travel
    begins, ends = problem.shift(vehicle)
    leaves = max(begins, order.ready_at) + problem.depot.loading
    arrives = travel.arrival(0, order.site, leaves)
    windows = [problem.widened(order, window) for window in problem.windows(order) or ()]
    open_still = [window.opens for window in windows if window.closes >= arrives]
    if windows and not open_still:
        waiting = f"Its goods are ready at {clock(order.ready_at)}. " if order.ready_at > begins else ""
        return (0, -arrives), (
            f"{waiting}The earliest arrival is {clock(arrives)}, and service must start by "
            f"{clock(max(window.closes for window in windows))}. Make the window later, or leave earlier."
        )
    starts = max(arrives, min(open_still, default=arrives))
    done = starts + order.service + problem.customer(order).service
    returns = travel.arrival(order.site, 0, done)
    if returns > ends:
        limit = "the depot closes" if ends == problem.depot.closes else f"the shift of {vehicle.code} ends"
        remedy = "Make the window earlier" if starts > arrives else "Check the customer's position"
        return (1, ends - returns), (
            f"Served at {clock(starts)}, the vehicle is back at {clock(returns)}, and {limit} at "
            f"{clock(ends)}. {remedy}, or make the day longer."
        )
    duty = problem.depot.loading + (arrives - leaves) + (returns - starts)
    limits = [f"may be on duty for {amount(vehicle.max_duty)}"] * (vehicle.max_duty < math.inf)
    limits += [f"rests {amount(vehicle.break_length)} after driving {amount(vehicle.break_after)}"] * (
        vehicle.break_after < math.inf
    )
    return (2, vehicle.max_duty), (
        f"The round trip takes {duty:,.0f} without breaks, and the driver of {vehicle.code} "
        f"{' and '.join(limits)}. Allow a longer duty, or widen the window."
    )


def _fleet_is_busy(problem: Problem, order: Order) -> Obstacle:
    vehicles = _large_enough(problem, order)
    fleet = ", ".join(v.code if v.count is None else f"{v.count} of {v.code}" for v in vehicles[:5])
    fleet += f" and {len(vehicles) - 5} more kinds" * (len(vehicles) > 5)
    pin = f"It is pinned to {order.pinned_vehicle}. " if order.pinned_vehicle else ""
    return Obstacle(
        "no_vehicle",
        f"{pin}It needs {amount(order.quantity)}, and the vehicles that could take it ({fleet}) have "
        f"no room or time left. Add a vehicle or a trip, or raise its priority above {order.priority}.",
    )
