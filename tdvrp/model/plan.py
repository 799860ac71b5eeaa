"""A timed plan: tours of trips of stops, and the orders left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from tdvrp.model.problem import ON_TIME, Order, Reason, Route, Vehicle, Window

Cause = Literal["unavoidable", "saves_vehicle", "saves_cost", "set_by_hand"]


@dataclass(frozen=True)
class Stop:
    """One order, or one load of a split order, handed over.

    Stops in a row at one site are one visit: each takes its order's service time, and the last
    also takes the customer's. `window` is the one the stop aims at, if it has any, and `cause`
    says why it is missed.
    """

    order: Order
    quantity: float
    volume: float
    arrives: float
    starts: float
    departs: float
    window: Window | None
    cause: Cause | None = None

    @property
    def earliness(self) -> float:
        early_by = self.window.opens - self.starts if self.window else 0.0
        return early_by if early_by > ON_TIME else 0.0

    @property
    def lateness(self) -> float:
        late_by = self.starts - self.window.closes if self.window else 0.0
        return late_by if late_by > ON_TIME else 0.0


@dataclass(frozen=True)
class Trip:
    """Loading takes the depot's loading time, and ends as the trip `departs`."""

    departs: float
    returns: float
    distance: float
    stops: tuple[Stop, ...]

    @property
    def load(self) -> float:
        return sum(stop.quantity for stop in self.stops)

    @property
    def volume(self) -> float:
        return sum(stop.volume for stop in self.stops)

    @property
    def legs(self) -> list[tuple[int, int]]:
        """Pairs of sites, from the depot and back to it."""
        return list(pairwise([0, *(stop.order.site for stop in self.stops), 0]))


@dataclass(frozen=True)
class Break:
    """A driver's rest: on the road, in a wait before service, or at the depot before loading."""

    starts: float
    ends: float


@dataclass(frozen=True)
class Tour:
    vehicle: Vehicle
    trips: tuple[Trip, ...]
    breaks: tuple[Break, ...] = ()
    locked: bool = False

    @property
    def departs(self) -> float:
        return self.trips[0].departs

    @property
    def returns(self) -> float:
        return self.trips[-1].returns

    @property
    def distance(self) -> float:
        return sum(trip.distance for trip in self.trips)

    @property
    def stops(self) -> Iterator[Stop]:
        return (stop for trip in self.trips for stop in trip.stops)

    @property
    def route(self) -> Route:
        trips = tuple(tuple(stop.order.reference for stop in trip.stops) for trip in self.trips)
        return Route(self.vehicle.code, trips, self.locked)


@dataclass(frozen=True)
class Unserved:
    order: Order
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Summary:
    """`late` and `early` count stops. `cost` includes `penalty` and the vehicles' fixed costs."""

    unserved: int
    vehicles: int
    late: int
    early: int
    distance: float
    duration: float
    earliness: float
    lateness: float
    penalty: float
    cost: float


@dataclass(frozen=True)
class Plan:
    """`notices` are sentences for the dispatcher, such as a lock that could not hold."""

    tours: tuple[Tour, ...]
    unserved: tuple[Unserved, ...]
    summary: Summary
    method: str = "manual"
    notices: tuple[str, ...] = ()
    seconds: float = 0.0
    iterations: int = 0

    @property
    def routes(self) -> tuple[Route, ...]:
        return tuple(tour.route for tour in self.tours)
