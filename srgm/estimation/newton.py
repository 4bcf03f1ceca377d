"""Newton's method with a trust region, on a batch of rows at once.

The gradient and the Hessian come from one call of the objective on a small stencil. For a record of usual
length that costs little more than a single point, and it needs no derivative compiled in advance. So the
time of a fit is the number of its steps, which is what the rules here keep low.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from srgm.data.records import Array
from srgm.estimation.problem import Problem

TOLERANCE = 1e-8
WIDEST = 4  # The trust region's greatest radius.
FAIR = 0.2  # The region shrinks if a step gains less than this share of its promise.
# On the way to a limit the loss falls exponentially, and each step gains more than it promised. After a gain
# of EAGER times the promise, a LONG step grows by the factor LEAP.
EAGER, LONG, LEAP = 1.15, 0.3, 3
PROBE = 0.1  # The step whose promise is reported as the gain.
SHORT = 1e-3  # A last step this short needs no check, and doubles the correct digits.


@dataclass(frozen=True)
class Points:
    """Where each row stopped. `gain` is what one more step promised, in units of log-likelihood."""

    u: Array
    loss: Array
    hessian: Array
    gain: Array

    def __getitem__(self, rows: np.ndarray | slice) -> "Points":
        return Points(self.u[rows], self.loss[rows], self.hessian[rows], self.gain[rows])

    def improve(self, rows: np.ndarray, other: "Points") -> None:
        """Take from `other` each of `rows` in which it is no worse."""
        better = other.loss <= self.loss[rows]
        for name in ("u", "loss", "hessian", "gain"):
            getattr(self, name)[rows[better]] = getattr(other, name)[better]


@lru_cache(256)
def stencil(strides: tuple[float, ...], step: float) -> tuple[Array, Array]:
    """Offsets, and the matrix that turns the differences there into a gradient and a flattened Hessian.

    The derivatives are per stride.
    """
    k, steps = len(strides), np.minimum(step / np.array(strides), 0.01)
    eye, pairs = np.eye(k), list(combinations(range(k), 2))
    half = np.array([*eye, *(eye[i] + eye[j] for i, j in pairs)])
    gradient, hessian = np.zeros((len(half), k)), np.zeros((len(half), k, k))
    gradient[:k] = eye / (2 * steps)
    hessian[range(k), range(k), range(k)] = 1
    for row, (i, j) in enumerate(pairs, k):
        for source, weight in ((row, 0.5), (i, -0.5), (j, -0.5)):
            hessian[source, i, j] = hessian[source, j, i] = weight
    second = (hessian / np.outer(steps, steps)).reshape(len(half), -1)
    offsets = np.vstack([np.zeros(k), half, -half]) * (steps * strides)
    return offsets, np.block([[gradient, second], [-gradient, second]])


def minimise(
    problem: Problem,
    start: Array,
    rows: np.ndarray,
    steps: int = 200,
    *,
    pinned: Array | None = None,
    stride: Array | None = None,
) -> Points:
    """Descend from each `start`, in the problem's row given by `rows`.

    Parameters
    ----------
    pinned
        The coordinates of each start that do not move.
    stride
        The longest first step in each coordinate, 1 by default. The trust region keeps these proportions.
    """
    count, k = start.shape
    stride = np.ones(k) if stride is None else stride
    offsets, weights = stencil(strides := tuple(stride.tolist()), problem.step)
    (low, high), eye, widest = problem.space.walls, np.eye(k), WIDEST / min(strides)

    def look(u: Array, rows: np.ndarray) -> tuple[Array, Array]:
        losses = problem(u[:, None] + offsets, rows)
        slopes = (losses[:, 1:] - losses[:, :1]) @ weights
        return np.where(np.isfinite(slopes[:, -1]), losses[:, 0], np.inf), slopes

    u = problem.space.confined(start)
    loss, slopes = look(u, rows)
    result = Points(u.copy(), loss.copy(), np.zeros((count, k, k)), np.full(count, np.inf))
    live: np.ndarray = (loss < np.inf).nonzero()[0]
    if len(live) < count:
        u, loss, slopes, rows = u[live], loss[live], slopes[live], rows[live]
    radius: Array = np.ones((len(live), 1))
    achieved = radius

    for remaining in range(steps * bool(len(live)) - 1, -1, -1):
        gradient, hessian = slopes[:, :k], slopes[:, k:].reshape(-1, k, k)
        held = np.where(gradient > 0, low, high) == u
        if pinned is not None:
            held |= pinned[live] > 0
        reduced = hessian
        if np.count_nonzero(held):
            gradient = np.where(held, 0, gradient)
            reduced = np.where(held[:, None] | held[..., None], eye, hessian)

        # Along each principal direction, take Newton's step or the longest allowed.
        curvature, axes = np.linalg.eigh(reduced) if k > 1 else (reduced[:, 0], eye)
        pull = (gradient[:, None] @ axes)[:, 0]
        size = np.abs(pull)
        newton = size / np.maximum(curvature, 0)
        length = np.fmin(newton, radius)
        promised = np.vecdot(length, size - curvature * length / 2)
        if np.count_nonzero(eager := achieved > EAGER):
            length = np.where(eager & (length > LONG), np.minimum(LEAP * length, radius), length)
        trial = problem.space.confined(u - stride * (axes @ np.copysign(length, pull)[..., None])[..., 0])
        longest = np.maximum.reduce(length, axis=1, keepdims=True)

        unit = problem.unit(loss)
        done = promised < TOLERANCE * unit if remaining else live >= 0
        if np.count_nonzero(done):
            # A shrunken region promises little even on a slope, so report the promise of a fair step.
            fair = np.fmin(newton, PROBE / max(strides))
            gain = np.vecdot(fair, size - curvature * fair / 2) / unit
            last = np.where((longest < np.minimum(radius, SHORT)) & (remaining > 0), trial, u)
            finished = live[done]
            result.u[finished], result.loss[finished] = last[done], loss[done]
            result.hessian[finished] = hessian[done] / stride / stride[:, None]
            result.gain[finished] = gain[done]
            if len(finished) == len(live):
                break
            keep = ~done
            live, rows, u, loss, slopes, trial, promised, radius, longest = (
                array[keep] for array in (live, rows, u, loss, slopes, trial, promised, radius, longest)
            )

        new_loss, new_slopes = look(trial, rows)
        achieved = ((loss - new_loss) / promised)[:, None]
        radius = np.where(achieved > FAIR, np.minimum(np.maximum(radius, 2 * longest), widest), longest / 3)
        better = achieved > 0
        if np.count_nonzero(better) == len(better):
            u, loss, slopes = trial, new_loss, new_slopes
        else:
            u, slopes = np.where(better, trial, u), np.where(better, new_slopes, slopes)
            loss = np.minimum(loss, new_loss)
    return result
