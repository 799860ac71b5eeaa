"""A dispatcher plans a random day, edits it and drives it, and plans again after each step.

DISPATCHER_DAYS=5000 plays that many days in place of the quick few. DISPATCHER_STEPS=3 shortens each.
"""

import os
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from tdvrp.model import METHODS, Options, Record, Route, Weights, Window, rank
from tdvrp.model.verify import faults
from tdvrp.solver import evaluate, solve
from tests.days import DAY, random_day, some_rules
from tests.solver.remedies import remedied

FEW_WEIGHTS = (Weights(0.8, 0.1, 0.1), Weights(0.3, 0.5, 0.2))
# Seeds, by their number of steps.
ONCE_FAILED = {
    5: (37, 48, 84, 156, 158, 212, 247, 518),
    3: (
        *(75, 518, 1356, 1876, 2190, 2549, 2620, 2722, 3575, 3662, 4212),
        *(4460, 4606, 4764, 4792, 5057, 5236, 5254, 5558, 5930),
    ),
}
STEPS = int(os.environ.get("DISPATCHER_STEPS", 5))
DAYS = {(seed, STEPS) for seed in range(int(os.environ.get("DISPATCHER_DAYS", 24)))}
DAYS |= {(seed, steps) for steps, seeds in ONCE_FAILED.items() for seed in seeds}


def no_worse(day, plan, other):
    *counts, cost = rank(day, plan)
    *other_counts, other_cost = rank(day, other)
    return (counts, cost) <= (other_counts, other_cost + 1e-4)


def unserved(plan):
    return {entry.order.reference for entry in plan.unserved}


def loads(plan):
    return Counter(
        (stop.order.reference, round(stop.quantity, 6)) for tour in plan.tours for stop in tour.stops
    )


def past(plan):
    return {
        (tour.vehicle.code, stop.order.reference, stop.arrives, stop.status)
        for tour in plan.tours
        for stop in tour.stops
        if stop.status in ("delivered", "failed")
    }


