"""A day's loads and vehicles as the arrays that the kernels read."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.model import Window
from tdvrp.solver.draft import jobs_with, joined
from tdvrp.solver.kernels import day as arrays
from tdvrp.solver.kernels.day import NONE, Day, Figures, Records, as_records, blank
from tdvrp.solver.kernels.layout import ENDS, LINK, new_layout
from tdvrp.solver.kernels.single_tour import trace_tour, try_solos
from tdvrp.solver.preparing.kinds import encode_kind, far_off, lift_limits
from tdvrp.solver.preparing.loads import Load, may_carry
from tdvrp.solver.preparing.workday import Grace, Workday

OBJECTIVES = {"fleet": arrays.FLEET, "punctuality": arrays.PUNCTUALITY, "cost": arrays.COST}
TINY_DAY = 6  # with so few jobs there is time to try every schedule of every tour
SLIGHT_RATE = 1e-4  # for time that is free: of equal choices, the shorter day


class Trace(NamedTuple):
    """One tour's links in sequence, from where it sets out to where it ends."""

    nodes: Records
    fault: int | None  # the first position that breaks a rule
    late: int
    early: int
    cost: float
    lunch_by: float

    @property
    def lacks_a_road(self) -> bool:
        return bool(np.isinf(self.nodes["leg"][:-1] + self.nodes["drive"][:-1]).any())


