"""Planning one depot-day: take the day, read it, solve it, store it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, time, timedelta
from functools import partial
from logging import DEBUG, INFO, WARNING
from typing import Any

import sqlalchemy as sa

from tdvrp.model import InputError, Options, Plan, Progress
from tdvrp.model.errors import require
from tdvrp.nightly.failures import Stopped, end_silent_runs
from tdvrp.nightly.log import log
from tdvrp.nightly.runs import Run, Task
from tdvrp.nightly.session import Session
from tdvrp.nightly.webhook import notify
from tdvrp.settings import PlannerSettings, RoadSettings, Settings, load_settings
from tdvrp.store.clocks.named_days import OFFSETS, NamedDay
from tdvrp.store.reading.day import Day, read_day
from tdvrp.store.reading.depot_days import one_day
from tdvrp.store.reading.under_way import time_of_day
from tdvrp.store.results.plans import write_plan
from tdvrp.store.server.database import connect, plain_errors

MAX_REPORTED_ORDERS = 100
LEAST_PATIENCE_MINUTES = 1.0

# Makes a day's plan, sooner if the event is set, and returns it with the options that it used.
Planner = Callable[[Day, threading.Event], tuple[Plan, Options | None]]


@dataclass(frozen=True)
class Planned:
    """A stored plan: its row in `plans`, the day as it was read, and the plan itself."""

    plan_id: int
    day: Day
    plan: Plan


def plan_day(
    depot: str,
    day: date | str | None = None,
    *,
    engine: sa.Engine | None = None,
    settings: Settings | None = None,
    fresh: bool = False,
    as_of: str | time | timedelta | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **flags: Any,
) -> Planned:
    """Plan a depot's day, by default its tomorrow, and store the result as the current plan.

    `flags` are fields of `Options`, and win over the depot's row and the settings. Setting `stop`
    stores the best plan so far. While another process plans the same day, this waits for it.
    Of a day that has begun, by the depot's clock or `as_of` a time like "09:45", only the rest is planned.
    """
    settings = settings or load_settings()
    known = [field.name for field in fields(Options)]
    for name in flags:
        require(name in known, f"plan_day has no option {name}. Use one of {', '.join(known)}.")
    settings.planner.options(**({"method": "search"} | {k: v for k, v in flags.items() if v is not None}))
    stop, as_of = stop or threading.Event(), time_of_day(as_of)
    with _by_hand(depot, day, engine, settings, stop) as run:
        run.allow(flags.get("time_limit") or 0)
        return carry_out(run, solver(settings.planner, flags, fresh, on_progress), stop, as_of=as_of)


def adopt_plan(
    depot: str,
    day: date | str | None,
    make_plan: Callable[[Day], Plan],
    *,
    engine: sa.Engine | None = None,
    settings: Settings | None = None,
    as_of: timedelta | None = None,
) -> Planned:
    """Store a plan made elsewhere, under the same guard. If `make_plan` raises, no plan is stored."""
    stop = threading.Event()
    with _by_hand(depot, day, engine, settings or load_settings(), stop) as run:
        return carry_out(run, lambda read, _: (make_plan(read), None), stop, announce=False, as_of=as_of)


def depot_options(settings: PlannerSettings, depot: sa.Row[Any], flags: dict[str, Any]) -> Options:
    """Flags, then the depot's row, then the host's settings."""
    given = {name: value for name, value in flags.items() if value is not None}
    own = {"method": depot.method, "time_limit": None if "iterations" in given else depot.time_limit_seconds}
    return settings.options(**(own | given))


def solver(
    settings: PlannerSettings,
    flags: dict[str, Any],
    fresh: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
) -> Planner:
    # Numba is slow to import, and not every user of this package solves.
    from tdvrp.solver import solve, usual_time_limit
    from tdvrp.warming import warm_up

    def plan(day: Day, stop: threading.Event) -> tuple[Plan, Options]:
        options = depot_options(settings, day.depot, flags)
        problem = (day.afresh() if fresh or day.has_new_aims else day).problem
        # A limit that was set for the night must not keep drivers waiting.
        if options.time_limit and problem.now is not None and problem.current and not flags.get("time_limit"):
            usual = usual_time_limit(replace(options, time_limit=None), problem)
            options = replace(options, time_limit=min(options.time_limit, usual))
        warm_up(options.method, on_progress)
        return solve(problem, options, on_progress=on_progress, stop=stop), options

    return plan


def carry_out(
    run: Run,
    planner: Planner,
    stop: threading.Event,
    *,
    announce: bool = True,
    as_of: timedelta | None = None,
) -> Planned:
    """However it ends, the run does not stay `running`."""
    session, task = run.session, run.task
    inputs = None
    try:
        with run.kept_alive(stop) as halt:
            place = partial(session.run, "place_standing_orders", depot=task.depot, day=task.day)
            session.patiently(place, stop)
            read = partial(read_day, session.engine, task.depot, task.day, _roads(run, stop), halt, as_of)
            day = session.patiently(read, stop)
            inputs = day.rows.inputs
            run.allow(day.depot.time_limit_seconds or session.settings.planner.time_limit_seconds or 0)
            log(DEBUG, "day_read", f"{task} is read.", run=run.id, orders=len(day.problem.orders))
            plan, options = planner(day, halt)
            # A person who stops a search wants the plan so far. A service leaves the day to a full run.
            if stop.is_set() and task.reason != "hand":
                raise Stopped
            write = partial(write_plan, day=day, plan=plan, options=options)
            # Routes made by hand have no options, and are not for the scheduler to replace.
            store = partial(run.succeed, write, day.road_trouble, may_redo=options is not None)
            plan_id = session.patiently(store, stop)
    except BaseException as error:
        run.fail(run.overdue or (Stopped() if stop.is_set() else error), inputs=inputs, announce=announce)
        raise
    planned = Planned(plan_id, day, plan)
    _report(run, planned)
    return planned


def _roads(run: Run, stop: threading.Event) -> RoadSettings:
    """A slow road engine is waited for, but hardly past the cut-off."""
    session, roads = run.session, run.session.settings.roads
    if not roads.osrm_url:
        return roads
    ask = partial(
        session.run, "time_to_cutoff", depot=run.task.depot, day=run.task.day, cutoff=session.cutoff
    )
    minutes_left = [row.time_left / timedelta(minutes=1) for row in session.patiently(ask, stop)]
    return replace(
        roads, patience_minutes=min(roads.patience_minutes, max([LEAST_PATIENCE_MINUTES, *minutes_left]))
    )


@contextmanager
def _by_hand(
    depot: str, day: date | str | None, engine: sa.Engine | None, settings: Settings, stop: threading.Event
) -> Iterator[Run]:
    wanted = _as_date(day)
    session = Session(engine or connect(settings, create=False), settings)
    try:
        with plain_errors():
            with session.naming_blockers(), session.engine.connect() as connection:
                task = Task(*one_day(connection, depot, wanted))
            yield _wait_for_turn(session, task, stop)
    finally:
        if engine is None:
            session.engine.dispose()


def _as_date(day: date | str | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    if day is None or isinstance(day, date):
        return day
    if day in OFFSETS:
        return NamedDay.called(day)
    try:
        return date.fromisoformat(day)
    except (TypeError, ValueError):
        raise InputError(f"Cannot read the date {day!r}. Write it like 2027-01-12.") from None


def _wait_for_turn(session: Session, task: Task, stop: threading.Event) -> Run:
    def try_to_start() -> Run | None:
        end_silent_runs(session)
        return Run.start(session, task)

    run = try_to_start()
    if run is None:
        log(WARNING, "waiting", f"Another process is planning {task}. Waiting for it to finish.")
    while run is None:
        if stop.wait(0.25):
            raise Stopped
        run = session.patiently(try_to_start, stop)
    return run


def _report(run: Run, planned: Planned) -> None:
    summary = planned.plan.summary
    facts = {"depot": run.task.depot, "date": run.task.day, "run": run.id, "plan": planned.plan_id}
    figures = {"vehicles": summary.vehicles, "late": summary.late, "unserved": summary.unserved}
    log(INFO, "run_succeeded", f"{run.task} is planned.", **facts, **figures)
    nightly = run.session.settings.nightly
    if trouble := planned.day.road_trouble:
        text = f"{run.task} is planned on straight lines, so its times may be far off. {trouble.text}"
        estimates = {"estimated_legs": planned.day.estimated_legs}
        if run.task.reason != "hand":  # a person's own run prints the plan's notices
            log(WARNING, "estimated_legs", text, **facts, **estimates)
        notify(nightly, "estimated_legs", text, **facts, **estimates)
    if summary.unserved:
        orders = [
            {"reference": entry.order.reference, "reason": entry.reason, "detail": entry.detail}
            for entry in planned.plan.unserved[:MAX_REPORTED_ORDERS]
        ]
        text = f"{run.task} is planned, with {summary.unserved} of its orders unserved."
        notify(nightly, "unserved_orders", text, **facts, unserved=summary.unserved, orders=orders)
