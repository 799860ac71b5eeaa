"""Drives a tour from its first loading to its last return, and checks every time on the way."""

import math
from collections import deque
from collections.abc import Iterator

from tdvrp.model.plan import Break, Stop, Tour, Trip
from tdvrp.model.problem import Problem
from tdvrp.model.verify.figures import amount, differs, exceeds


def time_faults(problem: Problem, tour: Tour, name: str) -> list[str]:
    """A tour that uses a leg with no road has no times to check."""
    if any(problem.customer(stop.order).obstacle for stop in tour.stops):
        return []
    return list(_road_faults(problem, tour, name)) or list(_Drive(problem, tour, name).faults())


def _road_faults(problem: Problem, tour: Tour, name: str) -> Iterator[str]:
    def place(site: int) -> str:
        return f"customer {problem.customers[site - 1].code}" if site else "the depot"

    travel = problem.travel
    for number, trip in enumerate(tour.trips, 1):
        for origin, destination in trip.legs:
            if math.isinf(travel.length(origin, destination) + travel.arrival(origin, destination, 0.0)):
                yield f"{name}, trip {number}: no road leads from {place(origin)} to {place(destination)}."


class _Drive:
    """Each step starts from the plan's own times, so that one wrong time is one fault."""

    def __init__(self, problem: Problem, tour: Tour, name: str) -> None:
        self.problem = problem
        self.tour = tour
        self.vehicle = tour.vehicle
        self.name = name
        self.breaks = deque(sorted(tour.breaks, key=lambda rest: rest.starts))
        self.driven = 0.0
        self.driving_since = tour.departs

    def faults(self) -> Iterator[str]:
        yield from self._shift()
        back = -math.inf
        for number, trip in enumerate(self.tour.trips, 1):
            yield from self._load(trip, back, f"{self.name}, trip {number}")
            yield from self._trip(trip, f"{self.name}, trip {number}")
            back = trip.returns
        yield from self._end_stint(back)
        yield from map(self._misplaced, self.breaks)

    def _clock(self, moment: float) -> str:
        return self.problem.clock(moment) if math.isfinite(moment) else str(moment)

    def _span(self, since: float, until: float) -> str:
        return f"from {self._clock(since)} to {self._clock(until)}"

    def _shift(self) -> Iterator[str]:
        depot, vehicle, clock = self.problem.depot, self.vehicle, self._clock
        loads, back = self.tour.departs - depot.loading, self.tour.returns
        for limit, what in ((depot.opens, "the depot opens"), (vehicle.shift_starts, "its shift starts")):
            if exceeds(limit, loads):
                yield f"{self.name} starts loading at {clock(loads)}, before {what} at {clock(limit)}."
        for limit, what in ((depot.closes, "the depot closes"), (vehicle.shift_ends, "its shift ends")):
            if exceeds(back, limit):
                yield f"{self.name} is back at {clock(back)}, after {what} at {clock(limit)}."
        if exceeds(back - loads, vehicle.max_duty):
            yield (
                f"{self.name} is on duty for {amount(back - loads)} minutes, {self._span(loads, back)}; "
                f"its limit is {amount(vehicle.max_duty)}."
            )

    def _load(self, trip: Trip, back: float, where: str) -> Iterator[str]:
        loads, clock = trip.departs - self.problem.depot.loading, self._clock
        if exceeds(back, loads):
            yield f"{where} starts loading at {clock(loads)}, before the vehicle is back at {clock(back)}."
        for order in (stop.order for stop in trip.stops):
            if exceeds(order.ready_at, loads):
                yield (
                    f"{where} starts loading at {clock(loads)}, "
                    f"before order {order.reference} is ready at {clock(order.ready_at)}."
                )
        yield from self._wait(back, loads)

    def _trip(self, trip: Trip, where: str) -> Iterator[str]:
        here, leaves = 0, trip.departs
        for stop, (_, next_site) in zip(trip.stops, trip.legs[1:], strict=True):
            order = f"{where}: order {stop.order.reference}"
            yield from self._leg(here, stop.order.site, leaves, stop.arrives, f"{order} is reached")
            yield from self._wait(stop.arrives, stop.starts)
            yield from self._window(stop, order)
            yield from self._service(stop, order, ends_visit=next_site != stop.order.site)
            here, leaves = stop.order.site, stop.departs
        yield from self._leg(here, 0, leaves, trip.returns, f"{where} is back")
        length = sum(self.problem.travel.length(*leg) for leg in trip.legs)
        if differs(trip.distance, length):
            yield f"{where} covers {amount(length)}, not {amount(trip.distance)}."

    def _leg(self, origin: int, destination: int, leaves: float, arrives: float, what: str) -> Iterator[str]:
        travel = self.problem.travel
        profile = travel.profile(origin, destination)
        ahead = 0.0 if origin == destination else float(travel.free_time[origin, destination])
        for rest in self._breaks_until(arrives):
            ahead -= profile.covered(leaves, rest.starts)
            if exceeds(leaves, rest.starts) or exceeds(0.0, ahead):
                yield self._misplaced(rest)
            self.driven += max(rest.starts - leaves, 0.0)
            yield from self._rest(rest)
            leaves = max(leaves, rest.ends)
        reached = profile.arrival(leaves, max(ahead, 0.0))
        self.driven += reached - leaves
        if differs(arrives, reached):
            yield f"{what} at {self._clock(reached)}, not at {self._clock(arrives)}."

    def _window(self, stop: Stop, order: str) -> Iterator[str]:
        windows, starts = self.problem.windows(stop.order), self._clock(stop.starts)
        if windows == ():
            return
        if stop.window not in (windows or (None,)):
            yield f"{order} is timed against a window that is not its own."
        elif stop.window:
            allowed = self.problem.widened(stop.order, stop.window)
            if exceeds(allowed.opens, stop.starts):
                yield f"{order} starts at {starts}; the earliest allowed is {self._clock(allowed.opens)}."
            if exceeds(stop.starts, allowed.closes):
                yield f"{order} starts at {starts}; the latest allowed is {self._clock(allowed.closes)}."

    def _service(self, stop: Stop, order: str, *, ends_visit: bool) -> Iterator[str]:
        clock = self._clock
        if exceeds(stop.arrives, stop.starts):
            yield f"{order} starts at {clock(stop.starts)}, before its arrival at {clock(stop.arrives)}."
        ends = stop.starts + stop.order.service
        if ends_visit:
            ends += self.problem.customer(stop.order).service
        if differs(stop.departs, ends):
            yield f"{order} is done at {clock(ends)}, not at {clock(stop.departs)}."

    def _wait(self, since: float, until: float) -> Iterator[str]:
        for rest in self._breaks_until(until):
            if exceeds(since, rest.starts):
                yield self._misplaced(rest)
            yield from self._rest(rest)
            since = max(since, rest.ends)

    def _breaks_until(self, moment: float) -> Iterator[Break]:
        while self.breaks and not exceeds(self.breaks[0].ends, moment):
            yield self.breaks.popleft()

    def _rest(self, rest: Break) -> Iterator[str]:
        if exceeds(self.vehicle.break_length, rest.ends - rest.starts):
            yield (
                f"{self.name}: the break {self._span(rest.starts, rest.ends)} "
                f"is shorter than {amount(self.vehicle.break_length)} minutes."
            )
        yield from self._end_stint(rest.starts)
        self.driven, self.driving_since = 0.0, rest.ends

    def _end_stint(self, moment: float) -> Iterator[str]:
        if self.vehicle.break_length > 0 and exceeds(self.driven, self.vehicle.break_after):
            yield (
                f"{self.name} drives {amount(self.driven)} minutes without a break, "
                f"{self._span(self.driving_since, moment)}; its limit is {amount(self.vehicle.break_after)}."
            )

    def _misplaced(self, rest: Break) -> str:
        return (
            f"{self.name}: the break {self._span(rest.starts, rest.ends)} "
            "is not on the road, in a wait, or at the depot before loading."
        )
