"""Following one tour from the morning until now."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

from tdvrp.model.past.standing import Standing
from tdvrp.model.past.stops import as_ordered, can_be_delivered, is_placed, with_cause
from tdvrp.model.past.trail import ROUNDING, Trail
from tdvrp.model.past.visits import Matched, Place, Visit
from tdvrp.model.plan import Goods, Leg, Stop, Tour, Trip
from tdvrp.model.problem import Problem


def has_stopped(tour: Tour) -> bool:
    """Whether an earlier plan has the tour end on the road, as it does after a breakdown."""
    last = tour.trips[-1] if tour.trips else None
    return bool(last and last.destination is None and (tour.vehicle.returns or last.brings_goods_back))


class Retracing:
    """`left` is the share of each order that no tour has accounted for yet, and is kept up to date."""

    def __init__(
        self, problem: Problem, now: float, number: int, plan: Tour, matched: Matched, left: dict[str, float]
    ) -> None:
        self.problem, self.now, self.number, self.plan, self.left = problem, now, number, plan, left
        self.vehicle = problem.vehicles_by_code.get(plan.vehicle.code, plan.vehicle)
        self.waiting = {
            place: stop
            for trip_number, trip in enumerate(plan.trips)
            for index, stop in enumerate(trip.stops)
            if (place := Place(number, trip_number, index)) not in matched.places
        }
        self.loads = matched.loads
        self._is_placed, self._can_be_delivered = (
            partial(is_placed, problem),
            partial(can_be_delivered, problem),
        )
        self.followed = not matched.visits[number]
        self.visits = self._with_assumed(matched.visits[number])
        self.trail = Trail(problem, self.vehicle, plan, self.followed)
        self.begun = False
        self.trip_number = -1  # the planned trip that it is on, or was on last
        self.last_place: Place | None = None

    def standing(self, *, off_road: bool) -> Standing | None:
        """None if the tour has not begun."""
        self._make_visits()
        no_way_home = not self.problem.travel.has_road(0, self.vehicle.destination or 0)
        if (off_road or no_way_home) and self.trail.on_trip and has_stopped(self.plan):
            return replace(self._broken_down(self._standing(on_trip=True)), off_road=off_road)
        standing = self._go_on(off_road)
        standing = standing and replace(standing, by_depot=self._is_bound_for_depot(standing))
        if standing and (off_road or not self._has_roads(standing)):
            return replace(self._broken_down(standing), off_road=off_road)
        return standing

    def _with_assumed(self, recorded: list[Visit]) -> list[Visit]:
        """Without records, every stop whose time has come. With them, those that an earlier plan assumed."""
        visits = list(recorded)
        for place, stop in list(self.waiting.items()):
            overtaken = stop.status == "assumed" and any(
                visit.place and visit.place > place and visit.stop.arrives >= stop.departs
                for visit in recorded
            )
            if overtaken or (not recorded and stop.starts < self.now):
                visits.append(Visit(replace(self.waiting.pop(place), status="assumed"), place))
        visits.sort(key=lambda visit: (visit.stop.arrives, visit.place or ()))
        for index, (visit, following) in enumerate(pairwise(visits)):
            if not visit.ended:
                departs = min(visit.stop.departs, following.stop.arrives)
                cut_short = replace(visit.stop, starts=min(visit.stop.starts, departs), departs=departs)
                visits[index] = visit._replace(stop=cut_short)
        return visits

    def _make_visits(self) -> None:
        trail, seen = self.trail, set()
        for stop, place, _ in self.visits:
            site = stop.order.site if self._is_placed(stop) else trail.site
            if not self.begun or (place and place.trip not in seen):
                number = place.trip if place else self._trip_at(stop.arrives)
                seen.add(number)
                self._set_out(number, trail.departure(0, site, stop.arrives))
            trail.drive(site, stop.arrives)
            trail.wait(stop.starts)
            trail.work(stop.departs)
            self.last_place = place or self.last_place
            # A recorded stop stays, even if its order has since been cancelled or moved to another day.
            cancelled = (
                stop.order.reference not in self.left and stop.status != "assumed" and self._is_placed(stop)
            )
            if done := stop if cancelled else self._as_ordered(stop):
                planned = self.plan.trips[place.trip].stops[place.stop] if place else None
                trail.add_stop(with_cause(self.problem, done, planned))

    def _trip_at(self, moment: float) -> int:
        return max(
            (index for index, trip in enumerate(self.plan.trips) if trip.departs <= moment), default=-1
        )

    def _set_out(self, number: int, latest: float) -> None:
        """Load a trip at its planned time, unless the vehicle is back later or was seen sooner."""
        trail, loading = self.trail, self.problem.depot.loading
        planned = self.plan.trips[number] if number >= 0 else None
        departs = planned.departs if planned else latest
        if trail.on_trip:
            back = max(min(self._reaches(0), latest - loading), trail.time)
            trail.end_trip(0, back)
        if self.begun:
            departs = max(departs, trail.time + loading)
        if departs > latest + ROUNDING:
            departs = max(latest, trail.time) if self.begun else latest
        if not self.begun:
            self._begin(departs - loading)
        undelivered, detour = (planned.undelivered, self._detour(planned)) if planned else (Goods(0, 0), 0.0)
        trail.load(departs, undelivered, detour)
        self.trip_number, self.last_place = number, None

    def _begin(self, loads: float) -> None:
        trail, approach, self.begun = self.trail, self.plan.approach, True
        if approach is None:
            trail.begin(0, loads)
            return
        sooner = max(approach.arrives - loads, 0.0)
        trail.approach = Leg(approach.departs - sooner, approach.arrives - sooner, approach.distance)
        trail.begin(self.vehicle.start_site, trail.approach.departs)
        trail.drive(0, trail.approach.arrives)

    def _detour(self, trip: Trip) -> float:
        """What the trip drove on the way to stops that have since left the plan."""
        if not all(map(self._is_placed, trip.stops)):
            return 0.0
        detour = trip.distance - sum(self.problem.travel.length(*leg) for leg in trip.legs)
        return detour if ROUNDING < abs(detour) < math.inf else 0.0

    def _reaches(self, site: int) -> float:
        """When the present trip ends there. The plan's own time stands if nothing has changed."""
        if self.trip_number >= 0:
            trip = self.plan.trips[self.trip_number]
            if trip.destination == site and abs(trip.stops[-1].departs - self.trail.time) < ROUNDING:
                return trip.returns
        return self.trail.arrival(site)

    def _go_on(self, off_road: bool) -> Standing | None:
        """From the last stop that was made, or from the morning, until now."""
        trail = self.trail
        while True:
            if trail.on_trip and (standing := self._on_trip()):
                return standing
            number = min(
                (place.trip for place in self.waiting if place.trip > self.trip_number), default=None
            )
            loads = (
                math.inf if number is None else self.plan.trips[number].departs - self.problem.depot.loading
            )
            if number is None or max(loads, trail.time if self.begun else loads) >= self.now:
                return self._between_trips(off_road)
            self._set_out(number, math.inf)

    def _on_trip(self) -> Standing | None:
        """None if the trip has ended at the depot."""
        trail, aboard, moving = self.trail, [], self.trail.time < self.now
        places = [place for place in self.waiting if place.trip == self.trip_number]
        places.sort(key=lambda place: bool(self.last_place and place < self.last_place))
        cut_off = self._is_cut_off([self.waiting[place] for place in places], moving)
        for place in places:
            planned = self.waiting.pop(place)
            if not cut_off and self._can_be_delivered(planned) and (stop := self._as_ordered(planned)):
                aboard.append(stop)
                continue
            trail.carry_back(planned)
            if moving and not (aboard or cut_off) and self._is_placed(planned):
                # It finishes the leg that it is on, though nobody waits at its end.
                trail.drive(planned.order.site, max(trail.arrival(planned.order.site), self.now))
                moving = False
        if aboard and moving:
            self._keep_pace(aboard[0].order.site)
        if aboard and moving and not self.followed:
            self._hold_up(aboard[0].order.site)
        if aboard or (not moving and trail.trips[-1].stops):
            return self._standing(on_trip=True, aboard=tuple(aboard), heading=moving)
        goes_on = any(place.trip > self.trip_number for place in self.waiting)
        goes_on = goes_on or (self.trip_number >= 0 and self.plan.trips[self.trip_number].destination == 0)
        goes_on = goes_on or not trail.trips[-1].stops  # a trip that has lost all its stops turns back
        destination = 0 if goes_on or trail.trips[-1].brings_goods_back else self.vehicle.destination
        returns = trail.time if destination is None else self._reaches(destination)
        if destination == 0 and returns >= self.now and trail.trips[-1].stops:
            self._keep_pace(0)
            return self._standing(on_trip=True, heading=True)
        trail.end_trip(destination, returns)
        return None if destination == 0 else self._standing(over=True)

    def _is_cut_off(self, stops: list[Stop], moving: bool) -> bool:
        """Whether cancelled stops leave a gap that no road closes. All the goods then go back."""
        if all(map(self._can_be_delivered, stops)):
            return False
        visited = [stop for stop in stops if self._can_be_delivered(stop) or (moving and stop is stops[0])]
        sites = [self.trail.site, *(stop.order.site for stop in visited if self._is_placed(stop)), 0]
        return not all(self.problem.travel.has_road(*leg) for leg in pairwise(sites))

    def _keep_pace(self, site: int) -> None:
        """A leg that began as planned ends as planned, also if it led by way of a stop that was cancelled."""
        if self.trip_number < 0:
            return
        trail, trip = self.trail, self.plan.trips[self.trip_number]
        departures = [trip.departs, *(stop.departs for stop in trip.stops)]
        arrivals = [
            *((stop.order.site, stop.arrives) for stop in trip.stops),
            (trip.destination, trip.returns),
        ]
        for departs, (planned_site, arrives) in zip(departures, arrivals, strict=True):
            as_planned = planned_site == site != trail.site and abs(departs - trail.time) < ROUNDING
            if as_planned and abs(arrives - trail.arrival(site)) > ROUNDING:
                if not self.problem.travel.has_road(trail.site, site):
                    trail.drive(site, arrives)
                elif not any(departs <= rest.starts + ROUNDING < arrives for rest in self.plan.breaks):
                    trail.shift(trail.departure(trail.site, site, arrives))
                return

    def _hold_up(self, site: int) -> None:
        """A vehicle that has not reported from its next stop has not reached it."""
        trail = self.trail
        leaves = trail.departure(trail.site, site, self.now)
        trail.pass_time(max(leaves, trail.time), driving=True, idle=leaves - trail.time)

    def _between_trips(self, off_road: bool) -> Standing | None:
        trail, approach = self.trail, self.plan.approach
        if not self.begun:
            if approach is None or approach.departs >= self.now:
                return None
            trail.begin(self.vehicle.start_site, approach.departs)
            return self._standing(heading=True)
        home = self.vehicle.destination
        if (
            home == 0
            or trail.time >= self.now
            or any(place.trip > self.trip_number for place in self.waiting)
        ):
            if home:  # should it have no further trip, it leaves for home from now
                trail.wait(max(self.now, trail.time))
            return self._standing()
        if home is not None and (self.plan.homeward or not off_road):
            departs, planned = trail.time, self.plan.homeward
            unchanged = planned and abs(self.plan.trips[-1].returns - departs) < ROUNDING
            departs, arrives = (
                (planned.departs, planned.arrives)
                if planned and unchanged
                else (departs, trail.arrival(home))
            )
            trail.wait(departs)
            trail.homeward = Leg(departs, arrives, trail.drive(home, arrives))
        return self._standing(over=True)

    def _is_bound_for_depot(self, standing: Standing) -> bool:
        trip, sites = standing.open_trip, [standing.site, *(stop.order.site for stop in standing.aboard)]
        if trip is None or trip.brings_goods_back or (standing.heading and not standing.aboard):
            return True
        end = self.vehicle.destination
        return end is not None and not self.problem.travel.has_road(sites[-1], end)

    def _has_roads(self, standing: Standing) -> bool:
        """Whether the vehicle can finish what it has begun. If not, its day ends where it is."""
        by_depot = standing.by_depot or Trip(0, 0, 0, standing.aboard).brings_goods_back
        sites = [standing.site, *(stop.order.site for stop in standing.aboard)]
        sites += [site for site in (0 if by_depot else None, self.vehicle.destination) if site is not None]
        return standing.over or all(self.problem.travel.has_road(*leg) for leg in pairwise(sites))

    def _broken_down(self, standing: Standing) -> Standing:
        """The goods aboard are planned afresh, from the depot."""
        behind = standing.behind
        for stop in standing.aboard:
            self.left[stop.order.reference] += stop.share
        if standing.on_trip:
            trip = behind.trips[-1]
            quantity = trip.undelivered.quantity + sum(stop.quantity for stop in standing.aboard)
            volume = trip.undelivered.volume + sum(stop.volume for stop in standing.aboard)
            cut = [replace(trip, undelivered=Goods(quantity, volume))] if trip.stops else []
            behind = replace(behind, trips=(*behind.trips[:-1], *cut))
        ends = behind.returns if behind.trips else -math.inf
        taken = tuple(rest for rest in behind.breaks if rest.starts + ROUNDING < ends)
        behind = replace(behind, breaks=taken)
        gone = replace(standing, behind=behind, on_trip=False, aboard=(), heading=False)
        return replace(gone, over=True, stranded=standing.aboard)

    def _standing(self, **state: object) -> Standing:
        trail = self.trail
        return Standing(self.number, trail.tour, trail.site, trail.time, trail.since, trail.driven, **state)  # type: ignore[arg-type]

    def _as_ordered(self, stop: Stop) -> Stop | None:
        return as_ordered(self.problem, stop, self.loads[stop.order.reference], self.left)
