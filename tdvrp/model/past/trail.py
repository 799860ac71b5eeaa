"""The trail that a vehicle has left: its trips so far, its breaks and its driving."""

from collections import deque
from dataclasses import replace

from tdvrp.model.fleet import Vehicle
from tdvrp.model.plan import Break, Goods, Leg, Stop, Tour, Trip
from tdvrp.model.problem import Problem

ROUNDING = 1e-5


class Trail:
    """Grows move by move. The vehicle is at `site`, and is free to leave at `time`.

    Nobody records breaks. A planned one was taken if the times leave room for it, or without records.
    """

    def __init__(self, problem: Problem, vehicle: Vehicle, plan: Tour, followed: bool) -> None:
        self.problem, self.vehicle, self._followed = problem, vehicle, followed
        self._planned_breaks = deque(sorted(plan.breaks, key=lambda rest: rest.starts))
        self._breaks: list[Break] = []
        self.trips: list[Trip] = []
        self.approach: Leg | None = None
        self.homeward: Leg | None = None
        self.on_trip = False
        self.site, self.time, self.since, self.driven = 0, 0.0, 0.0, 0.0

    @property
    def tour(self) -> Tour:
        """Without the trips that are over and have no stop left."""
        last = len(self.trips) - 1 if self.on_trip else None
        trips = tuple(trip for index, trip in enumerate(self.trips) if trip.stops or index == last)
        return Tour(self.vehicle, trips, tuple(self._breaks), approach=self.approach, homeward=self.homeward)

    def begin(self, site: int, time: float) -> None:
        self.site, self.time, self.since = site, time, time

    def arrival(self, site: int) -> float:
        """By driving there at once. A leg that has no road takes no time, as it was driven somehow."""
        travel = self.problem.travel
        if not travel.has_road(self.site, site):
            return self.time
        return travel.arrival(self.site, site, self.time, self.vehicle.speed_factor)

    def departure(self, origin: int, site: int, arrives: float) -> float:
        travel = self.problem.travel
        if not travel.has_road(origin, site):
            return arrives
        return travel.departure(origin, site, arrives, self.vehicle.speed_factor)

    def drive(self, site: int, arrives: float) -> float:
        """Returns the distance, which also counts toward a trip that is not over."""
        travel = self.problem.travel
        distance = travel.length(self.site, site) if travel.has_road(self.site, site) else 0.0
        self.pass_time(arrives, driving=True, idle=arrives - self.arrival(site))
        self.site = site
        if self.on_trip:
            self._change_trip(distance=self.trips[-1].distance + distance)
        return distance

    def pass_time(self, until: float, *, driving: bool, idle: float) -> None:
        """`idle` is how much of the time a break could have had."""
        while self._planned_breaks and self._planned_breaks[0].starts < until - ROUNDING:
            rest = self._planned_breaks[0]
            length = rest.ends - rest.starts
            if not self._followed and length > min(idle, until - self.time) + ROUNDING:
                break
            self._planned_breaks.popleft()
            if not self._followed:
                starts = max(min(rest.starts, until - length), self.time)
                rest = replace(rest, starts=starts, ends=starts + length)
            self._breaks.append(rest)
            self._spend(rest.starts, driving)
            self._spend(rest.ends, False)
            idle -= length
        self._spend(until, driving)

    def shift(self, leaves: float) -> None:
        """As if it left at another time, and had been driving meanwhile."""
        self.driven, self.time = max(self.driven + leaves - self.time, 0.0), leaves

    def wait(self, until: float) -> None:
        since = self.time
        self.pass_time(until, driving=False, idle=until - since)
        if until - since >= self.vehicle.break_length - ROUNDING:
            self.driven = 0.0

    def work(self, until: float) -> None:
        self._spend(until, self.vehicle.break_counts == "work", resting=False)

    def load(self, departs: float, undelivered: Goods, detour: float) -> None:
        self.wait(departs - self.problem.depot.loading)
        self.work(departs)
        self.trips.append(Trip(departs, departs, detour, (), None, undelivered))
        self.on_trip = True

    def add_stop(self, stop: Stop) -> None:
        self._change_trip(stops=(*self.trips[-1].stops, stop), returns=stop.departs)

    def carry_back(self, stop: Stop) -> None:
        quantity, volume = self.trips[-1].undelivered
        self._change_trip(undelivered=Goods(quantity + stop.quantity, volume + stop.volume))

    def end_trip(self, destination: int | None, returns: float) -> None:
        if destination is not None:
            self.drive(destination, returns)
        self._change_trip(returns=returns, destination=destination)
        self.on_trip = False

    def _spend(self, until: float, counts: bool, resting: bool = True) -> None:
        spent, self.time = max(until - self.time, 0.0), max(until, self.time)
        if counts:
            self.driven += spent
        elif resting and spent >= self.vehicle.break_length - ROUNDING:
            self.driven = 0.0

    def _change_trip(self, **changes: object) -> None:
        self.trips[-1] = replace(self.trips[-1], **changes)  # type: ignore[arg-type]
