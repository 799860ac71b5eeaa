"""The paper's constructions, word for word and slowly: one kind of vehicle, and one window a customer.

A plan is a tuple of tours, and a tour a tuple of sites in which 0 is a loading: (0, 4, 7, 0, 2).
"""

from itertools import pairwise, permutations

from tdvrp.model import Window

ON_TIME = 1e-6


class PlainConstruction:
    def __init__(self, day, *, reloads):
        self.day, self.travel, self.reloads = day, day.travel, reloads
        hours = Window(day.depot.opens, day.depot.closes)
        self.demand = [0, *(order.quantity for order in day.orders)]
        self.service = [day.depot.loading, *(customer.service for customer in day.customers)]
        self.window = [hours, *(customer.windows[0] for customer in day.customers)]
        self.widened = [hours, *map(day.widened, day.orders, self.window[1:])]

    def best_plan(self, weight_vectors, width):
        return self.best([self.look_ahead(weights, width) for weights in weight_vectors])

    def look_ahead(self, weights, width):
        plan, seen = (), []
        while extended := self.extensions(plan, weights)[:width]:
            finished = [self.finish(each, weights) for each in extended]
            seen.append(self.best(finished))
            plan = extended[finished.index(seen[-1])]
        return self.best(seen)

    def finish(self, plan, weights):
        while extended := self.extensions(plan, weights):
            plan = extended[0]
        return plan

    def extensions(self, plan, weights):
        """The plan with each further customer appended, from the least generalised cost up."""
        placed = {site for tour in plan for site in tour}
        ways = list(self.ways(plan))
        priced = []
        for site in sorted(set(range(1, self.travel.sites)) - placed):
            for head, origin, free, room, surcharge in ways:
                if (cost := self.joining_cost(weights, site, origin, free, room)) is not None:
                    priced.append(
                        (cost + surcharge * weights.new_vehicle, site, (*head[:-1], (*head[-1], site)))
                    )
                    break
        return [extended for _, _, extended in sorted(priced)]

    def ways(self, plan):
        capacity = self.day.vehicles[0].capacity
        if plan:
            tour = plan[-1]
            *_, last_start, back = self.earliest((*tour, 0))
            trip = tour[len(tour) - tour[::-1].index(0) :]
            room = capacity - sum(self.demand[site] for site in trip)
            yield plan, tour[-1], last_start + self.service[tour[-1]], room, False
            if self.reloads:
                yield (*plan[:-1], (*tour, 0)), 0, back, capacity, False
        yield (*plan, (0,)), 0, self.day.depot.opens, capacity, True

    def joining_cost(self, weights, site, origin, free, room):
        window, widened = self.window[site], self.widened[site]
        arrives = self.travel.arrival(origin, site, free if origin else free + self.day.depot.loading)
        starts = max(arrives, widened.opens)
        back = self.travel.arrival(site, 0, starts + self.service[site])
        if self.demand[site] > room or starts > widened.closes or back > self.day.depot.closes:
            return None
        return (
            weights.distance * self.travel.length(origin, site)
            + weights.time * (starts - free)
            + weights.urgency * (widened.closes - arrives)
            + weights.room * (room - self.demand[site])
            + weights.early * max(window.opens - starts, 0)
            + weights.late * max(starts - window.closes, 0)
        )

    def earliest(self, sites, floors=None):
        floors = floors or [self.widened[site].opens for site in sites]
        starts = [floors[0]]
        for (origin, site), floor in zip(pairwise(sites), floors[1:], strict=True):
            starts.append(max(self.travel.arrival(origin, site, starts[-1] + self.service[origin]), floor))
        return starts

    def two_passes(self, sites):
        latest = [
            (self.widened if start > self.window[site].closes + ON_TIME else self.window)[site].closes
            for site, start in zip(sites, self.earliest(sites), strict=True)
        ]
        for index, leg in reversed(list(enumerate(pairwise(sites)))):
            leaves = self.travel.profile(*leg).departure(latest[index + 1], self.travel.free_time[leg])
            latest[index] = min(latest[index], leaves - self.service[leg[0]])
        floors = [
            max(self.widened[site].opens, min(self.window[site].opens, limit))
            for site, limit in zip(sites, latest, strict=True)
        ]
        return self.earliest(sites, floors)

    def score(self, plan):
        rates, late, early, cost = self.day.rates, 0, 0, 0.0
        for sites in ((*tour, 0) for tour in plan):
            cost += rates.distance * sum(self.travel.length(*leg) for leg in pairwise(sites))
            for site, start in zip(sites, self.two_passes(sites), strict=True):
                late_by, early_by = start - self.window[site].closes, self.window[site].opens - start
                late += late_by > ON_TIME
                early += early_by > ON_TIME
                cost += rates.late * max(late_by, 0) + rates.early * max(early_by, 0)
        return -sum(site > 0 for tour in plan for site in tour), len(plan), late, early, round(cost, 7)

    def best(self, plans):
        return min(plans, key=self.score)


def hooked(plan, loading):
    """Greedy hooking of a timed plan's tours. Returns the routes' trips."""
    chains = [(tour.departs, tour.returns, tour.route.trips) for tour in plan.tours]
    while waits := [
        (wait, first, second)
        for first, second in permutations(chains, 2)
        if (wait := second[0] - loading - first[1]) >= 0
    ]:
        _, first, second = min(waits)
        chains = [chain for chain in chains if chain not in (first, second)]
        chains.append((first[0], second[1], first[2] + second[2]))
    return [trips for _, _, trips in chains]