class Encoding:
    """Job k is `loads[k]`, kind k is `workday.kinds[k]`, and window k is `windows[k]`."""

    def __init__(
        self,
        workday: Workday,
        loads: Sequence[Load],
        taken: Mapping[int, int] | None = None,
        grace: Grace | None = None,
    ) -> None:
        """`taken` counts, by kind, the vehicles that are not available."""
        self.workday, self.problem, self.loads, self.taken = (
            workday,
            workday.problem,
            list(loads),
            taken or {},
        )
        self.jobs = {load: job for job, load in enumerate(loads)}
        self.windows: list[Window | None] = []
        self._grace = grace or workday.grace
        self.day = self._encode()
        self.layout = new_layout(self.day, 1)
        for index in workday.running.values():
            # A running vehicle drives to its end anyway, so its tour costs only what it adds to that.
            cost = self.trace(joined([]), index).cost - self.day.kinds["fixed_cost"][index]
            self.day.kinds["fixed_cost"][index] = -cost if math.isfinite(cost) else 0.0

    def with_loads(self, loads: Sequence[Load]) -> "Encoding":
        return Encoding(self.workday, loads, self.taken, self._grace)

    @cached_property
    def solos(self) -> Records:
        solos = blank((len(self.windows), len(self.workday.kinds)), arrays.SOLO)
        try_solos(self.day._replace(patience=1, exacting=True), self.layout, blank(1, arrays.STEP), solos)
        return solos

    @cached_property
    def servable(self) -> NDArray[np.bool_]:
        """For each job, whether some vehicle of the depot could deliver it alone."""
        return jobs_with(self.day, self.solos["valid"] & self._owned)

    @cached_property
    def least_miss(self) -> Figures:
        """For each job, by how long the best such vehicle would miss its window. 0 if there is none."""
        by_window = np.where(self._owned, self.solos["miss"], np.inf).min(axis=1, initial=np.inf)
        least = np.full(len(self.loads), np.inf)
        np.minimum.at(least, self.day.windows["job"], by_window)
        return np.where(np.isinf(least), 0.0, least)

    def trace(
        self, steps: Records, kind: int | None = None, *, patient: bool = True, exacting: bool = False
    ) -> Trace:
        """A tour without steps needs its `kind`."""
        day = self.day._replace(patience=len(steps) * patient, exacting=exacting, priced=True)
        return self._trace(day, steps, int(steps["kind"][0]) if kind is None else kind, False)

    def aim(self, steps: Records) -> None:
        """Aim each step, in place, at the window that suits the sequence best."""
        day = self.day._replace(
            time_rate=self.day.time_rate or SLIGHT_RATE, timed=True, patience=0, exacting=False
        )
        self._trace(day, steps, int(steps["kind"][0]), True)

    def resize(self, job: int, share: float) -> None:
        """Give a job another share of its order. Its solos are then out of date."""
        old = self.loads[job]
        self.loads[job] = load = replace(old, share=share)
        self.jobs[load] = self.jobs.pop(old)
        row = self.day.jobs[job]
        row["quantity"], row["volume"], row["collect"], row["collect_volume"] = load.order.part(share)
        row["service"] = load.order.service * share

    def _trace(self, day: Day, steps: Records, kind: int, choosing: bool) -> Trace:
        if len(np.unique(steps["job"])) < len(steps):
            raise ValueError("A tour lists a job twice.")
        nodes = blank(2 * len(steps) + ENDS, LINK)
        count, fault = trace_tour(day, self.layout, kind, steps, choosing, nodes)
        late, early, cost, lunch_by = self.layout.tours[["late", "early", "cost", "lunch_by"]].tolist()[0]
        lunch_by = lunch_by if day.kinds["regulated"][kind] else math.inf
        return Trace(nodes[:count], None if fault == NONE else fault, late, early, cost, lunch_by)

    @property
    def _owned(self) -> NDArray[np.bool_]:
        return np.array([kind.count != 0 for kind in self.workday.kinds], bool)

    def _encode(self) -> Day:
        problem, roads = self.problem, self.workday.roads
        jobs, windows = self._encode_jobs()
        kinds = self._encode_kinds()
        under_way = bool(kinds["running"].any())
        varied = under_way or bool(
            (kinds["origin"] | kinds["destination"]).any() or (kinds["pace"] != 1).any()
        )
        collecting = bool(jobs["collect"].any() or jobs["collect_volume"].any())
        staggered = bool((jobs["ready"] > problem.depot.opens).any())
        kinds["plain"] = (
            ~kinds["regulated"] & np.isinf(kinds["max_distance"]) & (not (varied or collecting or staggered))
        )
        soft = (windows["earliest"] < windows["opens"]).any() or (windows["latest"] > windows["closes"]).any()
        timed = problem.rates.time > 0 or bool(
            (np.isfinite(kinds["paid"]) & (kinds["overtime_rate"] > 0)).any()
        )
        tiny, allowed = len(jobs) <= TINY_DAY, self._encode_allowed()
        return Day(
            jobs,
            windows,
            kinds,
            allowed=allowed,
            distance=roads.distance,
            free_time=roads.free_time,
            speeds=roads.speeds,
            symmetric=roads.symmetric,
            least_rate=float(kinds["distance_rate"].min(initial=np.inf)),
            loading=float(problem.depot.loading),
            time_rate=float(problem.rates.time),
            objective=OBJECTIVES[problem.objective],
            priced=bool(soft or timed),
            timed=timed,
            varied=varied,
            collecting=collecting,
            screened=bool(timed or np.isfinite(kinds["max_duty"]).any() or not allowed.all()),
            reloading=bool((kinds["max_trips"] > 1).any()),
            windowless=not any(self.windows),
            lenient=bool((windows["earliest"] < windows["opens"]).any()),
            under_way=under_way,
            nowhere=roads.nowhere,
            tolerated_late=sum(
                bool(load.witness and load.witness.stop.lateness) for load in self.workday.homes
            ),
            patience=TINY_DAY if tiny else 1,
            exacting=tiny,
        )

    def _encode_kinds(self) -> Records:
        workday = self.workday
        kinds = np.zeros(len(workday.kinds), arrays.KIND)
        for index, (kind, row) in enumerate(zip(workday.kinds, kinds, strict=True)):
            taken = self.taken.get(index, 0)
            encode_kind(self.problem, kind, row, max(len(self.loads), 1) + taken, workday.roads.nowhere)
            row["count"] = max(row["count"] - taken, 0)
            if kind in self._grace.kinds:
                lift_limits(self.problem, row)
        if workday.single_trips:
            kinds["max_trips"] = np.minimum(kinds["max_trips"], 1)
        return as_records(kinds)

    def _encode_allowed(self) -> NDArray[np.bool_]:
        problem, kinds = self.problem, self.workday.kinds
        allowed = np.zeros((len(self.loads), len(kinds)), bool)
        by_needs: dict[object, list[bool]] = {}
        for job, load in enumerate(self.loads):
            needs = load.order.pinned_vehicle, problem.customer(load.order).skills
            if load.aboard is not None:
                allowed[job, self.workday.running[load.aboard]] = True
                continue
            if needs not in by_needs:
                by_needs[needs] = [may_carry(problem, kind.vehicle, load.order) for kind in kinds]
            allowed[job] = by_needs[needs]
        return allowed

    def _encode_jobs(self) -> tuple[Records, Records]:
        problem, jobs = self.problem, []
        windows: list[tuple[float, ...]] = []
        at_site = Counter(load.order.site for load in self.loads)
        levels = levels_of([precedence(load) for load in self.loads])
        for job, (load, level) in enumerate(zip(self.loads, levels, strict=True)):
            order, first = load.order, len(windows)
            windows += [(job, *hours) for hours in self._encode_windows(load)]
            quantity, volume, collect, collect_volume = order.part(load.share)
            jobs.append(
                (
                    *(order.site, level, first, len(windows), *self.workday.homes.get(load, (NONE, NONE))),
                    *(at_site[order.site] > 1, load.aboard is not None, load.leads),
                    *(quantity, volume, order.service * load.share, problem.customer(order).service),
                    order.ready_at if load.aboard is None else -math.inf,
                    *(problem.early_rate(order), problem.late_rate(order), collect, collect_volume),
                )
            )
        return _table(jobs, arrays.JOB), _table(windows, arrays.WINDOW)

    def _encode_windows(self, load: Load) -> list[tuple[float, ...]]:
        problem, own = self.problem, sorted(self.problem.windows(load.order) or ())
        self.windows += own or [None]
        now = -math.inf if problem.now is None else problem.now
        if not own:
            opens = max(problem.depot.opens, now)
            closes = far_off(problem) if load in self._grace.loads else problem.depot.closes
            return [(opens, opens, closes, closes)]
        last = max(own, key=lambda window: window.closes) if load in self._grace.loads else None
        hours = []
        for window in own:
            widened = problem.widened(load.order, window)
            latest = max(far_off(problem), widened.closes) if window is last else widened.closes
            hours.append((max(widened.opens, now), window.opens, window.closes, latest))
        return list(hours)


def precedence(load: Load) -> tuple[int, ...]:
    """Which loads are served first: lower is sooner. A planned order gives way only to a higher priority."""
    if load.aboard is not None:
        return (0,)
    if load.bound:
        return (1,)
    return 2, -load.order.priority, not load.planned


def levels_of(precedences: Sequence[tuple[int, ...]]) -> list[int]:
    numbers = {key: level for level, key in enumerate(sorted(set(precedences)))}
    return [numbers[key] for key in precedences]


def _table(rows: Sequence[tuple[float, ...]], dtype: np.dtype[np.void]) -> Records:
    return as_records(np.array(rows, dtype))
