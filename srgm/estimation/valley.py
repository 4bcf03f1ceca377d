"""The search of last resort for two coordinates: the best first coordinate at each value of the second.

A great many faults can hold one combination of the parameters a million times as tightly as the other. Along
so steep a valley, differences cannot tell which way is down, but the heights of its floor can.
"""

import numpy as np

from srgm.data.records import Array
from srgm.estimation.newton import Points, minimise
from srgm.estimation.problem import TIE, Problem

_ROUNDS = 30


def _floor(problem: Problem, seconds: Array, guesses: Array) -> tuple[Array, Array]:
    """The lowest point at each of `seconds`, and its safe loss. Each has a row of `guesses` for the first."""
    count, (low, high) = len(seconds), problem.space.walls[:, 0]
    firsts = np.hstack([guesses, np.tile(np.linspace(low, high, 29), (count, 1))])
    trials, rows = np.stack(np.broadcast_arrays(firsts, seconds[:, None]), -1), np.zeros(count, dtype=int)
    starts = trials[np.arange(count), problem(trials, rows).argmin(axis=1)]
    found = minimise(problem, starts, rows, 40, pinned=np.tile([0, 1], (count, 1)))
    return found.u, problem.safe_loss(found.u)


def along_valley(problem: Problem, points: Points) -> Points:
    """`points`, or a lower point on the valley's floor. The floor is followed from wall to wall."""
    (first, second), (low, high) = points.u[0], problem.space.walls[:, 1]
    seconds = np.unique(np.r_[np.linspace(low, high, 41), second])
    u, losses = _floor(problem, seconds, np.full((len(seconds), 1), first))
    for _ in range(_ROUNDS):
        best = int(losses.argmin())
        around = np.array([max(best - 1, 0), best, min(best + 1, len(u) - 1)])
        u, losses = u[around], losses[around]
        if not np.ptp(losses) > TIE / 10 or np.ptp(u[:, 1]) < 1e-10:
            break
        seconds = np.setdiff1d(np.interp(np.arange(9) / 4, range(3), u[:, 1]), u[:, 1])
        guesses = np.column_stack([np.interp(seconds, u[:, 1], u[:, 0]), np.full(len(seconds), u[1, 0])])
        more, theirs = _floor(problem, seconds, guesses)
        order = np.unique(np.r_[u[:, 1], seconds], return_index=True)[1]
        u, losses = np.vstack([u, more])[order], np.r_[losses, theirs][order]
    if losses.min() < problem.safe_loss(points.u)[0] - TIE / 10:
        return minimise(problem, u[losses.argmin()][None], np.zeros(1, dtype=int), 3)
    return points
