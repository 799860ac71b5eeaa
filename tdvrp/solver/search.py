"""The method `search`: serve every order, take vehicles away, then anneal what is left."""

import math
import os

import numpy as np

from tdvrp.model import Options
from tdvrp.solver.budget import Budget
from tdvrp.solver.crew import Crew
from tdvrp.solver.draft import Draft, joined, left_out, tours_of
from tdvrp.solver.kernels.anneal import anneal
from tdvrp.solver.kernels.day import COST, FLEET, PUNCTUALITY, Day, Indexes, Records
from tdvrp.solver.kernels.state import Terms


def K(name: str, default: float) -> float:
    return float(os.environ.get("K_" + name, default))


def improve(day: Day, solos: Records, start: Records, options: Options, budget: Budget) -> tuple[Draft, int]:
    """The best plan found from this start, and the iterations that it took."""
    with budget.workers() as spread:
        crew = Crew(day, solos, options, budget, spread, budget.threads)
        search = Improvement(day, solos, crew, start)
        search.run()
        return search.best, sum(worker.iterations for worker in crew.workers)


class Improvement:
    def __init__(self, day: Day, solos: Records, crew: Crew, start: Records) -> None:
        self.day, self.crew = day, crew
        self.jobs = np.arange(len(day.jobs), dtype=np.uint32)
        self.servable = np.zeros(len(day.jobs), bool)
        self.servable[day.windows["job"][(solos["valid"] & (day.kinds["count"] > 0)).any(axis=1)]] = True
        self.best = crew.lead.load(day, start, self.jobs)
        self.unit = 1.0
        self.fill()
        distance = float(
            day.kinds["fixed_cost"][[tour["kind"][0] for tour in tours_of(self.best.steps)]].sum()
        )
        self.unit = max((self.best.score.cost - distance) / max(len(self.best.steps), 1), 1e-12)

    def terms(self, temperature: float, max_vehicles: int) -> Terms:
        unit = self.unit
        vehicle, late, early, move = {
            FLEET: (1e4, K("late", 10), K("early", 1), 5.0),
            PUNCTUALITY: (30.0, 1e3, 1e2, 5.0),
            COST: (0.0, 0.0, 0.0, 20.0),
        }[self.day.objective]
        return Terms(
            temperature * unit,
            vehicle * unit,
            late * unit,
            early * unit,
            move * unit,
            0.0,
            max_vehicles,
            K("rem", 10),
            K("len", 10),
            K("tail", 0.1),
            K("x", 0.1),
            K("y", 4),
            K("z", 0.5),
        )

    def offer(self, steps: Records) -> None:
        draft = self.crew.lead.load(self.day, steps, self.jobs)
        if draft.rank(self.day) < self.best.rank(self.day):
            self.best = draft

    def fill(self) -> None:
        lead = self.crew.lead
        while len(absent := left_out(self.day, self.best.steps)):
            absent = absent[np.argsort(self.day.jobs["level"][absent], kind="stable")]
            lead.load(self.day._replace(thorough=True), self.best.steps, absent)
            anneal(lead.day, lead.search, self.terms(0.0, len(self.jobs)), len(absent))
            if lead.absent == len(absent):
                return
            self.best = lead.current

    def run(self) -> None:
        if self.day.objective != COST:
            self.shrink(K("fleet", 0.5))
        self.anneal(1.0)
        self.fill()

    def least_vehicles(self, members: Indexes) -> int:
        kinds, jobs = self.day.kinds, self.day.jobs[members]
        return max(math.ceil(jobs["quantity"].sum() / (kinds["capacity"] * kinds["max_trips"]).max()), 1)

    def shrink(self, until: float) -> None:
        crew, day = self.crew, self.day._replace(priced=False)
        members = np.sort(self.best.steps["job"])
        least = self.least_vehicles(members)
        worker, draft = crew.lead, self.best
        terms = self.terms(K("fT", 1), 0)._replace(
            absence=K("abs", 100) * self.unit,
            vehicle=0.0,
            removals=K("frem", 10),
            string_length=K("flen", 10),
            tail_swaps=K("ftail", 0.1),
        )
        self.found = 0.0
        while draft.score.vehicles > least and worker.within(until):
            tours = tours_of(draft.steps)
            del tours[int(np.argmin([len(tour) for tour in tours]))]
            worker.load(day, joined(tours), members)
            worker.search.job_marks["absences"] = 1
            terms = terms._replace(max_vehicles=len(tours))
            while worker.absent and worker.within(until):
                worker.run_batch(terms)
            if not worker.absent:
                draft = worker.current
                self.found = worker.done
        self.offer(draft.steps)

    def anneal(self, until: float) -> None:
        worker = self.crew.lead
        worker.load(self.day, self.best.steps, self.jobs)
        began, hot, cold = worker.done, K("hot", 3), K("cold", 0.03)
        terms = self.terms(0, len(self.jobs))
        while worker.within(until):
            temperature = hot * (cold / hot) ** ((worker.done - began) / (until - began))
            worker.run_batch(terms._replace(temperature=temperature * self.unit))
        self.offer(worker.best.steps)
