"""One depot's day. Times, distances and quantities are in any units, used consistently."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

from tdvrp.model.errors import require
from tdvrp.model.travel import Travel

MAX_ORDERS = 12_000
ON_TIME = 1e-6  # a start this close to its window is neither early nor late

Objective = Literal["fleet", "punctuality", "cost"]
Reason = Literal["over_capacity", "unreachable", "closed", "no_skill", "no_location", "no_vehicle"]


def check_size(orders: int) -> None:
    """Refuse a day that is too large. Call it before building the matrices."""
    require(
        orders <= MAX_ORDERS,
        f"The day has {orders:,} orders and the limit is {MAX_ORDERS:,}. Divide them between depots.",
    )


def _check_amounts(owner: str, **amounts: float | None) -> None:
    for name, amount in amounts.items():
        require(amount is None or 0 <= amount < math.inf, f"{owner}: {name} must be 0 or more, not {amount}.")


def _check_limits(owner: str, **limits: float | None) -> None:
    for name, limit in limits.items():
        require(limit is None or limit >= 0, f"{owner}: {name} must be 0 or more, not {limit}.")


@dataclass(frozen=True, order=True)
class Window:
    """When service may start."""

    opens: float
    closes: float

    def __post_init__(self) -> None:
        require(
            -math.inf < self.opens <= self.closes < math.inf,
            f"A window must not close before it opens: {self.opens} to {self.closes}.",
        )


@dataclass(frozen=True)
class Depot:
    opens: float
    closes: float
    loading: float = 0.0
    code: str = "depot"

    def __post_init__(self) -> None:
        require(
            -math.inf < self.opens < self.closes < math.inf,
            f"Depot {self.code} must close after it opens: {self.opens} to {self.closes}.",
        )
        _check_amounts(f"Depot {self.code}", loading=self.loading)


@dataclass(frozen=True)
class Vehicle:
    """A kind of vehicle. A `count` of None means as many as needed."""

    code: str
    capacity: float
    count: int | None = None
    volume: float = math.inf
    max_trips: int | None = None
    shift_starts: float = -math.inf
    shift_ends: float = math.inf
    max_duty: float = math.inf
    break_after: float = math.inf
    break_length: float = 0.0
    skills: frozenset[str] = frozenset()
    fixed_cost: float = 0.0
    distance_rate: float | None = None

    def __post_init__(self) -> None:
        owner = f"Vehicle {self.code}"
        _check_limits(owner, capacity=self.capacity, volume=self.volume, max_duty=self.max_duty)
        _check_amounts(owner, count=self.count, break_length=self.break_length)
        _check_amounts(owner, fixed_cost=self.fixed_cost, distance_rate=self.distance_rate)
        require(self.max_trips is None or self.max_trips > 0, f"{owner}: max_trips must be 1 or more.")
        require(self.break_after > 0, f"{owner}: break_after must be above 0, not {self.break_after}.")
        require(self.shift_starts <= self.shift_ends, f"{owner}: the shift ends before it starts.")


@dataclass(frozen=True)
class Obstacle:
    """Why an order cannot be served, with a sentence that says what would fix it."""

    reason: Reason
    detail: str


@dataclass(frozen=True)
class Customer:
    """`windows` of None means any time, and none at all means closed. Other Nones take the day's value.

    With an `obstacle` (no location, say), its orders go unserved and its legs are never read.
    """

    code: str
    windows: tuple[Window, ...] | None = None
    service: float = 0.0
    tolerance: float | None = None
    max_early: float = math.inf
    max_late: float = math.inf
    early_rate: float | None = None
    late_rate: float | None = None
    skills: frozenset[str] = frozenset()
    obstacle: Obstacle | None = None

    def __post_init__(self) -> None:
        owner = f"Customer {self.code}"
        _check_amounts(owner, service=self.service, tolerance=self.tolerance)
        _check_amounts(owner, early_rate=self.early_rate, late_rate=self.late_rate)
        _check_limits(owner, max_early=self.max_early, max_late=self.max_late)


@dataclass(frozen=True)
class Order:
    """Goods for the customer at `site`. Its `service` comes on top of the customer's."""

    reference: str
    site: int
    quantity: float
    volume: float = 0.0
    service: float = 0.0
    window: Window | None = None
    ready_at: float = -math.inf
    priority: int = 0
    splittable: bool = False
    pinned_vehicle: str | None = None

    def __post_init__(self) -> None:
        owner = f"Order {self.reference}"
        _check_amounts(owner, quantity=self.quantity, volume=self.volume, service=self.service)
        require(self.ready_at < math.inf, f"{owner}: ready_at must be a time, not {self.ready_at}.")


