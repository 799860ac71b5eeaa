"""Set partitioning: the lightest choice of tours that serves each job once.

HiGHS solves the linear programs. Its own integer search takes ten times as long on these, so the
branching is done here, after Ryan and Foster (1981): two jobs either share a tour, or do not.
"""

import heapq
from typing import NamedTuple

import numpy as np
from highspy import Highs, HighsBasis, HighsModelStatus
from numpy.typing import NDArray

from tdvrp.solver.kernels.day import Figures

NOISE, WHOLE = 1e-6, 1e-3
PIVOTS_A_STEP, OVERHEAD = 300, 10  # the rest of a step takes as long as so many pivots
JOBS_TRIED, PAIRS_TRIED = 25, 30
LIKELY, UNLIKELY = 0.6, 0.4  # how often the best pair to branch on shares a tour, and one tried apart first
OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": PIVOTS_A_STEP,
}

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int64]


class Pieces(NamedTuple):
    """Piece `i` has the jobs from `ends[i]` up to `ends[i + 1]`."""

    jobs: Numbers
    ends: Numbers
    kinds: Numbers
    weights: Figures


class Partitioning:
    """A search in short steps, so that it can stop at any time. It is `settled` when nothing is left to try.

    `fleet` limits the pieces of each kind and, with its last entry, of all kinds together.
    """

    def __init__(
        self, pieces: Pieces, jobs: int, fleet: Figures, to_beat: float, random: np.random.Generator
    ) -> None:
        self.settled = False
        self._jobs, self._weights, self._to_beat, self._random = jobs, pieces.weights, to_beat, random
        each = np.arange(len(pieces.weights))
        self._has = np.zeros((len(each), jobs + len(fleet)), bool)
        self._has[np.repeat(each, np.diff(pieces.ends)), pieces.jobs] = True
        self._has[each, jobs + pieces.kinds] = self._has[:, -1] = True
        self._highs = _linear_program(self._has, pieces.weights, fleet)
        self._allowed = np.ones(len(each), bool)
        self._waiting: list[tuple[float, int, Flags, HighsBasis]] = []
        self._steps = 0

    def accept(self, chosen: Numbers) -> None:
        """From now on, look only for lighter choices than this."""
        self._to_beat = float(self._weights[chosen].sum())

    def step(self) -> tuple[int, Numbers | None]:
        """Returns the work done, in pivots, and any choice that it found to be lighter than the last."""
        highs, chosen = self._highs, None
        highs.setOptionValue("objective_bound", self._to_beat)
        highs.run()
        self._steps += 1
        pivots, status = highs.getInfo().simplex_iteration_count, highs.getModelStatus()
        work, bound = max(pivots, 0) + OVERHEAD, highs.getObjectiveValue()
        if status == HighsModelStatus.kIterationLimit:
            return work, None
        if status == HighsModelStatus.kOptimal and bound < self._to_beat - NOISE:
            solution = highs.getSolution()
            shares = np.array(solution.col_value)
            if pair := self._pair_in_doubt(shares):
                self._branch(*pair, bound, np.array(solution.col_dual))
                return work, None
            chosen = np.flatnonzero(shares > 0.5)
        self._go_back()
        return work, chosen

    def _pair_in_doubt(self, shares: Figures) -> tuple[int, int, float] | None:
        """A job, another job or a kind, and how much they go together. None if every piece is whole."""
        split = np.flatnonzero((shares > NOISE) & (shares < 1 - NOISE))
        has = self._has[split, :-1]
        weighted = has * shares[split, None]
        jobs = self._random.permutation(np.flatnonzero(has[:, : self._jobs].any(axis=0)))
        for first in range(0, len(jobs), JOBS_TRIED):
            tried = jobs[first : first + JOBS_TRIED]
            together = np.array([weighted[has[:, job]].sum(axis=0) for job in tried])
            ones, others = np.nonzero((together > WHOLE) & (together < 1 - WHOLE))
            if len(ones):
                likely = np.argsort(abs(together[ones, others] - LIKELY), kind="stable")[:PAIRS_TRIED]
                one, other = has[:, tried[ones[likely]]], has[:, others[likely]]
                # The best pair rules out many pieces on both sides.
                best = likely[np.argmax((one ^ other).sum(axis=0) * (one & other).sum(axis=0))]
                return int(tried[ones[best]]), int(others[best]), float(together[ones[best], others[best]])
        return None

    def _branch(self, job: int, partner: int, together: float, bound: float, reduced_costs: Figures) -> None:
        one, other = self._has[:, job], self._has[:, partner]
        hopeful = self._allowed & (reduced_costs < self._to_beat - bound)
        joint = hopeful & (one == other if partner < self._jobs else one <= other)
        apart = hopeful & ~(one & other)
        first, second = (joint, apart) if together > UNLIKELY else (apart, joint)
        heapq.heappush(self._waiting, (bound, self._steps, second, self._highs.getBasis()))
        self._allow(first)

    def _go_back(self) -> None:
        """To the waiting branch with the lowest bound."""
        self.settled = not self._waiting or self._waiting[0][0] >= self._to_beat - NOISE
        if not self.settled:
            _, _, pieces, basis = heapq.heappop(self._waiting)
            self._allow(pieces)
            self._highs.setBasis(basis)

    def _allow(self, pieces: Flags) -> None:
        changed = np.flatnonzero(pieces != self._allowed).astype(np.int32)
        most = np.where(pieces[changed], np.inf, 0.0)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), most)
        self._allowed = pieces


def _linear_program(has: Flags, weights: Figures, fleet: Figures) -> Highs:
    highs, (pieces, rows) = Highs(), has.shape  # type: ignore[no-untyped-call]
    for name, value in OPTIONS.items():
        highs.setOptionValue(name, value)
    once, nothing = np.ones(rows - len(fleet)), np.zeros(0, np.int32)
    least, most = np.append(once, np.full(len(fleet), -np.inf)), np.append(once, fleet)
    highs.addRows(rows, least, most, 0, nothing, nothing, np.zeros(0))
    columns, entries = np.array(np.nonzero(has), np.int32)
    starts = np.searchsorted(columns, np.arange(pieces)).astype(np.int32)
    bounds = np.zeros(pieces), np.full(pieces, np.inf)
    highs.addCols(pieces, weights, *bounds, len(entries), starts, entries, np.ones(len(entries)))
    return highs
