"""Which vehicles may carry an order, and the loads that it travels in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tdvrp.model import Order, Problem, Vehicle

MAX_LOADS = 500  # for one order
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Load:
    """A share of an order: all of it, unless it is split."""

    order: Order
    share: float = 1.0

    @property
    def quantity(self) -> float:
        return self._part(self.order.quantity)

    @property
    def volume(self) -> float:
        return self._part(self.order.volume)

    def _part(self, whole: float) -> float:
        return whole if self.share == 1 else float(f"{whole * self.share:.14g}")


def may_carry(problem: Problem, vehicle: Vehicle, order: Order) -> bool:
    return order.pinned_vehicle in (None, vehicle.code) and problem.customer(order).skills <= vehicle.skills


def carriers(problem: Problem, order: Order) -> list[Vehicle]:
    return [v for v in problem.vehicles if v.count != 0 and may_carry(problem, v, order)]


def share_carried(order: Order, capacity: float, volume: float) -> float:
    """How much of the order fits in this much room: 1 for all of it."""
    limits = [room / need for room, need in ((capacity, order.quantity), (volume, order.volume)) if need > 0]
    share = min(limits, default=1.0)
    return 1.0 if share >= 1 - 1e-13 else max(share, 0.0)


def loads_of(problem: Problem, order: Order) -> list[Load]:
    """The order whole, or in as few loads as its carriers allow. Empty if it cannot travel at all."""
    if problem.customer(order).obstacle or problem.windows(order) == ():
        return []
    vehicles = carriers(problem, order)
    if any(share_carried(order, vehicle.capacity, vehicle.volume) == 1 for vehicle in vehicles):
        return [Load(order)]
    return split(order, vehicles, 1.0) if order.splittable else []


def split_smaller(problem: Problem, stranded: Sequence[Load]) -> list[Load]:
    """Loads of one order that found no vehicle, cut for the smaller carriers. Empty if there are none."""
    order, largest = stranded[0].order, max(load.share for load in stranded)
    smaller = [
        v for v in carriers(problem, order) if share_carried(order, v.capacity, v.volume) < largest - ROUNDING
    ]
    return split(order, smaller, sum(load.share for load in stranded))


def split(order: Order, vehicles: Sequence[Vehicle], left: float) -> list[Load]:
    """Cut a share of an order into full loads, largest first, and a rest. Empty if that cannot be done."""
    loads: list[Load] = []
    sizes = [
        (share_carried(order, v.capacity, v.volume), (v.count or math.inf) * (v.max_trips or math.inf))
        for v in vehicles
    ]
    for share, trips in sorted(sizes, reverse=True):
        for _ in range(int(min(trips, MAX_LOADS - len(loads))) if share > 0 else 0):
            loads.append(Load(order, min(share, left)))
            left -= share
            if left <= ROUNDING:
                return loads
    return []
