"""Slow references that try everything, for tours and days of a few orders."""

import math
from functools import cache
from itertools import permutations, product

from tdvrp.model import Route

NEVER = (math.inf, math.inf, math.inf)


def best_timing(problem, route):
    """The least (late, early, cost) over every schedule in whole minutes, or None if there is none.

    A driver rests at the limit of driving, and may on any arrival. Counts rank first under any objective.
    """
    vehicle = problem.vehicles_by_code[route.vehicle]
    trips = [[problem.orders_by_reference[reference] for reference in trip] for trip in route.trips]
    steps = [step for trip in trips for step in (trip, *trip)]  # a list is a loading, and an order a stop
    sites = [0 if isinstance(step, list) else step.site for step in steps] + [0]
    length = sum(map(problem.travel.length, sites, sites[1:]))
    opens, closes = problem.shift(vehicle)

    def work(index):
        step = steps[index]
        if isinstance(step, list):
            return problem.depot.loading
        return step.service + (problem.customer(step).service if sites[index + 1] != step.site else 0)

    @cache
    def starting_at(index, start, deadline, driven):
        own = _price(problem, steps[index], start)
        arrives, driven = _drive(
            problem.travel, vehicle, sites[index : index + 2], start + work(index), driven
        )
        if own == NEVER or arrives > deadline + 1e-9:
            return NEVER
        if index + 1 == len(steps):
            return _add(own, (0, 0, problem.rates.time * arrives))
        ready = math.ceil(arrives - 1e-9)
        rested = starting_from(index + 1, ready + vehicle.break_length, deadline, 0)
        return _add(own, min(rested, starting_from(index + 1, ready, deadline, driven)))

    @cache
    def starting_from(index, start, deadline, driven):
        if start > deadline:
            return NEVER
        return min(
            starting_at(index, start, deadline, driven), starting_from(index, start + 1, deadline, driven)
        )

    running = vehicle.fixed_cost + problem.distance_rate(vehicle) * length
    best = min(
        (
            _add(
                starting_at(0, loads, min(closes, loads + vehicle.max_duty), 0),
                (0, 0, running - problem.rates.time * (loads + problem.depot.loading)),
            )
            for loads in range(int(opens), int(closes) + 1)
        ),
        default=NEVER,
    )
    return best if best[0] < math.inf and length < math.inf else None


def _drive(travel, vehicle, leg, leaves, driven):
    """The arrival, and the driving since the last break."""
    if not vehicle.break_length:
        return travel.arrival(*leg, leaves), 0
    profile, ahead = travel.profile(*leg), travel.free_time[tuple(leg)]
    while (arrives := profile.arrival(leaves, ahead)) > (
        halts := leaves + vehicle.break_after - driven
    ) + 1e-9:
        ahead -= profile.covered(leaves, halts)
        leaves, driven = halts + vehicle.break_length, 0
    return arrives, driven + arrives - leaves


def _price(problem, step, start):
    if isinstance(step, list):
        return (0, 0, 0) if all(order.ready_at <= start for order in step) else NEVER
    windows = problem.windows(step)
    prices = [(0, 0, 0)] if windows is None else [NEVER]
    for window in windows or ():
        allowed = problem.widened(step, window)
        if allowed.opens <= start <= allowed.closes:
            late, early = max(start - window.closes, 0), max(window.opens - start, 0)
            prices.append(
                (late > 0, early > 0, late * problem.late_rate(step) + early * problem.early_rate(step))
            )
    return min(prices)


def _add(first, second):
    return tuple(a + b for a, b in zip(first, second, strict=True))


def is_hopeless(problem, route):
    """Whether a window is missed even with no breaks, no customer's service and no limit on duty."""
    now, closes = problem.shift(problem.vehicles_by_code[route.vehicle])
    for trip in route.trips:
        here, now = 0, now + problem.depot.loading
        for order in map(problem.orders_by_reference.get, trip):
            here, now = order.site, problem.travel.arrival(here, order.site, now)
            if problem.windows(order) is not None:
                allowed = [problem.widened(order, window) for window in problem.windows(order)]
                now = min((max(now, w.opens) for w in allowed if now <= w.closes + 1e-6), default=math.inf)
        now = problem.travel.arrival(here, 0, now)
    return now > closes + 1e-6


def every_route(vehicle, references):
    """Every sequence of all these orders, cut into trips in every way."""
    for first, *rest in permutations(references):
        for reloads in product((False, True), repeat=len(rest)):
            trips = [[first]]
            for reload, reference in zip(reloads, rest, strict=True):
                trips += [[]] if reload else []
                trips[-1].append(reference)
            yield Route(vehicle.code, tuple(map(tuple, trips)))


def every_grouping(references):
    """Every way to put some of the orders into groups, and leave the others out."""
    if not references:
        yield []
        return
    first, *rest = references
    for groups in every_grouping(rest):
        yield groups
        yield [(first,), *groups]
        for index, group in enumerate(groups):
            yield [*groups[:index], (first, *group), *groups[index + 1 :]]