@dataclass(frozen=True)
class Rates:
    """Money for a unit of distance, of a tour's duration, of earliness and of lateness."""

    distance: float = 1.0
    time: float = 0.0
    early: float = 1.0
    late: float = 1.0

    def __post_init__(self) -> None:
        _check_amounts("Cost rates", distance=self.distance, time=self.time, early=self.early, late=self.late)


@dataclass(frozen=True)
class Route:
    """An untimed tour: a vehicle's code, and the references of each trip's orders in sequence."""

    vehicle: str
    trips: tuple[tuple[str, ...], ...]
    locked: bool = False


def _plain_time(moment: float) -> str:
    return f"{round(moment, 1):g}"


@dataclass(frozen=True, eq=False)
class Problem:
    """Site 0 of `travel` is the depot, and site k is `customers[k - 1]`.

    `current` holds the routes of the plan in force: every method keeps the locked ones, and
    `search` starts from the others. `clock` writes a time for messages.
    """

    depot: Depot
    vehicles: tuple[Vehicle, ...]
    customers: tuple[Customer, ...]
    orders: tuple[Order, ...]
    travel: Travel
    tolerance: float = 0.0
    rates: Rates = Rates()
    objective: Objective = "fleet"
    current: tuple[Route, ...] = ()
    clock: Callable[[float], str] = field(default=_plain_time, repr=False)

    def __post_init__(self) -> None:
        check_size(len(self.orders))
        _check_amounts("The day", tolerance=self.tolerance)
        require(
            self.objective in get_args(Objective),
            f"Unknown objective {self.objective!r}. Use one of {', '.join(get_args(Objective))}.",
        )
        require(
            self.travel.sites == len(self.customers) + 1,
            f"The matrices have {self.travel.sites} sites for a depot and {len(self.customers)} customers.",
        )
        for order in self.orders:
            require(
                1 <= order.site <= len(self.customers),
                f"Order {order.reference}: site must be from 1 to {len(self.customers)}, not {order.site}.",
            )
        for kind, names in (
            ("order", [order.reference for order in self.orders]),
            ("vehicle", [vehicle.code for vehicle in self.vehicles]),
        ):
            for name, times in Counter(names).most_common(1):
                require(times == 1, f"The {kind} {name} is listed {times} times. Give each its own name.")

    @cached_property
    def orders_by_reference(self) -> dict[str, Order]:
        return {order.reference: order for order in self.orders}

    @cached_property
    def vehicles_by_code(self) -> dict[str, Vehicle]:
        return {vehicle.code: vehicle for vehicle in self.vehicles}

    def customer(self, order: Order) -> Customer:
        return self.customers[order.site - 1]

    def windows(self, order: Order) -> tuple[Window, ...] | None:
        """None means any time, and an empty tuple that the customer is closed."""
        return (order.window,) if order.window else self.customer(order).windows

    def widened(self, order: Order, window: Window) -> Window:
        """The window with its tolerance: service starts in it and nowhere else."""
        customer = self.customer(order)
        tolerance = self.tolerance if customer.tolerance is None else customer.tolerance
        margin = math.floor(tolerance * (window.closes - window.opens) + 0.5 + 1e-9)
        return Window(
            window.opens - min(margin, customer.max_early), window.closes + min(margin, customer.max_late)
        )

    def early_rate(self, order: Order) -> float:
        own = self.customer(order).early_rate
        return self.rates.early if own is None else own

    def late_rate(self, order: Order) -> float:
        own = self.customer(order).late_rate
        return self.rates.late if own is None else own

    def distance_rate(self, vehicle: Vehicle) -> float:
        return self.rates.distance if vehicle.distance_rate is None else vehicle.distance_rate

    def shift(self, vehicle: Vehicle) -> tuple[float, float]:
        """The vehicle's earliest loading and latest return."""
        return max(self.depot.opens, vehicle.shift_starts), min(self.depot.closes, vehicle.shift_ends)