class Dispatcher:
    def __init__(self, seed):
        self.random = Random(seed)
        whole = random_day(seed, self.random.randint(4, 16), some_rules(seed))
        self.to_come = list(whole.orders[-2:])
        self.day = replace(whole, orders=whole.orders[:-2])
        self.plan = None
        self.plan_again(self.random.choice(METHODS))

    def solve(self, day, method="search"):
        iterations, seed = 150 if method == "search" else None, self.random.randrange(1000)
        plan = solve(day, Options(method, None, iterations, seed, 1, 2, FEW_WEIGHTS))
        assert faults(day, plan) == []
        return plan

    def plan_again(self, method="search"):
        before, self.edited, self.plan = self.plan, self.day, self.solve(self.day, method)
        self.day = replace(self.day, current=self.plan.routes)
        assert not before or past(before) <= past(self.plan)
        return before

    def change_order(self, **changes):
        chosen = self.random.choice(self.day.orders)
        orders = (replace(order, **changes) if order is chosen else order for order in self.day.orders)
        self.day = replace(self.day, orders=tuple(orders))

    # Steps

    def add_order(self):
        if not self.to_come:
            return
        new = self.to_come.pop()
        self.day = replace(self.day, orders=(*self.day.orders, new))
        before = self.plan_again(self.random.choice(("search", "search", "mt")))
        dropped = unserved(self.plan) - unserved(before) - {new.reference}
        gained = (unserved(before) | {new.reference}) - unserved(self.plan)
        highest = max((self.day.orders_by_reference[name].priority for name in gained), default=-9)
        assert all(self.day.orders_by_reference[name].priority < highest for name in dropped)

    def cancel_order(self):
        if len(self.day.orders) > 1:
            gone = self.random.choice(self.day.orders)
            self.day = replace(self.day, orders=tuple(each for each in self.day.orders if each is not gone))
            self.plan_again()

    def edit_order(self):
        opens = self.random.randint(0, DAY - 20)
        self.change_order(
            **self.random.choice(
                (
                    {"quantity": self.random.randint(1, 45)},
                    {"window": Window(opens, opens + 15)},
                    {"pinned_vehicle": self.random.choice(self.day.vehicles).code},
                    {"splittable": True, "quantity": self.random.randint(20, 70), "service": 4},
                )
            )
        )
        self.plan_again(self.random.choice(("search", "search", *METHODS)))

    def lock(self):
        routes = (replace(route, locked=self.random.random() < 0.5) for route in self.day.current)
        self.day = replace(self.day, current=tuple(routes))
        locked = Counter(route for route in self.day.current if route.locked)
        before = self.plan_again()
        assert locked <= Counter(self.plan.routes)
        self.check_no_worse(before)

    def take_vehicle_away(self):
        if self.plan.tours:
            code = self.random.choice(self.plan.tours).vehicle.code
            left = sum(tour.vehicle.code == code for tour in self.plan.tours) - 1
            vehicles = (
                replace(each, count=left) if each.code == code else each for each in self.day.vehicles
            )
            self.day = replace(self.day, vehicles=tuple(vehicles))
            self.plan_again()

    def drive_on(self):
        """Some drivers report, and are held up on the way. Others are silent."""
        now, records = (self.day.now or 0) + self.random.randint(5, 40), list(self.day.records)
        for tour in self.plan.tours:
            delay, reports = self.random.choice((0, 0, 3, 15)), self.random.random() < 0.7
            for stop in tour.stops:
                if reports and stop.status == "planned" and stop.starts + delay < now:
                    times = stop.arrives + delay, stop.starts + delay, stop.departs + delay
                    known = times if self.random.random() < 0.7 else (times[0], None, None)
                    failed = self.random.random() < 0.15
                    records.append(Record(stop.order.reference, *known, tour.vehicle.code, failed))
        self.day = replace(self.day, now=now, records=tuple(records))
        self.plan_again(self.random.choice(("search", "search", "search", "mt")))

    # What must hold after each

    def check_no_worse(self, before):
        assert no_worse(self.day, self.plan, before)

    def check_round_trips(self):
        day, plan = self.day, self.plan
        again, broken = evaluate(day, plan.routes)
        assert broken == []
        assert no_worse(day, again, plan)
        assert loads(again) == loads(plan)
        locked = tuple(replace(route, locked=True) for route in plan.routes)
        held = self.solve(replace(day, current=locked))
        assert Counter(locked) <= Counter(held.routes)
        assert no_worse(day, held, plan)
        assert no_worse(day, self.solve(day), plan)

    def check_bare_routes(self):
        """Without their times and loads, as a program written against the first release hands them back."""
        if self.day.now is None:
            bare = [Route(route.vehicle, route.trips) for route in self.plan.routes]
            assert evaluate(replace(self.day, current=()), bare)[1] == []

    def check_remedies(self):
        for entry in self.plan.unserved[:2]:
            others = unserved(self.plan) - {entry.order.reference}
            orders = tuple(order for order in self.day.orders if order.reference not in others)
            for day in remedied(replace(self.day, orders=orders), entry):
                still = [
                    each for each in self.solve(day).unserved if each.order.reference == entry.order.reference
                ]
                moved_on = entry.reason != "no_vehicle" and all(each.reason != entry.reason for each in still)
                assert not still or moved_on, f"{entry.detail} Then: {still[0].detail}"


@pytest.mark.parametrize(("seed", "length"), sorted(DAYS))
def test_a_dispatchers_day(seed, length):
    dispatcher = Dispatcher(seed)
    edits = [
        dispatcher.add_order,
        dispatcher.cancel_order,
        dispatcher.edit_order,
        dispatcher.lock,
        dispatcher.take_vehicle_away,
    ]
    steps = dispatcher.random.choices(edits, k=2) + dispatcher.random.choices(
        [*edits, dispatcher.drive_on], (2, 1, 1, 1, 1, 5), k=3
    )
    for step in (None, *steps[-length:]):
        if step:
            step()
        dispatcher.check_round_trips()
        dispatcher.check_bare_routes()
        dispatcher.check_remedies()
