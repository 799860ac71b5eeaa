import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from tdvrp.model import InputError, TdvrpError
from tdvrp.nightly import adopt_plan, plan_day
from tdvrp.nightly.failures import SILENT, end_silent_runs, fail
from tdvrp.nightly.runs import Run, Task
from tdvrp.solver import evaluate
from tests.depots import FAR_DAY, TOMORROW, depot, wait_for

TASK = Task("A", date.fromisoformat(FAR_DAY))


def test_a_depot_code_is_enough(sql):
    sql(depot(day=TOMORROW))
    planned = plan_day("A")
    assert sql("SELECT plan_id, status, reason FROM runs") == [(planned.plan_id, "succeeded", "hand")]
    assert sql("SELECT count(*) FROM dispatch_sheet") == [(len(planned.day.problem.orders),)] == [(6,)]


def test_flags_win_over_the_depot_and_the_depot_over_the_settings(sql, engine, monkeypatch):
    monkeypatch.setenv("TDVRP_PLANNER_METHOD", "st-gh")
    sql(depot())
    assert plan_day("A", FAR_DAY, engine=engine, method="st").plan.method == "st"
    assert plan_day("A", FAR_DAY, engine=engine).plan.method == "mt"
    sql("UPDATE depots SET method = NULL")
    assert plan_day("A", FAR_DAY, engine=engine).plan.method == "st-gh"


@pytest.mark.parametrize(
    ("arguments", "flags", "words"),
    [
        (("Z", FAR_DAY), {}, 'no depot "Z"'),
        (("A", "2099-01-14"), {}, "no orders"),
        (("A", "13/1/2099"), {}, "Write it like"),
        (("A", FAR_DAY), {"timelimit": 1}, "no option timelimit"),
        (("A", FAR_DAY), {"threads": 0}, "Threads"),
    ],
)
def test_a_wrong_call_leaves_no_run(sql, engine, arguments, flags, words):
    sql(depot())
    with pytest.raises(InputError, match=words):
        plan_day(*arguments, engine=engine, **flags)
    assert sql("TABLE runs") == []


def test_stopping_keeps_the_best_plan_so_far(sql, engine):
    sql(depot(orders=30))
    stop = threading.Event()
    planned = plan_day(
        "A",
        FAR_DAY,
        engine=engine,
        method="search",
        time_limit=600,
        stop=stop,
        on_progress=lambda _: stop.set(),
    )
    assert sql("SELECT plan_id, count(*) FROM stops GROUP BY 1") == [(planned.plan_id, 30)]


def test_a_second_run_waits_for_the_first(sql, engine, session, caplog):
    sql(depot())
    first = Run.start(session(), TASK)
    with ThreadPoolExecutor() as pool:
        second = pool.submit(plan_day, "A", FAR_DAY, engine=engine)
        wait_for(lambda: "Waiting for it" in caplog.text)
        assert sql("SELECT id FROM runs") == [(first.id,)]
        fail(session(), first.id, 1, "Over.")
        assert second.result().plan.summary.unserved == 0


def test_a_run_given_up_for_dead_may_finish_while_no_other_has_started(sql, engine, session):
    sql(depot())
    routes = plan_day("A", FAR_DAY, engine=engine).plan.routes

    def after_an_outage(day):
        sql("UPDATE runs SET lease = '-1 s'")
        end_silent_runs(session())
        assert sql("SELECT error FROM runs WHERE status = 'failed'") == [(SILENT,)]
        return evaluate(day.problem, routes)[0]

    adopt_plan("A", FAR_DAY, after_an_outage, engine=engine)
    assert sql("SELECT status, error FROM runs") == [("succeeded", None)] * 2


def test_no_plan_is_stored_under_a_code_that_was_renamed(sql, engine):
    sql(depot())
    routes = plan_day("A", FAR_DAY, engine=engine).plan.routes

    def during_a_rename(day):
        sql("UPDATE depots SET code = 'B'")
        return evaluate(day.problem, routes)[0]

    with pytest.raises(TdvrpError, match="renamed to B"):
        adopt_plan("A", FAR_DAY, during_a_rename, engine=engine)
    assert sql("SELECT depot, is_current FROM plans") == [("B", True)]
